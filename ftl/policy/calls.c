// SPDX-License-Identifier: GPL-2.0-or-later
// The functions that a policy may call on the drive. <ssdlab/policy.h> has their contracts. Any
// number may come from a plug-in, so each is checked before it is used as an index.
#include "ftl/policy/policy.h"

// The drive is the first member of its struct policy.
static const struct policy *policy_of(const struct ssdlab_drive *drive)
{
    return (const struct policy *)drive;
}

static struct superblocks *set_of(const struct ssdlab_drive *drive)
{
    return policy_of(drive)->world->superblocks;
}

static void *allocate(struct ssdlab_drive *drive, size_t count, size_t element_bytes)
{
    struct policy *policy = (struct policy *)drive;
    void *memory = check_memory(arena_allocate(&policy->arena, count, element_bytes));
    policy->allocated_bytes += count * element_bytes;
    return memory;
}

static uint64_t now_ns(const struct ssdlab_drive *drive)
{
    const struct policy_world *world = policy_of(drive)->world;
    return world->now_ns(world->clock);
}

static uint64_t draw_below(const struct ssdlab_drive *drive, uint64_t bound)
{
    return random_below(policy_of(drive)->world->random, bound);
}

static uint64_t live_units(const struct ssdlab_drive *drive)
{
    return superblocks_live_units(set_of(drive));
}

static uint64_t free_units(const struct ssdlab_drive *drive)
{
    const struct superblocks *set = set_of(drive);
    return (set->free.count - min_u64(set->free.count, set->reserve_blocks)) *
           set->nand->geometry.block_units.value;
}

// At worst every stream has one unit waiting, and pads the rest of what a flush must program.
static uint32_t padding_units(const struct ssdlab_drive *drive)
{
    const struct layout *layout = set_of(drive)->layout;
    return layout->settings->power_loss_protection
               ? 0
               : layout->stream_count * (layout_flush_units(layout) - 1);
}

static struct ssdlab_stream stream_describe(const struct ssdlab_drive *drive, unsigned stream)
{
    const struct superblocks *set = set_of(drive);
    uint32_t block_units = set->nand->geometry.block_units.value;
    if (stream >= set->layout->stream_count)
        return (struct ssdlab_stream){0};
    return (struct ssdlab_stream){
        .superblock_units = layout_stream_blocks(set->layout, stream) * block_units,
        .held_units = set->streams[stream].blocks * block_units,
        .valid_units = set->streams[stream].valid_units,
        .is_open = set->streams[stream].is_open,
    };
}

// ---- Units

static physical_unit place_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    return unit < drive->shape.user_units ? map_get(policy_of(drive)->world->map, unit) : NO_UNIT;
}

static uint32_t superblock_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    physical_unit place = place_of(drive, unit);
    return place == NO_UNIT ? SSDLAB_NONE : superblock_holding(set_of(drive), place);
}

static uint32_t stream_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    physical_unit place = place_of(drive, unit);
    return place == NO_UNIT ? SSDLAB_NONE : superblocks_stream_of(set_of(drive), unit, place);
}

// A superblock fills the same page of all its blocks before the next. So about (the unit's offset
// in its block x the blocks) units were written before it. The superblock is taken to have filled
// at a steady rate, which turns that share of its units into a share of the time that it was open.
static uint64_t placed_at(const struct ssdlab_drive *drive, uint32_t unit)
{
    const struct superblocks *set = set_of(drive);
    physical_unit place = place_of(drive, unit);
    if (place == NO_UNIT)
        return 0;
    uint32_t id = superblock_holding(set, place);
    const struct superblock *superblock = &set->table[id];
    uint64_t end = superblock->closed_at, filled = superblock_units(set, id);
    if (superblock->state == SUPERBLOCK_OPEN) {
        const struct writer *writer = policy_of(drive)->world->writer;
        end = set->write_clock;
        filled -= writer_stream_room_units(writer, &writer->streams[superblock->stream]);
    }
    double before =
        (divisor_remainder(set->nand->geometry.block_units, place) + 0.5) * superblock->block_count;
    double share = before < (double)filled ? before / (double)filled : 1;
    return superblock->opened_at + (uint64_t)(share * (double)(end - superblock->opened_at));
}

// ---- Superblocks

static bool is_closed(const struct superblocks *set, uint32_t id)
{
    return id < set->nand->geometry.blocks && set->table[id].state == SUPERBLOCK_CLOSED;
}

struct ssdlab_superblock policy_describe_superblock(const struct superblocks *set, uint32_t id)
{
    static const enum ssdlab_superblock_state states[] = {
        [SUPERBLOCK_OPEN] = SSDLAB_OPEN,
        [SUPERBLOCK_CLOSED] = SSDLAB_CLOSED,
        [SUPERBLOCK_CACHED] = SSDLAB_HELD,
        [SUPERBLOCK_ZONED] = SSDLAB_HELD,
    };
    if (id >= set->nand->geometry.blocks || set->table[id].state == SUPERBLOCK_UNUSED)
        return (struct ssdlab_superblock){.id = id, .state = SSDLAB_UNUSED};
    const struct superblock *superblock = &set->table[id];
    return (struct ssdlab_superblock){
        .id = id,
        .state = states[superblock->state],
        .stream = superblock->stream,
        .units = superblock_units(set, id),
        .valid_units = superblock->valid_units,
        .opened_at = superblock->opened_at,
        .closed_at = superblock->state == SUPERBLOCK_OPEN ? 0 : superblock->closed_at,
    };
}

static struct ssdlab_superblock superblock_describe(const struct ssdlab_drive *drive, uint32_t id)
{
    return policy_describe_superblock(set_of(drive), id);
}

static uint32_t erase_count(const struct ssdlab_drive *drive, uint32_t id)
{
    bool exists = superblock_describe(drive, id).state != SSDLAB_UNUSED;
    return exists ? superblock_wear(set_of(drive), id) : 0;
}

// A superblock's number is that of its first block, and `next` links the others. Owners beyond the
// host's units are pages of the map.
static uint32_t list_units(const struct ssdlab_drive *drive, uint32_t id, uint32_t *units)
{
    const struct superblocks *set = set_of(drive);
    uint32_t block_units = set->nand->geometry.block_units.value, count = 0;
    for (uint32_t block = is_closed(set, id) ? id : NO_BLOCK; block != NO_BLOCK;
         block = set->next[block])
        for (physical_unit place = block * block_units; place < (block + 1) * block_units; place++)
            if (bitmap_test(set->valid, place) &&
                set->nand->owners[place] < drive->shape.user_units)
                units[count++] = set->nand->owners[place];
    return count;
}

static uint32_t closed_count(const struct ssdlab_drive *drive)
{
    return set_of(drive)->closed_count;
}

// The cursor is a position in the victim index, which has gaps where victims have gone.
static uint32_t next_closed(const struct ssdlab_drive *drive, uint64_t *cursor)
{
    struct victim_index *index = policy_of(drive)->world->index;
    victim_index_catch_up(index);
    while (*cursor < index->all.end) {
        uint32_t id = index->all.superblocks[(*cursor)++];
        if (id != NO_SUPERBLOCK)
            return id;
    }
    return SSDLAB_NONE;
}

// ---- Searches for a victim

static bool may_collect(const struct ssdlab_drive *drive, uint32_t id)
{
    return is_closed(set_of(drive), id) &&
           victim_filter_passes(set_of(drive), policy_of(drive)->filter, id);
}

static uint32_t emptiest(const struct ssdlab_drive *drive)
{
    return victim_index_emptiest(policy_of(drive)->world->index, policy_of(drive)->filter);
}

static uint32_t best(const struct ssdlab_drive *drive, uint32_t stream, ssdlab_score *score,
                     const void *context)
{
    struct victim_filter filter = policy_of(drive)->filter;
    if (stream != SSDLAB_NONE && filter.stream != ANY && filter.stream != stream)
        return SSDLAB_NONE;
    if (stream != SSDLAB_NONE)
        filter.stream = stream;
    return victim_index_best(policy_of(drive)->world->index, filter, score, context);
}

static uint32_t sample(const struct ssdlab_drive *drive)
{
    const struct policy *policy = policy_of(drive);
    if (closed_count(drive) == 0)
        return SSDLAB_NONE;
    return victim_index_sample(policy->world->index, policy->filter, policy->world->random);
}

const struct ssdlab_calls policy_calls = {
    .allocate = allocate,
    .now_ns = now_ns,
    .random_below = draw_below,
    .live_units = live_units,
    .free_units = free_units,
    .padding_units = padding_units,
    .stream = stream_describe,
    .superblock_of = superblock_of,
    .stream_of = stream_of,
    .placed_at = placed_at,
    .superblock = superblock_describe,
    .erase_count = erase_count,
    .list_units = list_units,
    .closed_count = closed_count,
    .next_closed = next_closed,
    .may_collect = may_collect,
    .emptiest = emptiest,
    .best = best,
    .sample = sample,
};
