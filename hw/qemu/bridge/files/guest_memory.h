// SPDX-License-Identifier: GPL-2.0-or-later
// Reads the memory of the guest's Linux by the kernel's virtual addresses, on x86-64.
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
    bool (*dma_read)(void *context, uint64_t address, void *to, size_t bytes); // false on failure
    void *context; // is passed to `dma_read`, which reads a physical address

    // guest_memory_find_kernel fills in the rest.
    uint64_t page_table; // the physical address of the kernel's top-level page table
    unsigned levels;     // of page tables: 4 or 5
    uint64_t page_array; // the virtual address of the kernel's array of `struct page`
};

// Searches the guest's memory for vmcoreinfo, the note that Linux keeps for readers of its crash
// dumps, which says where the page tables are. False if there is none.
bool guest_memory_find_kernel(struct guest_memory *memory);

// Copies from a virtual address. False if any of the range is not mapped.
bool guest_memory_read(const struct guest_memory *memory, uint64_t address, void *to, size_t bytes);

// These read a field of a kernel structure. They give 0 if it cannot be read, or if the structure's
// address is 0. A chain of pointers therefore needs only one test, at its end.
uint64_t guest_u64(const struct guest_memory *memory, uint64_t structure, uint64_t offset);
uint32_t guest_u32(const struct guest_memory *memory, uint64_t structure, uint64_t offset);
