// SPDX-License-Identifier: GPL-2.0-or-later
// Power cuts, and the recovery from them.
//
// Two things outlive a cut. One is NAND, where the spare area of each page names the logical units
// in it and has a sequence number. The other is the system area, which stands for the metadata that
// real firmware keeps safe: the superblock table, the free lists, the erase counts, the
// deallocation bits and the counters. The map is lost, and is rebuilt from the spare areas.
//
// With power-loss protection, all that is in the write buffer outlives a cut too. Without it, a
// write is lost unless its program had ended.
#include "ftl/drive.h"

void drive_plan_power_cut(struct ftl *ftl)
{
    // The count of programs is uniform from 1 to 2 * mean - 1, which has that mean.
    uint64_t mean = ftl->settings.power_cut_interval;
    ftl->writer.programs_to_cut = mean ? 1 + random_below(&ftl->cut_random, 2 * mean - 1) : 0;
}

static void map_forget(struct ftl *ftl)
{
    struct superblocks *set = &ftl->superblocks;
    MAP_FOR_EACH (unit, &ftl->map, 0, ftl->map.units) {
        physical_unit place = map_get(&ftl->map, unit);
        superblock_invalidate(set, superblock_holding(set, place), place);
        map_set(&ftl->map, unit, NO_UNIT);
    }
}

static void unit_adopt(struct ftl *ftl, logical_unit unit, physical_unit place)
{
    struct superblocks *set = &ftl->superblocks;
    physical_unit old = map_get(&ftl->map, unit);
    if (old != NO_UNIT)
        superblock_invalidate(set, superblock_holding(set, old), old);
    superblock_validate(set, superblock_holding(set, place), place);
    superblock_mark_stale(set, superblock_holding(set, place));
    map_set(&ftl->map, unit, place);
    map_note_use(&ftl->map, unit);
}

static uint64_t sequence_of(const struct nand *nand, physical_unit place)
{
    return nand_sequence(nand, divisor_divide(nand->geometry.page_units, place));
}

// Of several copies of a logical unit, the one with the highest sequence number is the newest.
static void block_scan(struct ftl *ftl, uint32_t block)
{
    const struct nand *nand = &ftl->nand;
    physical_unit place = block * nand->geometry.block_units.value;
    physical_unit end =
        place + nand->blocks[block].programmed_pages * nand->geometry.page_units.value;
    for (; place < end; place++) {
        logical_unit unit = nand->owners[place];
        if (unit == NO_UNIT || bitmap_test(ftl->map.deallocated, unit))
            continue;
        physical_unit rival = map_get(&ftl->map, unit);
        if (rival == NO_UNIT || sequence_of(nand, rival) < sequence_of(nand, place))
            unit_adopt(ftl, unit, place);
    }
}

void drive_rebuild_map(struct ftl *ftl)
{
    map_forget(ftl);
    for (uint32_t block = 0; block < ftl->nand.geometry.blocks; block++)
        block_scan(ftl, block);
    // A copy in an open page is newer than any in NAND.
    for (unsigned i = 0; i < ftl->writer.stream_count; i++) {
        const struct stream *stream = &ftl->writer.streams[i];
        for (uint32_t slot = 0; slot < stream->filled; slot++)
            if (stream->content.owners[slot] != NO_UNIT)
                unit_adopt(ftl, stream->content.owners[slot], stream->first_unit + slot);
    }
}

void ftl_power_cycle(struct ftl *ftl, uint64_t now_ns)
{
    ftl_tune(ftl, ftl_tuning_of(&ftl->settings), now_ns);
    commands_fail(ftl);
    ftl->writer.power_lost = false;
    ftl->writer.programs_to_cut = 0;
    ftl->meter.counters.power_cuts++;

    if (ftl->writer.is_volatile)
        writer_drop(&ftl->writer);
    lru_clear(&ftl->reader.cache);
    policies_forget(&ftl->policies);
    drive_rebuild_map(ftl);
    writer_undo_unprogrammed(&ftl->writer);

    // The tasks go only now: undoing the writes had to see which programs had not ended.
    schedule_clear(&ftl->schedule);
    write_buffer_clear(&ftl->writer.buffer);
    policies_start(&ftl->policies);
    ftl->mapper.kind->recover(&ftl->mapper);
    drive_note_wear(ftl);
    schedule_start(&ftl->schedule);
    drive_plan_power_cut(ftl);
}
