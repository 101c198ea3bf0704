// SPDX-License-Identifier: GPL-2.0-or-later
// Interrupts tell the guest that completions have been posted. With MSI-X, each vector sends its
// own message. Otherwise there is one pin, INTx, which stays asserted until the guest has taken
// every announced completion. The guest may turn on coalescing: an interrupt then waits until
// several completions have gathered, or until some time has passed.
#pragma once

#include "hostif/pci/machine.h"

struct interrupt_vector {
    uint32_t unconsumed;  // entries in its completion queues that the guest has not taken
    uint32_t unannounced; // entries posted since its last interrupt
    uint64_t deadline_ns; // for announcing those
    bool raised; // it has announced entries that are not all taken, which keeps the pin asserted
    bool uncoalesced; // the guest has disabled coalescing for it
};

struct interrupts {
    const struct pci_machine *machine; // delivers them to the guest
    bool msix;                         // the guest has enabled MSI-X
    bool pin;                          // the level that the machine was last given
    uint32_t mask;          // set by the register INTMS and cleared by INTMC; bit 0 masks the pin
    uint16_t coalescing;    // the Interrupt Coalescing feature's value
    unsigned raised_count;  // vectors that are `raised`
    unsigned waiting_count; // vectors in `waiting`
    uint8_t waiting[PCI_FUNCTION_VECTORS];                 // the vectors with unannounced entries
    struct interrupt_vector vectors[PCI_FUNCTION_VECTORS]; // by the vector's number
};

// A controller reset: forgets all but the machine, whether MSI-X is on, and the pin's level.
void interrupts_reset(struct interrupts *interrupts);

// An entry has been posted. Admin completions are `urgent`, and never coalesced.
void interrupts_note_posted(struct interrupts *interrupts, unsigned vector, bool urgent,
                            uint64_t now_ns);

// The guest has taken `entries`, or deleted the queue that held them.
void interrupts_note_consumed(struct interrupts *interrupts, unsigned vector, uint32_t entries);

// Sends what is due, at most one message a vector, and sets the pin. This is the only call that
// reaches the machine. Returns when it should next be called, or PCI_FUNCTION_NO_TIMER.
uint64_t interrupts_deliver(struct interrupts *interrupts, uint64_t now_ns);
