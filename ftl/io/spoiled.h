// SPDX-License-Identifier: GPL-2.0-or-later
// The spoiled sectors: those that the host has marked with NVMe's Write Uncorrectable. A read of
// such a sector fails until it has been written or trimmed. The marks outlive a power cut, and cost
// no NAND writes.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct spoiled {
    uint64_t sectors; // in the drive's address space
    uint64_t *marks;  // a bit for each sector; NULL until the first is marked
};

// Allocates `marks`, unless that has been done.
void spoiled_prepare(struct spoiled *spoiled);
void spoiled_free(struct spoiled *spoiled);

void spoiled_mark(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);

// This and spoiled_find may be called only if `marks` is allocated.
void spoiled_clear(struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);

// How far into the range its first marked sector lies, in bytes; `length_bytes` if it has none.
uint64_t spoiled_find(const struct spoiled *spoiled, uint64_t offset_bytes, uint64_t length_bytes);
