// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/admin/features.h"

#include "common/check.h"
#include "hostif/fdp/configuration.h"
#include "hostif/fdp/events.h"
#include "hostif/fdp/handles.h"
#include "hostif/logs/health.h"
#include "hostif/nvm/io.h"

#include <math.h>

enum {
    // What Get Features answers when it is asked for a feature's capabilities.
    CAPABILITY_SAVEABLE = 1 << 0,
    CAPABILITY_PER_NAMESPACE = 1 << 1,
    CAPABILITY_CHANGEABLE = 1 << 2,
    ALL_SENSORS = 0xf,  // as the sensor of a temperature threshold
    WORKLOAD_HINTS = 3, // the number of hints that the specification defines
    EVENTS_OFFERED = NVME_FEAT_AE_SMART_MASK | NVME_FEATURE_AENCFG_NOTICE_NAMESPACE_ATTRIBUTES,
    // Our vendor-specific features. The OCP specification uses C0h to CFh.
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

void features_reset(struct controller *controller)
{
    controller->features = defaults;
    controller->warnings_seen = 0;
}

static const struct features *values(const struct command *command, bool initial)
{
    return initial ? &defaults : &command->controller->features;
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

// Bits 2:0 are the burst, and bits 31:8 the weights of three priorities. The weights are kept,
// though round-robin has no use for them.
static uint16_t arbitration_set(struct command *command, uint32_t value)
{
    command->controller->features.arbitration = value & 0xffffff07;
    return STATUS_OK;
}

static uint16_t power_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->power_management);
}

// The only power state (PS) is 0. The workload hint (WH) is stored, and has no effect.
static uint16_t power_set(struct command *command, uint32_t value)
{
    if (NVME_GET(value, FEAT_PWRMGMT_PS) != 0 || NVME_GET(value, FEAT_PWRMGMT_WH) >= WORKLOAD_HINTS)
        return STATUS_INVALID_FIELD;
    command->controller->features.power_management = bits(value, 7, 0);
    return STATUS_OK;
}

// TMPSEL selects a sensor, of which only the composite temperature, 0, exists. THSEL selects the
// threshold: 0 for over, and 1 for under.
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
    command->controller->features.temperature_thresholds[kind] = NVME_GET(value, FEAT_TT_TMPTH);
    return STATUS_OK;
}

static uint16_t recovery_get(struct command *command, bool initial)
{
    if (command->ns == NULL)
        return STATUS_INVALID_NAMESPACE;
    return answer(command, values(command, initial)->recovery_time_limits[command->entry.nsid - 1]);
}

// Error Recovery. Any time limit is met, because a failed read is never retried. DULBE would make
// reads of deallocated blocks fail, which the drive does not offer.
static uint16_t recovery_set(struct command *command, uint32_t value)
{
    if (command->ns == NULL && command->entry.nsid != NVME_NSID_ALL)
        return STATUS_INVALID_NAMESPACE;
    if (NVME_GET(value, FEAT_ERROR_RECOVERY_DULBE))
        return STATUS_INVALID_FIELD;
    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        if (nsid_covers(command->entry.nsid, i))
            command->controller->features.recovery_time_limits[i] = bits(value, 15, 0);
    return STATUS_OK;
}

static uint16_t write_cache_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->write_cache);
}

static uint16_t write_cache_set(struct command *command, uint32_t value)
{
    command->controller->features.write_cache = bit(value, 0);
    // A host that has turned the cache off will send no Flush for what is in it.
    return bit(value, 0) ? STATUS_OK : io_flush(command);
}

// Number of Queues: completion queues in bits 31:16 and submission queues in bits 15:0, both 0's
// based.
static uint16_t queue_count_get(struct command *command, bool initial)
{
    uint32_t most = (uint32_t)command->subsystem->settings->io_queues - 1;

    (void)initial;
    return answer(command, most << 16 | most);
}

// The host gets all the queues there are, however many it asks for.
static uint16_t queue_count_set(struct command *command, uint32_t value)
{
    if (command->controller->transport->has_io_queues(command->controller->context))
        return REFUSED(NVME_SC_CMD_SEQ_ERROR);
    if (bits(value, 15, 0) == UINT16_MAX || bits(value, 31, 16) == UINT16_MAX)
        return STATUS_INVALID_FIELD;
    return queue_count_get(command, false);
}

static uint16_t atomicity_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->write_atomicity);
}

static uint16_t atomicity_set(struct command *command, uint32_t value)
{
    command->controller->features.write_atomicity = bit(value, 0);
    return STATUS_OK;
}

static uint16_t events_get(struct command *command, bool initial)
{
    return answer(command, values(command, initial)->event_configuration);
}

// Asynchronous Event Configuration. With zones, the host may also ask to hear of their changes.
static uint16_t events_set(struct command *command, uint32_t value)
{
    if (value &
        ~(uint32_t)(EVENTS_OFFERED | (command->subsystem->settings->zoned ? NVME_CTRL_OAES_ZD : 0)))
        return STATUS_INVALID_FIELD;
    command->controller->features.event_configuration = value;
    return STATUS_OK;
}

// The vendor-specific features live in the FTL, and a controller reset leaves them alone: the
// driver may reset unasked, in the middle of an experiment.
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

// The field of `times` that the command's feature stands for.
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

// I/O Command Set Profile. The controller offers one combination of command sets, number 0, which
// has all that the drive has.
static uint16_t profile_get(struct command *command, bool initial)
{
    (void)initial;
    return answer(command, 0);
}

static uint16_t profile_set(struct command *command, uint32_t value)
{
    return bits(value, 8, 0) == 0 || !command->controller->has_all_sets
               ? STATUS_OK
               : REFUSED_SPECIFIC(NVME_SC_IOCS_COMBINATION_REJECTED);
}

static bool has_write_cache(const struct subsystem *subsystem)
{
    return !subsystem->settings->power_loss_protection;
}

static const struct feature_type feature_types[FEATURE_IDS] = {
    [NVME_FEAT_FID_ARBITRATION] = {.get = arbitration_get, arbitration_set},
    [NVME_FEAT_FID_POWER_MGMT] = {.get = power_get, power_set},
    [NVME_FEAT_FID_TEMP_THRESH] = {.get = temperature_get, temperature_set},
    [NVME_FEAT_FID_ERR_RECOVERY] = {.get = recovery_get, recovery_set, .per_namespace = true},
    [NVME_FEAT_FID_VOLATILE_WC] = {.get = write_cache_get,
                                   write_cache_set,
                                   .offered = has_write_cache},
    [NVME_FEAT_FID_NUM_QUEUES] = {.get = queue_count_get, queue_count_set},
    [NVME_FEAT_FID_WRITE_ATOMIC] = {.get = atomicity_get, atomicity_set},
    [NVME_FEAT_FID_ASYNC_EVENT] = {.get = events_get, events_set},
    [NVME_FEAT_FID_IOCS_PROFILE] = {.get = profile_get, profile_set},
    [NVME_FEAT_FID_FDP] = {.get = fdp_feature_get,
                           fdp_feature_set,
                           .is_saved = true,
                           .offered = handles_offered},
    [NVME_FEAT_FID_FDP_EVENTS] = {.get = fdp_events_get,
                                  fdp_events_set,
                                  .per_namespace = true,
                                  .is_saved = true,
                                  .offered = handles_offered},
    [FEATURE_PARTIAL_READS] = {.get = partial_reads_get, partial_reads_set},
    [FEATURE_READ_TIME] = {.get = nand_time_get, nand_time_set},
    [FEATURE_PROGRAM_TIME] = {.get = nand_time_get, nand_time_set},
    [FEATURE_ERASE_TIME] = {.get = nand_time_get, nand_time_set},
};

// A feature's row in the common table, or else in the transport's.
static const struct feature_type *type_of(const struct subsystem *subsystem, size_t id)
{
    return feature_types[id].get ? &feature_types[id] : &subsystem->transport->features[id];
}

static bool is_offered(const struct feature_type *type, const struct subsystem *subsystem)
{
    return type->get != NULL && (type->offered == NULL || type->offered(subsystem));
}

void features_effects_log(const struct subsystem *subsystem,
                          struct nvme_fid_supported_effects_log *log)
{
    for (size_t id = 0; id < COUNT_OF(feature_types); id++) {
        const struct feature_type *type = type_of(subsystem, id);
        uint32_t scope = type->per_namespace       ? NVME_FID_SUPPORTED_EFFECTS_SCOPE_NS
                         : id == NVME_FEAT_FID_FDP ? NVME_FID_SUPPORTED_EFFECTS_SCOPE_ENDGRP
                                                   : NVME_FID_SUPPORTED_EFFECTS_SCOPE_CTRL;
        if (is_offered(type, subsystem))
            log->fid_support[id] = htole32(NVME_FID_SUPPORTED_EFFECTS_FSUPP |
                                           scope << NVME_FID_SUPPORTED_EFFECTS_SCOPE_SHIFT);
    }
}

static uint16_t feature_find(const struct command *command, const struct feature_type **type)
{
    uint32_t nsid = command->entry.nsid;
    *type = type_of(command->subsystem, bits(command->entry.cdw10, 7, 0));
    if (!is_offered(*type, command->subsystem))
        return STATUS_INVALID_FIELD;
    if (command->ns == NULL && nsid != NVME_NSID_NONE && nsid != NVME_NSID_ALL)
        return command_refuse_nsid(command);
    return STATUS_OK;
}

uint16_t features_get(struct command *command)
{
    // The current, default or saved value, or the capabilities.
    uint32_t select = bits(command->entry.cdw10, 10, 8);
    const struct feature_type *type;
    uint16_t status = feature_find(command, &type);

    if (status != STATUS_OK)
        return status;
    if (select > NVME_GET_FEATURES_SEL_SUPPORTED)
        return STATUS_INVALID_FIELD;
    if (select == NVME_GET_FEATURES_SEL_SUPPORTED)
        return answer(command, CAPABILITY_CHANGEABLE |
                                   (type->per_namespace ? CAPABILITY_PER_NAMESPACE : 0) |
                                   (type->is_saved ? CAPABILITY_SAVEABLE : 0));
    return type->get(command, select == NVME_GET_FEATURES_SEL_DEFAULT ||
                                  (select == NVME_GET_FEATURES_SEL_SAVED && !type->is_saved));
}

uint16_t features_set(struct command *command)
{
    bool save = bit(command->entry.cdw10, 31);
    const struct feature_type *type;
    uint16_t status = feature_find(command, &type);

    if (status != STATUS_OK)
        return status;
    if (save && !type->is_saved)
        return REFUSED_SPECIFIC(NVME_SC_FEATURE_NOT_SAVEABLE);
    if (command->ns != NULL && !type->per_namespace)
        return REFUSED_SPECIFIC(NVME_SC_FEATURE_NOT_PER_NS);
    return type->set(command, command->entry.cdw11);
}
