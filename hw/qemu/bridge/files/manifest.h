// SPDX-License-Identifier: GPL-2.0-or-later
// The levels of the tables of RocksDB and LevelDB, from their MANIFEST as it goes to the drive.
//
// A table's name does not say its level. Once the table has been written, the database appends a
// record to its MANIFEST that does. That file is a log: blocks of 32 KiB, which hold records in one
// or more fragments. A record is a list of fields, each a tag and its values.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MANIFEST_MOST_BYTES = 64 << 20 // what lies past this is not read
};

// It starts zeroed.
struct manifest {
    uint8_t *bytes;
    uint16_t *page_fills; // how much of each 4 KiB has come; pages need not come in order
    size_t page_count;    // that both have room for
    size_t known_bytes;   // all of these have come
    size_t read_bytes;    // the records before this have been read
};

typedef void manifest_listener(void *context, uint64_t table_number, uint64_t level);

// Takes the first `bytes` of the page at `offset_bytes`, which is a multiple of 4 KiB. It tells of
// each table that a record adds, once that record is whole. Any bytes are safe.
void manifest_add_page(struct manifest *manifest, uint64_t offset_bytes, const uint8_t *page,
                       size_t bytes, manifest_listener *tell, void *context);

void manifest_free(struct manifest *manifest);
