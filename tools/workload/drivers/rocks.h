// SPDX-License-Identifier: GPL-2.0-or-later
// The RocksDB database of the YCSB driver, in the folder "db".
#pragma once

#include <rocksdb/c.h>

#include "tools/workload/ycsb_spec.h"

struct rocks {
    rocksdb_t *database;
    rocksdb_readoptions_t *reading;
    rocksdb_writeoptions_t *writing;
};

void rocks_open(struct rocks *store, const struct ycsb_spec *spec, uint64_t dataset_bytes);

// First flushes and waits for compaction, so that a phase pays for all that it wrote.
void rocks_close(struct rocks *store);

// Exits if one of RocksDB's calls left an error.
void rocks_check(const char *error);
