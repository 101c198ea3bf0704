// SPDX-License-Identifier: GPL-2.0-or-later
// A victim policy that walks the superblocks, keeps memory of its own, and decides when GC runs.
//
// A superblock that is still losing data will be cheaper to collect later. So this policy prefers
// one that has lost little since it last looked. It collects ahead of need only in idle time.
#include <ssdlab/policy.h>

// The places of the settings and the counters in the lists at the end.
enum {
    PATIENCE,
    IDLE_FREE
};
enum {
    IDLE_VICTIMS
};

struct state {
    uint32_t *last_valid; // by superblock: its valid units at the last choice
};

static void start(struct ssdlab_drive *drive)
{
    struct state *state = drive->state;
    state->last_valid = ssdlab_allocate(drive, drive->shape.superblock_ids, sizeof(uint32_t));
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct state *state = drive->state;
    ssdlab_keep(archive, state->last_valid, drive->shape.superblock_ids * sizeof(uint32_t));
}

static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    struct state *state = drive->state;
    uint32_t best = ssdlab_emptiest(drive), id;
    double best_cost = 1; // that of a full superblock, which is never worth collecting
    for (uint64_t cursor = 0; (id = ssdlab_next_closed(drive, &cursor)) != SSDLAB_NONE;) {
        struct ssdlab_superblock superblock = ssdlab_superblock(drive, id);
        uint32_t valid = superblock.valid_units, before = state->last_valid[id];
        double lost = before > valid ? before - valid : 0;
        double cost = (valid + drive->settings[PATIENCE] * lost) / superblock.units;
        state->last_valid[id] = valid;
        if (cost < best_cost && ssdlab_may_collect(drive, id)) {
            best = id;
            best_cost = cost;
        }
    }
    return best;
}

static bool wants_gc(struct ssdlab_drive *drive, bool is_idle)
{
    double wanted_units = drive->settings[IDLE_FREE] * drive->shape.spare_units;
    bool wants = is_idle && (double)ssdlab_free_units(drive) < wanted_units;
    drive->counters[IDLE_VICTIMS] += wants;
    return wants;
}

static const struct ssdlab_policy rested = {
    .name = "rested",
    .help = "the emptiest of the superblocks that have stopped losing data",
    .settings = {{"patience", "Valid units that each unit lost since the last choice counts as.",
                  .initial = 16, .most = 1000000},
                 {"idle-free", "Share of the spare space to free while the drive is idle.",
                  SSDLAB_SHARE, .initial = 0.1, .most = 1}},
    .counters = {"idle_victims"},
    .state_bytes = sizeof(struct state),
    .start = start,
    .serialize = serialize,
    .choose_victim = choose_victim,
    .wants_gc = wants_gc,
};

SSDLAB_PLUGIN(rested);
