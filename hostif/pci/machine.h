// SPDX-License-Identifier: GPL-2.0-or-later
// What the PCI function (function.h) and the machine that holds it must agree on: the size of its
// registers, its interrupt vectors, and the calls that the machine provides.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    // Registers and doorbells fill this much from the start of BAR 0. The machine provides the
    // MSI-X table, which lies outside this range.
    PCI_FUNCTION_BAR_BYTES = 0x2000,
    // Interrupt vectors: one for the admin queue and one for each I/O queue.
    PCI_FUNCTION_VECTORS = 65,
};

#define PCI_FUNCTION_NO_TIMER UINT64_MAX

// What the controller needs from its machine. Every call is required and is given `context`.
struct pci_machine {
    void *context; // the machine's own
    // Copy from and to the guest's memory. False when any of the range cannot be reached.
    bool (*dma_read)(void *context, uint64_t address, void *to, size_t bytes);
    bool (*dma_write)(void *context, uint64_t address, const void *from, size_t bytes);
    // Send one MSI-X message; masking is the machine's. Called only while MSI-X is on.
    void (*send_message)(void *context, unsigned vector);
    // Drive the INTx pin. Called only on a change; the pin is low while MSI-X is on.
    void (*set_pin)(void *context, bool asserted);
    // A clock that never runs backwards. It may start anywhere.
    uint64_t (*now_ns)(void *context);
    // Call pci_function_timer_expired() once, at or after `deadline_ns` and never from inside this
    // call. Replaces the earlier deadline; PCI_FUNCTION_NO_TIMER cancels it.
    void (*set_timer)(void *context, uint64_t deadline_ns);
    // One line, with no newline, that the user must see (the store is full, the power was cut).
    void (*warn)(void *context, const char *message);
};
