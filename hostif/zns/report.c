// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/zns/report.h"

#include <stdlib.h>

#include "hostif/nvm/request.h"

enum {
    SEQUENTIAL_WRITE_REQUIRED = 2, // the only type of zone
    READS_CROSS_ZONES = 1,         // a bit of Optional Zoned Command Support (OZCS)
    EXTENSION_STEP_BYTES = 64,     // the unit of Zone Descriptor Extension Size (ZDES)
    TOO_MANY_TO_LIST = 0xffff,     // as the count of changed zones
};

// NVMe's two numbers for each state of a zone.
static const struct {
    uint8_t code;   // in a descriptor
    uint8_t filter; // in a command that asks only for the zones in that state
} states[] = {
    [ZONE_EMPTY] = {NVME_ZNS_ZS_EMPTY, NVME_ZNS_ZRAS_REPORT_EMPTY},
    [ZONE_IMPLICITLY_OPEN] = {NVME_ZNS_ZS_IMPL_OPEN, NVME_ZNS_ZRAS_REPORT_IMPL_OPENED},
    [ZONE_EXPLICITLY_OPEN] = {NVME_ZNS_ZS_EXPL_OPEN, NVME_ZNS_ZRAS_REPORT_EXPL_OPENED},
    [ZONE_CLOSED] = {NVME_ZNS_ZS_CLOSED, NVME_ZNS_ZRAS_REPORT_CLOSED},
    [ZONE_FULL] = {NVME_ZNS_ZS_FULL, NVME_ZNS_ZRAS_REPORT_FULL},
    [ZONE_READ_ONLY] = {NVME_ZNS_ZS_READ_ONLY, NVME_ZNS_ZRAS_REPORT_READ_ONLY},
    [ZONE_OFFLINE] = {NVME_ZNS_ZS_OFFLINE, NVME_ZNS_ZRAS_REPORT_OFFLINE},
};

// Writes a zone's descriptor: its type, state, attributes, capacity, starting LBA and write
// pointer. An extended report adds the descriptor extension, a few bytes that the host has stored
// with the zone.
static void zone_describe(const struct command *command, uint32_t index, bool is_extended,
                          uint8_t *to)
{
    const struct zoning *zoning = &command->subsystem->zoning;
    struct ftl_zone zone = ftl_zone(command->subsystem->ftl, index);
    unsigned shift = lba_format_shift(command->ns->format);
    uint64_t start_bytes = index * zoning->zone_bytes;
    const struct nvme_zns_desc descriptor = {
        .zt = SEQUENTIAL_WRITE_REQUIRED,
        .zs = (uint8_t)(states[zone.state].code << 4),
        .za = zone.extension != NULL ? NVME_ZNS_ZA_ZDEV : 0,
        .zcap = htole64(zoning->capacity_bytes >> shift),
        .zslba = htole64(start_bytes >> shift),
        .wp = htole64((start_bytes +
                       (zone.state == ZONE_FULL ? zoning->capacity_bytes : zone.written_bytes)) >>
                      shift),
    };
    memcpy(to, &descriptor, sizeof(descriptor));
    if (is_extended && zone.extension != NULL)
        memcpy(to + sizeof(descriptor), zone.extension, ZONE_EXTENSION_BYTES);
}

// Dword 13 has the kind of report in bits 7:0, the filter in bits 15:8, and Partial Report in bit
// 16. A partial report's header counts only the zones that fit in its buffer, and any other's
// counts all that match.
static void report_fill(const struct command *command, uint32_t first, uint8_t *report,
                        uint64_t bytes)
{
    uint32_t dword = command->entry.cdw13, filter = bits(dword, 15, 8);
    bool is_extended = bits(dword, 7, 0) == NVME_ZNS_ZRA_EXTENDED_REPORT_ZONES,
         is_partial = bit(dword, 16);
    uint64_t step = sizeof(struct nvme_zns_desc) + (is_extended ? ZONE_EXTENSION_BYTES : 0);
    uint64_t room = (bytes - sizeof(struct nvme_zone_report)) / step, count = 0;
    for (uint32_t index = first; index < subsystem_zone_count(command->subsystem, command->ns);
         index++) {
        if (filter != NVME_ZNS_ZRAS_REPORT_ALL &&
            filter != states[ftl_zone(command->subsystem->ftl, index).state].filter)
            continue;
        if (count < room)
            zone_describe(command, index, is_extended,
                          report + sizeof(struct nvme_zone_report) + count * step);
        else if (is_partial)
            break;
        count++;
    }
    const __le64 header = htole64(count);
    memcpy(report, &header, sizeof(header));
}

uint16_t report_zones(struct command *command)
{
    const struct submission *entry = &command->entry;
    uint64_t asked_bytes = ((uint64_t)entry->cdw12 + 1) * sizeof(uint32_t);
    uint64_t bytes = max_u64(asked_bytes, sizeof(struct nvme_zone_report));
    struct ftl_request request;
    if (bits(entry->cdw13, 7, 0) > NVME_ZNS_ZRA_EXTENDED_REPORT_ZONES ||
        bits(entry->cdw13, 15, 8) > NVME_ZNS_ZRAS_REPORT_OFFLINE ||
        asked_bytes > TRANSFER_MAX_BYTES)
        return STATUS_INVALID_FIELD;
    uint16_t status = request_make(command, submission_start_lba(entry), 1, &request);
    if (status != STATUS_OK)
        return status;
    uint8_t *report = calloc(1, bytes);
    if (report == NULL)
        return NVME_SC_INTERNAL;
    report_fill(command, zoning_zone_at(&command->subsystem->zoning, request.offset_bytes), report,
                bytes);
    status = command_send_fitted(command, asked_bytes, report, bytes);
    free(report);
    return status;
}

void report_identify(const struct subsystem *subsystem, struct nvme_zns_id_ns *data)
{
    const struct settings *settings = subsystem->settings;
    uint64_t active = min_u64(settings->zones_active, subsystem->zoning.count);
    data->ozcs = htole16(READS_CROSS_ZONES);
    // The most active zones and the most open ones, 0's based.
    data->mar = htole32((uint32_t)active - 1);
    data->mor = htole32((uint32_t)min_u64(settings->zones_open, active) - 1);
    for (unsigned format = 0; format < LBA_FORMATS; format++) {
        data->lbafe[format].zsze =
            htole64(subsystem->zoning.zone_bytes >> lba_format_shift(format));
        data->lbafe[format].zdes = ZONE_EXTENSION_BYTES / EXTENSION_STEP_BYTES;
    }
}

// The drive changes zones unasked only once, when it wears out, and then it changes them all.
void report_changes(const struct controller *controller, const struct nvm_namespace *ns,
                    struct nvme_zns_changed_zone_log *log)
{
    const struct subsystem *subsystem = controller->subsystem;
    uint32_t count = controller->zones_changed ? subsystem_zone_count(subsystem, ns) : 0;
    log->nrzid = htole16(count > NVME_ZNS_CHANGED_ZONES_MAX ? TOO_MANY_TO_LIST : (uint16_t)count);
    for (uint32_t i = 0; count <= NVME_ZNS_CHANGED_ZONES_MAX && i < count; i++)
        log->zid[i] = htole64(i * subsystem->zoning.zone_bytes >> lba_format_shift(ns->format));
}

void report_watch(struct controller *controller)
{
    const struct subsystem *subsystem = controller->subsystem;
    struct events *events = &controller->events;

    if (subsystem->zoning.count == 0 || controller->zones_change_is_known ||
        !ftl_health(subsystem->ftl).read_only)
        return;
    controller->zones_changed = controller->zones_change_is_known = true;
    events->zoned_nsid = subsystem_nsid_at(subsystem, subsystem->zoning.conventional_bytes);
    if (events->zoned_nsid != 0 && (controller->features.event_configuration & NVME_CTRL_OAES_ZD))
        events_raise(events, EVENT_ZONES, 0);
}
