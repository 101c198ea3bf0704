// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/features.h"

#include "hostif/logs/health.h"
#include "hostif/nvm/io.h"

#include <math.h>

enum {
    CAPABILITY_PER_NAMESPACE = 1 << 1,
    CAPABILITY_CHANGEABLE = 1 << 2,
    ALL_SENSORS = 0xf,
    WORKLOAD_HINTS = 3,
    EVENTS_OFFERED = NVME_FEAT_AE_SMART_MASK | NVME_FEATURE_AENCFG_NOTICE_NAMESPACE_ATTRIBUTES,
    // These are ours; OCP has C0h to CFh.
    FEATURE_PARTIAL_READS = 0xd0,
    FEATURE_READ_TIME = 0xd1,
    FEATURE_PROGRAM_TIME = 0xd2,
    FEATURE_ERASE_TIME = 0xd3,
    NAND_TIME_MOST_NS = 1000000000,
};

static const struct features defaults = {
    .write_cache = 1,
    .temperature_thresholds = {TEMPERATURE_WARNING_KELVINS, 0},
};

void features_reset(struct subsystem *subsystem)
{
    subsystem->features = defaults;
    subsystem->warnings_seen = 0;
}

// A getter leaves the value in the command's result. `initial` asks for the default.
typedef uint16_t feature_getter(struct command *command, bool initial);
typedef uint16_t feature_setter(struct command *command, uint32_t value);

static const struct features *values(const struct command *command, bool initial)
{
    return initial ? &defaults : &command->subsystem->features;
}

static uint16_t answer(struct command *command, uint32_t value)
{
    command->result = value;
    return STATUS_OK;
}

static uint16_t arbitration_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->arbitration);
}

// The weights are kept, though round-robin has no use for them.
static uint16_t arbitration_set(struct command *command, uint32_t value)
{
    command->subsystem->features.arbitration = value & 0xffffff07;
    return STATUS_OK;
}

static uint16_t power_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->power_management);
}

static uint16_t power_set(struct command *command, uint32_t value)
{
    if (NVME_GET(value, FEAT_PWRMGMT_PS) != 0 || NVME_GET(value, FEAT_PWRMGMT_WH) >= WORKLOAD_HINTS)
        return STATUS_INVALID_FIELD;
    command->subsystem->features.power_management = bits(value, 7, 0);
    return STATUS_OK;
}

// The composite temperature is the only one.
static uint16_t temperature_get(struct command *command, bool initial)
{
    uint32_t kind = NVME_GET(command->entry.cdw11, FEAT_TT_THSEL);

    if (kind > 1 || NVME_GET(command->entry.cdw11, FEAT_TT_TMPSEL) != 0)
        return STATUS_INVALID_FIELD;
    return answer(command, NVME_SET(kind, FEAT_TT_THSEL) |
                               values(command, initial)->temperature_thresholds[kind]);
}

static uint16_t temperature_set(struct command *command, uint32_t value)
{
    uint32_t kind = NVME_GET(value, FEAT_TT_THSEL);
    uint32_t sensor = NVME_GET(value, FEAT_TT_TMPSEL);

    if (kind > 1 || (sensor != 0 && sensor != ALL_SENSORS))
        return STATUS_INVALID_FIELD;
    command->subsystem->features.temperature_thresholds[kind] = NVME_GET(value, FEAT_TT_TMPTH);
    return STATUS_OK;
}

static uint16_t recovery_get(struct command *command, bool initial)
{
    if (command->ns == NULL)
        return STATUS_INVALID_NAMESPACE;
    return answer(command, values(command, initial)->recovery_time_limits[command->entry.nsid - 1]);
}

// Any time limit is met, because a failed read is never retried.
static uint16_t recovery_set(struct command *command, uint32_t value)
{
    if (command->ns == NULL && command->entry.nsid != NVME_NSID_ALL)
        return STATUS_INVALID_NAMESPACE;
    if (NVME_GET(value, FEAT_ERROR_RECOVERY_DULBE))
        return STATUS_INVALID_FIELD;
    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        if (nsid_covers(command->entry.nsid, i))
            command->subsystem->features.recovery_time_limits[i] = bits(value, 15, 0);
    return STATUS_OK;
}

static uint16_t write_cache_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->write_cache);
}

static uint16_t write_cache_set(struct command *command, uint32_t value)
{
    command->subsystem->features.write_cache = bit(value, 0);
    // A host that has turned the cache off will send no Flush for what is in it.
    return bit(value, 0) ? STATUS_OK : io_flush(command);
}

static uint16_t queue_count_get(struct command *command, bool initial)
{
    uint32_t most = (uint32_t)command->subsystem->settings->io_queues - 1;

    (void)initial;
    return answer(command, most << 16 | most);
}

// The host gets all the queues there are, however many it asks for.
static uint16_t queue_count_set(struct command *command, uint32_t value)
{
    if (queues_has_io(&command->transport->queues))
        return REFUSED(NVME_SC_CMD_SEQ_ERROR);
    if (bits(value, 15, 0) == UINT16_MAX || bits(value, 31, 16) == UINT16_MAX)
        return STATUS_INVALID_FIELD;
    return queue_count_get(command, false);
}

static uint16_t coalescing_get(struct command *command, bool initial)
{
    return answer(command, initial ? 0 : command->transport->interrupts.coalescing);
}

static uint16_t coalescing_set(struct command *command, uint32_t value)
{
    command->transport->interrupts.coalescing = (uint16_t)value;
    return STATUS_OK;
}

static uint16_t vector_get(struct command *command, bool initial)
{
    uint32_t vector = NVME_GET(command->entry.cdw11, FEAT_ICFG_IV);

    if (vector >= CONTROLLER_VECTORS)
        return STATUS_INVALID_FIELD;
    uint32_t uncoalesced = !initial && command->transport->interrupts.vectors[vector].uncoalesced;
    return answer(command, NVME_SET(uncoalesced, FEAT_ICFG_CD) | vector);
}

static uint16_t vector_set(struct command *command, uint32_t value)
{
    uint32_t vector = NVME_GET(value, FEAT_ICFG_IV);

    if (vector >= CONTROLLER_VECTORS)
        return STATUS_INVALID_FIELD;
    command->transport->interrupts.vectors[vector].uncoalesced = NVME_GET(value, FEAT_ICFG_CD);
    return STATUS_OK;
}

static uint16_t atomicity_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->write_atomicity);
}

static uint16_t atomicity_set(struct command *command, uint32_t value)
{
    command->subsystem->features.write_atomicity = bit(value, 0);
    return STATUS_OK;
}

static uint16_t events_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->event_configuration);
}

static uint16_t events_set(struct command *command, uint32_t value)
{
    if (value & ~(uint32_t)EVENTS_OFFERED)
        return STATUS_INVALID_FIELD;
    command->subsystem->features.event_configuration = value;
    return STATUS_OK;
}

// A reset leaves our own features alone: the driver may reset unasked, in the middle of an
// experiment.
static struct ftl_tuning tuning(const struct command *command, bool initial)
{
    const struct subsystem *subsystem = command->subsystem;
    struct settings settings = initial ? *subsystem->settings : ftl_tuned_settings(subsystem->ftl);

    return ftl_tuning_of(&settings);
}

static uint16_t partial_reads_get(struct command *command, bool initial)
{
    return answer(command, tuning(command, initial).partial_reads);
}

static uint16_t partial_reads_set(struct command *command, uint32_t value)
{
    struct ftl_tuning changed = tuning(command, false);

    if (value > 1)
        return STATUS_INVALID_FIELD;
    changed.partial_reads = value;
    ftl_tune(command->subsystem->ftl, changed, command->arrival_ns);
    return STATUS_OK;
}

static double *nand_time(const struct command *command, struct ftl_tuning *times)
{
    uint32_t id = bits(command->entry.cdw10, 7, 0);

    return id == FEATURE_READ_TIME      ? &times->read_ns
           : id == FEATURE_PROGRAM_TIME ? &times->program_ns
                                        : &times->erase_ns;
}

static uint16_t nand_time_get(struct command *command, bool initial)
{
    struct ftl_tuning times = tuning(command, initial);

    return answer(command, (uint32_t)lround(*nand_time(command, &times)));
}

static uint16_t nand_time_set(struct command *command, uint32_t value)
{
    struct ftl_tuning changed = tuning(command, false);

    if (value > NAND_TIME_MOST_NS)
        return STATUS_INVALID_FIELD;
    *nand_time(command, &changed) = value;
    ftl_tune(command->subsystem->ftl, changed, command->arrival_ns);
    return STATUS_OK;
}

static const struct feature_type {
    feature_getter *get;
    feature_setter *set;
    bool per_namespace;
} feature_types[256] = {
    [NVME_FEAT_FID_ARBITRATION] = {arbitration_get, arbitration_set, false},
    [NVME_FEAT_FID_POWER_MGMT] = {power_get, power_set, false},
    [NVME_FEAT_FID_TEMP_THRESH] = {temperature_get, temperature_set, false},
    [NVME_FEAT_FID_ERR_RECOVERY] = {recovery_get, recovery_set, true},
    [NVME_FEAT_FID_VOLATILE_WC] = {write_cache_get, write_cache_set, false},
    [NVME_FEAT_FID_NUM_QUEUES] = {queue_count_get, queue_count_set, false},
    [NVME_FEAT_FID_IRQ_COALESCE] = {coalescing_get, coalescing_set, false},
    [NVME_FEAT_FID_IRQ_CONFIG] = {vector_get, vector_set, false},
    [NVME_FEAT_FID_WRITE_ATOMIC] = {atomicity_get, atomicity_set, false},
    [NVME_FEAT_FID_ASYNC_EVENT] = {events_get, events_set, false},
    [FEATURE_PARTIAL_READS] = {partial_reads_get, partial_reads_set, false},
    [FEATURE_READ_TIME] = {nand_time_get, nand_time_set, false},
    [FEATURE_PROGRAM_TIME] = {nand_time_get, nand_time_set, false},
    [FEATURE_ERASE_TIME] = {nand_time_get, nand_time_set, false},
};

static uint16_t feature_find(const struct command *command, const struct feature_type **type)
{
    uint32_t id = bits(command->entry.cdw10, 7, 0);
    uint32_t nsid = command->entry.nsid;

    *type = &feature_types[id];
    if ((*type)->get == NULL ||
        (id == NVME_FEAT_FID_VOLATILE_WC && command->subsystem->settings->power_loss_protection))
        return STATUS_INVALID_FIELD;
    if (command->ns == NULL && nsid != NVME_NSID_NONE && nsid != NVME_NSID_ALL)
        return STATUS_INVALID_NAMESPACE;
    return STATUS_OK;
}

uint16_t features_get(struct command *command)
{
    uint32_t select = bits(command->entry.cdw10, 10, 8);
    const struct feature_type *type;
    uint16_t status = feature_find(command, &type);

    if (status != STATUS_OK)
        return status;
    if (select > NVME_GET_FEATURES_SEL_SUPPORTED)
        return STATUS_INVALID_FIELD;
    if (select == NVME_GET_FEATURES_SEL_SUPPORTED)
        return answer(command,
                      CAPABILITY_CHANGEABLE | (type->per_namespace ? CAPABILITY_PER_NAMESPACE : 0));
    return type->get(command, select != NVME_GET_FEATURES_SEL_CURRENT);
}

uint16_t features_set(struct command *command)
{
    bool save = bit(command->entry.cdw10, 31);
    const struct feature_type *type;
    uint16_t status = feature_find(command, &type);

    if (status != STATUS_OK)
        return status;
    if (save)
        return REFUSED_SPECIFIC(NVME_SC_FEATURE_NOT_SAVEABLE);
    if (command->ns != NULL && !type->per_namespace)
        return REFUSED_SPECIFIC(NVME_SC_FEATURE_NOT_PER_NS);
    return type->set(command, command->entry.cdw11);
}
