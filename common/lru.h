// SPDX-License-Identifier: GPL-2.0-or-later
// A cache of fixed capacity that evicts the least recently used entry. A hash table finds an entry
// by its key, and a circular list keeps the entries in order of use. Links are indexes into
// `entries`, and index 0 means none.
#pragma once

#include "common/archive.h"
#include "common/arena.h"

#include <stdint.h>

struct lru_entry {
    uint64_t key;            // by which it is found
    uint64_t value;          // the caller's
    uint32_t older, newer;   // the circular list, whose head is entry 0
    uint32_t next_in_bucket; // the next entry of its hash chain
};

struct lru {
    struct lru_entry *entries; // capacity + 1 of them, since entry 0 holds no key
    uint32_t *buckets;         // the first entry of each hash chain
    uint32_t bucket_count;     // of `buckets`
    uint32_t capacity;         // the most keys that it holds
    uint32_t count;            // the keys that it holds now
};

// The arena owns the memory. Check its `failed` before using the cache.
void lru_init(struct lru *lru, struct arena *arena, uint32_t capacity);
void lru_clear(struct lru *lru);

// Both give NULL if the key is absent. lru_use also makes the entry the most recently used.
struct lru_entry *lru_find(const struct lru *lru, uint64_t key);
struct lru_entry *lru_use(struct lru *lru, uint64_t key);

// The entry that the next lru_add will push out, or NULL if there is room.
const struct lru_entry *lru_next_out(const struct lru *lru);

// Adds the key as the most recently used, and evicts an entry if the cache is full. The key must be
// absent, and the capacity above zero.
void lru_add(struct lru *lru, uint64_t key, uint64_t value);

// Walks the entries from the oldest to the newest. Pass NULL to get the first; NULL ends the walk.
struct lru_entry *lru_newer(const struct lru *lru, const struct lru_entry *entry);

// Saves or loads the entries, from the oldest to the newest; a smaller cache keeps the newest. Each
// key must be below `key_bound`. Of an entry's value only the bits in `flags` are kept.
void lru_serialize(struct lru *lru, struct archive *archive, uint64_t key_bound, uint64_t flags);
