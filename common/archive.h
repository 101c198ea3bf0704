// SPDX-License-Identifier: GPL-2.0-or-later
// Serializes a drive's state as a stream of little-endian numbers. The same calls both save and
// load, so one function describes a format and its two directions cannot drift apart.
//
// Set `file` and `loading`, and leave the rest zero; the caller closes the file. After the first
// failure nothing more is written and reads give zeros, so a caller can make many calls and test
// `failed` once.
#pragma once

#include "common/problem.h"

#include <stdint.h>
#include <stdio.h>

// libarchive has a type of the same name, so no file can include both headers.
struct archive {
    FILE *file;             // that is read or written
    bool loading;           // true to read the file, false to write it
    bool failed;            // reading or writing has gone wrong
    uint64_t bytes;         // read or written so far
    uint32_t checksum;      // CRC-32 of every byte so far
    struct problem problem; // the cause, once `failed` is set
};

// Marks the archive as failed and returns false. Only the first cause is kept.
bool archive_fail(struct archive *archive, const char *cause);

// Each of these writes the value when saving, and overwrites it when loading.
void archive_bytes(struct archive *archive, void *bytes, size_t count);
void archive_bool(struct archive *archive, bool *value);
void archive_u32(struct archive *archive, uint32_t *value);
void archive_u64(struct archive *archive, uint64_t *value);
void archive_u64s(struct archive *archive, uint64_t *values, size_t count);

// For a number that must be below `bound`, such as an index. They take the value to save, and
// return the value saved or loaded. A number out of range fails the archive and gives 0.
uint32_t archive_below(struct archive *archive, uint32_t value, uint64_t bound);
uint64_t archive_below_u64(struct archive *archive, uint64_t value, uint64_t bound);

// For bytes that are mostly zero. Each piece of 4 KiB is stored as a flag, and then as bytes unless
// it is all zero. Load into zeroed memory: pieces of zeros are not touched, and so take no memory.
void archive_sparse(struct archive *archive, void *bytes, size_t count);

// Reads past this many bytes, which still count in the checksum.
void archive_skip(struct archive *archive, uint64_t count);

// Saves the checksum of everything so far, or loads it and fails the archive if it differs.
void archive_checksum(struct archive *archive);
