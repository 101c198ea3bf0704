// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/random_map.h"

#include <stdlib.h>
#include <string.h>

#include "common/bitmap.h"

// Both bitmaps end with a clear bit past the last block, where a search stops.
static uint64_t used_words(const struct random_map *map)
{
    return bitmap_words(map->blocks + 1);
}

bool random_map_init(struct random_map *map, uint64_t blocks)
{
    *map = (struct random_map){.blocks = blocks};
    map->used = calloc(used_words(map), sizeof *map->used);
    map->full = calloc(bitmap_words(used_words(map)), sizeof *map->full);
    return map->used && map->full;
}

void random_map_free(struct random_map *map)
{
    free(map->used);
    free(map->full);
}

void random_map_clear(struct random_map *map)
{
    memset(map->used, 0, used_words(map) * sizeof *map->used);
    memset(map->full, 0, bitmap_words(used_words(map)) * sizeof *map->full);
    map->used_count = 0;
}

static uint64_t find_clear_bit(const uint64_t *words, uint64_t from)
{
    uint64_t index = from / 64;
    uint64_t clear = ~words[index] & UINT64_MAX << from % 64;
    while (!clear)
        clear = ~words[++index];
    return index * 64 + (uint64_t)__builtin_ctzll(clear);
}

// Late in a pass the used runs are long, and `full` skips them 4,096 blocks at a time.
static uint64_t find_free(const struct random_map *map, uint64_t from)
{
    if (~map->used[from / 64] >> from % 64 == 0)
        from = 64 * find_clear_bit(map->full, from / 64 + 1);
    return find_clear_bit(map->used, from);
}

bool random_map_find(const struct random_map *map, uint64_t *block)
{
    if (map->used_count == map->blocks)
        return false;
    *block = find_free(map, *block);
    if (*block == map->blocks)
        *block = find_free(map, 0);
    return true;
}

uint64_t random_map_take(struct random_map *map, uint64_t first, uint64_t count)
{
    uint64_t block = first;
    for (; block < first + count && block < map->blocks && !bitmap_test(map->used, block);
         block++) {
        bitmap_set(map->used, block);
        if (map->used[block / 64] == UINT64_MAX)
            bitmap_set(map->full, block / 64);
    }
    map->used_count += block - first;
    return block - first;
}
