// SPDX-License-Identifier: GPL-2.0-or-later
// A placement that is told when each write will die. It is a yardstick for what any policy could
// gain on a trace. It is a heuristic and not a proven bound: a cleverer use of the same knowledge,
// or even a policy without it, may do better.
//
// Each unit joins the open superblock whose data dies nearest to its own time of death. A unit's
// record is the low 32 bits of that time, by the write clock.
#include "common/arithmetic.h"
#include "ftl/placement/affordable.h"

#include <math.h>

enum {
    STREAMS_LEAST = 2,
    STREAMS_MOST = 32,
    // A unit opens a new superblock if its death is far from that of the data in every open one:
    //
    //   distance > APART_SUPERBLOCKS x units in a superblock + its life / APART_LIFE_PART
    //
    // Both numbers were chosen by trying a few values.
    APART_SUPERBLOCKS = 8,
    APART_LIFE_PART = 32,
    LASTING = 0,             // the stream of data that does not die within the run
    HORIZON_UNITS = 1 << 30, // a life of this length or more counts as endless
};

// What lies in the open superblock of a stream.
struct filling {
    uint64_t units;     // placed there so far
    uint64_t death_sum; // the sum of their times of death, by the write clock
};

// A cache of when a closed superblock's survivors will die, since listing them is slow.
struct forecast {
    uint64_t closed_at;   // tells it from an earlier superblock of the same number
    uint64_t valid_units; // when this was worked out; it is stale once that changes
    uint64_t death;       // their mean time of death, by the write clock
};

struct future {
    struct forecast *forecasts;            // by superblock
    uint32_t *units;                       // room to list the live units of one superblock
    struct filling fillings[STREAMS_MOST]; // by stream
};

static void streams_add(struct ssdlab_layout *layout, unsigned count)
{
    ssdlab_add_stream(layout, "lasting", -1);
    for (unsigned i = 1; i < count; i++)
        ssdlab_add_stream(layout, "dying", (int)i);
    ssdlab_send_survivors(layout, SSDLAB_ASK_POLICY);
    layout->record_units = 1;
    layout->needs_lives = true;
}

static void lay_out(struct ssdlab_layout *layout)
{
    streams_add(layout,
                affordable_stream_count(layout, streams_add, "dying", STREAMS_LEAST, STREAMS_MOST));
}

static void start(struct ssdlab_drive *drive)
{
    struct future *state = drive->state;
    state->forecasts =
        ssdlab_allocate(drive, drive->shape.superblock_ids, sizeof *state->forecasts);
    state->units = ssdlab_allocate(drive, (size_t)drive->shape.dies * drive->shape.die_units,
                                   sizeof *state->units);
}

static void serialize(struct ssdlab_drive *drive, struct ssdlab_archive *archive)
{
    struct future *state = drive->state;
    ssdlab_keep(archive, state->fillings, sizeof state->fillings);
    ssdlab_keep(archive, state->forecasts, drive->shape.superblock_ids * sizeof *state->forecasts);
}

// The host units until a unit dies. A record that is in the past was lost in a power cut, or stands
// for an endless life. The 32-bit difference then wraps around, and the data counts as lasting.
static uint64_t life_left(const struct ssdlab_drive *drive, uint32_t unit)
{
    return min_u64((uint32_t)(drive->records[unit] - (uint32_t)ssdlab_write_clock(drive)),
                   HORIZON_UNITS);
}

// Chooses the stream for a unit with this much life left, and counts the unit in its filling.
static unsigned stream_for(struct ssdlab_drive *drive, uint64_t life)
{
    struct future *state = drive->state;
    if (life >= HORIZON_UNITS)
        return LASTING;
    uint64_t now = ssdlab_write_clock(drive), death = now + life;
    uint32_t superblock_units = ssdlab_stream(drive, LASTING).superblock_units;
    unsigned nearest = 0, unused = 0;
    double least = INFINITY;
    for (unsigned stream = 1; stream < drive->stream_count; stream++) {
        struct filling *filling = &state->fillings[stream];
        if (!ssdlab_stream(drive, stream).is_open || !filling->units) {
            *filling = (struct filling){0};
            unused = unused ? unused : stream;
            continue;
        }
        double centre = fmax((double)filling->death_sum / (double)filling->units, (double)now);
        double distance = fabs((double)death - centre);
        if (distance < least) {
            least = distance;
            nearest = stream;
        }
    }
    if (unused &&
        least > (double)life / APART_LIFE_PART + (double)APART_SUPERBLOCKS * superblock_units)
        nearest = unused;
    state->fillings[nearest].units++;
    state->fillings[nearest].death_sum += death;
    return nearest;
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    uint64_t life = request->life_units < HORIZON_UNITS ? request->life_units : UINT32_MAX;
    drive->records[request->unit] = (uint32_t)(ssdlab_write_clock(drive) + life);
    return stream_for(drive, life);
}

static unsigned place_survivor(struct ssdlab_drive *drive, uint32_t unit,
                               const struct ssdlab_superblock *victim)
{
    (void)victim;
    return stream_for(drive, life_left(drive, unit));
}

// The mean life that a superblock's survivors have left, plus one. A life counts as at most one
// drive write, so that lasting data does not outweigh everything else.
static double survivors_life(struct ssdlab_drive *drive, const struct ssdlab_superblock *superblock)
{
    struct future *state = drive->state;
    struct forecast *forecast = &state->forecasts[superblock->id];
    uint64_t now = ssdlab_write_clock(drive);
    if (forecast->closed_at != superblock->closed_at ||
        forecast->valid_units != superblock->valid_units) {
        uint32_t count = ssdlab_list_units(drive, superblock->id, state->units);
        uint64_t sum = 0;
        for (uint32_t i = 0; i < count; i++)
            sum += min_u64(life_left(drive, state->units[i]), drive->shape.user_units);
        *forecast = (struct forecast){superblock->closed_at, superblock->valid_units,
                                      now + sum / max_u64(count, 1)};
    }
    return (double)(forecast->death - min_u64(forecast->death, now)) + 1;
}

// Cost-benefit, with the true life of the survivors in place of a guess from their age: score =
// dead units / live units x the survivors' remaining life.
static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    uint32_t best = ssdlab_emptiest(drive), id;
    double best_score = 0;
    if (ssdlab_superblock(drive, best).valid_units == 0)
        return best;
    for (uint64_t cursor = 0; (id = ssdlab_next_closed(drive, &cursor)) != SSDLAB_NONE;) {
        struct ssdlab_superblock superblock = ssdlab_superblock(drive, id);
        double dead = superblock.units - superblock.valid_units;
        if (dead <= ssdlab_padding_units(drive) || !ssdlab_may_collect(drive, id))
            continue;
        double score = dead * survivors_life(drive, &superblock) / superblock.valid_units;
        if (score > best_score) {
            best_score = score;
            best = id;
        }
    }
    return best;
}

const struct ssdlab_policy future_policy = {
    .name = "future",
    .help = "is told when each write will die, and groups data by that (sim only)",
    .state_bytes = sizeof(struct future),
    .start = start,
    .serialize = serialize,
    .lay_out = lay_out,
    .place_write = place_write,
    .place_survivor = place_survivor,
    .choose_victim = choose_victim,
};
