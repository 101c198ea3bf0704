// SPDX-License-Identifier: GPL-2.0-or-later
// The sectors that the host has marked with Write Uncorrectable. A read of one fails until it has
// been written or trimmed. The marks lie in the system area, and cost no NAND.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct spoiled {
    uint64_t sectors; // that the drive has
    uint64_t *marks;  // a bit for each; NULL until one has been marked
};

// Gives it its marks, if it has none yet.
void spoiled_prepare(struct spoiled *spoiled);
void spoiled_free(struct spoiled *spoiled);

void spoiled_mark(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);

// These two need `marks`.
void spoiled_clear(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);

// How far into the range its first marked sector lies, in bytes; `length_bytes` if it has none.
uint64_t spoiled_find(const struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);
