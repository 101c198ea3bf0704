// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/rocks.h"

#include <unistd.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/workload/drivers/fail.h"

enum {
    LEAST_TABLE_BYTES = 256 << 10,
    MOST_TABLE_BYTES = 64 << 20, // RocksDB's default
    TABLES_IN_DATASET = 32,
    POLL_US = 2000,
    INFO_LOG_WARNINGS = 2,
};

void rocks_check(const char *error)
{
    if (error)
        fail("RocksDB: %s", error);
}

// Scales RocksDB's table and buffer sizes to the dataset. With its default sizes a small dataset
// would be a table or two, and would never be compacted. The db-bench driver has the same rule.
static rocksdb_options_t *make_scaled_options(uint64_t dataset_bytes)
{
    uint64_t table_bytes =
        min_u64(max_u64(dataset_bytes / TABLES_IN_DATASET, LEAST_TABLE_BYTES), MOST_TABLE_BYTES);
    rocksdb_options_t *options = rocksdb_options_create();
    rocksdb_options_set_create_if_missing(options, 1);
    rocksdb_options_set_compression(options, rocksdb_no_compression);
    rocksdb_options_set_write_buffer_size(options, table_bytes);
    rocksdb_options_set_target_file_size_base(options, table_bytes);
    rocksdb_options_set_max_bytes_for_level_base(options, 4 * table_bytes);
    // The info log and the manifest get some lines for each table, however small. Left to grow,
    // they would come to outweigh the data, and WA would never settle.
    rocksdb_options_set_info_log_level(options, INFO_LOG_WARNINGS);
    rocksdb_options_set_keep_log_file_num(options, 1);
    rocksdb_options_set_max_manifest_file_size(options, table_bytes / 4);
    return options;
}

void rocks_open(struct rocks *store, const char *folder, uint64_t dataset_bytes,
                const char *own_options)
{
    char *error = NULL;
    rocksdb_options_t *scaled = make_scaled_options(dataset_bytes);
    rocksdb_options_t *options = rocksdb_options_create();
    rocksdb_get_options_from_string(scaled, own_options, options, &error);
    rocks_check(error);
    store->database = rocksdb_open(options, folder, &error);
    rocks_check(error);
    rocksdb_options_destroy(scaled);
    rocksdb_options_destroy(options);
    store->reading = rocksdb_readoptions_create();
    store->writing = rocksdb_writeoptions_create();
}

static bool is_set(const struct rocks *store, const char *property)
{
    uint64_t value = 0;
    CHECK(rocksdb_property_int(store->database, property, &value) == 0);
    return value > 0;
}

// A compaction can stay pending for good, as when the user has turned them off. So this waits only
// while one runs, or starts within a few polls.
static void await_compaction(const struct rocks *store)
{
    for (unsigned idle_polls = 0; idle_polls < 5; usleep(POLL_US))
        idle_polls = is_set(store, "rocksdb.num-running-compactions") ? 0 : idle_polls + 1;
    if (is_set(store, "rocksdb.background-errors")) {
        char *error = NULL;
        rocksdb_put(store->database, store->writing, "", 0, "", 0, &error);
        rocks_check(error ? error : "a flush or a compaction failed");
    }
}

void rocks_close(struct rocks *store)
{
    char *error = NULL;
    rocksdb_flushoptions_t *flushing = rocksdb_flushoptions_create();
    rocksdb_flush(store->database, flushing, &error);
    rocks_check(error);
    rocksdb_flushoptions_destroy(flushing);
    await_compaction(store);
    rocksdb_close(store->database);
    rocksdb_readoptions_destroy(store->reading);
    rocksdb_writeoptions_destroy(store->writing);
}
