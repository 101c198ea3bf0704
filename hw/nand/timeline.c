// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/timeline.h"

#include <math.h>
#include <string.h>

// Transfers that a channel can have planned ahead. Past this, the oldest gaps count as busy.
enum {
    TRANSFERS_MOST = 1 << 16,
    TRANSFERS_FEW = 64
};

enum operation {
    READ = 1,
    PROGRAM,
    ERASE
};

struct transfer {
    uint64_t start_ns, end_ns;
};

struct channel_timeline {
    struct transfer *transfers; // in order, from index 1; index 0 is an empty one at time 0
    uint32_t last;
    uint32_t prune_at; // the value of `last` at which to drop the past
};

// The latest operations of a die that overlap are its batch.
struct die_timeline {
    uint64_t free_ns;
    uint64_t batch_start_ns;
    uint32_t batch_work;   // the operation and its page
    uint32_t batch_planes; // a bit each
};

struct plane_timeline {
    struct die_timeline *die;
    struct channel_timeline *channel;
    uint32_t bit; // in batch_planes
};

static uint64_t transfer_ns(const struct timeline *timeline, uint32_t sectors)
{
    return (uint64_t)(int64_t)(sectors * timeline->sector_transfer_ns +
                               0.5); // NOLINT(bugprone-incorrect-roundings): never negative
}

void timeline_init(struct timeline *timeline, struct arena *arena, const struct settings *settings)
{
    struct geometry geometry = geometry_make(settings);
    *timeline = (struct timeline){
        .enabled = settings->timing,
        .read_ns = (uint64_t)llround(settings->read_ns),
        .program_ns = (uint64_t)llround(settings->program_ns),
        .erase_ns = (uint64_t)llround(settings->erase_ns),
        .sector_transfer_ns = (SECTOR_BYTES + settings->ecc_bytes) * settings->byte_ns,
        .channel_count = geometry.channels,
        .die_count = geometry.dies,
        .planes = ARENA_NEW(arena, struct plane_timeline, geometry.planes.value),
        .dies = ARENA_NEW(arena, struct die_timeline, geometry.dies),
        .channels = ARENA_NEW(arena, struct channel_timeline, geometry.channels),
    };
    timeline->page_transfer_ns = transfer_ns(timeline, geometry.page_bytes / SECTOR_BYTES);
    // Of each long list only the start is used, as a rule.
    bool dense = arena->dense;
    arena->dense = false;
    for (uint32_t i = 0; i < geometry.channels && !arena->failed; i++) {
        timeline->channels[i].transfers = ARENA_NEW(arena, struct transfer, TRANSFERS_MOST + 1);
        timeline->channels[i].prune_at = TRANSFERS_FEW;
    }
    arena->dense = dense;
    for (uint32_t i = 0; i < geometry.planes.value && !arena->failed; i++) {
        uint32_t die = i / geometry.planes_per_die;
        timeline->planes[i] = (struct plane_timeline){&timeline->dies[die],
                                                      &timeline->channels[die % geometry.channels],
                                                      1U << i % geometry.planes_per_die};
    }
}

// Forgets the transfers that end before any die of the channel could ask for it again.
static void channel_prune(const struct timeline *timeline, struct channel_timeline *channel)
{
    uint64_t horizon_ns = UINT64_MAX;
    for (size_t die = (size_t)(channel - timeline->channels); die < timeline->die_count;
         die += timeline->channel_count)
        horizon_ns = min_u64(horizon_ns, timeline->dies[die].batch_start_ns);
    horizon_ns = max_u64(horizon_ns, timeline->now_ns);

    struct transfer *transfers = channel->transfers;
    uint32_t first = 1;
    while (first <= channel->last && transfers[first].end_ns <= horizon_ns)
        first++;
    if (channel->last - first + 1 > TRANSFERS_MOST / 2) {
        first = channel->last + 1 - TRANSFERS_MOST / 2;
        transfers[first].start_ns = 0;
    }
    channel->last -= first - 1;
    memmove(&transfers[1], &transfers[first], channel->last * sizeof *transfers);
    channel->prune_at = (uint32_t)max_u64(TRANSFERS_FEW, 2ULL * channel->last);
}

static inline uint64_t channel_carry(const struct timeline *timeline,
                                     struct channel_timeline *channel, uint64_t ready_ns,
                                     uint64_t length_ns)
{
    if (length_ns == 0)
        return ready_ns;
    if (channel->last >= channel->prune_at)
        channel_prune(timeline, channel);

    struct transfer *transfers = channel->transfers;
    uint32_t last = channel->last, before = last;
    while (transfers[before].start_ns > ready_ns)
        before--;
    uint64_t start_ns = max_u64(ready_ns, transfers[before].end_ns);
    while (before < last && transfers[before + 1].start_ns < start_ns + length_ns)
        start_ns = transfers[++before].end_ns;

    uint64_t end_ns = start_ns + length_ns;
    if (before > 0 && transfers[before].end_ns == start_ns) {
        transfers[before].end_ns = end_ns;
        return end_ns;
    }
    struct transfer moving = {start_ns, end_ns};
    for (uint32_t i = before + 1; i <= last + 1; i++) {
        struct transfer displaced = transfers[i];
        transfers[i] = moving;
        moving = displaced;
    }
    channel->last++;
    return end_ns;
}

// Returns when the operation can start: with the die's batch if it can join, or else after it.
static inline uint64_t die_begin(const struct plane_timeline *plane, enum operation operation,
                                 uint32_t page, uint64_t ready_ns)
{
    struct die_timeline *die = plane->die;
    uint32_t work = page << 2 | operation;
    if (!(die->batch_planes & plane->bit) && die->batch_work == work && ready_ns < die->free_ns) {
        die->batch_planes |= plane->bit;
        return max_u64(ready_ns, die->batch_start_ns);
    }
    die->batch_work = work;
    die->batch_planes = plane->bit;
    die->batch_start_ns = max_u64(ready_ns, die->free_ns);
    return die->batch_start_ns;
}

static inline uint64_t die_end(struct timeline *timeline, const struct plane_timeline *plane,
                               uint64_t end_ns)
{
    plane->die->free_ns = max_u64(plane->die->free_ns, end_ns);
    timeline->idle_ns = max_u64(timeline->idle_ns, end_ns);
    return end_ns;
}

// The die holds the page in its register until the transfer ends.
uint64_t timeline_read(struct timeline *timeline, uint32_t plane, uint32_t page, uint32_t sectors,
                       uint64_t ready_ns)
{
    const struct plane_timeline *on = &timeline->planes[plane];
    uint64_t sensed_ns = die_begin(on, READ, page, ready_ns) + timeline->read_ns;
    return die_end(timeline, on,
                   channel_carry(timeline, on->channel, sensed_ns, transfer_ns(timeline, sectors)));
}

uint64_t timeline_program(struct timeline *timeline, uint32_t plane, uint32_t page,
                          uint64_t ready_ns)
{
    const struct plane_timeline *on = &timeline->planes[plane];
    uint64_t start_ns = die_begin(on, PROGRAM, page, ready_ns);
    uint64_t loaded_ns = channel_carry(timeline, on->channel, start_ns, timeline->page_transfer_ns);
    return die_end(timeline, on, loaded_ns + timeline->program_ns);
}

uint64_t timeline_erase(struct timeline *timeline, uint32_t plane, uint64_t ready_ns)
{
    const struct plane_timeline *on = &timeline->planes[plane];
    return die_end(timeline, on, die_begin(on, ERASE, 0, ready_ns) + timeline->erase_ns);
}
