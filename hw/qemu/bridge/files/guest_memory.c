// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/guest_memory.h"

#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"

// The kernel's own code and variables are mapped from here.
#define KERNEL_IMAGE_START 0xffffffff80000000ULL
// RAM lies below this address and from it on, with a hole for devices just below it.
#define HIGH_MEMORY_START (1ULL << 32)
#define ENTRY_ADDRESS_BITS 0x000ffffffffff000ULL // the physical address in a page table entry

enum {
    PAGE_SHIFT = 12,
    LEVEL_BITS = 9, // bits of an address that index one page table
    ENTRY_IS_PRESENT = 1 << 0,
    ENTRY_IS_HUGE_PAGE = 1 << 7,
};

// Walks the page tables, as the processor would.
static bool address_translate(const struct guest_memory *memory, uint64_t address,
                              uint64_t *physical)
{
    uint64_t table = memory->page_table;
    for (unsigned level = memory->levels; level-- > 0;) {
        unsigned shift = PAGE_SHIFT + level * LEVEL_BITS;
        uint64_t entry, index = (address >> shift) % (1U << LEVEL_BITS);
        if (!memory->dma_read(memory->context, table + index * sizeof entry, &entry,
                              sizeof entry) ||
            !(le64toh(entry) & ENTRY_IS_PRESENT))
            return false;
        table = le64toh(entry) & ENTRY_ADDRESS_BITS;
        if (level == 0 || le64toh(entry) & ENTRY_IS_HUGE_PAGE) {
            *physical = table >> shift << shift | address % (1ULL << shift);
            return true;
        }
    }
    return false;
}

bool guest_memory_read(const struct guest_memory *memory, uint64_t address, void *to, size_t bytes)
{
    for (size_t done = 0, piece; done < bytes; done += piece) {
        uint64_t physical;
        piece = min_u64(bytes - done, GUEST_PAGE_BYTES - (address + done) % GUEST_PAGE_BYTES);
        if (!address_translate(memory, address + done, &physical) ||
            !memory->dma_read(memory->context, physical, (char *)to + done, piece))
            return false;
    }
    return true;
}

uint64_t guest_u64(const struct guest_memory *memory, uint64_t structure, uint64_t offset)
{
    uint64_t value;
    return structure && guest_memory_read(memory, structure + offset, &value, sizeof value)
               ? le64toh(value)
               : 0;
}

uint32_t guest_u32(const struct guest_memory *memory, uint64_t structure, uint64_t offset)
{
    uint32_t value;
    return structure && guest_memory_read(memory, structure + offset, &value, sizeof value)
               ? le32toh(value)
               : 0;
}

// The note, which Linux calls vmcoreinfo, is lines of NAME=VALUE. A missing name gives 0.
static uint64_t note_value(const char *note, const char *name, int base)
{
    char start[64];
    snprintf(start, sizeof start, "\n%s=", name);
    const char *line = strstr(note, start);
    return line ? strtoull(line + strlen(start), NULL, base) : 0;
}

// If this physical page holds the note, fills in `memory` from it and returns true.
static bool note_try(struct guest_memory *memory, uint64_t page)
{
    static const char first_words[] = "OSRELEASE=";
    char note[GUEST_PAGE_BYTES + 1];
    if (!memory->dma_read(memory->context, page, note, strlen(first_words)) ||
        memcmp(note, first_words, strlen(first_words)) != 0 ||
        !memory->dma_read(memory->context, page, note, GUEST_PAGE_BYTES))
        return false;
    note[GUEST_PAGE_BYTES] = '\0';
    memory->page_table = note_value(note, "SYMBOL(init_top_pgt)", 16) - KERNEL_IMAGE_START +
                         note_value(note, "NUMBER(phys_base)", 10);
    memory->levels = note_value(note, "NUMBER(pgtable_l5_enabled)", 10) ? 5 : 4;
    // The first section of memory starts with a pointer to its pages, with flags in the low bits.
    uint64_t first_section = guest_u64(memory, note_value(note, "SYMBOL(mem_section)", 16), 0);
    memory->page_array = guest_u64(memory, first_section, 0) >> PAGE_SHIFT << PAGE_SHIFT;
    return memory->page_array != 0;
}

// The note has a page to itself, which was taken early and so lies near the start of low or of
// high memory.
bool guest_memory_find_kernel(struct guest_memory *memory)
{
    for (uint64_t page = 0; page < HIGH_MEMORY_START; page += GUEST_PAGE_BYTES)
        if (note_try(memory, page) || note_try(memory, HIGH_MEMORY_START + page))
            return true;
    return false;
}
