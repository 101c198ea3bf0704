// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/key_table.h"

#include <stdlib.h>

#include "common/host_memory.h"

enum {
    FIRST_ROOM = 64,
    UNCHECKED_BYTES = 64 << 20,
};

void *allocate_backed(uint64_t count, size_t size)
{
    if (count > UNCHECKED_BYTES / size && count > host_memory_available_bytes() / size)
        return NULL;
    return calloc(count ? count : 1, size);
}

static struct key_entry *probe(const struct key_table *table, uint64_t key)
{
    size_t at = key_hash(key) & (table->room - 1);
    while (table->entries[at].value && table->entries[at].key != key)
        at = (at + 1) & (table->room - 1);
    return &table->entries[at];
}

static bool grow(struct key_table *table)
{
    struct key_table larger = {.room = table->room ? 2 * table->room : FIRST_ROOM,
                               .count = table->count};
    larger.entries = allocate_backed(larger.room, sizeof *larger.entries);
    if (!larger.entries)
        return false;
    for (size_t i = 0; i < table->room; i++)
        if (table->entries[i].value)
            *probe(&larger, table->entries[i].key) = table->entries[i];
    free(table->entries);
    *table = larger;
    return true;
}

uint64_t *key_table_claim(struct key_table *table, uint64_t key)
{
    if (table->count >= table->room / 4 * 3 && !grow(table))
        return NULL;
    struct key_entry *entry = probe(table, key);
    table->count += !entry->value;
    entry->key = key;
    return &entry->value;
}

static int compare_keys(const void *a, const void *b)
{
    uint64_t first = ((const struct key_entry *)a)->key;
    uint64_t second = ((const struct key_entry *)b)->key;
    return (first > second) - (first < second);
}

void key_table_sort(struct key_table *table)
{
    size_t count = 0;
    for (size_t i = 0; i < table->room; i++)
        if (table->entries[i].value)
            table->entries[count++] = table->entries[i];
    if (count > 0)
        qsort(table->entries, count, sizeof *table->entries, compare_keys);
}

void key_table_free(struct key_table *table)
{
    free(table->entries);
    *table = (struct key_table){0};
}
