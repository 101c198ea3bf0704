// SPDX-License-Identifier: GPL-2.0-or-later
// A stream of little-endian numbers, written or read by the same calls, so that the two directions
// of a format cannot drift apart. The first failure sticks: after it, reads give zeros.
#pragma once

#include "common/problem.h"

#include <stdint.h>
#include <stdio.h>

struct archive {
    FILE *file;
    bool loading;
    bool failed;
    uint64_t bytes;    // read or written so far
    uint32_t checksum; // CRC-32 of every byte so far
    struct problem problem;
};

// Returns false. Only the first cause is kept.
bool archive_fail(struct archive *archive, const char *cause);

void archive_bytes(struct archive *archive, void *bytes, size_t count);
void archive_bool(struct archive *archive, bool *value);
void archive_u32(struct archive *archive, uint32_t *value);
void archive_u64(struct archive *archive, uint64_t *value);
void archive_u64s(struct archive *archive, uint64_t *values, size_t count);

// A u32, or a u64, that must be below `bound`. They return it.
uint32_t archive_below(struct archive *archive, uint32_t value, uint64_t bound);
uint64_t archive_below_u64(struct archive *archive, uint64_t value, uint64_t bound);

// Bytes that are mostly zero, in pieces of 4 KiB: a flag, then the piece unless it is all zero.
// They are loaded into zeroed memory, which stays untouched where it stays zero.
void archive_sparse(struct archive *archive, void *bytes, size_t count);

// Reads past this many bytes, which still count in the checksum.
void archive_skip(struct archive *archive, uint64_t count);

// The checksum of all before it.
void archive_checksum(struct archive *archive);
