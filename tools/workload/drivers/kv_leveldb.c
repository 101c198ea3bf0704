// SPDX-License-Identifier: GPL-2.0-or-later
// kv_store.h on LevelDB, with its own default sizes. It has no transactions, and a put is not
// synced.
#include <leveldb/c.h>
#include <stdlib.h>
#include <string.h>

#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/kv_store.h"

struct kv_store {
    leveldb_t *database;
    leveldb_readoptions_t *reading;
    leveldb_writeoptions_t *writing;
};

static void check(const char *error)
{
    if (error)
        fail("LevelDB: %s", error);
}

struct kv_store *kv_open(const struct task *task, const char *folder)
{
    struct kv_store *store = harness_allocate(1, sizeof *store);
    leveldb_options_t *options = leveldb_options_create();
    leveldb_options_set_create_if_missing(options, task->is_load);
    leveldb_options_set_compression(options, leveldb_no_compression);
    char *error = NULL;
    store->database = leveldb_open(options, folder, &error);
    check(error);
    leveldb_options_destroy(options);
    store->reading = leveldb_readoptions_create();
    store->writing = leveldb_writeoptions_create();
    return store;
}

void kv_close(struct kv_store *store)
{
    leveldb_close(store->database);
    leveldb_readoptions_destroy(store->reading);
    leveldb_writeoptions_destroy(store->writing);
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
    char *error = NULL;
    leveldb_put(store->database, store->writing, key, KV_KEY_BYTES, value, KV_VALUE_BYTES, &error);
    check(error);
}

bool kv_holds(struct kv_store *store, const char *key, const char *value)
{
    char *error = NULL;
    size_t bytes = 0;
    char *found = leveldb_get(store->database, store->reading, key, KV_KEY_BYTES, &bytes, &error);
    check(error);
    bool holds = found && bytes == KV_VALUE_BYTES && memcmp(found, value, bytes) == 0;
    leveldb_free(found);
    return holds;
}
