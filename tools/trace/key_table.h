// SPDX-License-Identifier: GPL-2.0-or-later
// A hash table from numbers to numbers, with linear probing. It starts zeroed, and doubles when it
// is three quarters full. Keys cannot be removed.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A value of 0 marks a free entry.
struct key_entry {
    uint64_t key;
    uint64_t value;
};

struct key_table {
    struct key_entry *entries;
    size_t room;  // entries allocated: 0, or a power of two
    size_t count; // entries in use
};

static inline uint64_t key_hash(uint64_t key)
{
    key = (key ^ key >> 32) * 0xd6e8feb86659fd93;
    key = (key ^ key >> 32) * 0xd6e8feb86659fd93;
    return key ^ key >> 32;
}

static inline void key_table_prefetch(const struct key_table *table, uint64_t key)
{
    if (table->room)
        __builtin_prefetch(&table->entries[key_hash(key) & (table->room - 1)], 1);
}

// Finds or adds the key, and returns a pointer to its value, which lasts until the next call. A new
// key's value is 0, and the caller must set it to something else. NULL if there is no memory.
uint64_t *key_table_claim(struct key_table *table, uint64_t key);

// Turns the table into a sorted array: its `count` entries move to the front, in the order of their
// keys. key_table_claim must not be called afterwards.
void key_table_sort(struct key_table *table);

void key_table_free(struct key_table *table);

// A zeroed array, or NULL if the host has too little memory left to back it.
void *allocate_backed(uint64_t count, size_t size);
