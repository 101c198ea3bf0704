// SPDX-License-Identifier: GPL-2.0-or-later
// fio's random map: the blocks that a job has used in this pass, so that it uses each exactly once.
// A block is a step of the job's smallest request size.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct random_map {
    uint64_t blocks;
    uint64_t used_count;
    uint64_t *used; // a bit for each block
    uint64_t *full; // a bit for each word of `used`, set when that word is all ones
};

// Call random_map_free() whatever the outcome.
bool random_map_init(struct random_map *map, uint64_t blocks);
void random_map_free(struct random_map *map);
void random_map_clear(struct random_map *map);

// Moves `block` on to the first free one from there, wrapping round. False if none is left.
bool random_map_find(const struct random_map *map, uint64_t *block);

// Marks up to `count` blocks, stopping at one already used. Returns how many.
uint64_t random_map_take(struct random_map *map, uint64_t first, uint64_t count);
