// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/jobs.h"

#include "ftl/gc/folding.h"

enum {
    // A policy counts as stuck once it has chosen a full victim this many times in a row for each
    // closed superblock. A policy that draws at random gets there with a chance of e^-64 at most.
    STUCK_ROUNDS = 64,
};

// ---- Choosing victims

// Asks the victim policy. Collecting a full superblock frees nothing, so a write would wait for
// ever on a policy that chose only those. Such a policy is failed instead.
static uint32_t policy_choose(struct gc *gc, struct victim_filter filter)
{
    const struct superblocks *set = gc->superblocks;
    uint32_t id = policy_choose_victim(gc->policy, filter);
    bool is_full = set->table[id].valid_units == superblock_units(set, id);
    gc->full_victims_in_a_row = is_full ? gc->full_victims_in_a_row + 1 : 0;
    if (gc->full_victims_in_a_row > (uint64_t)STUCK_ROUNDS * set->closed_count)
        policy_fail(gc->policy, "choose_victim returns only full superblocks, which frees no room");
    return id;
}

// Enters a victim in the statistics and on the timeline.
static void victim_count(struct gc *gc, uint32_t id)
{
    const struct superblock *victim = &gc->superblocks->table[id];
    gc->valid_ratios[superblock_valid_percent(gc->superblocks, id)]++;
    gc->writer->streams[victim->stream].victims++;
    if (gc->timeline)
        timeline_note_victim(gc->timeline, id, relocator_cause(&gc->relocator, victim));
}

uint32_t gc_choose_for_merge(struct gc *gc, struct victim_filter filter)
{
    uint32_t id = policy_choose_victim(gc->policy, filter);
    const struct superblock *victim = &gc->superblocks->table[id];
    victim_count(gc, id);
    gc->writer->streams[victim->stream].survivor_units += victim->valid_units;
    return id;
}

// Raises HANDLE_MOVED for a victim that a handle of FDP filled, unless it has no survivor.
static SELDOM void handle_report_move(const struct gc *gc, uint32_t id)
{
    const struct superblocks *set = gc->superblocks;
    const struct geometry *geometry = &gc->nand->geometry;
    const struct handle_watcher *watcher = &gc->writer->handle_watcher;
    for (uint32_t block = id; block != NO_BLOCK; block = set->next[block]) {
        for (uint32_t i = 0; i < geometry->block_units.value; i++) {
            physical_unit place = block * geometry->block_units.value + i;
            if (!bitmap_test(set->valid, place))
                continue;
            watcher->tell(watcher->context,
                          (struct handle_event){
                              HANDLE_MOVED, set->table[id].stream - gc->layout->first_handle,
                              (uint64_t)gc->nand->owners[place] * geometry->unit_bytes,
                              (uint64_t)set->table[id].valid_units * geometry->unit_bytes});
            return;
        }
    }
}

// Adds a victim to the relocator's job, and tells all who want to know.
static void victim_take(struct gc *gc, uint32_t id)
{
    victim_count(gc, id);
    if (gc->writer->handle_watcher.tell &&
        gc->layout->streams[gc->superblocks->table[id].stream].use == STREAM_HANDLE)
        handle_report_move(gc, id);
    if (gc->placement->code->note_victim) {
        struct ssdlab_superblock victim = policy_describe_superblock(gc->superblocks, id);
        gc->placement->code->note_victim(&gc->placement->drive, &victim);
    }
    relocator_add(&gc->relocator, id);
}

// Whether room is so short that the survivors of a nearly full victim might not fit.
static bool room_is_tight(const struct gc *gc)
{
    return writer_shared_room_units(gc->writer) < gc->safe_room_units;
}

bool gc_has_gain(struct gc *gc, struct victim_filter filter)
{
    struct superblocks *set = gc->superblocks;
    uint32_t id = victim_index_emptiest(&gc->index, filter);
    uint64_t waste = gc->writer->is_volatile
                         ? (uint64_t)gc->layout->stream_count * layout_flush_units(gc->layout)
                         : 0;
    return id != NO_SUPERBLOCK && superblock_units(set, id) - set->table[id].valid_units > waste;
}

// Whether the free blocks are on the dies that need them. Every die must have `die_reserve` in each
// plane for GC's own superblocks, and `width_dies` dies must have one more for the next superblock.
static bool free_blocks_are_spread(const struct gc *gc, uint32_t width_dies)
{
    const struct free_blocks *pool = &gc->superblocks->free;
    return free_blocks_dies_with(pool, gc->die_reserve) == pool->nand->geometry.dies &&
           free_blocks_dies_with(pool, gc->die_reserve + 1) >= width_dies;
}

struct victim_filter gc_needy_plane_filter(struct gc *gc, uint32_t width_dies)
{
    if (!gc->frees_unevenly || free_blocks_are_spread(gc, width_dies))
        return NO_FILTER;
    struct victim_filter filter = {
        free_blocks_poorest_plane(&gc->superblocks->free, gc->next_plane), ANY};
    gc->next_plane = filter.plane + 1;
    return gc_has_gain(gc, filter) ? filter : NO_FILTER;
}

// Takes a victim, unless it would gain less than the goal asks for.
static void victim_offer(struct gc *gc, uint32_t id, struct gc_goal goal)
{
    if (1 - superblock_valid_ratio(gc->superblocks, id) < goal.least_gain)
        return;
    if (gc->settings->wear_leveling == WEAR_STATIC) {
        uint32_t wear = superblock_wear(gc->superblocks, id) + 1; // after the coming erase
        gc->freed_wear = gc->wear_checks ? (uint32_t)max_u64(gc->freed_wear, wear) : wear;
    }
    // Both static and Ban's wear levelling act after a victim.
    gc->wear_checks += gc->settings->wear_leveling >= WEAR_STATIC;
    victim_take(gc, id);
}

// For gc-unit=block. A victim of one block keeps only one die busy. So the policy chooses a victim
// on each plane that has less than its share of the free blocks wanted, and they form one job.
// False if no such plane has anything to gain.
static bool blocks_offer(struct gc *gc, struct gc_goal goal)
{
    const struct free_blocks *pool = &gc->superblocks->free;
    struct divisor planes = gc->nand->geometry.planes;
    uint64_t share = divide_up(goal.free_blocks, planes.value);
    if (goal.filter.plane != ANY)
        share = max_u64(share, pool->planes[goal.filter.plane].count + 1ULL);
    // Starting at a die's first plane keeps its planes in one job, where they are read together.
    uint32_t first = divisor_divide(gc->nand->geometry.die_planes, gc->next_plane) *
                     gc->nand->geometry.planes_per_die;
    uint32_t offered = 0;
    for (uint32_t i = 0; i < planes.value && offered < gc->widest_blocks; i++) {
        struct victim_filter filter = {divisor_remainder(planes, first + i), ANY};
        if (pool->planes[filter.plane].count >= share || !gc_has_gain(gc, filter))
            continue;
        victim_offer(gc, policy_choose(gc, filter), goal);
        gc->next_plane = filter.plane + 1;
        offered++;
    }
    return offered > 0;
}

bool gc_fold_start(struct gc *gc)
{
    struct superblocks *set = gc->superblocks;
    if (room_is_tight(gc) && set->closed_count > 0 &&
        set->table[victim_index_emptiest(&gc->index, NO_FILTER)].valid_units <
            set->table[set->cache.full.ids[0]].valid_units)
        return false;
    // With gc-unit=block it closes as several superblocks. Emptying the list `newly_closed` first
    // leaves exactly those on it.
    victim_index_catch_up(&gc->index);
    superblock_close_oldest_cached(set);
    for (uint32_t i = 0; i < set->newly_closed.count; i++) {
        victim_count(gc, set->newly_closed.ids[i]);
        relocator_add(&gc->relocator, set->newly_closed.ids[i]);
    }
    return true;
}

void gc_job_start(struct gc *gc, struct gc_goal goal)
{
    if (folding_frees_blocks(gc->superblocks) && gc_fold_start(gc))
        return;
    bool is_tight = room_is_tight(gc);
    if (!is_tight && gc->settings->gc_pacing && gc->settings->gc_unit == GC_UNIT_BLOCK &&
        blocks_offer(gc, goal))
        return;
    if (goal.is_optional && !gc_has_gain(gc, NO_FILTER))
        return;
    CHECK(gc->superblocks->closed_count > 0);
    victim_offer(gc,
                 is_tight ? victim_index_emptiest(&gc->index, NO_FILTER)
                          : policy_choose(gc, goal.filter),
                 goal);
    gc->counters->fallback_victims += is_tight && relocator_is_busy(&gc->relocator);
}

// The superblock that wear levelling wants moved after a victim of GC, or NO_SUPERBLOCK.
static uint32_t wear_victim(struct gc *gc)
{
    const struct settings *settings = gc->settings;
    if (gc->superblocks->closed_count == 0)
        return NO_SUPERBLOCK;
    if (settings->wear_leveling == WEAR_BAN && --gc->victims_to_ban <= 1) {
        gc->victims_to_ban = settings->wear_interval;
        return victim_index_sample(&gc->index, NO_FILTER, &gc->random);
    }
    if (settings->wear_leveling != WEAR_STATIC)
        return NO_SUPERBLOCK;
    // The least worn superblock holds static data, which has kept its blocks from wearing. If the
    // blocks just freed are more than wear-threshold erases ahead, that data moves onto worn
    // blocks.
    uint32_t id = victim_index_least_worn(&gc->index);
    return gc->freed_wear > superblock_wear(gc->superblocks, id) + settings->wear_threshold
               ? id
               : NO_SUPERBLOCK;
}

bool gc_levelling_start(struct gc *gc)
{
    while (gc->wear_checks > 0) {
        gc->wear_checks--;
        uint32_t id = wear_victim(gc);
        if (id == NO_SUPERBLOCK || room_is_tight(gc))
            continue;
        gc->counters->wear_victims++;
        gc->relocator.is_levelling = true;
        victim_take(gc, id);
        return true;
    }
    return false;
}

// ---- Running jobs

bool gc_job_run(struct gc *gc, uint32_t stripes)
{
    return relocator_run(&gc->relocator, stripes) && !gc_is_read_only(gc);
}

bool gc_job_finish(struct gc *gc)
{
    do {
        if (!gc_job_run(gc, UINT32_MAX))
            return false;
    } while (gc_levelling_start(gc));
    return true;
}

bool gc_collect(struct gc *gc, struct victim_filter filter, uint32_t free_blocks)
{
    if (!relocator_is_busy(&gc->relocator))
        gc_job_start(gc, (struct gc_goal){filter, free_blocks, .is_optional = false});
    return gc_job_finish(gc);
}

bool gc_collect_forced(struct gc *gc, struct victim_filter filter, uint32_t free_blocks)
{
    uint64_t victims = gc->counters->gc_victims;
    bool ok = gc_collect(gc, filter, free_blocks);
    gc->counters->forced_victims += gc->counters->gc_victims - victims;
    return ok;
}
