// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/midas/epoch.h"

#include <math.h>
#include <string.h>

// These figures are those of the authors' simulator.
enum {
    SETTLING_DRIVE_WRITES = 2,  // before the first epoch
    EPOCH_DRIVE_WRITES = 4,     // the first epoch's length, in writes of the raw capacity
    DOUBLINGS_MOST = 8,         // of that length
    RESERVED_SUPERBLOCKS = 4,   // that the model does not share out among the groups
    VICTIMS_IN_A_ROW_MOST = 25, // with no host write between; more mean that a group frees nothing
};
#define CHECK_EPOCH_SHARE 0.3 // between two checks of the predictions
#define VALID_ERROR_MOST 0.1  // by which a group's valid ratio may exceed its prediction
// If the hot group's victims have a higher valid ratio than this, the filter has not settled, and
// no chain is planned. A hot group of a single superblock is allowed more.
#define HOT_VALID_UNSETTLED 0.18
#define SINGLE_HOT_VALID_UNSETTLED 0.3

static uint64_t raw_units(const struct ssdlab_drive *drive)
{
    return (uint64_t)drive->shape.user_units + drive->shape.spare_units;
}

// Stamps are 32 bits wide, which bounds an epoch.
static uint64_t epoch_units(const struct ssdlab_drive *drive)
{
    const struct midas *state = drive->state;
    return min_u64(EPOCH_DRIVE_WRITES * raw_units(drive)
                       << min_u64(state->doublings, DOUBLINGS_MOST),
                   UINT32_MAX - 1);
}

static double tally_valid_ratio(const struct victim_tally *tally)
{
    return tally->units ? (double)tally->valid_units / (double)tally->units : 0;
}

// Gives up the sizes of the groups from `first` on, and joins them into a loose last group.
static void chain_cut(struct ssdlab_drive *drive, unsigned first)
{
    struct midas *state = drive->state;
    state->has_failed |= first <= (state->sized_groups + 1) / 2;
    state->sized_groups = first > FIRST ? first : 0;
    state->has_loose_end = true;
    drive->counters[CHAINS_CUT]++;
}

// Cuts the chain at the first group whose victims were much fuller than predicted.
static void predictions_check(struct ssdlab_drive *drive)
{
    struct midas *state = drive->state;
    for (unsigned i = FIRST; i < midas_sized_groups(state); i++) {
        struct sized_group *group = &state->groups[i];
        if (tally_valid_ratio(&group->seen) - (double)group->predicted_valid / SHARE_ONE >=
            VALID_ERROR_MOST)
            chain_cut(drive, i);
        group->seen = (struct victim_tally){0};
    }
    state->checked_at = state->clock;
}

// Sets a group's size, without moving any data. A group that was sized before keeps its `size`
// youngest superblocks, and moving `since` hands the older ones to the last group. A new group
// starts empty in the same way, except for the hot group, which keeps its youngest superblocks too.
static void group_resize(struct ssdlab_drive *drive, unsigned index, uint64_t size)
{
    struct midas *state = drive->state;
    struct sized_group *group = &state->groups[index];
    if (index >= midas_sized_groups(state))
        group->since = index == HOT ? 0 : ssdlab_write_clock(drive) + 1;
    uint64_t held = 0;
    // The first pass counts the group's superblocks, and the second drops the oldest.
    for (int pass = 0; pass < 2; pass++) {
        uint32_t id;
        for (uint64_t cursor = 0; (id = ssdlab_next_closed(drive, &cursor)) != SSDLAB_NONE;) {
            struct ssdlab_superblock superblock = ssdlab_superblock(drive, id);
            if (superblock.stream != index || superblock.closed_at < group->since)
                continue;
            if (pass == 0)
                held++;
            else if (held-- > size)
                group->since = superblock.closed_at + 1;
        }
    }
    group->size = size;
    group->seen = (struct victim_tally){0};
}

static void chain_apply(struct ssdlab_drive *drive, const struct chain *chain)
{
    struct midas *state = drive->state;
    for (unsigned i = 0; i + 1 < chain->groups; i++) {
        group_resize(drive, i, chain->sizes[i] - 1);
        state->groups[i].predicted_valid = (uint64_t)(chain->valid_ratios[i] * SHARE_ONE);
    }
    state->sized_groups = chain->groups - 1;
    state->has_loose_end = false;
    state->checked_at = state->clock;
    drive->counters[CHAINS_APPLIED]++;
}

// Searches for a chain with the epoch's measurements, and applies it if it promises a WA no higher
// than that of the epoch's last quarter. Returns whether the next epoch should be twice as long.
static bool chain_plan(struct ssdlab_drive *drive)
{
    struct midas *state = drive->state;
    uint64_t epoch = epoch_units(drive), outliving = 0;
    uint32_t superblock_units = ssdlab_stream(drive, HOT).superblock_units;
    uint64_t superblocks = raw_units(drive) / superblock_units;
    struct survival survival;
    struct chain_drive model = {
        .survival = &survival,
        .superblock_units = superblock_units,
        .live_units = (double)ssdlab_live_units(drive),
        .superblocks = (uint32_t)(superblocks - min_u64(superblocks, RESERVED_SUPERBLOCKS)),
        .groups_most = (unsigned)min_u64(CHAIN_GROUPS_MOST, drive->stream_count),
        .hot_size = (uint32_t)max_u64(
            1, min_u64(superblocks, state->hot_size_sum / max_u64(1, state->hot_victims.victims) /
                                        superblock_units)),
        .hot_writes = fmin(1, fmax(0.01, (double)state->hot_writes / (double)epoch)),
        .hot_valid = tally_valid_ratio(&state->hot_victims),
    };
    if (model.hot_valid > (model.hot_size > 1 ? HOT_VALID_UNSETTLED : SINGLE_HOT_VALID_UNSETTLED))
        return true;
    for (uint32_t i = 0; i < midas_stamp_count(drive); i++)
        outliving += state->stamps[i].written_at && !state->stamps[i].has_died;
    survival_estimate(&survival, &state->intervals, outliving, midas_stride(drive), epoch);
    struct chain chain = chain_search(&model);
    if (chain.groups <= 2 || chain.wa > 1 + (double)state->copies / ((double)epoch / 4))
        return false;
    chain_apply(drive, &chain);
    return state->failed_epochs >= 2;
}

static void epoch_end(struct ssdlab_drive *drive)
{
    struct midas *state = drive->state;
    state->failed_epochs = state->has_failed ? state->failed_epochs + 1 : 0;
    state->doublings += chain_plan(drive);
    state->epoch_start = state->clock;
    state->has_failed = state->hot_writes = state->hot_size_sum = state->copies = 0;
    state->hot_victims = (struct victim_tally){0};
    memset(&state->intervals, 0, sizeof state->intervals);
    memset(state->stamps, 0, midas_stamp_count(drive) * sizeof *state->stamps);
}

static bool epoch_is_under_way(const struct ssdlab_drive *drive)
{
    return ((const struct midas *)drive->state)->clock >
           (uint64_t)SETTLING_DRIVE_WRITES * drive->shape.user_units;
}

// Counts the end of a sampled unit's life, and returns its stamp. NULL for a unit outside the
// sample.
static struct interval_stamp *life_end(struct ssdlab_drive *drive, uint32_t unit)
{
    struct midas *state = drive->state;
    if (unit % midas_stride(drive) != 0)
        return NULL;
    struct interval_stamp *stamp = &state->stamps[unit / midas_stride(drive)];
    intervals_end_life(&state->intervals, stamp, state->clock - state->epoch_start);
    return stamp;
}

void epoch_note_write(struct ssdlab_drive *drive, uint32_t unit, bool is_hot)
{
    struct midas *state = drive->state;
    state->victims_in_a_row = 0;
    if (!epoch_is_under_way(drive)) {
        state->epoch_start = state->clock;
        return;
    }
    if ((double)(state->clock - state->checked_at) > CHECK_EPOCH_SHARE * (double)epoch_units(drive))
        predictions_check(drive);
    if (state->clock - state->epoch_start >= epoch_units(drive))
        epoch_end(drive);
    struct interval_stamp *stamp = life_end(drive, unit);
    if (stamp)
        stamp->written_at = (uint32_t)(state->clock - state->epoch_start + 1);
    state->hot_writes += is_hot;
}

void epoch_note_trim(struct ssdlab_drive *drive, uint32_t unit)
{
    life_end(drive, unit);
}

static void tally_add(struct victim_tally *tally, const struct ssdlab_superblock *victim)
{
    tally->victims++;
    tally->units += victim->units;
    tally->valid_units += victim->valid_units;
}

void epoch_note_victim(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim)
{
    struct midas *state = drive->state;
    unsigned group = midas_group_of(state, victim), sized = midas_sized_groups(state);
    if (!epoch_is_under_way(drive))
        return;
    if (victim->stream == HOT) {
        tally_add(&state->hot_victims, victim);
        state->hot_size_sum += ssdlab_stream(drive, HOT).held_units;
    }
    if (group < sized)
        tally_add(&state->groups[group].seen, victim);
    if (state->clock - state->epoch_start >= epoch_units(drive) / 4 * 3)
        state->copies += victim->valid_units;
    if (sized > 0 && ++state->victims_in_a_row > VICTIMS_IN_A_ROW_MOST) {
        state->victims_in_a_row = 0;
        chain_cut(drive, (unsigned)min_u64(group, sized - 1));
    }
}
