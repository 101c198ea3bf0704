// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/midas/chain.h"

#include <math.h>

enum {
    HOT_SIZE_MOST = 29,
    SEARCH_ROUNDS = 5,
};

// The hot group is taken as measured if it has more survivors than this, or fewer writes.
#define HOT_VALID_MOST 0.1
#define HOT_WRITES_LEAST 0.15

static bool hot_is_as_measured(const struct chain_drive *drive)
{
    return drive->hot_valid > HOT_VALID_MOST || drive->hot_writes < HOT_WRITES_LEAST;
}

// e^x - 1, by a short series and repeated squaring. libm's exp differs from host to host.
static double growth(double x)
{
    double small = x / 1024, value = small * (1 + small / 2 * (1 + small / 3));
    for (int i = 0; i < 10; i++)
        value *= value + 2;
    return value;
}

// Desnoyers' WA for a hot and a cold part that share one log, with `room` units for each live one.
// The factor k turns that of FIFO into that of greedy GC.
static double last_group_wa(double room, struct heat_split split, double superblock_units)
{
    double k = 1 + 1 / (2 * superblock_units), low = 1, high = 1e4;
    double hot = split.hot_writes, cold = 1 - hot;
    for (int step = 0; step < 32; step++) {
        double wa = sqrt(low * high), turn = k * room / wa;
        double needed = 1 + cold / growth(turn * cold / (1 - split.hot_space)) +
                        (hot > 0 ? hot / growth(turn * hot / split.hot_space) : 0);
        *(needed > wa ? &low : &high) = wa;
    }
    return fmax(1, low / k);
}

// The age up to which writes fit into the hot group, if it takes just those that die by then.
static double hot_age(const struct chain_drive *drive, uint32_t size)
{
    double low = 0, high = drive->survival->epoch_units;
    for (int step = 0; step < 32; step++) {
        double age = (low + high) / 2;
        bool fits =
            age * (1 - survival_alive(drive->survival, age)) < size * drive->superblock_units;
        *(fits ? &low : &high) = age;
    }
    return low;
}

// Follows one host write down the chain. `flow` is the share of it that enters a group.
void chain_predict(const struct chain_drive *drive, struct chain *chain)
{
    const struct survival *survival = drive->survival;
    unsigned last = chain->groups - 1;
    double age = hot_age(drive, chain->sizes[0]), flow = survival_alive(survival, age), copies = 0;
    double rest = (double)drive->superblocks - chain->sizes[0];
    chain->wa = INFINITY;
    chain->valid_ratios[0] = 0;
    if (hot_is_as_measured(drive)) {
        age = (chain->sizes[0] - 0.5) * drive->superblock_units / drive->hot_writes;
        copies = drive->hot_writes * drive->hot_valid;
        flow = 1 - drive->hot_writes + copies;
    }
    // As in the authors' model, the hot group is taken to hold no live data.
    double hot_held = survival_held(survival, age);
    for (unsigned group = 1; group < last; group++) {
        double entering = survival_alive(survival, age);
        if (!(flow > 0 && entering > 0))
            return;
        age += (chain->sizes[group] - 0.5) * drive->superblock_units / flow;
        chain->valid_ratios[group] = survival_alive(survival, age) / entering;
        flow *= chain->valid_ratios[group];
        copies += flow;
        rest -= chain->sizes[group];
    }
    double live = drive->live_units - (survival_held(survival, age) - hot_held);
    if (age >= survival->epoch_units || live <= 0 || rest * drive->superblock_units <= live)
        return;
    double wa = last_group_wa(rest * drive->superblock_units / live, survival_split(survival, age),
                              drive->superblock_units);
    chain->sizes[last] = (uint32_t)rest;
    chain->valid_ratios[last] = 1 - 1 / wa;
    chain->wa = 1 + copies + flow * (wa - 1);
}

// Gives one group of `chain` each size in turn, and keeps in `best` any chain that beats it. Large
// sizes go in steps of 3%, so the work hardly grows with the drive.
static void size_search(const struct chain_drive *drive, struct chain chain, unsigned group,
                        struct chain *best)
{
    uint32_t most = group == 0 ? HOT_SIZE_MOST : drive->superblocks;
    for (uint32_t size = 1; size <= most; size += 1 + size / 32) {
        chain.sizes[group] = size;
        chain_predict(drive, &chain);
        if (chain.wa < best->wa)
            *best = chain;
    }
}

// Groups are split off the last one for as long as that pays. Then each size is tuned in turn.
struct chain chain_search(const struct chain_drive *drive)
{
    struct chain best = {.groups = 2, .sizes = {drive->hot_size}};
    chain_predict(drive, &best);
    for (int round = 0; round < SEARCH_ROUNDS; round++) {
        if (!hot_is_as_measured(drive))
            size_search(drive, best, 0, &best);
        for (unsigned group = 1; group < best.groups && group + 1 < drive->groups_most; group++) {
            struct chain trial = best;
            trial.groups += group + 1 == best.groups;
            size_search(drive, trial, group, &best);
        }
    }
    return best;
}
