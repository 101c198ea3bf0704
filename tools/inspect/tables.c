// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/inspect/tables.h"

#include "common/check.h"

static const char *const use_names[BLOCK_USES] = {
    [BLOCK_USE_FREE] = "free",       [BLOCK_USE_OPEN] = "open",
    [BLOCK_USE_CLOSED] = "closed",   [BLOCK_USE_VICTIM] = "victim",
    [BLOCK_USE_RETIRED] = "retired", [BLOCK_USE_FACTORY_BAD] = "factory-bad",
};

static void add_superblock(struct table *table, const struct saved_drive *drive,
                           const struct block_report *block)
{
    if (block->has_superblock) {
        table_add_count(table, block->superblock);
        table_add_text(table, drive->stats.streams[block->stream].name);
    } else {
        table_add_nothing(table);
        table_add_nothing(table);
    }
}

struct block_sums {
    uint64_t blocks, superblocks, valid_units, invalid_units, free_units, least, most;
};

void tables_print_summary(struct table *table, const struct saved_drive *drive)
{
    static const char *const titles[] = {
        "stream",        "use",        "superblocks",  "blocks",      "valid_units",
        "invalid_units", "free_units", "erases_least", "erases_most", NULL};
    // The last of these is for the blocks that are in no stream.
    struct block_sums sums[STREAMS_MOST + 1][BLOCK_USES] = {0};
    for (uint32_t number = 0; number < drive->stats.gauges.blocks; number++) {
        const struct block_report *block = &drive->blocks[number];
        struct block_sums *sum =
            &sums[block->has_superblock ? block->stream : STREAMS_MOST][block->use];
        sum->least = sum->blocks++ ? min_u64(sum->least, block->erase_count) : block->erase_count;
        sum->most = max_u64(sum->most, block->erase_count);
        sum->superblocks += block->has_superblock && block->superblock == number;
        sum->valid_units += block->valid_units;
        sum->invalid_units += block->invalid_units;
        sum->free_units += block->free_units;
    }
    table_begin(table, titles);
    for (unsigned stream = 0; stream <= STREAMS_MOST; stream++) {
        for (unsigned use = 0; use < BLOCK_USES; use++) {
            const struct block_sums *sum = &sums[stream][use];
            const uint64_t counts[] = {sum->superblocks,   sum->blocks,     sum->valid_units,
                                       sum->invalid_units, sum->free_units, sum->least,
                                       sum->most};
            if (sum->blocks == 0)
                continue;
            if (stream < STREAMS_MOST)
                table_add_text(table, drive->stats.streams[stream].name);
            else
                table_add_nothing(table);
            table_add_text(table, use_names[use]);
            for (size_t i = 0; i < COUNT_OF(counts); i++)
                table_add_count(table, counts[i]);
        }
    }
    table_end(table);
}

void tables_print_blocks(struct table *table, const struct saved_drive *drive)
{
    static const char *const titles[] = {
        "block",  "channel",     "die",           "plane",      "use",         "superblock",
        "stream", "valid_units", "invalid_units", "free_units", "erase_count", NULL};
    table_begin(table, titles);
    for (uint32_t number = 0; number < drive->stats.gauges.blocks && !ferror(table->stream);
         number++) {
        const struct block_report *block = &drive->blocks[number];
        table_add_count(table, number);
        table_add_count(table, block->channel);
        table_add_count(table, block->die);
        table_add_count(table, block->plane);
        table_add_text(table, use_names[block->use]);
        add_superblock(table, drive, block);
        table_add_count(table, block->valid_units);
        table_add_count(table, block->invalid_units);
        table_add_count(table, block->free_units);
        table_add_count(table, block->erase_count);
    }
    table_end(table);
}

static const char *const map_titles[] = {"address",    "namespace", "lba",   "held_in", "channel",
                                         "die",        "plane",     "block", "page",    "unit",
                                         "superblock", "stream",    NULL};

// `unit` is NULL for an address that holds no data.
static void add_place(struct table *table, const struct saved_drive *drive, uint64_t offset_bytes,
                      const struct unit_report *unit)
{
    uint32_t nsid = subsystem_nsid_at(&drive->subsystem, offset_bytes);
    table_add_count(table, offset_bytes);
    if (nsid) {
        const struct nvm_namespace *ns = &drive->subsystem.namespaces[nsid - 1];
        table_add_count(table, nsid);
        table_add_count(table, (offset_bytes - ns->start_bytes) >> lba_format_shift(ns->format));
    } else {
        table_add_nothing(table);
        table_add_nothing(table);
    }
    table_add_text(table, !unit ? "nothing" : unit->is_buffered ? "buffer" : "nand");
    if (!unit) {
        while (table->column > 0)
            table_add_nothing(table);
        return;
    }
    const struct block_report *block = &drive->blocks[unit->block];
    const uint64_t counts[] = {block->channel, block->die, block->plane,
                               unit->block,    unit->page, unit->slot};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        table_add_count(table, counts[i]);
    add_superblock(table, drive, block);
}

void tables_print_map(struct table *table, const struct saved_drive *drive)
{
    uint64_t unit_bytes = ftl_settings(drive->ftl)->unit_bytes;
    struct unit_report unit;
    table_begin(table, map_titles);
    for (uint64_t next = 0; !ferror(table->stream) && ftl_next_mapped(drive->ftl, next, &unit);
         next = unit.offset_bytes + unit_bytes)
        add_place(table, drive, unit.offset_bytes, &unit);
    table_end(table);
}

void tables_print_address(struct table *table, const struct saved_drive *drive,
                          uint64_t offset_bytes)
{
    struct unit_report unit;
    bool holds_data =
        ftl_next_mapped(drive->ftl, offset_bytes, &unit) && unit.offset_bytes <= offset_bytes;
    table_begin(table, map_titles);
    add_place(table, drive, offset_bytes, holds_data ? &unit : NULL);
    table_end(table);
}
