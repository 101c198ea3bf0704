// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/zones/media.h"

// A zone stream that no zone holds, or 0 if there is none. Stream 0 is never a zone stream.
static unsigned free_stream(const struct zones *zones)
{
    const struct layout *layout = zones->layout;
    for (unsigned i = 0; i < layout->zone_stream_count; i++)
        if (zones->holders[layout->first_zone + i] == NO_ZONE)
            return layout->first_zone + i;
    return 0;
}

bool zone_stream_is_free(const struct zones *zones)
{
    return free_stream(zones) != 0;
}

void zone_take_stream(struct zones *zones, uint32_t index)
{
    unsigned stream = free_stream(zones);
    CHECK(stream != 0);
    zones->holders[stream] = index;
    zones->table[index].stream = (uint8_t)stream;
}

static void stream_give_back(struct zones *zones, struct zone *zone)
{
    uint32_t *latest = &zones->superblocks->latest[zone->stream];
    zone->superblock = *latest;
    *latest = NO_SUPERBLOCK;
    zones->holders[zone->stream] = NO_ZONE;
    zone->stream = 0;
}

// If the last page has nowhere to go it stays in the buffer, and the drive is then read-only.
void zone_seal(struct zones *zones, uint32_t index)
{
    struct zone *zone = &zones->table[index];
    if (zone->stream && writer_close(zones->writer, zone->stream))
        stream_give_back(zones, zone);
}

void zone_pad(struct zones *zones, uint32_t index, struct task *command)
{
    struct writer *writer = zones->writer;
    unsigned stream = zones->table[index].stream;
    if (command)
        command->ready_ns += multiply_rounded(1, zones->settings->zone_ns);
    if (!stream)
        return;
    writer->buffer.watcher = command;
    writer->streams[stream].wanted_blocks = 1; // for a page whose program fails in the last block
    writer_pad_to_end(writer, stream, command ? command->ready_ns : 0);
    zone_seal(zones, index);
    writer->buffer.watcher = NULL;
}

static uint32_t written_units(const struct zones *zones, uint32_t index)
{
    return (uint32_t)divide_up(zones->table[index].written_bytes, zones->nand->geometry.unit_bytes);
}

void zone_unmap(struct zones *zones, uint32_t index)
{
    struct writer *writer = zones->writer;
    logical_unit first =
        (logical_unit)(zoning_start(&zones->zoning, index) / zones->nand->geometry.unit_bytes);
    logical_unit end = first + written_units(zones, index);
    MAP_FOR_EACH (unit, writer->map, first, end)
        writer_discard(writer, unit);
}

// Returns a task for the zone's erases to wait for. It ends once the firmware has had its own time
// for the reset, and all that any erase must follow has ended.
static struct task *erases_fence(struct zones *zones, uint32_t index, struct task *command)
{
    struct schedule *schedule = zones->schedule;
    const struct settings *settings = zones->settings;
    struct task *fence = task_make(&schedule->pool, TASK_JOIN);
    fence->ready_ns = command->ready_ns + multiply_rounded(1, settings->zone_ns) +
                      multiply_rounded(written_units(zones, index), settings->zone_unmap_ns);
    command->ready_ns = fence->ready_ns;
    task_wait_for(&schedule->pool, fence, schedule_close_fence(schedule, &schedule->before_erase));
    schedule_release(schedule, fence);
    return fence;
}

void zone_erase(struct zones *zones, uint32_t index, struct task *command)
{
    struct writer *writer = zones->writer;
    struct superblocks *set = zones->superblocks;
    struct zone *zone = &zones->table[index];
    zone_unmap(zones, index);
    if (zone->stream) {
        writer_abandon(writer, zone->stream);
        stream_give_back(zones, zone);
    }
    struct task *fence = command ? erases_fence(zones, index, command) : NULL;
    for (uint32_t id = zone->superblock; id != NO_SUPERBLOCK; id = set->earlier[id]) {
        for (uint32_t block = id; fence && block != NO_BLOCK; block = set->next[block]) {
            const struct nand_block *state = &zones->nand->blocks[block];
            if (state->health == BLOCK_GOOD && state->programmed_pages > 0)
                schedule_erase(zones->schedule, block, fence, command);
        }
        superblock_release_zoned(set, id, zones->counters);
    }
    zone->superblock = NO_SUPERBLOCK;
}
