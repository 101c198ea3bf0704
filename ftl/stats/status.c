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

// ---- Statistics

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

// ---- Single dies, blocks and units

// The superblock that a block is in, or NO_SUPERBLOCK. `owners` alone cannot tell: an erased block
// still names its last superblock, whose id may be in use again.
static uint32_t block_superblock(const struct superblocks *set, uint32_t block)
{
    uint32_t id = set->owners[block];
    if (id >= set->nand->geometry.blocks || set->table[id].state == SUPERBLOCK_UNUSED)
        return NO_SUPERBLOCK;
    for (uint32_t member = id; member != NO_BLOCK; member = set->next[member])
        if (member == block)
            return id;
    return NO_SUPERBLOCK;
}

static enum block_use block_use_of(const struct ftl *ftl, uint32_t block, uint32_t superblock)
{
    const struct relocator *relocator = &ftl->gc.relocator;
    unsigned health = ftl->nand.blocks[block].health;
    if (superblock == NO_SUPERBLOCK)
        return health == BLOCK_GOOD          ? BLOCK_USE_FREE
               : health == BLOCK_FACTORY_BAD ? BLOCK_USE_FACTORY_BAD
                                             : BLOCK_USE_RETIRED;
    for (uint32_t i = 0; i < relocator->victim_count; i++)
        if (relocator->victims[i] == superblock)
            return BLOCK_USE_VICTIM;
    return ftl->superblocks.table[superblock].state == SUPERBLOCK_OPEN ? BLOCK_USE_OPEN
                                                                       : BLOCK_USE_CLOSED;
}

// The units of an open page count as written, since the map already points to them.
static void units_count(const struct ftl *ftl, uint32_t block, struct block_report *report)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    const struct stream *stream = &ftl->writer.streams[report->stream];
    uint32_t written = ftl->nand.blocks[block].programmed_pages * geometry->page_units.value;
    if (stream->superblock == report->superblock && stream->stripe.page.block == block)
        written += stream->filled;
    report->valid_units = superblocks_block_valid_units(&ftl->superblocks, block);
    report->invalid_units = written - report->valid_units;
    report->free_units = stream->shape->pages_per_block * geometry->page_units.value - written;
}

struct block_report ftl_block(const struct ftl *ftl, uint32_t block)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    const struct superblocks *set = &ftl->superblocks;
    uint32_t id = block_superblock(set, block), die = geometry_die_of(geometry, block);
    struct block_report report = {
        .channel = die % geometry->channels,
        .die = die,
        .plane = geometry_plane_of(geometry, block) % geometry->planes_per_die,
        .use = block_use_of(ftl, block, id),
        .erase_count = ftl->nand.blocks[block].erase_count,
        .has_superblock = id != NO_SUPERBLOCK,
    };
    if (report.use == BLOCK_USE_FREE)
        report.free_units = geometry->block_units.value;
    if (!report.has_superblock)
        return report;
    report.superblock = id;
    report.stream = set->table[id].stream;
    report.superblock_valid_percent = superblock_valid_percent(set, id);
    units_count(ftl, block, &report);
    return report;
}

bool ftl_next_mapped(const struct ftl *ftl, uint64_t offset_bytes, struct unit_report *report)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    logical_unit end = layout_address_units(&ftl->layout);
    logical_unit unit = map_next_mapped(&ftl->map, offset_bytes / geometry->unit_bytes, end);
    if (unit == end)
        return false;
    physical_unit place = map_get(&ftl->map, unit);
    struct page_address at = geometry_page_of(geometry, place);
    *report = (struct unit_report){
        .offset_bytes = (uint64_t)unit * geometry->unit_bytes,
        .block = at.block,
        .page = at.page,
        .slot = place - geometry_first_unit(geometry, at),
        .is_buffered = writer_is_buffered(&ftl->writer, place),
    };
    return true;
}

static void dies_survey(const struct ftl *ftl, struct drive_survey *survey)
{
    const struct dies *dies = &ftl->schedule.dies;
    survey->dies = dies->count;
    survey->dies_in_group = divide_up(dies->count, SURVEY_DIE_GROUPS_MOST);
    survey->die_group_count = divide_up(dies->count, survey->dies_in_group);
    for (uint32_t die = 0; die < dies->count; die++)
        survey->die_busy_ns[die / survey->dies_in_group] +=
            dies_busy_ns_of(dies, die, ftl->schedule.now_ns);
}

static void cells_survey(const struct ftl *ftl, struct drive_survey *survey)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    survey->blocks_a_cell = divide_up(geometry->blocks_per_plane, SURVEY_CELLS_MOST);
    for (uint64_t row = 0; row < geometry->blocks_per_plane; row += survey->blocks_a_cell) {
        struct block_report block = ftl_block(ftl, (uint32_t)row * geometry->planes.value);
        survey->cells[survey->cell_count++] = (struct survey_cell){
            (uint8_t)block.use, (uint8_t)block.stream, (uint8_t)block.superblock_valid_percent};
    }
}

static void wear_groups_survey(const struct nand *nand, struct drive_survey *survey)
{
    survey->blocks_in_group = divide_up(nand->geometry.blocks, SURVEY_WEAR_GROUPS_MOST);
    for (uint64_t first = 0; first < nand->geometry.blocks; first += survey->blocks_in_group) {
        struct wear_group *group = &survey->wear[survey->wear_group_count++];
        uint64_t end = min_u64(first + survey->blocks_in_group, nand->geometry.blocks);
        for (const struct nand_block *block = nand->blocks + first; block < nand->blocks + end;
             block++) {
            if (block->health == BLOCK_FACTORY_BAD)
                continue;
            group->least =
                group->blocks++ ? min_u64(group->least, block->erase_count) : block->erase_count;
            group->most = max_u64(group->most, block->erase_count);
            group->total += block->erase_count;
        }
    }
}

void ftl_survey(const struct ftl *ftl, struct drive_survey *survey)
{
    memset(survey, 0, sizeof *survey);
    dies_survey(ftl, survey);
    cells_survey(ftl, survey);
    wear_groups_survey(&ftl->nand, survey);
}
