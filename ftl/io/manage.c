// SPDX-License-Identifier: GPL-2.0-or-later
// The host's requests that manage the drive (FDP's handles, zones, Write Uncorrectable and
// Sanitize), and its queries about handles and zones.
#include "ftl/drive.h"
#include "ftl/gc/purge.h"

static enum ftl_status handle_update(struct ftl *ftl, uint32_t host_stream)
{
    CHECK(ftl->layout.handle_count > 0 && host_stream > 0);
    unsigned stream = layout_handle_stream(&ftl->layout, host_stream);
    ftl->meter.counters.handle_updates++;
    if (writer_used_units(&ftl->writer, stream) > 0)
        writer_close(&ftl->writer, stream);
    return drive_write_refusal(ftl);
}

static enum ftl_status zone_act(struct ftl *ftl, const struct ftl_request *request,
                                struct task *command)
{
    const struct zoning *zoning = &ftl->zones.zoning;
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    enum ftl_status status = zones_act(&ftl->zones, request, command);
    if (status == FTL_OK && request->kind == FTL_ZONE_RESET && ftl->spoiled.marks)
        spoiled_clear(&ftl->spoiled,
                      zoning_start(zoning, zoning_zone_at(zoning, request->offset_bytes)),
                      zoning->zone_bytes);
    return ftl->writer.power_lost ? FTL_POWER_LOST : status;
}

enum ftl_status host_manage(struct ftl *ftl, const struct ftl_request *request,
                            struct task *command)
{
    if (request->kind >= FTL_ZONE_OPEN && request->kind <= FTL_ZONE_DESCRIBE)
        return zone_act(ftl, request, command);
    if (drive_write_refusal(ftl) != FTL_OK)
        return drive_write_refusal(ftl);
    if (request->kind == FTL_HANDLE_UPDATE)
        return handle_update(ftl, request->stream);
    if (request->kind == FTL_SPOIL) {
        CHECK(request->offset_bytes + request->length_bytes <= ftl->address_bytes);
        spoiled_mark(&ftl->spoiled, request->offset_bytes, request->length_bytes);
        return FTL_OK;
    }
    CHECK(request->kind == FTL_PURGE && ftl->settings.mapping != MAPPING_HYBRID);
    purge_run(&ftl->gc.relocator, command);
    return drive_write_refusal(ftl);
}

uint64_t ftl_reclaim_unit_bytes(const struct ftl *ftl)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    return (uint64_t)layout_stream_blocks(&ftl->layout, ftl->layout.first_handle) *
           geometry->block_units.value * geometry->unit_bytes;
}

uint64_t ftl_handle_room_bytes(const struct ftl *ftl, uint32_t handle)
{
    CHECK(handle < ftl->layout.handle_count);
    unsigned stream = ftl->layout.first_handle + handle;
    uint32_t superblock = ftl->writer.streams[stream].superblock;
    if (superblock == NO_SUPERBLOCK)
        return ftl_reclaim_unit_bytes(ftl);
    return (superblock_units(&ftl->superblocks, superblock) -
            writer_used_units(&ftl->writer, stream)) *
           ftl->nand.geometry.unit_bytes;
}

void ftl_watch_handles(struct ftl *ftl, struct handle_watcher watcher)
{
    ftl->writer.handle_watcher = watcher;
}

struct ftl_zone ftl_zone(const struct ftl *ftl, uint32_t index)
{
    CHECK(index < ftl->zones.zoning.count);
    const struct zone *zone = &ftl->zones.table[index];
    return (struct ftl_zone){zone->state, zone->written_bytes,
                             zone->has_extension ? ftl->zones.extensions[index] : NULL};
}

uint32_t ftl_active_zones(const struct ftl *ftl, uint32_t indexes[STREAMS_MOST])
{
    uint32_t count = 0;
    for (unsigned stream = 0; stream < STREAMS_MOST && !ftl->zones.are_read_only; stream++)
        if (ftl->zones.holders[stream] != NO_ZONE)
            indexes[count++] = ftl->zones.holders[stream];
    return count;
}
