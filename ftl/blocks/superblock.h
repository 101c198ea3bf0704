// SPDX-License-Identifier: GPL-2.0-or-later
// Superblocks: sets of blocks that are written together and collected together. Each has its own
// width, so wide and narrow ones share one pool of blocks. Its number is that of its first block.
#pragma once

#include "common/bitmap.h"
#include "ftl/blocks/free_blocks.h"
#include "ftl/blocks/layout.h"

#define NO_SUPERBLOCK UINT32_MAX

enum superblock_state {
    SUPERBLOCK_UNUSED,
    SUPERBLOCK_OPEN,
    SUPERBLOCK_CLOSED,
    SUPERBLOCK_CACHED, // a full one of the SLC cache; it closes only when it is to be folded
    SUPERBLOCK_ZONED,  // a full one of a zone, which no victim policy sees
};

struct superblock {
    uint32_t valid_units;
    uint32_t block_count;
    uint32_t position; // in the closing order; the victim index keeps it
    uint8_t state;     // enum superblock_state
    uint8_t stream;
    bool ratio_is_stale; // it is on the list `stale`
    uint64_t opened_at;  // both by the write clock
    uint64_t closed_at;
};

// Superblocks, each at most once. A write only adds to such a list, which keeps it cheap, and the
// victim index (ftl/gc/victim_index.h) works through the lists before it searches.
struct superblock_list {
    uint32_t *ids;
    uint32_t count;
};

struct stream_usage {
    uint32_t blocks;
    uint32_t valid_units;
    uint32_t is_open; // 1 while it has an open superblock
};

// The superblocks of the SLC cache. ftl/gc/folding.h says when they are written and folded.
struct slc_cache {
    uint32_t static_blocks, most_blocks;
    struct superblock_list full; // in the order of filling
    uint8_t *destinations;       // by logical unit in the cache: the stream that it was meant for
    bool is_passed_by;           // it has overflowed, and the drive has not been idle since
};

struct superblocks {
    struct nand *nand;
    const struct layout *layout;
    struct free_blocks free;
    // Only GC may take these. They include the blocks of the static SLC cache that lie unused.
    uint32_t reserve_blocks;

    struct superblock *table;
    uint32_t *owners; // by block: its superblock, while it is in one
    uint32_t *next;   // by block: the next of its superblock, or NO_BLOCK
    uint64_t *valid;  // a bit for each physical unit that the map points to

    uint32_t closed_count;
    struct superblock_list newly_closed; // in the order of closing
    struct superblock_list stale;        // their count of valid units has changed
    struct stream_usage streams[STREAMS_MOST];
    struct slc_cache cache;

    // The superblocks of a zone form a chain, from its latest back to its first.
    uint32_t *earlier;             // by superblock; NULL on a drive without zones
    uint32_t latest[STREAMS_MOST]; // by stream: that of the zone which it serves
    uint64_t write_clock;          // host units written in the drive's life
};

void superblocks_init(struct superblocks *set, struct arena *arena, struct nand *nand,
                      const struct layout *layout);

// The one allocator. It opens a superblock of up to `most_blocks` for the stream and lists its
// blocks, or returns NO_SUPERBLOCK if that would take from the reserve (or, with `from_reserve`, if
// no block is free).
uint32_t superblock_open(struct superblocks *set, unsigned stream, uint32_t most_blocks,
                         bool from_reserve, uint32_t *blocks);

// Makes a superblock of blocks that are in none. For superblock_open, and for loading a drive.
uint32_t superblock_form(struct superblocks *set, unsigned stream, const uint32_t *blocks,
                         uint32_t count);

// With gc-unit=block, each of its blocks becomes a superblock of its own. One of the SLC cache only
// joins the cache's list, where no victim policy sees it.
void superblock_close(struct superblocks *set, uint32_t id);

// Takes the oldest superblock off that list, and closes it.
void superblock_close_oldest_cached(struct superblocks *set);

// Enters a superblock as closed, at the time in its `closed_at`. For superblock_close, and for
// loading a drive.
void superblock_enter_closed(struct superblocks *set, uint32_t id);

// Erases a closed superblock that has no valid unit, and frees the blocks that survive. It must
// have left the victim index.
void superblock_erase(struct superblocks *set, uint32_t id, struct drive_counters *counters);

// The same for a superblock of a zone. Blocks that were never programmed are freed with no erase.
void superblock_release_zoned(struct superblocks *set, uint32_t id,
                              struct drive_counters *counters);

// Units that hold data.
uint64_t superblocks_live_units(const struct superblocks *set);

bool superblock_has_plane(const struct superblocks *set, uint32_t id, uint32_t plane);

// The highest erase count among its blocks.
uint32_t superblock_wear(const struct superblocks *set, uint32_t id);

static inline uint32_t superblock_units(const struct superblocks *set, uint32_t id)
{
    return set->table[id].block_count * set->nand->geometry.block_units.value;
}

static inline double superblock_valid_ratio(const struct superblocks *set, uint32_t id)
{
    return (double)set->table[id].valid_units / superblock_units(set, id);
}

// The same from 0 to 100, rounded down.
static inline unsigned superblock_valid_percent(const struct superblocks *set, uint32_t id)
{
    return (unsigned)(100ULL * set->table[id].valid_units / superblock_units(set, id));
}

static inline uint32_t superblock_holding(const struct superblocks *set, physical_unit unit)
{
    return set->owners[geometry_block_of(&set->nand->geometry, unit)];
}

// What the SLC cache holds now, its open superblock included.
static inline uint32_t superblocks_slc_blocks(const struct superblocks *set)
{
    return set->layout->slc_stream ? set->streams[set->layout->slc_stream].blocks : 0;
}

static inline uint32_t superblocks_unused_static_blocks(const struct superblocks *set)
{
    return set->cache.static_blocks -
           (uint32_t)min_u64(set->cache.static_blocks, superblocks_slc_blocks(set));
}

// The stream that a unit in the SLC cache will be folded into. A state file may hold any value.
static inline unsigned superblocks_destination(const struct superblocks *set, logical_unit unit)
{
    return set->cache.destinations[unit] % set->layout->slc_stream;
}

// The stream of a unit that lies at `place`, as its placement would have it.
static inline unsigned superblocks_stream_of(const struct superblocks *set, logical_unit unit,
                                             physical_unit place)
{
    unsigned stream = set->table[superblock_holding(set, place)].stream;
    return layout_is_slc(set->layout, stream) ? superblocks_destination(set, unit) : stream;
}

static inline void superblock_validate(struct superblocks *set, uint32_t id, physical_unit unit)
{
    struct superblock *superblock = &set->table[id];
    struct stream_usage *usage = &set->streams[superblock->stream];
    bitmap_set(set->valid, unit);
    superblock->valid_units++;
    usage->valid_units++;
}

static inline void superblock_mark_stale(struct superblocks *set, uint32_t id)
{
    struct superblock *superblock = &set->table[id];
    if (!superblock->ratio_is_stale) {
        superblock->ratio_is_stale = true;
        set->stale.ids[set->stale.count++] = id;
    }
}

static inline void superblock_invalidate(struct superblocks *set, uint32_t id, physical_unit unit)
{
    struct superblock *superblock = &set->table[id];
    struct stream_usage *usage = &set->streams[superblock->stream];
    bitmap_clear(set->valid, unit);
    superblock->valid_units--;
    usage->valid_units--;
    superblock_mark_stale(set, id);
}
