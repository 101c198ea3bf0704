// SPDX-License-Identifier: GPL-2.0-or-later
// Copies between the drive and the guest's RAM, from any thread that is registered with RCU.
#pragma once

#include "hw/qemu/compat.h"

// False when any of the range is not RAM. A device's registers are never reached: that would need
// the global lock, and would let the guest make the drive call itself.
bool ssdlab_dma_read(PCIDevice *pci, uint64_t address, void *to, size_t bytes);
bool ssdlab_dma_write(PCIDevice *pci, uint64_t address, const void *from, size_t bytes);
