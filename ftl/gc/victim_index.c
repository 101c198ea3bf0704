// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim_index.h"

void victim_index_init(struct victim_index *index, struct arena *arena, struct superblocks *set)
{
    const struct geometry *geometry = &set->nand->geometry;
    const struct settings *settings = set->nand->settings;
    *index = (struct victim_index){.set = set};
    victim_tree_init(&index->all, arena, set, geometry->blocks, NULL,
                     settings->wear_leveling == WEAR_STATIC);
    if (settings->gc_unit != GC_UNIT_BLOCK)
        return;

    index->planes = ARENA_NEW(arena, struct victim_tree, geometry->planes.value);
    index->lagging.ids = ARENA_NEW(arena, uint32_t, geometry->blocks);
    index->is_lagging = ARENA_NEW(arena, uint64_t, bitmap_words(geometry->blocks));
    uint32_t *positions = ARENA_NEW(arena, uint32_t, geometry->blocks);
    for (uint32_t plane = 0; plane < geometry->planes.value && !arena->failed; plane++)
        victim_tree_init(&index->planes[plane], arena, set, geometry->blocks_per_plane, positions,
                         false);
}

static struct victim_tree *plane_tree_of(const struct victim_index *index, uint32_t id)
{
    return &index->planes[geometry_plane_of(&index->set->nand->geometry, id)];
}

void victim_index_catch_up(struct victim_index *index)
{
    struct superblock_list *closed = &index->set->newly_closed;
    for (uint32_t i = 0; i < closed->count; i++) {
        victim_tree_add(&index->all, closed->ids[i]);
        if (index->planes)
            victim_tree_add(plane_tree_of(index, closed->ids[i]), closed->ids[i]);
    }
    closed->count = 0;
}

void victim_index_remove(struct victim_index *index, uint32_t id)
{
    victim_index_catch_up(index);
    victim_tree_remove(&index->all, id);
    if (index->planes)
        victim_tree_remove(plane_tree_of(index, id), id);
}

static void ratio_update(struct victim_index *index, uint32_t id)
{
    if (!index->planes) {
        victim_tree_update(&index->all, id);
        return;
    }
    victim_tree_update(plane_tree_of(index, id), id);
    if (!bitmap_test(index->is_lagging, id)) {
        bitmap_set(index->is_lagging, id);
        index->lagging.ids[index->lagging.count++] = id;
    }
}

// Returns the smallest tree that holds every superblock that passes the filter, with its valid
// ratios brought up to date.
static INLINE_CALLEES const struct victim_tree *tree_for(struct victim_index *index,
                                                         struct victim_filter filter)
{
    struct superblocks *set = index->set;
    victim_index_catch_up(index);
    for (uint32_t i = 0; i < set->stale.count; i++) {
        uint32_t id = set->stale.ids[i];
        set->table[id].ratio_is_stale = false;
        if (set->table[id].state == SUPERBLOCK_CLOSED)
            ratio_update(index, id);
    }
    set->stale.count = 0;
    if (index->planes && filter.plane != ANY)
        return &index->planes[filter.plane];

    for (uint32_t i = 0; i < index->lagging.count; i++) {
        uint32_t id = index->lagging.ids[i];
        bitmap_clear(index->is_lagging, id);
        if (set->table[id].state == SUPERBLOCK_CLOSED)
            victim_tree_update(&index->all, id);
    }
    index->lagging.count = 0;
    return &index->all;
}

uint32_t victim_index_best(struct victim_index *index, struct victim_filter filter,
                           victim_score *score, const void *context)
{
    return victim_tree_best(tree_for(index, filter), filter, score, context);
}

static double emptiness(const void *context, double valid_ratio, uint64_t age)
{
    (void)context;
    (void)age;
    return -valid_ratio;
}

uint32_t victim_index_emptiest(struct victim_index *index, struct victim_filter filter)
{
    const struct victim_tree *tree = tree_for(index, filter);
    uint32_t id = victim_tree_emptiest(tree);
    return id == NO_SUPERBLOCK || victim_filter_passes(index->set, filter, id)
               ? id
               : victim_tree_best(tree, filter, emptiness, NULL);
}

uint32_t victim_index_least_worn(struct victim_index *index)
{
    victim_index_catch_up(index);
    return victim_tree_least_worn(&index->all);
}

// For gc-unit=block: draws among one plane's blocks until it hits a closed one. That takes far
// fewer draws than drawing among all blocks.
static uint32_t plane_sample(const struct superblocks *set, struct victim_filter filter,
                             struct random *random)
{
    const struct geometry *geometry = &set->nand->geometry;
    for (;;) {
        uint32_t id =
            (uint32_t)random_below(random, geometry->blocks_per_plane) * geometry->planes.value +
            filter.plane;
        if (set->table[id].state == SUPERBLOCK_CLOSED && victim_filter_passes(set, filter, id))
            return id;
    }
}

uint32_t victim_index_sample(struct victim_index *index, struct victim_filter filter,
                             struct random *random)
{
    const struct victim_tree *tree = &index->all;
    victim_index_catch_up(index);
    CHECK(tree->count > 0);
    // Without pacing the slower draw below is kept, since a drive from a state file of version 1
    // must go on with the same random draws as the program that saved it.
    if (index->planes && filter.plane != ANY && index->set->nand->settings->gc_pacing)
        return plane_sample(index->set, filter, random);
    for (;;) {
        uint32_t id = tree->superblocks[random_below(random, tree->end)];
        if (id != NO_SUPERBLOCK && victim_filter_passes(index->set, filter, id))
            return id;
    }
}

bool victim_index_verify(const struct victim_index *index, struct problem *problem)
{
    const struct superblocks *set = index->set;
    uint32_t on_planes = 0;
    for (uint32_t plane = 0; index->planes && plane < set->nand->geometry.planes.value; plane++) {
        if (!victim_tree_verify(&index->planes[plane], NULL, problem))
            return false;
        on_planes += index->planes[plane].count;
    }
    if (index->all.count + set->newly_closed.count != set->closed_count ||
        (index->planes && on_planes != index->all.count))
        return problem_set(problem, "the victim index lacks a closed superblock");
    return victim_tree_verify(&index->all, index->is_lagging, problem);
}
