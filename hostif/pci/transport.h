// SPDX-License-Identifier: GPL-2.0-or-later
// PCIe as a transport: queues in the guest's memory, data pointers and interrupts, put together. It
// knows nothing of what the commands do.
#pragma once

#include "hostif/core/transport.h"
#include "hostif/pci/queues.h"
#include "hostif/pci/transfer.h"

// The context of the calls in `pci_transport_calls`.
struct pci_transport {
    struct queues queues;
    struct interrupts interrupts;
    struct transfer transfer;    // of the one command that is running
    uint32_t admin_attributes;   // the register AQA
    uint32_t admin_addresses[4]; // ASQ and ACQ, by dwords
};

extern const struct transport pci_transport_calls;

// Keeps `host`.
void pci_transport_init(struct pci_transport *transport, const struct pci_machine *host);
