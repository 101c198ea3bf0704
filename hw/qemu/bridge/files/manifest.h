// SPDX-License-Identifier: GPL-2.0-or-later
// Learns the levels of the tables of RocksDB and LevelDB, by reading their MANIFEST file as it is
// written to the drive.
//
// These databases keep their data in sorted files, called tables, which they arrange in levels. A
// table's name does not say its level. Once the table has been written, the database appends a
// record to its MANIFEST that does. That file is a log: blocks of 32 KiB, which hold records in one
// or more fragments. A record is a list of fields, each a tag and its values.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MANIFEST_MOST_BYTES = 64 << 20 // what lies past this is not read
};

// A copy of one MANIFEST, as far as it has been written. It starts zeroed.
struct manifest {
    uint8_t *bytes;       // the file's bytes, at their own offsets
    uint16_t *page_fills; // the bytes that have arrived of each 4 KiB, in any order
    size_t page_count;    // the pages that both arrays have room for
    size_t known_bytes;   // the length of the file's start that has arrived with no gap
    size_t read_bytes;    // the records before this have been read
};

typedef void manifest_listener(void *context, uint64_t table_number, uint64_t level);

// Adds the first `bytes` of the file's page at `offset_bytes`, which is a multiple of 4 KiB. It
// calls `tell` for each table that a record adds, once that record is whole. Any bytes are safe.
void manifest_add_page(struct manifest *manifest, uint64_t offset_bytes, const uint8_t *page,
                       size_t bytes, manifest_listener *tell, void *context);

void manifest_free(struct manifest *manifest);
