// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/midas/chain.h"

#include <math.h>

enum {
    HOT_SIZE_MOST = 29, // in superblocks
    SEARCH_ROUNDS = 5,
};

// The hot group is taken as measured, and is neither modelled nor resized, if its victims' valid
// ratio is above the first of these, or its share of the writes is below the second.
#define HOT_VALID_MOST 0.1
#define HOT_WRITES_LEAST 0.15

static bool hot_is_as_measured(const struct chain_drive *drive)
{
    return drive->hot_valid > HOT_VALID_MOST || drive->hot_writes < HOT_WRITES_LEAST;
}

// e^x - 1. libm's exp differs from host to host, so this sums a short series for x / 1024, and
// doubles the argument ten times with e^2y - 1 = (e^y - 1) x (e^y - 1 + 2).
static double growth(double x)
{
    double small = x / 1024, value = small * (1 + small / 2 * (1 + small / 3));
    for (int i = 0; i < 10; i++)
        value *= value + 2;
    return value;
}

// Desnoyers' WA for a hot and a cold part that share one log, with `room` units of space for each
// live unit. With r a part's share of the writes and f its share of the data, it solves by
// bisection
//
//   A = 1 + sum over both parts of r / (e^(k x room / A x r / f) - 1)
//
// and returns A / k. The factor k turns the WA of FIFO into that of greedy GC.
static double last_group_wa(double room, struct heat_split split, double superblock_units)
{
    double k = 1 + 1 / (2 * superblock_units), low = 1, high = 1e4;
    double hot = split.hot_writes, cold = 1 - hot;
    for (int step = 0; step < 32; step++) {
        double wa = sqrt(low * high), turn = k * room / wa;
        double needed = 1 + cold / growth(turn * cold / (1 - split.hot_space)) +
                        (hot > 0 ? hot / growth(turn * hot / split.hot_space) : 0);
        if (needed > wa)
            low = wa;
        else
            high = wa;
    }
    return fmax(1, low / k);
}

// How long data stays in a hot group of `size` superblocks, if the group takes exactly the writes
// that die within that time. It solves age x (share of writes dead by that age) = its units, by
// bisection.
static double hot_age(const struct chain_drive *drive, uint32_t size)
{
    double low = 0, high = drive->survival->epoch_units;
    for (int step = 0; step < 32; step++) {
        double age = (low + high) / 2;
        bool fits =
            age * (1 - survival_alive(drive->survival, age)) < size * drive->superblock_units;
        if (fits)
            low = age;
        else
            high = age;
    }
    return low;
}

// Follows the host's writes down the chain. `flow` is the share of them that enters a group, and
// `age` is how old they are then. A group is a queue, so data stays in it for its size / flow, with
// the open superblock counted as half. Each survivor is a copy, so
//
//   WA = 1 + the flows out of the sized groups + the flow into the last x (its own WA - 1)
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
    // The last group holds all the live data that the earlier groups do not.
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

// Each round tunes the size of each group in turn, and splits new groups off the last one for as
// long as that lowers the WA.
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
