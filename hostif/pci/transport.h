// SPDX-License-Identifier: GPL-2.0-or-later
// PCIe as a transport (core/transport.h): it puts together the queues in the guest's memory, the
// data pointers and the interrupts. It also has the admin commands and the features that only PCIe
// has, which are those that manage queues and interrupts.
#pragma once

#include "hostif/core/transport.h"
#include "hostif/pci/queues.h"
#include "hostif/pci/transfer.h"

// The context of the calls in `pci_transport_calls`.
struct pci_transport {
    struct queues queues;         // all submission and completion queues
    struct interrupts interrupts; // the MSI-X vectors and the pin
    struct transfer transfer;     // of the one command that is running
    uint32_t admin_attributes;    // the register AQA
    uint32_t admin_addresses[4];  // the registers ASQ and ACQ, each low dword first
};

extern const struct transport pci_transport_calls;

// `transport` starts zeroed, and `machine` must outlive it.
void pci_transport_init(struct pci_transport *transport, const struct pci_machine *machine);
