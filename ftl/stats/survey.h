// SPDX-License-Identifier: GPL-2.0-or-later
// The state of a drive's dies and blocks, as plain data, for `ssdlab top` and `ssdlab inspect`.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Log page DBh gives these by their numbers.
enum block_use {
    BLOCK_USE_FREE,
    BLOCK_USE_OPEN,   // its superblock is being written
    BLOCK_USE_CLOSED, // its superblock takes no more data
    BLOCK_USE_VICTIM, // its superblock is closed, and is being collected
    BLOCK_USE_RETIRED,
    BLOCK_USE_FACTORY_BAD,
    BLOCK_USES
};

struct block_report {
    uint32_t channel, die; // where it lies; the die is counted over all channels
    uint32_t plane;        // in its die
    enum block_use use;    // what it is doing now
    uint32_t erase_count;  // over the drive's whole life

    // The units of a block are of three sorts. A valid one holds live data. An invalid one has been
    // written, and holds dead data or padding. A free one has not been written since the erase. A
    // block of the SLC cache has fewer units in all, and a retired or factory-bad block has none.
    uint32_t valid_units, invalid_units, free_units;

    bool has_superblock;               // if not, the rest is zero
    uint32_t superblock;               // its number, which is that of its first block
    unsigned stream;                   // that the superblock belongs to
    unsigned superblock_valid_percent; // rounded down
};

struct unit_report {
    uint64_t offset_bytes; // of the unit's start
    uint32_t block;        // its number in the whole array
    uint32_t page;         // in the block
    uint32_t slot;         // in the page
    bool is_buffered;      // that page is still open, so the bytes are in the write buffer
};

enum {
    SURVEY_DIE_GROUPS_MOST = 256,
    SURVEY_CELLS_MOST = 1024,
    SURVEY_WEAR_GROUPS_MOST = 64,
};

// A summary whose size does not grow with the drive, since neighbouring dies and blocks are
// grouped. In each table the last group may have fewer members than the others.
struct drive_survey {
    // For each group of neighbouring dies, the sum of their busy times since the drive was opened.
    uint64_t dies, dies_in_group, die_group_count;
    uint64_t die_busy_ns[SURVEY_DIE_GROUPS_MOST]; // by group

    // A picture of the superblocks. Each cell shows a block of the first plane, where every
    // superblock of full width has exactly one. If the plane has more blocks than there are cells,
    // one in every `blocks_a_cell` is shown.
    uint64_t blocks_a_cell, cell_count;
    struct survey_cell {
        uint8_t use;           // enum block_use
        uint8_t stream;        // of its superblock
        uint8_t valid_percent; // of its superblock
    } cells[SURVEY_CELLS_MOST];

    // The erase counts of each group of neighbouring blocks, without the factory's bad blocks.
    uint64_t blocks_in_group, wear_group_count;
    struct wear_group {
        uint64_t blocks, least, most, total; // its size, then erase counts and their sum
    } wear[SURVEY_WEAR_GROUPS_MOST];
};
