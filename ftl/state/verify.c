// SPDX-License-Identifier: GPL-2.0-or-later
// Checks a drive's whole structure, for the tests and for a drive that came from a file. It counts
// everything afresh from the blocks, and compares that with the counts that the firmware keeps.
#include "ftl/drive.h"

#include <stdlib.h>

// What has been counted so far.
struct census {
    const struct ftl *ftl;   // the drive that is checked
    struct problem *problem; // receives the first fault that is found
    uint64_t *claimed;       // a bit for each block that a superblock or a free list holds
    uint64_t valid_units;    // in all the superblocks seen
    uint64_t handles;        // the store's handles that are in use, without ZERO_HANDLE
    uint32_t closed, cached; // superblocks in those states
    struct stream_usage streams[STREAMS_MOST]; // what each stream's superblocks hold
};

static bool block_claim(struct census *census, uint32_t block)
{
    if (block >= census->ftl->nand.geometry.blocks || bitmap_test(census->claimed, block))
        return problem_set(census->problem, "block %u is in two places, or does not exist", block);
    bitmap_set(census->claimed, block);
    return true;
}

// The logical unit that a place holds, in NAND or in the open page.
static logical_unit owner_at(const struct ftl *ftl, const struct stream *stream,
                             physical_unit place)
{
    if (!writer_is_buffered(&ftl->writer, place))
        return ftl->nand.owners[place];
    // A place before the open page wraps around to a huge difference.
    bool in_open_page =
        stream->superblock != NO_SUPERBLOCK && place - stream->first_unit < stream->filled;
    return in_open_page ? stream->content.owners[place - stream->first_unit] : NO_UNIT;
}

static bool block_verify(struct census *census, uint32_t id, uint32_t block, uint32_t *valid_units)
{
    const struct ftl *ftl = census->ftl;
    const struct superblocks *set = &ftl->superblocks;
    if (!block_claim(census, block))
        return false;
    if (set->owners[block] != id || ftl->nand.blocks[block].health > BLOCK_FAILING)
        return problem_set(census->problem, "block %u should not be in superblock %u", block, id);

    uint32_t units = ftl->nand.geometry.block_units.value;
    for (physical_unit place = block * units; place < block * units + units; place++) {
        if (!bitmap_test(set->valid, place))
            continue;
        logical_unit unit = owner_at(ftl, &ftl->writer.streams[set->table[id].stream], place);
        if (unit >= ftl->map.units || map_get(&ftl->map, unit) != place)
            return problem_set(census->problem, "the map does not point to valid unit %u", place);
        census->handles += writer_handle(&ftl->writer, place) != ZERO_HANDLE;
        ++*valid_units;
    }
    return true;
}

static bool superblock_verify(struct census *census, uint32_t id)
{
    const struct superblocks *set = &census->ftl->superblocks;
    const struct superblock *superblock = &set->table[id];
    uint32_t blocks = 0, valid_units = 0;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block], blocks++)
        if (!block_verify(census, id, block, &valid_units))
            return false;
    if (blocks != superblock->block_count || valid_units != superblock->valid_units)
        return problem_set(census->problem, "superblock %u miscounts its blocks or valid units",
                           id);
    if ((superblock->state == SUPERBLOCK_OPEN) !=
        (census->ftl->writer.streams[superblock->stream].superblock == id))
        return problem_set(census->problem,
                           "superblock %u and its stream disagree on whether it is open", id);
    census->closed += superblock->state == SUPERBLOCK_CLOSED;
    census->cached += superblock->state == SUPERBLOCK_CACHED;
    census->valid_units += valid_units;
    census->streams[superblock->stream].is_open += superblock->state == SUPERBLOCK_OPEN;
    census->streams[superblock->stream].blocks += blocks;
    census->streams[superblock->stream].valid_units += valid_units;
    return true;
}

static bool free_block_verify(struct census *census, uint32_t plane, uint32_t block)
{
    const struct nand *nand = &census->ftl->nand;
    return block_claim(census, block) &&
           ((nand->blocks[block].health == BLOCK_GOOD &&
             nand->blocks[block].programmed_pages == 0 &&
             geometry_plane_of(&nand->geometry, block) == plane) ||
            problem_set(census->problem,
                        "free block %u is not erased, is bad, or is on another plane's list",
                        block));
}

static bool free_lists_verify(struct census *census)
{
    const struct nand *nand = &census->ftl->nand;
    const struct free_blocks *pool = &census->ftl->superblocks.free;
    uint32_t total = 0;
    for (uint32_t plane = 0; plane < nand->geometry.planes.value; plane++) {
        const struct free_list *list = &pool->planes[plane];
        uint32_t count = list->erased.count;
        for (uint32_t i = 0; i < list->erased.count; i++)
            if (!free_block_verify(census, plane, free_block_of(list->erased.keys[i])))
                return false;
        for (uint32_t row = list->next_fresh; row < nand->geometry.blocks_per_plane; row++) {
            uint32_t block = row * nand->geometry.planes.value + plane;
            if (nand->blocks[block].health == BLOCK_FACTORY_BAD)
                continue;
            if (!free_block_verify(census, plane, block))
                return false;
            count++;
        }
        if (count != list->count)
            return problem_set(census->problem, "plane %u miscounts its free blocks", plane);
        total += count;
    }
    return total == pool->count || problem_set(census->problem, "the free blocks are miscounted");
}

static bool blocks_verify(struct census *census)
{
    const struct nand *nand = &census->ftl->nand;
    const struct superblocks *set = &census->ftl->superblocks;
    for (uint32_t id = 0; id < nand->geometry.blocks; id++)
        if (set->table[id].state != SUPERBLOCK_UNUSED && !superblock_verify(census, id))
            return false;
    if (!free_lists_verify(census))
        return false;
    for (uint32_t block = 0; block < nand->geometry.blocks; block++)
        if (!bitmap_test(census->claimed, block) && nand->blocks[block].health < BLOCK_RETIRED)
            return problem_set(census->problem, "block %u is neither free nor in a superblock",
                               block);
    if (census->closed != set->closed_count || census->cached != set->cache.full.count ||
        memcmp(census->streams, set->streams, sizeof set->streams) != 0)
        return problem_set(census->problem, "the closed superblocks or the streams are miscounted");
    return victim_index_verify(&census->ftl->gc.index, census->problem);
}

// Pages are written in the fixed order of stripe.h, so the position of a stream's open page says
// how many pages each of its blocks must have.
static bool stream_verify(struct census *census, const struct stream *stream)
{
    const struct nand *nand = &census->ftl->nand;
    if (stream->superblock == NO_SUPERBLOCK)
        return stream->filled == 0 ||
               problem_set(census->problem, "a stream with no superblock holds units");
    const struct stripe *stripe = &stream->stripe;
    for (uint32_t i = 0; i < stripe->block_count; i++) {
        const struct nand_block *block = &nand->blocks[stripe->blocks[i]];
        if (block->health == BLOCK_GOOD &&
            block->programmed_pages != stripe_block_pages(stream->shape, stripe, i))
            return problem_set(census->problem, "block %u is out of step with its stripe",
                               stripe->blocks[i]);
    }
    for (uint32_t slot = 0; slot < stream->filled; slot++) {
        logical_unit unit = stream->content.owners[slot];
        if (unit != NO_UNIT && map_get(&census->ftl->map, unit) != stream->first_unit + slot)
            return problem_set(census->problem, "an open page holds an outdated copy of unit %u",
                               unit);
        if (census->ftl->writer.is_volatile && stream->fallbacks[slot] != NO_UNIT)
            census->handles += nand_handle(nand, stream->fallbacks[slot]) != ZERO_HANDLE;
    }
    return true;
}

static bool totals_verify(struct census *census)
{
    const struct ftl *ftl = census->ftl;
    for (unsigned i = 0; i < ftl->writer.stream_count; i++)
        if (!stream_verify(census, &ftl->writer.streams[i]))
            return false;
    uint64_t mapped = 0;
    MAP_FOR_EACH (unit, &ftl->map, 0, ftl->map.units)
        mapped++;
    if (mapped != census->valid_units)
        return problem_set(census->problem, "the map points to a unit that is not valid");
    census->handles += unprogrammed_handles(&ftl->writer.unprogrammed);
    if (ftl->nand.store && census->handles != store_units_held(ftl->nand.store))
        return problem_set(census->problem, "the store holds bytes of no live unit, or lacks some");
    return true;
}

bool ftl_verify(const struct ftl *ftl, struct problem *problem)
{
    struct census census = {.ftl = ftl, .problem = problem};
    census.claimed = calloc(bitmap_words(ftl->nand.geometry.blocks), sizeof(uint64_t));
    if (!census.claimed)
        return problem_set(problem, "out of memory");
    bool ok =
        blocks_verify(&census) && totals_verify(&census) && zones_verify(&ftl->zones, problem);
    free(census.claimed);
    return ok;
}
