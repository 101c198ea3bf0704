// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/fdp/configuration.h"

#include "ftl/ftl.h"
#include "hostif/fdp/handles.h"

uint16_t fdp_feature_get(struct command *command, bool initial)
{
    if (bits(command->entry.cdw11, 15, 0) != ENDURANCE_GROUP)
        return STATUS_INVALID_FIELD;
    command->result = initial || command->subsystem->fdp.is_enabled;
    return STATUS_OK;
}

// FDP can be switched only while the drive has no namespace, since a namespace gets its handles
// when it is created.
uint16_t fdp_feature_set(struct command *command, uint32_t value)
{
    struct subsystem *subsystem = command->subsystem;
    bool enable = bit(command->entry.cdw12, 0);
    if (bits(value, 15, 0) != ENDURANCE_GROUP || bits(command->entry.cdw12, 15, 8) != 0)
        return STATUS_INVALID_FIELD;
    if (enable == subsystem->fdp.is_enabled)
        return STATUS_OK;
    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        if (subsystem->namespaces[i].bytes > 0)
            return REFUSED(NVME_SC_CMD_SEQ_ERROR);
    subsystem->fdp = (struct fdp){.is_enabled = enable, .now_ns = command->arrival_ns};
    return STATUS_OK;
}

static size_t configurations_build(const struct subsystem *subsystem, uint8_t *page)
{
    const struct settings *settings = subsystem->settings;
    const struct nvme_fdp_ruh_desc handle = {.ruht = settings->fdp_isolation == ISOLATION_PERSISTENT
                                                         ? NVME_FDP_RUHT_PERSISTENTLY_ISOLATED
                                                         : NVME_FDP_RUHT_INITIALLY_ISOLATED};
    // A descriptor is padded to a multiple of 8 bytes.
    size_t bytes = sizeof(struct nvme_fdp_config_desc) +
                   divide_up(settings->fdp_handles * sizeof(handle), 8) * 8;
    const struct nvme_fdp_config_log header = {.size = htole32((uint32_t)(sizeof(header) + bytes))};
    const struct nvme_fdp_config_desc descriptor = {
        .size = htole16((uint16_t)bytes),
        // The attributes: the configuration is valid, and whether there is a volatile write cache.
        .fdpa = (1 << NVME_FDP_CONFIG_FDPA_VALID_SHIFT) |
                (!settings->power_loss_protection << NVME_FDP_CONFIG_FDPA_FDPVWC_SHIFT),
        .nrg = htole32(1),                                         // reclaim groups
        .nruh = htole16((uint16_t)settings->fdp_handles),          // reclaim unit handles
        .maxpids = htole16((uint16_t)(settings->fdp_handles - 1)), // placement identifiers
        .nnss = htole32(NAMESPACES_MAX),                           // namespaces
        .runs = htole64(ftl_reclaim_unit_bytes(subsystem->ftl)),   // a reclaim unit's size
    };
    memcpy(page, &header, sizeof(header));
    memcpy(page + sizeof(header), &descriptor, sizeof(descriptor));
    for (size_t i = 0; i < settings->fdp_handles; i++)
        memcpy(page + sizeof(header) + sizeof(descriptor) + i * sizeof(handle), &handle,
               sizeof(handle));
    return sizeof(header) + bytes;
}

static size_t usage_build(const struct subsystem *subsystem, uint8_t *page)
{
    uint16_t count = (uint16_t)subsystem->settings->fdp_handles;
    const struct nvme_fdp_ruhu_log header = {.nruh = htole16(count)};
    memcpy(page, &header, sizeof(header));
    for (unsigned i = 0; i < count; i++)
        page[sizeof(header) + i * sizeof(struct nvme_fdp_ruhu_desc)] = handles_usage(subsystem, i);
    return sizeof(header) + count * sizeof(struct nvme_fdp_ruhu_desc);
}

// The bytes that the host has written, those written to NAND, and those erased. They are the
// counters of page D0h, so that the two pages always agree.
static size_t statistics_build(const struct subsystem *subsystem, uint8_t *page)
{
    const struct settings *settings = subsystem->settings;
    const struct drive_counters *counters = ftl_counters(subsystem->ftl);
    struct nvme_fdp_stats_log log = {0};
    le128_put(log.hbmw, counters->host_bytes_written);
    le128_put(log.mbmw, counters->nand_bytes_programmed);
    le128_put(log.mbe, counters->blocks_erased * settings->pages_per_block * settings->page_bytes);
    memcpy(page, &log, sizeof(log));
    return sizeof(log);
}

size_t fdp_log_build(const struct subsystem *subsystem, uint8_t id, bool wants_host_events,
                     uint8_t *page)
{
    switch (id) {
    case NVME_LOG_LID_FDP_CONFIGS:
        return configurations_build(subsystem, page);
    case NVME_LOG_LID_FDP_RUH_USAGE:
        return usage_build(subsystem, page);
    case NVME_LOG_LID_FDP_STATS:
        return statistics_build(subsystem, page);
    default:
        memcpy(page, &subsystem->fdp.logs[wants_host_events], sizeof(subsystem->fdp.logs[0]));
        return sizeof(subsystem->fdp.logs[0]);
    }
}
