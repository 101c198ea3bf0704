// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/zone_host.h"

#include <inttypes.h>

#include "common/check.h"
#include "common/random.h"

static bool has_zone(const struct zone_rules *rules, uint32_t zone)
{
    return zone >= rules->first && zone < rules->end;
}

// Leaves `*zone` as it is if that zone is active or may become so, and otherwise changes it to one
// of the job's active zones. False if the job has none, because other jobs hold all that the drive
// allows.
static bool write_zone_choose(const struct ftl *ftl, const struct zone_rules *rules,
                              uint64_t offset_bytes, uint32_t *zone)
{
    uint32_t active[STREAMS_MOST], own[STREAMS_MOST], own_count = 0;
    uint32_t count = ftl_active_zones(ftl, active);
    for (uint32_t i = 0; i < count; i++) {
        if (active[i] == *zone)
            return true;
        if (has_zone(rules, active[i]))
            own[own_count++] = active[i];
    }
    if (count < rules->most_active && own_count < rules->most_active_here)
        return true;
    if (own_count > 0)
        *zone = own[random_mix(offset_bytes) % own_count];
    return own_count > 0;
}

static enum zone_step write_adjust(const struct ftl *ftl, const struct zone_rules *rules,
                                   const struct zoning *zoning, struct request *request)
{
    uint32_t index = (uint32_t)(request->offset_bytes / zoning->capacity_bytes);
    if (!write_zone_choose(ftl, rules, request->offset_bytes, &index))
        return ZONE_STEP_BLOCKED;
    struct ftl_zone zone = ftl_zone(ftl, index);
    request->offset_bytes = zoning_start(zoning, index);
    if (zone.state == ZONE_FULL) {
        request->kind = REQUEST_ZONE_RESET;
        request->length_bytes = 0;
        return ZONE_STEP_PREPARE;
    }
    request->offset_bytes += zone.written_bytes % zoning->capacity_bytes;
    request->length_bytes =
        min_u64(request->length_bytes,
                zoning->capacity_bytes - zone.written_bytes % zoning->capacity_bytes);
    return ZONE_STEP_SEND;
}

static uint64_t readable_bytes(const struct ftl *ftl, const struct zone_rules *rules,
                               const struct zoning *zoning, uint32_t index)
{
    struct ftl_zone zone = ftl_zone(ftl, index);
    return rules->reads_unwritten || zone.state == ZONE_FULL ? zoning->capacity_bytes
                                                             : zone.written_bytes;
}

static enum zone_step read_adjust(const struct ftl *ftl, const struct zone_rules *rules,
                                  const struct zoning *zoning, struct request *request)
{
    uint32_t wanted = (uint32_t)(request->offset_bytes / zoning->capacity_bytes), index = wanted;
    uint64_t within = request->offset_bytes % zoning->capacity_bytes,
             length = request->length_bytes;
    while (readable_bytes(ftl, rules, zoning, index) < length) {
        index = index + 1 < rules->end ? index + 1 : rules->first;
        if (index == wanted)
            return ZONE_STEP_END;
    }
    uint64_t readable = readable_bytes(ftl, rules, zoning, index);
    if (!rules->is_random && (index != wanted || within + length > readable))
        return ZONE_STEP_SKIP;
    request->offset_bytes =
        zoning_start(zoning, index) + within / length % (readable / length) * length;
    return ZONE_STEP_SEND;
}

enum zone_step zone_host_adjust(const struct ftl *ftl, const struct zoning *zoning,
                                const struct zone_rules *rules, const struct request *wanted,
                                struct request *sent)
{
    CHECK(zoning->capacity_bytes > 0);
    *sent = *wanted;
    if (wanted->kind == REQUEST_FLUSH)
        return ZONE_STEP_SEND;
    return (wanted->kind == REQUEST_READ ? read_adjust : write_adjust)(ftl, rules, zoning, sent);
}

bool zone_host_check(const struct zoning *zoning, const struct request *request,
                     struct problem *problem)
{
    uint64_t first = request->offset_bytes, end = first + request->length_bytes;
    bool needs_zone = request->kind == REQUEST_APPEND || request->kind >= REQUEST_ZONE_OPEN;
    bool starts_in_zones = first >= zoning->conventional_bytes;
    // Any other request may go to either part of the drive, but not across the border between them.
    if (needs_zone ? starts_in_zones && first < zoning_address_bytes(zoning)
                   : starts_in_zones || end <= zoning->conventional_bytes)
        return true;
    return problem_set(problem,
                       "the request at byte %" PRIu64 " does not fit this drive's zones: give the "
                       "zoned, zone-size and conventional-size of the drive that was recorded",
                       first);
}

bool zone_host_explain(enum ftl_status status, const struct request *request,
                       struct problem *problem)
{
    static const char *const reasons[] = {
        [FTL_ZONE_BOUNDARY] = "it goes past the zone's capacity",
        [FTL_ZONE_IS_FULL] = "the zone is full",
        [FTL_ZONE_IS_READ_ONLY] = "the zone is read-only",
        [FTL_ZONE_IS_OFFLINE] = "the zone is offline",
        [FTL_ZONE_NOT_AT_POINTER] = "it is not at the write pointer",
        [FTL_ZONES_TOO_MANY_ACTIVE] = "too many zones are active",
        [FTL_ZONES_TOO_MANY_OPEN] = "too many zones are open",
        [FTL_ZONE_BAD_TRANSITION] = "the zone's state does not allow it",
    };
    return problem_set(problem,
                       "a zone refused the request at byte %" PRIu64
                       ", because %s. A trace needs the "
                       "zones that it was recorded on, and the same start, such as --prefill=0",
                       request->offset_bytes, reasons[status]);
}
