// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/lru.h"

#include "common/random.h"

void lru_init(struct lru *lru, struct arena *arena, uint32_t capacity)
{
    *lru = (struct lru){.capacity = capacity, .bucket_count = capacity + capacity / 2 + 1};
    lru->entries = ARENA_NEW(arena, struct lru_entry, (size_t)capacity + 1);
    lru->buckets = ARENA_NEW(arena, uint32_t, lru->bucket_count);
}

static uint32_t *bucket_of(const struct lru *lru, uint64_t key)
{
    return &lru->buckets[(random_mix(key) >> 32) * lru->bucket_count >> 32];
}

void lru_clear(struct lru *lru)
{
    for (uint32_t i = 1; i <= lru->count; i++)
        *bucket_of(lru, lru->entries[i].key) = 0;
    lru->entries[0] = (struct lru_entry){0};
    lru->count = 0;
}

static void ring_remove(struct lru *lru, const struct lru_entry *entry)
{
    lru->entries[entry->older].newer = entry->newer;
    lru->entries[entry->newer].older = entry->older;
}

static void ring_add_newest(struct lru *lru, struct lru_entry *entry)
{
    uint32_t index = (uint32_t)(entry - lru->entries);
    entry->older = lru->entries[0].older;
    entry->newer = 0;
    lru->entries[entry->older].newer = index;
    lru->entries[0].older = index;
}

struct lru_entry *lru_find(const struct lru *lru, uint64_t key)
{
    for (uint32_t i = *bucket_of(lru, key); i; i = lru->entries[i].next_in_bucket)
        if (lru->entries[i].key == key)
            return &lru->entries[i];
    return NULL;
}

struct lru_entry *lru_use(struct lru *lru, uint64_t key)
{
    struct lru_entry *entry = lru_find(lru, key);
    if (entry) {
        ring_remove(lru, entry);
        ring_add_newest(lru, entry);
    }
    return entry;
}

struct lru_entry *lru_newer(const struct lru *lru, const struct lru_entry *entry)
{
    uint32_t index = (entry ? entry : &lru->entries[0])->newer;
    return index ? &lru->entries[index] : NULL;
}

const struct lru_entry *lru_next_out(const struct lru *lru)
{
    return lru->count == lru->capacity ? lru_newer(lru, NULL) : NULL;
}

void lru_add(struct lru *lru, uint64_t key, uint64_t value)
{
    bool full = lru->count == lru->capacity;
    uint32_t index = full ? lru->entries[0].newer : ++lru->count;
    struct lru_entry *entry = &lru->entries[index];
    if (full) {
        uint32_t *link = bucket_of(lru, entry->key);
        while (*link != index)
            link = &lru->entries[*link].next_in_bucket;
        *link = entry->next_in_bucket;
        ring_remove(lru, entry);
    }
    uint32_t *bucket = bucket_of(lru, key);
    *entry = (struct lru_entry){.key = key, .value = value, .next_in_bucket = *bucket};
    *bucket = index;
    ring_add_newest(lru, entry);
}

void lru_serialize(struct lru *lru, struct archive *archive, uint64_t key_bound, uint64_t flags)
{
    const struct lru_entry *entry = NULL;
    for (uint32_t left = archive_below(archive, lru->count, UINT32_MAX);
         left > 0 && !archive->failed; left--) {
        entry = archive->loading ? NULL : lru_newer(lru, entry);
        uint64_t key = archive_below_u64(archive, entry ? entry->key : 0, key_bound);
        uint64_t value =
            archive_below(archive, entry ? (uint32_t)(entry->value & flags) : 0, flags + 1);
        if (archive->loading && lru->capacity && !lru_find(lru, key))
            lru_add(lru, key, value);
    }
}
