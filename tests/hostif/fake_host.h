// SPDX-License-Identifier: GPL-2.0-or-later
// A machine for the controller to sit in: guest memory, a virtual clock and an interrupt counter.
#pragma once

#include "ftl/ftl.h"
#include "hostif/pci/function.h"

// The guest's address space. Memory lies above 4 GiB, so that a dropped upper half shows.
#define GUEST_MEMORY UINT64_C(0x100000000)
#define GUEST_BAR UINT64_C(0xf0000000)        // DMA here reaches the controller's registers
#define GUEST_RESET_PAGE UINT64_C(0xe0000000) // DMA that writes here resets the function
#define GUEST_HOLE UINT64_C(0xd0000000)       // nothing is here

struct fake_host {
    struct ftl *ftl;
    struct pci_function *function;
    uint8_t *memory;
    uint64_t memory_bytes;
    uint64_t allocated_bytes;
    uint64_t now_ns;
    uint64_t timer_ns;
    uint64_t timer_delay_ns; // how late the timer fires
    uint64_t timers_set;
    uint64_t messages[PCI_FUNCTION_VECTORS];
    bool pin;
    unsigned warnings;
    char last_warning[256];
};

// A drive of 24 MiB on 2 x 2 dies, changed by `options`: "name=value,name=value" or "".
// Aborts if they are refused.
void fake_host_open(struct fake_host *host, const char *options, uint64_t memory_bytes);
void fake_host_close(struct fake_host *host);

struct pci_machine fake_host_calls(struct fake_host *host);

// Puts a new controller, with this instance number, in front of the same FTL.
void fake_host_replace_controller(struct fake_host *host, unsigned instance);

// Zeroed memory on a 64 KiB boundary, and where the test finds a guest address.
uint64_t fake_host_allocate(struct fake_host *host, uint64_t bytes);
void *fake_host_at(const struct fake_host *host, uint64_t address);

// Moves the clock to the timer and fires it. False when the timer is not set.
bool fake_host_step(struct fake_host *host);

// Moves the clock on, firing the timer on the way.
void fake_host_advance(struct fake_host *host, uint64_t ns);
