// SPDX-License-Identifier: GPL-2.0-or-later
// Superblocks: sets of blocks, one from each plane of some dies, that are written together and
// collected together. This part also keeps which physical units are valid, that is, hold live data.
//
// A superblock is formed from free blocks when a stream opens it. It closes when it is full, and
// may then be chosen as a victim. Once it has no valid unit it is erased, and its blocks go back to
// the pool. So wide and narrow superblocks share one pool, and a bad block costs only itself.
//
// A superblock's id is the number of its first block.
#pragma once

#include "common/bitmap.h"
#include "ftl/blocks/free_blocks.h"
#include "ftl/blocks/layout.h"

#define NO_SUPERBLOCK UINT32_MAX

enum superblock_state {
    SUPERBLOCK_UNUSED, // no superblock has this id now
    SUPERBLOCK_OPEN,   // its stream is writing to it
    SUPERBLOCK_CLOSED, // it takes no more data, and may be chosen as a victim
    SUPERBLOCK_CACHED, // full, and in the SLC cache; it closes only when it is to be folded
    SUPERBLOCK_ZONED,  // full, and part of a zone; only a reset of the zone frees it
};

struct superblock {
    uint32_t valid_units; // the units in it that the map points to
    uint32_t block_count; // fewer than full width if it is narrow
    uint32_t position;    // its leaf in the victim tree, which keeps this field
    uint8_t state;        // enum superblock_state
    uint8_t stream;       // the number of the stream that opened it
    bool ratio_is_stale;  // it is on the list `stale` of struct superblocks
    uint64_t opened_at;   // by the write clock
    uint64_t closed_at;   // by the write clock
};

// A list of superblocks, with each at most once.
struct superblock_list {
    uint32_t *ids;  // in the order in which they were added
    uint32_t count; // of `ids`
};

// What a stream's superblocks hold in all.
struct stream_usage {
    uint32_t blocks;      // in its open and closed superblocks together
    uint32_t valid_units; // the live units in those blocks
    uint32_t is_open;     // 1 while it has an open superblock
};

// The superblocks of the SLC cache. ftl/gc/folding.h says when they are written and folded.
struct slc_cache {
    uint32_t static_blocks;      // that are always kept for the cache
    uint32_t most_blocks;        // that it may grow to, if they are free
    struct superblock_list full; // the oldest first
    uint8_t *destinations;       // by logical unit: the stream that the placement chose for it
    bool is_bypassed;            // it has overflowed, so writes bypass it until the drive is idle
};

struct superblocks {
    struct nand *nand;           // the array whose blocks they are made of
    const struct layout *layout; // says how wide each stream's superblocks are
    struct free_blocks free;     // the blocks that are in no superblock
    // GC's reserve: host writes must leave this many blocks free, so that GC has somewhere to put
    // survivors. It includes the blocks of the static SLC cache that are not in use.
    uint32_t reserve_blocks;

    struct superblock *table; // by id
    uint32_t *owners;         // by block: the id of its superblock, while it is in one
    uint32_t *next;           // by block: the next block of its superblock, or NO_BLOCK
    uint64_t *valid;          // a bit for each physical unit that the map points to

    uint32_t closed_count; // superblocks in the state SUPERBLOCK_CLOSED
    // What the victim index (ftl/gc/victim_index.h) has yet to take in. A write only adds to these
    // lists, which keeps it cheap, and the index works through them before it searches.
    struct superblock_list newly_closed; // in the order of closing
    struct superblock_list stale;        // their count of valid units has changed

    struct stream_usage streams[STREAMS_MOST]; // by the stream's number
    struct slc_cache cache;                    // the superblocks that are in SLC mode

    // The superblocks of a zone form a chain, from its latest back to its first.
    uint32_t *earlier;             // by id: the one before it; NULL on a drive without zones
    uint32_t latest[STREAMS_MOST]; // by stream: the latest of the zone that the stream serves

    // The write clock counts the host units written in the drive's life. Ages and GC's pace are
    // measured by it, so that they do not depend on timing.
    uint64_t write_clock;
};

void superblocks_init(struct superblocks *set, struct arena *arena, struct nand *nand,
                      const struct layout *layout);

// The drive's only allocator. It opens a superblock of up to `most_blocks` for the stream, lists
// its blocks in `blocks`, and returns its id. It returns NO_SUPERBLOCK if that would take from the
// reserve. With `from_reserve` it may take from the reserve, and fails only if no block is free.
uint32_t superblock_open(struct superblocks *set, unsigned stream, uint32_t most_blocks,
                         bool from_reserve, uint32_t *blocks);

// Makes an open superblock of blocks that are in none. For superblock_open, and for loading a
// drive.
uint32_t superblock_form(struct superblocks *set, unsigned stream, const uint32_t *blocks,
                         uint32_t count);

// Ends the writing of an open superblock. With gc-unit=block, each of its blocks becomes a closed
// superblock of its own. One of the SLC cache or of a zone is not closed, but becomes
// SUPERBLOCK_CACHED or SUPERBLOCK_ZONED, where no victim policy sees it.
void superblock_close(struct superblocks *set, uint32_t id);

// Takes the oldest full superblock out of the SLC cache's list and closes it, so that it can be
// folded.
void superblock_close_oldest_cached(struct superblocks *set);

// For loading a drive: closes a superblock that has just been formed, and keeps the time in its
// `closed_at`.
void superblock_enter_closed(struct superblocks *set, uint32_t id);

// Erases a closed superblock that has no valid unit, and frees those of its blocks that are still
// good. The caller must have removed it from the victim index.
void superblock_erase(struct superblocks *set, uint32_t id, struct drive_counters *counters);

// The same for a superblock of a zone. Blocks that were never programmed are freed with no erase.
void superblock_release_zoned(struct superblocks *set, uint32_t id,
                              struct drive_counters *counters);

// The valid units of the whole drive.
uint64_t superblocks_live_units(const struct superblocks *set);

// Counts the valid units of one block, from the bitmap.
uint32_t superblocks_block_valid_units(const struct superblocks *set, uint32_t block);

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

// The blocks that the SLC cache holds now, its open superblock included.
static inline uint32_t superblocks_slc_blocks(const struct superblocks *set)
{
    return set->layout->slc_stream ? set->streams[set->layout->slc_stream].blocks : 0;
}

static inline uint32_t superblocks_unused_static_blocks(const struct superblocks *set)
{
    return set->cache.static_blocks -
           (uint32_t)min_u64(set->cache.static_blocks, superblocks_slc_blocks(set));
}

// The stream that a unit in the SLC cache will be folded into. The remainder keeps a value from a
// damaged state file in range.
static inline unsigned superblocks_destination(const struct superblocks *set, logical_unit unit)
{
    return set->cache.destinations[unit] % set->layout->slc_stream;
}

// The stream of a unit that lies at `place`, as the placement sees it: a unit in the SLC cache
// counts as in the stream that it will be folded into.
static inline unsigned superblocks_stream_of(const struct superblocks *set, logical_unit unit,
                                             physical_unit place)
{
    unsigned stream = set->table[superblock_holding(set, place)].stream;
    return layout_is_slc(set->layout, stream) ? superblocks_destination(set, unit) : stream;
}

// Marks a physical unit as holding live data. For a closed superblock, the caller must also call
// superblock_mark_stale.
static inline void superblock_validate(struct superblocks *set, uint32_t id, physical_unit unit)
{
    struct superblock *superblock = &set->table[id];
    struct stream_usage *usage = &set->streams[superblock->stream];
    bitmap_set(set->valid, unit);
    superblock->valid_units++;
    usage->valid_units++;
}

// Notes that the victim index must read this superblock's valid ratio again.
static inline void superblock_mark_stale(struct superblocks *set, uint32_t id)
{
    struct superblock *superblock = &set->table[id];
    if (!superblock->ratio_is_stale) {
        superblock->ratio_is_stale = true;
        set->stale.ids[set->stale.count++] = id;
    }
}

// Marks a physical unit as dead: its data has been overwritten, trimmed or moved.
static inline void superblock_invalidate(struct superblocks *set, uint32_t id, physical_unit unit)
{
    struct superblock *superblock = &set->table[id];
    struct stream_usage *usage = &set->streams[superblock->stream];
    bitmap_clear(set->valid, unit);
    superblock->valid_units--;
    usage->valid_units--;
    superblock_mark_stale(set, id);
}
