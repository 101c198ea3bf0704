// SPDX-License-Identifier: GPL-2.0-or-later
// kv_store.h on SQLite: one table, whose primary key is the key.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/workload/drivers/kv_store.h"
#include "tools/workload/drivers/sql.h"

struct kv_store {
    sqlite3 *database;
    sqlite3_stmt *put;
    sqlite3_stmt *get;
};

struct kv_store *kv_open(const struct task *task, const char *folder)
{
    struct kv_store *store = harness_allocate(1, sizeof *store);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/pairs.db", folder);
    store->database = sql_open(path, task->name);
    if (task->is_load)
        sql_execute(store->database, "CREATE TABLE pairs (key TEXT PRIMARY KEY, value TEXT)");
    store->put = sql_prepare(store->database, "INSERT INTO pairs VALUES (?1, ?2) "
                                              "ON CONFLICT (key) DO UPDATE SET value = ?2");
    store->get = sql_prepare(store->database, "SELECT value FROM pairs WHERE key = ?1");
    return store;
}

void kv_close(struct kv_store *store)
{
    sqlite3_finalize(store->put);
    sqlite3_finalize(store->get);
    sql_require(store->database, sqlite3_close(store->database), SQLITE_OK);
    free(store);
}

void kv_begin(struct kv_store *store)
{
    sql_execute(store->database, "BEGIN");
}

void kv_commit(struct kv_store *store)
{
    sql_execute(store->database, "COMMIT");
}

void kv_put(struct kv_store *store, const char *key, const char *value)
{
    sqlite3_bind_text(store->put, 1, key, KV_KEY_BYTES, SQLITE_STATIC);
    sqlite3_bind_text(store->put, 2, value, KV_VALUE_BYTES, SQLITE_STATIC);
    sql_require(store->database, sqlite3_step(store->put), SQLITE_DONE);
    sqlite3_reset(store->put);
}

bool kv_holds(struct kv_store *store, const char *key, const char *value)
{
    sqlite3_bind_text(store->get, 1, key, KV_KEY_BYTES, SQLITE_STATIC);
    int status = sqlite3_step(store->get);
    if (status != SQLITE_DONE)
        sql_require(store->database, status, SQLITE_ROW);
    const void *found = status == SQLITE_ROW ? sqlite3_column_blob(store->get, 0) : NULL;
    bool holds = found && sqlite3_column_bytes(store->get, 0) == KV_VALUE_BYTES &&
                 memcmp(found, value, KV_VALUE_BYTES) == 0;
    sqlite3_reset(store->get);
    return holds;
}
