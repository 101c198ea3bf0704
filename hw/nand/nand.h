// SPDX-License-Identifier: GPL-2.0-or-later
// The NAND array. For each unit it holds a handle to the bytes (store.h), and the spare area: the
// few extra bytes of a page in which firmware notes whose data it is and when it was written. It
// stops the program if the firmware breaks one of NAND's rules: erase before program, pages in
// order, no read of an erased page, no use of a bad block.
//
// Its contents change at once. The time that its operations take is the business of dies.h.
#pragma once

#include "common/check.h"
#include "common/inlining.h"
#include "common/random.h"
#include "hw/nand/geometry.h"
#include "hw/nand/store.h"

#include <string.h>

enum block_health {
    BLOCK_GOOD,
    BLOCK_FAILING, // a program failed: its earlier pages can be read, and its next erase retires it
    BLOCK_RETIRED, // worn out or failed, and never used again
    BLOCK_FACTORY_BAD, // bad from the start
};

struct nand_block {
    uint32_t erase_count;      // over the drive's whole life
    uint16_t programmed_pages; // since its last erase; so also the next page to program
    uint8_t health;            // enum block_health
    bool is_slc; // it is written at one bit a cell, and so takes one page for each word line
};

// What goes into one page. The array takes over the handles.
struct page_content {
    logical_unit owners[PAGE_UNITS_MOST];  // NO_UNIT for padding
    store_handle handles[PAGE_UNITS_MOST]; // each stands for its unit's bytes in the store
};

// The size of a page's sequence number. 48 bits last for 100 days at the simulator's full speed,
// and keep a unit's state in 16 bytes.
enum {
    SEQUENCE_BYTES = 6
};

struct nand {
    struct geometry geometry;  // the array's shape
    struct geometry slc_shape; // the same, but with the pages and the word lines of an SLC block
    struct store *store;       // NULL with data=none

    struct nand_block *blocks; // by number
    logical_unit *owners;      // spare area, by physical unit: the logical unit written there
    uint8_t *sequences;    // spare area, by page: the value of `programs` when it was programmed
    store_handle *handles; // by unit; NULL with data=none
    uint64_t programs;     // pages programmed in the drive's life

    uint64_t erase_count_total;  // the sum over all blocks
    uint32_t erase_count_most;   // of the most worn block
    uint32_t factory_bad_blocks; // those that were bad from the start
    uint32_t lost_blocks;        // failing or retired

    const struct settings *settings; // give the rates of faults, and the limit of wear
    bool faults_armed;               // programs, erases and reads fail at the rates in the settings
    struct random fault_random;      // decides which operations fail; the caller seeds it
};

// Makes an erased array, with its tables in `arena`. `settings` must outlive it. Call nand_close
// whether or not this succeeds, to free what is not in the arena.
bool nand_open(struct nand *nand, struct arena *arena, const struct settings *settings,
               struct problem *problem);
void nand_close(struct nand *nand);

// How many blocks are bad from the start, with these settings.
uint32_t nand_factory_bad_blocks(const struct settings *settings);

// Erases a block, whose live data must have been moved or released. Returns false if the erase
// fails. The block is retired if it fails or reaches pe-limit. A BLOCK_FAILING block is retired
// without an erase, and that returns false too.
bool nand_erase(struct nand *nand, uint32_t block);

// The most units whose bytes the firmware may keep aside, over those that the array holds.
uint32_t nand_units_aside_most(const struct nand *nand);

// Draws whether an operation fails, given its chance of failing.
static inline bool nand_fault_strikes(struct nand *nand, double chance)
{
    return chance > 0 && nand->faults_armed && random_fraction(&nand->fault_random) < chance;
}

// Whether any block has reached pe-limit.
static inline bool nand_is_worn_out(const struct nand *nand)
{
    return nand->settings->pe_limit && nand->erase_count_most >= nand->settings->pe_limit;
}

static inline bool nand_is_programmed(const struct nand *nand, struct page_address at)
{
    return at.page < nand->blocks[at.block].programmed_pages;
}

static inline void nand_check_read(const struct nand *nand, struct page_address at)
{
    CHECK(nand_is_programmed(nand, at));
}

// When a page was programmed, by the count of programs. A higher number is a newer page.
static inline uint64_t nand_sequence(const struct nand *nand, uint32_t page_number)
{
    uint64_t sequence = 0;
    memcpy(&sequence, &nand->sequences[(size_t)page_number * SEQUENCE_BYTES], SEQUENCE_BYTES);
    return sequence;
}

static inline void nand_set_sequence(struct nand *nand, uint32_t page_number, uint64_t sequence)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the low bytes must come first");
    memcpy(&nand->sequences[(size_t)page_number * SEQUENCE_BYTES], &sequence, SEQUENCE_BYTES);
}

// Programs the next page of a good block. Returns false if the program fails: nothing is then
// stored, the handles stay the caller's, and the block becomes BLOCK_FAILING.
static ALWAYS_INLINE bool nand_program(struct nand *nand, struct page_address at,
                                       const struct page_content *content)
{
    const struct geometry *geometry = &nand->geometry;
    struct nand_block *block = &nand->blocks[at.block];
    CHECK(block->health == BLOCK_GOOD);
    CHECK(at.page == block->programmed_pages &&
          at.page < (block->is_slc ? &nand->slc_shape : geometry)->pages_per_block);

    if (nand_fault_strikes(nand, nand->settings->program_failures)) {
        block->health = BLOCK_FAILING;
        nand->lost_blocks++;
        return false;
    }

    uint32_t page_units = geometry->page_units.value;
    uint32_t number = geometry_page_number(geometry, at);
    physical_unit first = number * page_units;
    logical_unit *owners = nand->owners + first;
    owners[0] = content->owners[0];
    for (uint32_t i = 1; i < page_units; i++)
        owners[i] = content->owners[i];
    if (nand->handles)
        memcpy(nand->handles + first, content->handles, page_units * sizeof(store_handle));
    nand_set_sequence(nand, number, ++nand->programs);
    // Too many blocks are filled side by side for the host's processor to predict these accesses,
    // so fetch the block's next entries ahead.
    __builtin_prefetch(owners + page_units + 8, 1);
    __builtin_prefetch(nand->sequences + (size_t)number * SEQUENCE_BYTES + 32, 1);
    block->programmed_pages++;
    return true;
}

static inline store_handle nand_handle(const struct nand *nand, physical_unit unit)
{
    return nand->handles ? nand->handles[unit] : ZERO_HANDLE;
}

// Gives a programmed unit another handle, and returns the old one, which becomes the caller's. This
// is the emulator's book-keeping, not an operation of NAND: it lets GC move a handle without
// copying bytes, and lets dead data give its memory back.
static inline store_handle nand_swap_handle(struct nand *nand, physical_unit unit,
                                            store_handle handle)
{
    store_handle old = nand_handle(nand, unit);
    if (old != handle)
        nand->handles[unit] = handle;
    return old;
}

// Frees the bytes behind a handle that the caller owns.
static inline void nand_release(struct nand *nand, store_handle handle)
{
    if (handle != ZERO_HANDLE)
        store_release(nand->store, handle);
}
