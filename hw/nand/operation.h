// SPDX-License-Identifier: GPL-2.0-or-later
// One read, program or erase on one plane, as the firmware hands it to a die.
#pragma once

#include <stdint.h>

enum operation_kind {
    OPERATION_READ,
    OPERATION_PROGRAM,
    OPERATION_ERASE
};

// Whose work an operation is.
enum work_class {
    WORK_HOST_READ,
    WORK_HOST_WRITE, // with the read that completes a write smaller than a unit
    WORK_GC,         // with merges, wear levelling and every erase
    WORK_MAP,        // the pages of a map that lives in NAND
    WORK_CLASSES
};

struct nand_operation {
    struct nand_operation *next; // in a die's queue, or among the planes of one command
    uint64_t order;              // its place among all operations; lower is older
    uint32_t block;
    uint16_t page; // in the block: the first, for a program of a word line; 0 for an erase
    uint16_t size; // the sectors that a read sends, or the pages that a program writes
    uint16_t die;
    uint8_t plane_bit; // 1 << its plane's number in the die
    uint8_t kind;      // enum operation_kind
    uint8_t work;      // enum work_class
};

// A die has a queue for each class. Every read that a command of the host's waits for counts as a
// host read there, whether it is for data, for the map or for the rest of a unit.
static inline enum work_class operation_queue(const struct nand_operation *operation)
{
    return (operation->kind == OPERATION_READ) & (operation->work != WORK_GC) ? WORK_HOST_READ
                                                                              : operation->work;
}
