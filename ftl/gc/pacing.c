// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/pacing.h"

#include <math.h>

// GC runs this much faster than the mean rate requires. Victims come whole, so freeing a superblock
// can take one more of them than the mean.
static const double PACE_MARGIN = 1.25;

static uint64_t widest_units(const struct superblocks *set)
{
    return (uint64_t)layout_widest_blocks(set->layout) * set->nand->geometry.block_units.value;
}

// The host units after which a stream's superblock will be full, at its mean rate since it opened:
// room * age / used. Adding 1 to each avoids a division by zero for a new superblock.
static uint64_t units_until_full(const struct writer *writer, const struct stream *stream)
{
    const struct superblocks *set = writer->superblocks;
    uint64_t room = writer_stream_room_units(writer, stream);
    uint64_t used = superblock_units(set, stream->superblock) - room;
    uint64_t age = set->write_clock - set->table[stream->superblock].opened_at;
    return (uint64_t)fmin((double)room * (double)(age + 1) / (double)(used + 1), 0x1p60);
}

// Looks one superblock's worth of host writes ahead, and asks for a free superblock for each stream
// that will fill up in that time. However many streams there are, pacing then keeps only half a
// superblock free on average.
//
// Streams that only GC writes are left out, since they may take from the reserve. So is the SLC
// cache, which takes only what is kept for it or can be spared.
struct pacing_need pacing_need(const struct writer *writer)
{
    const struct superblocks *set = writer->superblocks;
    uint64_t horizon_units = widest_units(set);
    struct due_stream {
        uint64_t units;  // host units until its open superblock is full
        unsigned stream; // its number
    } due[STREAMS_MOST]; // the soonest first
    unsigned count = 0;
    for (unsigned i = 0; i < writer->stream_count; i++) {
        const struct stream *stream = &writer->streams[i];
        if (stream->superblock == NO_SUPERBLOCK || !stream->superblock_has_host_data ||
            layout_is_slc(set->layout, i))
            continue;
        uint64_t units = units_until_full(writer, stream);
        if (units > horizon_units)
            continue;
        unsigned at = count++;
        for (; at > 0 && due[at - 1].units > units; at--)
            due[at] = due[at - 1];
        due[at] = (struct due_stream){units, i};
    }

    struct pacing_need need = {.high_blocks = set->reserve_blocks, .within_units = horizon_units};
    // The deadline is that of the first stream whose superblock the free blocks do not cover.
    for (unsigned i = 0; i < count; i++) {
        if (i == 0 || need.high_blocks <= set->free.count) {
            need.within_units = due[i].units;
            need.width_dies = set->layout->streams[due[i].stream].width_dies;
        }
        need.high_blocks += layout_stream_blocks(set->layout, due[i].stream);
    }
    return need;
}

static uint64_t good_units(const struct nand *nand)
{
    return (uint64_t)(nand->geometry.blocks - nand->factory_bad_blocks - nand->lost_blocks) *
           nand->geometry.block_units.value;
}

uint64_t pacing_dead_units(const struct writer *writer)
{
    uint64_t good = good_units(writer->nand);
    return good -
           min_u64(good, superblocks_live_units(writer->superblocks) + writer_room_units(writer));
}

// The budget, in host units, is
//
//   min(gain / (PACE_MARGIN * max(1, superblocks_short)), within_units / 2)
//
// To keep the free space level, the host may write as many units as the job gains. A job that gains
// less than an average superblock would, as one of wear levelling may, is given that average, and
// later jobs make up for it. The budget shrinks with the number of superblocks by which the drive
// is below the high watermark. No job gets more than half of the time to the deadline, so GC speeds
// up by degrees as the low watermark nears.
uint64_t pacing_budget_units(const struct relocator *relocator, struct pacing_need need)
{
    const struct superblocks *set = relocator->superblocks;
    double job_units = (double)relocator_job_units(relocator);
    double gain = fmax(job_units - (double)relocator_units_left(relocator),
                       job_units * (double)pacing_dead_units(relocator->writer) /
                           (double)relocator->nand->geometry.units);
    double superblocks_short =
        ((double)need.high_blocks - set->free.count) / layout_widest_blocks(set->layout);
    return min_u64((uint64_t)(gain / PACE_MARGIN / fmax(1, superblocks_short)),
                   need.within_units / 2);
}

// If a share f of the space is live, the gain g solves g = 1 - exp(-g / f), after Desnoyers. g = 0
// is a root too, so Newton's method starts at 1 and comes down to the other.
double pacing_uniform_gain(const struct writer *writer)
{
    const struct superblocks *set = writer->superblocks;
    double usable = (double)good_units(set->nand) -
                    (double)set->reserve_blocks * set->nand->geometry.block_units.value;
    double live = fmax(1, (double)superblocks_live_units(set)) / usable, gain = 1;
    for (int step = 0; step < 16; step++) {
        double surviving = exp(-gain / live);
        gain -= (gain - 1 + surviving) / (1 - surviving / live);
    }
    return gain;
}
