// SPDX-License-Identifier: GPL-2.0-or-later
// A cache of fixed size that forgets the entry least recently used.
#pragma once

#include "common/archive.h"
#include "common/arena.h"

#include <stdint.h>

struct lru_entry {
    uint64_t key;
    uint64_t value;        // the caller's
    uint32_t older, newer; // a ring through entry 0, which holds no key
    uint32_t next_in_bucket;
};

struct lru {
    struct lru_entry *entries;
    uint32_t *buckets;
    uint32_t bucket_count;
    uint32_t capacity;
    uint32_t count;
};

void lru_init(struct lru *lru, struct arena *arena, uint32_t capacity);
void lru_clear(struct lru *lru);

// Both give NULL if the key is absent. Only lru_use counts as a use.
struct lru_entry *lru_find(const struct lru *lru, uint64_t key);
struct lru_entry *lru_use(struct lru *lru, uint64_t key);

// The entry that the next lru_add will push out, or NULL if there is room.
const struct lru_entry *lru_next_out(const struct lru *lru);

// The key must be absent, and the capacity above zero.
void lru_add(struct lru *lru, uint64_t key, uint64_t value);

// From the oldest to the newest: start with NULL, and end at NULL.
struct lru_entry *lru_newer(const struct lru *lru, const struct lru_entry *entry);

// Saves or loads the entries, from the oldest to the newest; a smaller cache keeps the newest. Each
// key must be below `key_bound`. Of an entry's value only the bits in `flags` are kept.
void lru_serialize(struct lru *lru, struct archive *archive, uint64_t key_bound, uint64_t flags);
