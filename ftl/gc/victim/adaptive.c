// SPDX-License-Identifier: GPL-2.0-or-later
// Each superblock has a price of spare space at which collecting it now and waiting come out even.
// The victim is the one with the lowest, which gives space the same worth in every stream.
#include "ftl/gc/victim/victim.h"
#include "ftl/placement/adaptive/cost.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/run.h"

#include <math.h>

// A choice looks at the emptiest superblock, the last choice's runners-up, and this many more in
// turn, however many the drive has.
enum {
    SCANNED = 32
};

// The vote on the price of a victim that needs no copy. One that is all copies has 1 more.
#define EMPTY_WEIGHT 0.01

struct candidate {
    double price;
    uint32_t id;
};

struct shortlist {
    const struct placement *placement;
    unsigned count;
    struct candidate best[RUNNERS_UP + 1]; // lowest first
};

// From the superblock alone: its units are taken to go on dying as they have.
static double patience_guess(const struct adaptive *state, double valid_ratio, uint64_t ticks)
{
    double hazard = (1 - valid_ratio) / life_mean_alive(1, valid_ratio) / ((double)ticks + 0.5);
    return cost_random_patience(hazard, rate_load(state->price));
}

// The plan knows what is to come, but only for the stream as a whole, and lags when the workload
// changes. So it has three quarters of the say, in ratio; or half, if it rests on shared records.
static double superblock_patience(const struct placement *placement, uint32_t id)
{
    const struct adaptive *state = placement->state;
    const struct superblocks *set = placement->superblocks;
    const struct superblock *superblock = &set->table[id];
    uint64_t age = set->write_clock - superblock->closed_at +
                   (superblock->closed_at - superblock->opened_at) / 2;
    uint64_t ticks = age / adaptive_tick_units(placement);
    double own = patience_guess(state, superblock_valid_ratio(set, id), ticks);
    if (superblock->stream >= adaptive_stream_count(placement))
        return own;
    const struct adaptive_stream *plan = adaptive_stream_plan(state, superblock->stream);
    if (!plan->is_planned)
        return own;
    double planned = rate_load(plan->patience[rung_of(ticks)]), mean = sqrt(planned * own);
    return placement->record_units.value > 1 ? mean : sqrt(planned * mean);
}

static double break_even_price(const struct placement *placement, uint32_t id)
{
    const struct superblocks *set = placement->superblocks;
    double alive = set->table[id].valid_units, dead = superblock_units(set, id) - alive;
    // Without power-loss protection a collection ends by padding pages, and must gain more.
    uint32_t waste =
        placement->settings->power_loss_protection
            ? 0
            : placement->layout->stream_count * (layout_flush_units(placement->layout) - 1);
    if (alive > 0 && dead <= waste)
        return INFINITY;
    return superblock_patience(placement, id) * alive / dead;
}

// A run that is overwriting the superblock will soon have done GC's work for it.
static struct candidate candidate_review(const struct placement *placement,
                                         struct candidate candidate)
{
    const struct superblocks *set = placement->superblocks;
    uint32_t alive = set->table[candidate.id].valid_units;
    uint32_t dead = superblock_units(set, candidate.id) - alive;
    double price = alive && dead ? runs_overwrite_rate(placement, candidate.id) / dead : 0;
    return (struct candidate){price > candidate.price ? price : candidate.price, candidate.id};
}

// Takes any number: that of a gap in the index, or of a runner-up that has gone.
static void shortlist_offer(struct shortlist *list, uint64_t id)
{
    const struct superblocks *set = list->placement->superblocks;
    if (id >= set->nand->geometry.blocks || set->table[id].state != SUPERBLOCK_CLOSED)
        return;
    double price = break_even_price(list->placement, (uint32_t)id);
    unsigned at = list->count;
    while (at > 0 && price < list->best[at - 1].price)
        at--;
    if (at > RUNNERS_UP)
        return;
    for (unsigned i = at; i > 0 && list->best[i - 1].price == price; i--)
        if (list->best[i - 1].id == id)
            return;
    list->count += list->count <= RUNNERS_UP;
    memmove(list->best + at + 1, list->best + at, (list->count - 1 - at) * sizeof *list->best);
    list->best[at] = (struct candidate){price, (uint32_t)id};
}

static void shortlist_fill(struct shortlist *list, struct adaptive *state,
                           const struct victim_tree *index)
{
    for (unsigned i = 0; i < RUNNERS_UP; i++)
        shortlist_offer(list, state->runners_up[i] - 1);
    for (uint64_t left = min_u64(index->count, SCANNED); left > 0; state->scan_position++) {
        if (state->scan_position >= index->end)
            state->scan_position = 0;
        left -= index->superblocks[state->scan_position] != NO_SUPERBLOCK;
        shortlist_offer(list, index->superblocks[state->scan_position]);
    }
}

// Returns the best that beats `best` and passes the filter, or else `best`.
static struct candidate rivals_search(const struct victim_search *search, struct candidate best)
{
    struct adaptive *state = search->placement->state;
    struct shortlist list = {.placement = search->placement};
    shortlist_fill(&list, state, &search->index->all);
    for (unsigned i = 0; i < list.count && list.best[i].price < best.price; i++) {
        struct candidate rival = candidate_review(search->placement, list.best[i]);
        if (rival.price < best.price &&
            victim_filter_passes(search->superblocks, search->filter, rival.id))
            best = rival;
    }
    for (unsigned i = 0, kept = 0; i < list.count && kept < RUNNERS_UP; i++)
        if (list.best[i].id != best.id)
            state->runners_up[kept++] = list.best[i].id + 1;
    return best;
}

static uint32_t choose(const struct victim_search *search)
{
    struct adaptive *state = search->placement->state;
    uint32_t emptiest = victim_index_emptiest(search->index, search->filter);
    struct candidate best = {break_even_price(search->placement, emptiest), emptiest};
    if (best.price > 0)
        best = rivals_search(search, candidate_review(search->placement, best));
    if (best.price < INFINITY) {
        double weight = superblock_valid_ratio(search->superblocks, best.id) + EMPTY_WEIGHT;
        state->price_sum += rate_store(best.price * weight);
        state->price_weight += rate_store(weight);
    }
    return best.id;
}

const struct victim_policy adaptive_victims = {
    .name = "adaptive",
    .help = "the superblock that gains least by waiting, from what placement=adaptive has measured",
    .placement = "adaptive",
    .choose = choose,
};
