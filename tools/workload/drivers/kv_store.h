// SPDX-License-Identifier: GPL-2.0-or-later
// A database of keys and values, as the driver in kv.c uses it. Each kv_NAME.c implements this for
// one library, and is linked with kv.c into a program of its own. A call that fails exits.
#pragma once

#include "tools/workload/drivers/harness.h"

enum {
    KV_KEY_BYTES = 16,
    KV_VALUE_BYTES = 100,
};

struct kv_store;

// Opens the database in `folder`, which exists. In the load phase it is new.
struct kv_store *kv_open(const struct task *task, const char *folder);
void kv_close(struct kv_store *store);

// These two enclose a transaction. A store that has no transactions does nothing in them.
void kv_begin(struct kv_store *store);
void kv_commit(struct kv_store *store);

// Adds the key, or replaces its value.
void kv_put(struct kv_store *store, const char *key, const char *value);

// Reads the key's value, and says whether it is there and equal to `value`.
bool kv_holds(struct kv_store *store, const char *key, const char *value);
