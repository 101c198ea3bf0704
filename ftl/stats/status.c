// SPDX-License-Identifier: GPL-2.0-or-later
// What a drive reports about itself: its health, its statistics, and the state of its dies, blocks
// and units.
#include "ftl/drive.h"

uint64_t ftl_valid_bytes(const struct ftl *ftl, uint64_t offset_bytes, uint64_t length_bytes)
{
    uint64_t unit_bytes = ftl->settings.unit_bytes;
    uint64_t first = offset_bytes / unit_bytes;
    logical_unit units = layout_address_units(&ftl->layout);
    logical_unit end =
        (logical_unit)min_u64(divide_up(offset_bytes + length_bytes, unit_bytes), units);
    bool whole = first == 0 && end == units;
    // For the whole drive it is quicker to take the total, less the few units of DFTL's map pages.
    uint64_t mapped = 0;
    MAP_FOR_EACH (unit, &ftl->map, whole ? end : first, whole ? ftl->map.units : end)
        mapped++;
    return (whole ? superblocks_live_units(&ftl->superblocks) - mapped : mapped) * unit_bytes;
}

struct ftl_health ftl_health(const struct ftl *ftl)
{
    const struct nand *nand = &ftl->nand;
    uint64_t limit = ftl->settings.pe_limit, losable = ftl->gc.losable_blocks;
    struct ftl_health health = {
        .read_only = gc_is_read_only(&ftl->gc),
        .worn_out = nand_is_worn_out(nand),
        .spare_percent = 100,
    };
    if (nand->lost_blocks)
        health.spare_percent =
            health.read_only ? 0 : (uint8_t)(100 * (losable - nand->lost_blocks) / losable);
    if (limit)
        health.life_used_percent =
            (uint8_t)min_u64(255, 100 * nand->erase_count_total /
                                      (limit * (nand->geometry.blocks - nand->factory_bad_blocks)));
    return health;
}

uint64_t ftl_bytes_since_ageing(const struct ftl *ftl)
{
    uint64_t aged_bytes = amount_bytes(ftl->settings.age, ftl->settings.user_bytes);
    return ftl->wear_bytes_written - min_u64(ftl->wear_bytes_written, aged_bytes);
}

uint64_t ftl_failed_position(const struct ftl *ftl)
{
    return ftl->failed_position;
}

const struct drive_counters *ftl_counters(const struct ftl *ftl)
{
    return &ftl->meter.counters;
}

// Fills in the histogram of erase counts.
static void wear_survey(const struct nand *nand, struct drive_stats *stats)
{
    const struct nand_block *end = nand->blocks + nand->geometry.blocks;
    uint64_t least = nand->erase_count_most;
    for (const struct nand_block *block = nand->blocks; block < end && least; block++)
        if (block->health != BLOCK_FACTORY_BAD)
            least = min_u64(least, block->erase_count);
    stats->gauges.erase_count_least = least;
    stats->erase_bucket_width = (nand->erase_count_most - least) / ERASE_BUCKETS + 1;
    if (nand->erase_count_most == 0) {
        stats->erase_counts[0] = nand->geometry.blocks - nand->factory_bad_blocks;
        return;
    }
    for (const struct nand_block *block = nand->blocks; block < end; block++)
        if (block->health != BLOCK_FACTORY_BAD)
            stats->erase_counts[(block->erase_count - least) / stats->erase_bucket_width]++;
}

static void streams_survey(const struct ftl *ftl, struct drive_stats *stats)
{
    stats->stream_count = ftl->layout.stream_count;
    for (unsigned i = 0; i < ftl->layout.stream_count; i++) {
        const struct stream *stream = &ftl->writer.streams[i];
        stats->streams[i] = (struct stream_stats){
            .width_dies = ftl->layout.streams[i].width_dies,
            .host_units = stream->host_units,
            .gc_units = stream->gc_units,
            .victims = stream->victims,
            .survivor_units = stream->survivor_units,
            .blocks = ftl->superblocks.streams[i].blocks,
            .valid_units = ftl->superblocks.streams[i].valid_units,
        };
        memcpy(stats->streams[i].name, ftl->layout.streams[i].name, sizeof stats->streams[i].name);
    }
}

void ftl_stats(const struct ftl *ftl, uint64_t now_ns, struct drive_stats *stats)
{
    const struct nand *nand = &ftl->nand;
    memset(stats, 0, sizeof *stats);
    meter_snapshot(&ftl->meter, now_ns + ftl->clock_origin_ns, ftl->superblocks.free.count, stats);
    stats->counters.die_busy_ns += dies_uncounted_ns(&ftl->schedule.dies, ftl->schedule.now_ns);
    stats->gauges = (struct drive_gauges){
        .raw_bytes = settings_raw_bytes(&ftl->settings),
        .user_bytes = ftl->settings.user_bytes,
        .valid_bytes = ftl_valid_bytes(ftl, 0, ftl->address_bytes),
        .blocks = nand->geometry.blocks,
        .free_blocks = ftl->superblocks.free.count,
        .factory_bad_blocks = nand->factory_bad_blocks,
        .retired_blocks = nand->lost_blocks,
        .erase_count_most = nand->erase_count_most,
        .erase_count_total = nand->erase_count_total,
        .wear_bytes_written = ftl->wear_bytes_written,
        .endurance_bytes = ftl->endurance_bytes,
    };
    wear_survey(nand, stats);
    streams_survey(ftl, stats);
    policies_report(&ftl->policies, stats);
}

void ftl_stats_reset(struct ftl *ftl, uint64_t now_ns)
{
    ftl_catch_up(ftl, now_ns);
    dies_count_busy_time(&ftl->schedule.dies, ftl->schedule.now_ns);
    meter_reset(&ftl->meter, ftl->schedule.now_ns, ftl->superblocks.free.count);
    policies_reset_counters(&ftl->policies);
    if (ftl->insight)
        insight_reset(ftl);
    for (unsigned i = 0; i < ftl->layout.stream_count; i++) {
        struct stream *stream = &ftl->writer.streams[i];
        stream->host_units = stream->gc_units = stream->victims = stream->survivor_units = 0;
    }
}
