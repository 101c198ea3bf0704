// SPDX-License-Identifier: GPL-2.0-or-later
// A RocksDB database as the drivers use it.
#pragma once

#include <rocksdb/c.h>
#include <stdint.h>

struct rocks {
    rocksdb_t *database;
    rocksdb_readoptions_t *reading;
    rocksdb_writeoptions_t *writing;
};

// Its sizes are scaled to the dataset. `own_options` is a RocksDB option string, which overrules
// them.
void rocks_open(struct rocks *store, const char *folder, uint64_t dataset_bytes,
                const char *own_options);

// First flushes and waits for compaction, so that a phase pays for all that it wrote.
void rocks_close(struct rocks *store);

// Exits if one of RocksDB's calls left an error.
void rocks_check(const char *error);
