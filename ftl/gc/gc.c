// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/gc.h"

#include "ftl/gc/folding.h"
#include "ftl/gc/jobs.h"
#include "ftl/gc/pacing.h"

#include <math.h>

enum {
    // When paced GC has nothing to do, it looks again this many times while the host fills a
    // superblock.
    LOOKS_A_SUPERBLOCK = 16,
    // Paced GC starts no job while the whole drive has fewer dead units than this many superblocks
    // hold. Freeing a superblock early would then multiply the write amplification.
    PACING_DEAD_SUPERBLOCKS = 2,
};

// The least count of free blocks that is above this share of all blocks; 0 for a share of 0.
static uint32_t blocks_above(const struct nand *nand, double share)
{
    return share > 0 ? (uint32_t)(share * nand->geometry.blocks + 1e-6) + 1 : 0;
}

void gc_init(struct gc *gc, struct arena *arena, struct writer *writer, struct policies *policies,
             uint64_t *valid_ratios)
{
    struct policy *placement = policies->roles[ROLE_PLACEMENT];
    const struct layout *layout = writer->layout;
    const struct settings *settings = layout->settings;
    const struct nand *nand = writer->nand;
    uint64_t block_units = nand->geometry.block_units.value;
    uint64_t widest = layout_widest_blocks(layout);
    uint64_t spare_units = nand->geometry.units - layout_user_units(layout);
    // The blocks of spare space beyond the least that GC needs. The drive can afford to lose these.
    uint64_t slack_blocks =
        (spare_units - layout_least_spare_units(layout)) / block_units - nand->factory_bad_blocks;
    uint64_t failure_units = settings_can_lose_blocks(settings) ? widest * block_units : 0;
    *gc = (struct gc){
        .settings = settings,
        .layout = layout,
        .nand = nand,
        .superblocks = writer->superblocks,
        .writer = writer,
        .placement = placement,
        .counters = writer->counters,
        .valid_ratios = valid_ratios,
        .policy = policies->roles[ROLE_VICTIMS],
        .policy_starts_gc = policies->roles[ROLE_VICTIMS]->code->wants_gc,
        .next_step = settings->gc_pacing ? 0 : NEVER,
        .victims_to_ban = settings->wear_interval,
        .start_below_blocks = blocks_above(nand, settings->gc_start),
        .force_below_blocks = blocks_above(nand, settings->gc_force),
        .frees_unevenly = settings->gc_unit == GC_UNIT_BLOCK || settings->zoned ||
                          layout_narrowest_blocks(layout) < nand->geometry.planes.value,
        .die_reserve =
            widest < nand->geometry.planes.value ? 0 : (uint32_t)min_u64(settings->gc_reserve, 2),
        .widest_blocks = (uint32_t)widest,
        .losable_blocks = (uint32_t)slack_blocks,
        // The open superblocks are spare space too, but can never be free, which limits the goal.
        .idle_free_blocks = (uint32_t)min_u64(
            (uint64_t)(settings->gc_background * (double)spare_units / (double)block_units),
            slack_blocks + writer->superblocks->reserve_blocks),
        .safe_room_units = widest * block_units + layout_padding_units(layout) + failure_units,
        .slack_units = (layout->stream_count + 1ULL) * layout_flush_units(layout),
    };
    gc->checks_each_request =
        gc->start_below_blocks || gc->force_below_blocks || gc->policy_starts_gc;
    victim_index_init(&gc->index, arena, writer->superblocks);
    relocator_init(&gc->relocator, arena, &gc->index, writer, placement);
}

static uint64_t widest_units(const struct gc *gc)
{
    return (uint64_t)gc->widest_blocks * gc->nand->geometry.block_units.value;
}

static bool gc_can_write(const struct gc *gc)
{
    return !gc->writer->power_lost && !gc_is_read_only(gc);
}

// ---- While a write waits

// Whether the host may write to an open superblock though the free blocks are below the reserve.
// That is normal with pacing, where a job spends the reserve on its survivors and gives it back
// only at its end. The host may go on as long as the rest of the job fits in the room that is left,
// and the room after the job is no less than the reserve.
static bool room_can_be_spared(const struct gc *gc)
{
    if (!gc->settings->gc_pacing)
        return false;
    const struct superblocks *set = gc->superblocks;
    struct room_change job = relocator_room_change(&gc->relocator);
    uint64_t room = writer_shared_room_units(gc->writer);
    uint64_t taken = job.taken_units + gc->slack_units;
    uint64_t reserve_units = (uint64_t)(set->reserve_blocks - layout_isolation_blocks(gc->layout)) *
                             gc->nand->geometry.block_units.value;
    return room >= taken + (gc->safe_room_units - widest_units(gc)) &&
           room - taken + job.gained_units >= reserve_units;
}

// GC must have enough free blocks to be safe, and collecting always gets them. Having them on the
// right dies only makes the drive faster, so after a few tries the superblock opens narrower than
// it should.
NOT_INLINE bool gc_make_room(struct gc *gc, unsigned stream)
{
    struct superblocks *set = gc->superblocks;
    uint32_t tries = 4 * gc->nand->geometry.planes.value;
    for (;;) {
        // If GC's survivors go to this stream too, a collection may have opened its superblock.
        bool has_room = writer_has_room(gc->writer, stream);
        if (!gc_can_write(gc))
            return false;
        uint32_t needed =
            set->reserve_blocks + (has_room ? 0 : gc->writer->streams[stream].wanted_blocks);
        bool enough = set->free.count >= needed;
        if (has_room && (enough || room_can_be_spared(gc)))
            return true;
        struct victim_filter filter =
            gc_needy_plane_filter(gc, enough ? gc->layout->streams[stream].width_dies : 0);
        if (enough && (filter.plane == ANY || tries-- == 0))
            break;
        if (!gc_collect_forced(gc, filter, needed))
            return false;
    }
    CHECK(writer_open(gc->writer, stream, false));
    // Paced GC has only until this superblock is full to free the next, so it takes its next step
    // at once. Folding keeps its own pace instead, as long as there are blocks to spare.
    bool folds = folding_is_due(set) && set->free.count >= set->reserve_blocks + gc->widest_blocks;
    if (gc->settings->gc_pacing && !relocator_is_busy(&gc->relocator) && !folds)
        gc->next_step = 0;
    return true;
}

// Folds while a write waits, until the cache may open a superblock or nothing more can be folded.
// Folding the static part takes ordinary blocks and frees none, so GC must collect alongside it.
static NOT_INLINE bool cache_await_room(struct gc *gc)
{
    struct superblocks *set = gc->superblocks;
    for (;;) {
        bool gc_is_behind = set->free.count + folding_width_blocks(set) < set->reserve_blocks;
        if (!gc_is_behind && !relocator_is_busy(&gc->relocator) &&
            (folding_cache_can_grow(set) || set->cache.full.count == 0 || !gc_fold_start(gc)))
            return true;
        if (!gc_is_behind && folding_cache_can_grow(set))
            return true;
        if (!gc_collect_forced(gc, NO_FILTER, set->reserve_blocks))
            return false;
    }
}

bool gc_offer_to_cache(struct gc *gc, logical_unit unit, unsigned *stream)
{
    struct superblocks *set = gc->superblocks;
    unsigned slc = gc->layout->slc_stream;
    if (!writer_has_room(gc->writer, slc)) {
        if (!gc_can_write(gc))
            return false;
        if (set->cache.is_bypassed)
            return true;
        if (folding_keeps_up(set) && !cache_await_room(gc))
            return false;
        if (!folding_cache_can_grow(set)) {
            set->cache.is_bypassed = !folding_keeps_up(set);
            return true;
        }
        CHECK(writer_open(gc->writer, slc, true));
    }
    set->cache.destinations[unit] = (uint8_t)*stream;
    *stream = slc;
    return true;
}

bool gc_recover(struct gc *gc)
{
    struct superblocks *set = gc->superblocks;
    gc->wear_checks = 0;
    if (gc_is_read_only(gc) || (relocator_is_busy(&gc->relocator) && !gc_job_finish(gc)))
        return false;
    while (set->free.count < set->reserve_blocks)
        if (!gc_collect(gc, NO_FILTER, set->reserve_blocks))
            return false;
    return true;
}

// ---- Before a request: at FEMU's two thresholds, and when the policy wants

// Sets the pace of a new job: its stripes are spread evenly over a budget of host writes. Folding
// has its own budget, in which slc-fold-pace survivors move for each host unit, unless free blocks
// are short.
static void pace_set(struct gc *gc, struct pacing_need need)
{
    const struct superblocks *set = gc->superblocks;
    const struct relocator *relocator = &gc->relocator;
    unsigned stream = set->table[relocator->victims[0]].stream;
    uint64_t budget_units = pacing_budget_units(relocator, need);
    if (layout_is_slc(gc->layout, stream) && gc->settings->slc_fold_pace > 0) {
        uint64_t at_pace = (uint64_t)fmin(
            (double)relocator_units_left(relocator) / gc->settings->slc_fold_pace, 0x1p40);
        budget_units =
            set->free.count < need.high_blocks ? min_u64(budget_units, at_pace) : at_pace;
    }
    uint64_t stripes =
        divide_up(gc->writer->streams[stream].shape->pages_per_block, relocator->stripe_pages);
    gc->next_step = set->write_clock << GC_PACE_SHIFT;
    gc->stripe_interval = max_u64(1, (budget_units << GC_PACE_SHIFT) / stripes);
}

static bool policy_wants_gc(struct gc *gc, bool is_idle)
{
    return gc_has_gain(gc, NO_FILTER) && gc->policy->code->wants_gc(&gc->policy->drive, is_idle);
}

// Starts a job if the victim policy's `wants_gc` asks for one.
static void wanted_victim_collect(struct gc *gc)
{
    if (relocator_is_busy(&gc->relocator) || !policy_wants_gc(gc, false))
        return;
    gc_job_start(gc, (struct gc_goal){gc_needy_plane_filter(gc, 0), .is_optional = true});
    if (!relocator_is_busy(&gc->relocator))
        return;
    if (gc->settings->gc_pacing)
        pace_set(gc, pacing_need(gc->writer));
    else
        gc_job_finish(gc);
}

// gc-start: collects one victim, if it gains at least gc-start-gain. FEMU takes this victim just
// after a request. Taking it just before the next keeps the same order of events, and a power cut
// during the collection then has a request to fail.
static void early_victim_collect(struct gc *gc)
{
    const struct superblocks *set = gc->superblocks;
    struct gc_goal goal = {NO_FILTER, gc->start_below_blocks, true, gc->settings->gc_start_gain};
    if (relocator_is_busy(&gc->relocator) || !gc_has_gain(gc, NO_FILTER) ||
        1 - superblock_valid_ratio(set, victim_index_emptiest(&gc->index, NO_FILTER)) <
            goal.least_gain)
        return;
    gc_job_start(gc, goal);
    if (relocator_is_busy(&gc->relocator))
        gc_job_finish(gc);
}

// A drive may hold so much data that it can never get above gc-force. The write then goes ahead
// when nothing is left to gain, or when GC has taken as many victims as there were to choose from.
NOT_INLINE void gc_collect_to_thresholds(struct gc *gc, bool for_write)
{
    const struct superblocks *set = gc->superblocks;
    if (gc->policy_starts_gc && gc_can_write(gc))
        wanted_victim_collect(gc);
    if (set->free.count < gc->start_below_blocks && gc_can_write(gc))
        early_victim_collect(gc);
    for (uint32_t tries = for_write ? set->closed_count : 0;
         tries > 0 && set->free.count < gc->force_below_blocks; tries--)
        if (!gc_can_write(gc) || !gc_has_gain(gc, NO_FILTER) ||
            !gc_collect_forced(gc, NO_FILTER, gc->force_below_blocks))
            return;
}

// ---- In step with the host

// Starts to fold, if that is due. Folding the static part frees nothing, so it starts only when a
// superblock is free for its survivors. Until then it raises the high watermark, so that GC frees
// one.
static bool paced_fold_start(struct gc *gc, struct pacing_need *need)
{
    const struct superblocks *set = gc->superblocks;
    if (!folding_is_due(set))
        return false;
    if (folding_frees_blocks(set) || set->free.count >= need->high_blocks + gc->widest_blocks)
        return gc_fold_start(gc);
    need->high_blocks += gc->widest_blocks;
    return false;
}

// Starts a job if wear levelling or folding wants one, or if the free blocks are below the high
// watermark or on the wrong dies. Returns whether it did.
static bool paced_job_start(struct gc *gc)
{
    struct pacing_need need = pacing_need(gc->writer);
    if (!gc_levelling_start(gc) && !paced_fold_start(gc, &need)) {
        bool enough = gc->superblocks->free.count >= need.high_blocks;
        if (gc->policy_starts_gc || (enough && (!need.width_dies || !gc->frees_unevenly)) ||
            pacing_dead_units(gc->writer) < PACING_DEAD_SUPERBLOCKS * widest_units(gc))
            return false;
        struct victim_filter filter = gc_needy_plane_filter(gc, enough ? need.width_dies : 0);
        if (enough && filter.plane == ANY)
            return false;
        gc_job_start(gc, (struct gc_goal){filter, need.high_blocks, .is_optional = true});
        if (!relocator_is_busy(&gc->relocator))
            return false;
    }
    pace_set(gc, need);
    return true;
}

NOT_INLINE bool gc_take_step(struct gc *gc)
{
    uint64_t now = gc->superblocks->write_clock << GC_PACE_SHIFT;
    if (!gc_can_write(gc))
        return false;
    if (!relocator_is_busy(&gc->relocator) && !paced_job_start(gc)) {
        gc->next_step = now + (widest_units(gc) << GC_PACE_SHIFT) / LOOKS_A_SUPERBLOCK;
        return true;
    }
    // With a short interval, several stripes may have come due since the last step.
    uint64_t stripes = 1;
    if (now - gc->next_step >= gc->stripe_interval)
        stripes += (now - gc->next_step) / gc->stripe_interval;
    gc->next_step += stripes * gc->stripe_interval;
    return gc_job_run(gc, (uint32_t)min_u64(stripes, UINT32_MAX));
}

// ---- In idle time

// Starts a job of wear levelling, folding or background GC, in that order. False if none is wanted.
static bool idle_job_start(struct gc *gc)
{
    if (gc_levelling_start(gc))
        return true;
    const struct superblocks *set = gc->superblocks;
    if (set->cache.full.count > 0 && gc_fold_start(gc))
        return true;
    // Folding the static part can leave the reserve short. GC then refills it, however little the
    // victims gain.
    bool owes_blocks = set->cache.static_blocks > 0 && set->free.count < set->reserve_blocks;
    bool is_wanted =
        gc->policy_starts_gc ? policy_wants_gc(gc, true) : set->free.count < gc->idle_free_blocks;
    if (!owes_blocks && !is_wanted)
        return false;
    double least_gain = isnan(gc->settings->gc_background_gain) ? pacing_uniform_gain(gc->writer)
                                                                : gc->settings->gc_background_gain;
    gc_job_start(gc, (struct gc_goal){gc_needy_plane_filter(gc, 0),
                                      owes_blocks ? set->reserve_blocks : gc->idle_free_blocks,
                                      true, owes_blocks || gc->policy_starts_gc ? 0 : least_gain});
    gc->counters->background_victims += gc->relocator.victim_count;
    return relocator_is_busy(&gc->relocator);
}

bool gc_work_while_idle(struct gc *gc)
{
    gc->superblocks->cache.is_bypassed = false;
    if (!gc_can_write(gc))
        return false;
    if (!relocator_is_busy(&gc->relocator)) {
        if (!idle_job_start(gc))
            return false;
        // The host may come back before the job has ended.
        if (gc->settings->gc_pacing)
            pace_set(gc, pacing_need(gc->writer));
    }
    return gc->settings->gc_pacing ? gc_job_run(gc, 1) : gc_job_finish(gc);
}
