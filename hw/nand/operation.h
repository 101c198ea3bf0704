// SPDX-License-Identifier: GPL-2.0-or-later
// One read, program or erase on one plane, as the firmware hands it to a die.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum operation_kind {
    OPERATION_READ,
    OPERATION_PROGRAM,
    OPERATION_ERASE
};

// Whose work an operation is.
enum work_class {
    WORK_HOST_READ,
    WORK_HOST_WRITE, // includes the read that completes a write smaller than a unit
    WORK_GC,         // includes merges, wear levelling and every erase
    WORK_MAP,        // the pages of a map that lives in NAND
};

struct nand_operation {
    struct nand_operation *next; // in a die's queue, or among the planes of one command
    uint64_t order; // its place among all operations, lower being older; in a queue, its rank
    uint32_t block; // its number in the whole array
    uint16_t page;  // in the block: the first, for a program of a word line; 0 for an erase
    uint16_t size;  // the sectors that a read sends, or the pages that a program writes
    uint16_t die;   // its number in the whole array
    uint8_t plane;  // in the die
    uint8_t group;  // only operations of one group can be the planes of one command
    uint8_t kind;   // enum operation_kind
    bool is_slc;    // of a block of the SLC cache
    // It is a read that a host command waits for: of data, of the map, or of the rest of a unit.
    bool is_awaited;
    uint8_t work; // enum work_class
};
