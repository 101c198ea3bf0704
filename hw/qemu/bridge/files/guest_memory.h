// SPDX-License-Identifier: GPL-2.0-or-later
// The memory of the guest's Linux, by the kernel's own addresses, on x86-64.
//
// The drive reads it as it reads any buffer, by DMA, so the guest runs no instruction for it.
// Nothing in it is trusted: a wrong pointer gives a failed read or a wrong value, and never harms
// the host.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    GUEST_PAGE_BYTES = 4096
};

struct guest_memory {
    bool (*dma_read)(void *context, uint64_t address, void *to, size_t bytes);
    void *context;

    // guest_memory_find_kernel fills in the rest.
    uint64_t page_table; // the physical address of the kernel's top one
    unsigned levels;     // of page tables: 4 or 5
    uint64_t page_array; // the kernel's address of the `struct page` of physical page 0
};

// Looks through the guest's memory for the note that Linux keeps for the readers of its crash
// dumps, which says where the page tables are. False if there is none.
bool guest_memory_find_kernel(struct guest_memory *memory);

bool guest_memory_read(const struct guest_memory *memory, uint64_t address, void *to, size_t bytes);

// A field of a structure in the kernel. Each gives 0 if it cannot be read, and so does a structure
// at address 0. A chain of pointers therefore needs only one test, at its end.
uint64_t guest_u64(const struct guest_memory *memory, uint64_t structure, uint64_t offset);
uint32_t guest_u32(const struct guest_memory *memory, uint64_t structure, uint64_t offset);
