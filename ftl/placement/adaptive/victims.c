// SPDX-License-Identifier: GPL-2.0-or-later
// Putting off a superblock's collection by one tick costs price x dead units, and saves patience x
// live units (cost.h). The two are equal at its break-even price:
//
//   break-even price = patience x live units / dead units
//
// The victim is the superblock with the lowest. That gives spare space the same worth in every
// stream, which is when write amplification is least.
#include "ftl/placement/adaptive/victims.h"

#include "ftl/placement/adaptive/cost.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/run.h"

#include <math.h>

// A choice looks at the emptiest superblock, the last choice's runners-up, and some others, however
// many the drive has.
enum {
    SAMPLED = 24,    // others that have dead units, drawn at random
    DRAWS_MOST = 96, // to find them
    SCANNED = 32,    // others, in turn, with adaptive-rules=1
};

// In the mean of the victims' prices, each has the weight EMPTY_WEIGHT + its valid ratio.
#define EMPTY_WEIGHT 0.01

struct candidate {
    double price; // its break-even price
    uint32_t id;  // of the superblock
};

// The best candidates of one choice.
struct shortlist {
    const struct ssdlab_drive *drive;      // on which the choice is made
    uint32_t padding_units;                // a victim must have more dead units than this
    unsigned count;                        // of candidates in `best`
    struct candidate best[RUNNERS_UP + 1]; // the lowest price first
};

// The patience that a superblock's own losses suggest. Its units are taken to go on dying at the
// rate at which they have died over these ticks: hazard = deaths / ticks spent alive.
static double patience_guess(const struct adaptive *state, double valid_ratio, uint64_t ticks)
{
    double hazard = (1 - valid_ratio) / life_mean_alive(1, valid_ratio) / ((double)ticks + 0.5);
    return cost_random_patience(hazard, rate_load(state->price));
}

// Blends two estimates. The plan knows how lives will go on, but only for the stream as a whole,
// and it lags when the workload changes. The superblock's own losses are current, but say only what
// has happened so far. The blend is a weighted geometric mean:
//
//   patience = planned^(3/4) x own^(1/4)
//
// The weights are 1/2 each if units share records, since the plan is then less sure. The age is
// that of the superblock's average unit, which was written halfway between its opening and closing.
static double superblock_patience(const struct ssdlab_drive *drive,
                                  const struct ssdlab_superblock *superblock)
{
    const struct adaptive *state = drive->state;
    uint64_t age = ssdlab_write_clock(drive) - superblock->closed_at +
                   (superblock->closed_at - superblock->opened_at) / 2;
    uint64_t ticks = age / adaptive_tick_units(drive);
    double own = patience_guess(state, (double)superblock->valid_units / superblock->units, ticks);
    if (superblock->stream >= drive->stream_count)
        return own;
    const struct adaptive_stream *plan = adaptive_stream_plan(state, superblock->stream);
    if (!plan->is_planned)
        return own;
    double planned = rate_load(plan->patience[rung_of(ticks)]), mean = sqrt(planned * own);
    return adaptive_sharing_units(drive) > 1 ? mean : sqrt(planned * mean);
}

static double break_even_price(const struct shortlist *list,
                               const struct ssdlab_superblock *superblock)
{
    double alive = superblock->valid_units, dead = superblock->units - alive;
    if (alive > 0 && dead <= list->padding_units)
        return INFINITY;
    return superblock_patience(list->drive, superblock) * alive / dead;
}

// Raises the price of a superblock that runs are overwriting, since they will soon have done GC's
// work. Each unit that they overwrite saves a copy, so waiting breaks even at their rate / dead
// units.
static struct candidate candidate_allow_for_runs(const struct ssdlab_drive *drive,
                                                 struct candidate candidate)
{
    struct ssdlab_superblock superblock = ssdlab_superblock(drive, candidate.id);
    uint32_t alive = superblock.valid_units, dead = superblock.units - alive;
    double price = alive && dead ? runs_overwrite_rate(drive, &superblock) / dead : 0;
    return (struct candidate){price > candidate.price ? price : candidate.price, candidate.id};
}

// Inserts a superblock in order of price, unless it is too dear for the list or is there already.
static void shortlist_add(struct shortlist *list, const struct ssdlab_superblock *superblock)
{
    double price = break_even_price(list, superblock);
    unsigned at = list->count;
    while (at > 0 && price < list->best[at - 1].price)
        at--;
    if (at > RUNNERS_UP)
        return;
    for (unsigned i = at; i > 0 && list->best[i - 1].price == price; i--)
        if (list->best[i - 1].id == superblock->id)
            return;
    list->count += list->count <= RUNNERS_UP;
    memmove(list->best + at + 1, list->best + at, (list->count - 1 - at) * sizeof *list->best);
    list->best[at] = (struct candidate){price, superblock->id};
}

// Adds the superblock if it is closed. `id` may be any number, such as that of a runner-up that has
// since been collected.
static void shortlist_offer(struct shortlist *list, uint64_t id)
{
    struct ssdlab_superblock superblock =
        ssdlab_superblock(list->drive, (uint32_t)min_u64(id, SSDLAB_NONE));
    if (superblock.state == SSDLAB_CLOSED)
        shortlist_add(list, &superblock);
}

// Superblocks that closed at about the same time are alike. So a scan in order of closing meets all
// the good victims at once, more than the runners-up can hold, and then none for a long while,
// above all in static data. A random sample has its share of good victims every time.
static void others_sample(struct shortlist *list)
{
    for (unsigned seen = 0, draws = 0; seen < SAMPLED && draws < DRAWS_MOST; draws++) {
        struct ssdlab_superblock drawn = ssdlab_superblock(list->drive, ssdlab_sample(list->drive));
        if (drawn.valid_units == drawn.units)
            continue;
        seen++;
        shortlist_add(list, &drawn);
    }
}

static void others_scan(struct shortlist *list, uint64_t *cursor)
{
    for (uint64_t left = min_u64(ssdlab_closed_count(list->drive), SCANNED); left > 0;) {
        uint32_t id = ssdlab_next_closed(list->drive, cursor);
        if (id == SSDLAB_NONE)
            *cursor = 0;
        left -= id != SSDLAB_NONE;
        shortlist_offer(list, id);
    }
}

static void shortlist_fill(struct shortlist *list, struct adaptive *state)
{
    for (unsigned i = 0; i < RUNNERS_UP; i++)
        shortlist_offer(list, state->runners_up[i] - 1);
    if (adaptive_has_first_rules(list->drive))
        others_scan(list, &state->scan_position);
    else
        others_sample(list);
}

// Returns the cheapest candidate that beats `best` and may be collected, or else `best`. It keeps
// the other good candidates as the runners-up for the next choice.
static struct candidate rivals_search(struct shortlist *list, struct candidate best)
{
    struct adaptive *state = list->drive->state;
    shortlist_fill(list, state);
    for (unsigned i = 0; i < list->count && list->best[i].price < best.price; i++) {
        struct candidate rival = candidate_allow_for_runs(list->drive, list->best[i]);
        if (rival.price < best.price && ssdlab_may_collect(list->drive, rival.id))
            best = rival;
    }
    for (unsigned i = 0, kept = 0; i < list->count && kept < RUNNERS_UP; i++)
        if (list->best[i].id != best.id)
            state->runners_up[kept++] = list->best[i].id + 1;
    return best;
}

uint32_t adaptive_choose_victim(struct ssdlab_drive *drive)
{
    struct adaptive *state = drive->state;
    struct shortlist list = {.drive = drive, .padding_units = ssdlab_padding_units(drive)};
    struct ssdlab_superblock emptiest = ssdlab_superblock(drive, ssdlab_emptiest(drive));
    struct candidate best = {break_even_price(&list, &emptiest), emptiest.id};
    if (best.price > 0)
        best = rivals_search(&list, candidate_allow_for_runs(drive, best));
    if (best.price < INFINITY) {
        struct ssdlab_superblock victim = ssdlab_superblock(drive, best.id);
        double weight = (double)victim.valid_units / victim.units + EMPTY_WEIGHT;
        state->price_sum += rate_store(best.price * weight);
        state->price_weight += rate_store(weight);
    }
    return best.id;
}
