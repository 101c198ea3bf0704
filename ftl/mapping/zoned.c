// SPDX-License-Identifier: GPL-2.0-or-later
// The map of a zoned drive. A unit of a zone goes to the stream that the zone holds while it is
// active. The conventional part, if there is one, is left to the page map, and the two share the
// free blocks.
#include <inttypes.h>

#include "ftl/mapping/mapper.h"

enum {
    ZONES_MOST = 1 << 20
};

static bool sizes_check(const struct settings *settings, struct problem *problem)
{
    struct zoning zoning = zoning_of(settings);
    const struct {
        const char *name; // of a setting
        uint64_t bytes;   // its value
    } sizes[] = {{"zone-size", zoning.zone_bytes},
                 {"zone-capacity", zoning.capacity_bytes},
                 {"conventional-size", settings->conventional_bytes}};
    if (zoning.zone_bytes & (zoning.zone_bytes - 1))
        return problem_set(problem,
                           "zone-size: Linux takes only a power of two; give %s, and "
                           "zone-capacity=%s for what can be written",
                           quantity_format_size(2ULL << floor_log2(zoning.zone_bytes)).text,
                           quantity_format_size(zoning.zone_bytes).text);
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        if (sizes[i].bytes % 4096 || sizes[i].bytes % settings->unit_bytes)
            return problem_set(problem, "%s: it must be a multiple of 4K and of map-unit=%s",
                               sizes[i].name, quantity_format_size(settings->unit_bytes).text);
    if (zoning.capacity_bytes > zoning.zone_bytes)
        return problem_set(problem,
                           "zone-capacity: it is a part of zone-size=%s; make that as large",
                           quantity_format_size(zoning.zone_bytes).text);
    if (zoning.count == 0)
        return problem_set(problem,
                           "zone-size: a drive of %s has no room for a zone of %s%s; lower that, "
                           "or raise size",
                           quantity_describe_size(settings->user_bytes).text,
                           quantity_describe_size(zoning.capacity_bytes).text,
                           settings->conventional_bytes ? " beside its conventional-size" : "");
    if (zoning.count > ZONES_MOST ||
        zoning_address_bytes(&zoning) / settings->unit_bytes >= NO_UNIT - 16ULL)
        return problem_set(problem,
                           "zone-size: %" PRIu64
                           " zones of %s are too many; a drive has at most %d, "
                           "and %s of addresses",
                           zoning.count, quantity_format_size(zoning.zone_bytes).text, ZONES_MOST,
                           quantity_describe_size(settings->unit_bytes << 32).text);
    return true;
}

static bool check(const struct settings *settings, struct problem *problem)
{
    if (settings->mapping != MAPPING_PAGE)
        return problem_set(problem, "mapping: zones need no map in NAND and no merges, so zoned=on "
                                    "works only with mapping=page");
    if (!settings->power_loss_protection || settings->write_buffer_bytes == 0)
        return problem_set(
            problem,
            "zoned: with %s small writes are padded to whole pages, and a zone would "
            "outgrow its blocks; leave that out",
            settings->power_loss_protection ? "write-buffer=0" : "power-loss-protection=off");
    if (amount_bytes(settings->age, settings->user_bytes) > 0)
        return problem_set(problem, "age: zones cannot be overwritten at random, and have no GC to "
                                    "bring to a steady state; use prefill alone");
    if (settings->temperatures == TEMPERATURES_ORACLE)
        return problem_set(problem, "temperatures: the oracle knows nothing of zones; use online");
    if (!sizes_check(settings, problem))
        return false;
    if ((settings->conventional_bytes || settings->namespaces > 1) &&
        settings->conventional_bytes < settings->namespaces * max_u64(4096, settings->unit_bytes))
        return problem_set(problem,
                           "namespaces: it divides the conventional part of a zoned drive; "
                           "raise conventional-size");
    if (settings->namespaces > 15)
        return problem_set(problem, "namespaces: a drive has at most 16, and the zones take one");
    return !settings->fdp || settings->conventional_bytes ||
           problem_set(problem, "fdp: its handles serve conventional namespaces; with zoned=on, "
                                "give conventional-size too");
}

static void lay_out(struct layout *layout)
{
    page_mapper.lay_out(layout);
}

// A zone's next superblock gets no more blocks than the rest of the zone's capacity needs.
static bool prepare(struct mapper *mapper, struct ssdlab_request *placing, unsigned *stream)
{
    const struct zoning *zoning = &mapper->zones->zoning;
    const struct geometry *geometry = mapper->geometry;
    if (placing->offset_bytes < zoning->conventional_bytes)
        return page_mapper.prepare(mapper, placing, stream);
    if (!gc_keep_pace(mapper->gc))
        return false;
    uint32_t zone = zoning_zone_at(zoning, placing->offset_bytes);
    *stream = mapper->zones->table[zone].stream;
    struct stream *open = &mapper->writer->streams[*stream];
    uint64_t end_unit =
        (zoning_start(zoning, zone) + zoning->capacity_bytes) / geometry->unit_bytes;
    // If the unit is mapped, the last write ended inside it. This one continues it in the open
    // page, and needs no new slot.
    bool continues_unit = map_get(mapper->map, placing->unit) != NO_UNIT;
    open->wanted_blocks =
        (uint32_t)min_u64(layout_stream_blocks(mapper->layout, *stream),
                          divide_up(end_unit - placing->unit - continues_unit + open->filled,
                                    geometry->block_units.value));
    return continues_unit || gc_make_room(mapper->gc, *stream);
}

static void recover(struct mapper *mapper)
{
    zones_power_on(mapper->zones);
    page_mapper.recover(mapper);
}

const struct mapper_kind zoned_mapper = {
    .lay_out = lay_out,
    .prepare = prepare,
    .recover = recover,
    .check = check,
};
