// SPDX-License-Identifier: GPL-2.0-or-later
// kv_store.h on RocksDB. It has no transactions, and a put is not synced.
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "tools/workload/drivers/kv_store.h"
#include "tools/workload/drivers/rocks.h"

// These are LevelDB's sizes, so that the two can be compared, and He et al.'s number of threads.
static const char OPTIONS[] = "write_buffer_size=4M;target_file_size_base=2M;"
                              "max_bytes_for_level_base=10M;max_background_jobs=16";

struct kv_store {
    struct rocks rocks;
};

struct kv_store *kv_open(const struct task *task, const char *folder)
{
    // Otherwise each background thread keeps a heap of its own. Together those come to pass the
    // workload's memory limit, and the kernel then slows it almost to a stop.
    mallopt(M_ARENA_MAX, 1);
    struct kv_store *store = harness_allocate(1, sizeof *store);
    rocks_open(&store->rocks, folder, task->dataset_bytes, OPTIONS);
    return store;
}

void kv_close(struct kv_store *store)
{
    rocks_close(&store->rocks);
    free(store);
}

void kv_begin(struct kv_store *store)
{
    (void)store;
}

void kv_commit(struct kv_store *store)
{
    (void)store;
}

void kv_put(struct kv_store *store, const char *key, const char *value)
{
    const struct rocks *rocks = &store->rocks;
    char *error = NULL;
    rocksdb_put(rocks->database, rocks->writing, key, KV_KEY_BYTES, value, KV_VALUE_BYTES, &error);
    rocks_check(error);
}

bool kv_holds(struct kv_store *store, const char *key, const char *value)
{
    const struct rocks *rocks = &store->rocks;
    char *error = NULL;
    size_t bytes = 0;
    char *found = rocksdb_get(rocks->database, rocks->reading, key, KV_KEY_BYTES, &bytes, &error);
    rocks_check(error);
    bool holds = found && bytes == KV_VALUE_BYTES && memcmp(found, value, bytes) == 0;
    rocksdb_free(found);
    return holds;
}
