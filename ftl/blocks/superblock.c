// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/blocks/superblock.h"

#include <string.h>

static void reserve_update(struct superblocks *set)
{
    set->reserve_blocks =
        (uint32_t)set->nand->settings->gc_reserve * layout_widest_blocks(set->layout) +
        superblocks_unused_static_blocks(set);
}

void superblocks_init(struct superblocks *set, struct arena *arena, struct nand *nand,
                      const struct layout *layout)
{
    const struct geometry *geometry = &nand->geometry;
    *set = (struct superblocks){
        .nand = nand,
        .layout = layout,
        .table = ARENA_NEW(arena, struct superblock, geometry->blocks),
        .owners = ARENA_NEW(arena, uint32_t, geometry->blocks),
        .next = ARENA_NEW(arena, uint32_t, geometry->blocks),
        .valid = ARENA_NEW(arena, uint64_t, bitmap_words(geometry->units)),
        .newly_closed.ids = ARENA_NEW(arena, uint32_t, geometry->blocks),
        .stale.ids = ARENA_NEW(arena, uint32_t, geometry->blocks),
    };
    if (layout->zone_stream_count)
        set->earlier = ARENA_NEW(arena, uint32_t, geometry->blocks);
    for (unsigned stream = 0; stream < STREAMS_MOST; stream++)
        set->latest[stream] = NO_SUPERBLOCK;
    if (layout->slc_stream)
        set->cache = (struct slc_cache){
            .static_blocks = layout_slc_blocks(layout, nand->settings->slc_static_bytes),
            .most_blocks = layout_slc_blocks(layout, nand->settings->slc_cache_bytes),
            .full.ids = ARENA_NEW(arena, uint32_t, geometry->blocks),
            .destinations = ARENA_NEW(arena, uint8_t, layout_user_units(layout)),
        };
    reserve_update(set);
    free_blocks_init(&set->free, arena, nand);
}

uint32_t superblock_form(struct superblocks *set, unsigned stream, const uint32_t *blocks,
                         uint32_t count)
{
    uint32_t id = blocks[0];
    for (uint32_t i = 0; i < count; i++) {
        set->owners[blocks[i]] = id;
        set->next[blocks[i]] = i + 1 < count ? blocks[i + 1] : NO_BLOCK;
        set->nand->blocks[blocks[i]].is_slc = layout_is_slc(set->layout, stream);
    }
    set->table[id] = (struct superblock){
        .block_count = count,
        .state = SUPERBLOCK_OPEN,
        .stream = (uint8_t)stream,
        .ratio_is_stale = set->table[id].ratio_is_stale, // its number may still be on that list
        .opened_at = set->write_clock,
    };
    set->streams[stream].blocks += count;
    set->streams[stream].is_open++;
    if (set->layout->streams[stream].use == STREAM_ZONE) {
        set->earlier[id] = set->latest[stream];
        set->latest[stream] = id;
    }
    if (layout_is_slc(set->layout, stream))
        reserve_update(set);
    return id;
}

static struct block_choice block_choice_for(const struct superblocks *set, unsigned stream,
                                            bool from_reserve)
{
    const struct settings *settings = set->nand->settings;
    // Static data goes to the most worn block, which then rests. Otherwise that block would stay in
    // the reserve, go to whichever stream GC opens most often, and wear out far ahead of the
    // others.
    if (settings->wear_leveling == WEAR_STATIC && stream == set->layout->wear_stream)
        return (struct block_choice){TAKE_MOST_WORN, stream};
    if (settings->free_block_order == FREE_BLOCKS_QUEUE)
        return (struct block_choice){TAKE_FIRST_FREED, stream};
    if (from_reserve)
        return (struct block_choice){TAKE_OWN, stream};
    // Without pacing, the block that GC freed for the host is the last one freed. With pacing, GC
    // may since have freed another, which only replaces one that a stream's own survivors took.
    bool keeps_survivors = set->layout->streams[stream].survivors_to == stream;
    return (struct block_choice){
        keeps_survivors && settings->gc_pacing ? TAKE_SURPLUS : TAKE_LAST_FREED, stream};
}

uint32_t superblock_open(struct superblocks *set, unsigned stream, uint32_t most_blocks,
                         bool from_reserve, uint32_t *blocks)
{
    uint32_t needed = from_reserve ? 1 : set->reserve_blocks + most_blocks;
    if (set->free.count < needed)
        return NO_SUPERBLOCK;
    uint32_t count = free_blocks_take(&set->free, block_choice_for(set, stream, from_reserve),
                                      most_blocks, blocks);
    CHECK(count > 0);
    return superblock_form(set, stream, blocks, count);
}

uint32_t superblocks_block_valid_units(const struct superblocks *set, uint32_t block)
{
    uint32_t units = set->nand->geometry.block_units.value, count = 0;
    for (uint32_t i = 0; i < units; i += 64)
        count += (uint32_t)__builtin_popcountll(
            bitmap_extract(set->valid, block * units + i, (unsigned)min_u64(64, units - i)));
    return count;
}

static void closed_add(struct superblocks *set, uint32_t id)
{
    set->table[id].state = SUPERBLOCK_CLOSED;
    set->newly_closed.ids[set->newly_closed.count++] = id;
    set->closed_count++;
}

void superblock_enter_closed(struct superblocks *set, uint32_t id)
{
    set->streams[set->table[id].stream].is_open--;
    closed_add(set, id);
}

static void close_now(struct superblocks *set, uint32_t id)
{
    set->table[id].closed_at = set->write_clock;
    if (set->nand->settings->gc_unit == GC_UNIT_SUPERBLOCK) {
        closed_add(set, id);
        return;
    }

    // gc-unit=block: from here on, each block is a superblock of its own.
    struct superblock whole = set->table[id];
    for (uint32_t block = id, next; block != NO_BLOCK; block = next) {
        next = set->next[block];
        set->next[block] = NO_BLOCK;
        set->owners[block] = block;
        whole.block_count = 1;
        whole.valid_units = superblocks_block_valid_units(set, block);
        whole.ratio_is_stale = set->table[block].ratio_is_stale;
        set->table[block] = whole;
        closed_add(set, block);
    }
}

void superblock_close(struct superblocks *set, uint32_t id)
{
    CHECK(set->table[id].state == SUPERBLOCK_OPEN);
    set->streams[set->table[id].stream].is_open--;
    if (set->layout->streams[set->table[id].stream].use == STREAM_ZONE) {
        set->table[id].state = SUPERBLOCK_ZONED;
        return;
    }
    if (!layout_is_slc(set->layout, set->table[id].stream)) {
        close_now(set, id);
        return;
    }
    set->table[id].state = SUPERBLOCK_CACHED;
    set->cache.full.ids[set->cache.full.count++] = id;
}

void superblock_close_oldest_cached(struct superblocks *set)
{
    struct superblock_list *full = &set->cache.full;
    CHECK(full->count > 0);
    close_now(set, full->ids[0]);
    memmove(full->ids, full->ids + 1, --full->count * sizeof *full->ids);
}

// Erases a superblock's blocks and frees the good ones. Unless `erases_all`, a good block that was
// never programmed is freed with no erase.
static void superblock_dissolve(struct superblocks *set, uint32_t id, bool erases_all,
                                struct drive_counters *counters)
{
    struct superblock *superblock = &set->table[id];
    CHECK(superblock->valid_units == 0);
    superblock->state = SUPERBLOCK_UNUSED;
    set->streams[superblock->stream].blocks -= superblock->block_count;
    if (layout_is_slc(set->layout, superblock->stream))
        reserve_update(set);
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block]) {
        const struct nand_block *state = &set->nand->blocks[block];
        bool was_good = state->health == BLOCK_GOOD;
        if (erases_all || !was_good || state->programmed_pages > 0) {
            if (nand_erase(set->nand, block))
                counters->blocks_erased++;
            else
                counters->erase_failures += was_good;
        }
        if (state->health == BLOCK_GOOD)
            free_blocks_give(&set->free, superblock->stream, block);
    }
}

void superblock_erase(struct superblocks *set, uint32_t id, struct drive_counters *counters)
{
    CHECK(set->table[id].state == SUPERBLOCK_CLOSED);
    set->closed_count--;
    superblock_dissolve(set, id, true, counters);
}

void superblock_release_zoned(struct superblocks *set, uint32_t id, struct drive_counters *counters)
{
    CHECK(set->table[id].state == SUPERBLOCK_ZONED);
    superblock_dissolve(set, id, false, counters);
}

uint64_t superblocks_live_units(const struct superblocks *set)
{
    uint64_t units = 0;
    for (unsigned i = 0; i < set->layout->stream_count; i++)
        units += set->streams[i].valid_units;
    return units;
}

bool superblock_has_plane(const struct superblocks *set, uint32_t id, uint32_t plane)
{
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block])
        if (geometry_plane_of(&set->nand->geometry, block) == plane)
            return true;
    return false;
}

uint32_t superblock_wear(const struct superblocks *set, uint32_t id)
{
    uint64_t wear = 0;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block])
        wear = max_u64(wear, set->nand->blocks[block].erase_count);
    return (uint32_t)wear;
}
