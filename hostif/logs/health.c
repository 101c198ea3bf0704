// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/health.h"

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    SPARE_THRESHOLD_PERCENT = 10,       // less spare than this raises a warning
    SMART_DATA_UNIT_BYTES = 512 * 1000, // SMART counts data in thousands of sectors
    ENDURANCE_DATA_UNIT_BYTES = 1000 * 1000 * 1000,
    // The warnings that concern the NAND.
    ENDURANCE_WARNINGS = NVME_EG_CRITICAL_WARNING_SPARE | NVME_EG_CRITICAL_WARNING_DEGRADED |
                         NVME_EG_CRITICAL_WARNING_READ_ONLY,
};
#define MINUTE_NS UINT64_C(60000000000)

// The asynchronous event that each critical warning raises.
static const struct {
    uint8_t warning; // a bit of SMART's Critical Warning
    uint8_t event;   // the event that it raises
} warning_events[] = {
    {NVME_SMART_CRIT_SPARE, NVME_AER_SMART_SPARE_THRESHOLD},
    {NVME_SMART_CRIT_TEMPERATURE, NVME_AER_SMART_TEMPERATURE_THRESHOLD},
    {NVME_SMART_CRIT_DEGRADED, NVME_AER_SMART_SUBSYSTEM_RELIABILITY},
    {NVME_SMART_CRIT_MEDIA, NVME_AER_SMART_SUBSYSTEM_RELIABILITY},
};

static uint8_t critical_warnings(const struct controller *controller, struct ftl_health health)
{
    const uint32_t *thresholds = controller->features.temperature_thresholds;
    uint8_t warnings = 0;

    if (health.spare_percent < SPARE_THRESHOLD_PERCENT)
        warnings |= NVME_SMART_CRIT_SPARE;
    if (TEMPERATURE_KELVINS >= thresholds[0] || TEMPERATURE_KELVINS <= thresholds[1])
        warnings |= NVME_SMART_CRIT_TEMPERATURE;
    if (health.worn_out)
        warnings |= NVME_SMART_CRIT_DEGRADED;
    if (health.read_only)
        warnings |= NVME_SMART_CRIT_MEDIA;
    return warnings;
}

void health_watch(struct controller *controller)
{
    uint8_t wanted = NVME_GET(controller->features.event_configuration, FEAT_AE_SMART);
    uint8_t warnings =
        wanted & critical_warnings(controller, ftl_health(controller->subsystem->ftl));
    uint8_t fresh = warnings & ~controller->warnings_seen;

    controller->warnings_seen = warnings;
    for (size_t i = 0; fresh != 0 && i < COUNT_OF(warning_events); i++)
        if (fresh & warning_events[i].warning)
            events_raise(&controller->events, EVENT_HEALTH, warning_events[i].event);
}

static uint64_t read_commands(const struct subsystem *subsystem)
{
    uint64_t reads = ftl_counters(subsystem->ftl)->host_reads;

    // The simulator may have started the FTL's counts afresh since the verifies were made.
    return reads - min_u64(reads, subsystem->lifetime.verifies);
}

void health_smart_log(const struct controller *controller, uint64_t now_ns,
                      struct nvme_smart_log *log)
{
    const struct subsystem *subsystem = controller->subsystem;
    const struct drive_counters *counters = ftl_counters(subsystem->ftl);
    const struct lifetime *lifetime = &subsystem->lifetime;
    struct ftl_health health = ftl_health(subsystem->ftl);

    log->critical_warning = critical_warnings(controller, health);
    log->endu_grp_crit_warn_sumry = log->critical_warning & ENDURANCE_WARNINGS;
    log->temperature[0] = TEMPERATURE_KELVINS & 0xff;
    log->temperature[1] = TEMPERATURE_KELVINS >> 8;
    log->avail_spare = health.spare_percent;
    log->spare_thresh = SPARE_THRESHOLD_PERCENT;
    log->percent_used = health.life_used_percent;
    le128_put(log->data_units_read, divide_up(counters->host_bytes_read, SMART_DATA_UNIT_BYTES));
    le128_put(log->data_units_written,
              divide_up(counters->host_bytes_written, SMART_DATA_UNIT_BYTES));
    le128_put(log->host_reads, read_commands(subsystem));
    le128_put(log->host_writes, counters->host_writes);
    le128_put(log->ctrl_busy_time, counters->busy_ns / MINUTE_NS);
    le128_put(log->power_cycles, lifetime->power_cycles);
    le128_put(log->power_on_hours, subsystem_powered_ns(subsystem, now_ns) / MINUTE_NS / 60);
    le128_put(log->unsafe_shutdowns, lifetime->unsafe_shutdowns);
    le128_put(log->media_errors, lifetime->media_errors);
    le128_put(log->num_err_log_entries, subsystem->errors.count);
}

// Fills a 16-byte count with billions of bytes, rounded up.
static void billions_put(uint8_t field[16], unsigned __int128 bytes)
{
    le128_put(field,
              (uint64_t)((bytes + ENDURANCE_DATA_UNIT_BYTES - 1) / ENDURANCE_DATA_UNIT_BYTES));
}

void health_endurance_log(const struct controller *controller, struct nvme_endurance_group_log *log)
{
    const struct subsystem *subsystem = controller->subsystem;
    const struct settings *settings = subsystem->settings;
    const struct drive_counters *counters = ftl_counters(subsystem->ftl);
    struct ftl_health health = ftl_health(subsystem->ftl);

    log->critical_warning = critical_warnings(controller, health) & ENDURANCE_WARNINGS;
    log->avl_spare = health.spare_percent;
    log->avl_spare_threshold = SPARE_THRESHOLD_PERCENT;
    log->percent_used = health.life_used_percent;
    billions_put(log->endurance_estimate,
                 (unsigned __int128)settings_raw_bytes(settings) * settings->pe_limit);
    billions_put(log->data_units_read, counters->host_bytes_read);
    billions_put(log->data_units_written, counters->host_bytes_written);
    billions_put(log->media_units_written, counters->nand_bytes_programmed);
    le128_put(log->host_read_cmds, read_commands(subsystem));
    le128_put(log->host_write_cmds, counters->host_writes);
    le128_put(log->media_data_integrity_err, subsystem->lifetime.media_errors);
    le128_put(log->num_err_info_log_entries, subsystem->errors.count);
}
