// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/record.h"

#include <inttypes.h>

enum {
    RECORD_VERSION = 2, // version 1 has no `struct additions`
};

struct record {
    __le64 version;                  // 0 on a drive that no controller has used
    __le64 power_cycles;             // this and the next five are for SMART and the error log
    __le64 unsafe_shutdowns;         // losses of power with no shutdown announced
    __le64 powered_ns;               // the time powered, in all runs
    __le64 media_errors;             // commands that met data that could not be corrected
    __le64 errors_logged;            // entries ever made in the error log
    __le64 verifies;                 // Verify commands, which are not reads to SMART
    uint8_t formats[NAMESPACES_MAX]; // each namespace's LBA format
    __le32 instance;                 // plus one; 0 in a file from before it was kept
    __le32 unused;                   // pads the record to a multiple of 8 bytes
};
_Static_assert(sizeof(struct record) == 80, "a stored layout");

enum namespace_flag {
    IS_ATTACHED = 1,
    IS_ZONED = 2,
    HOST_CHOSE_HANDLES = 4,
    PLACEMENT_ENABLED = 8,
};

// What version 2 stores after `struct record`.
struct additions {
    struct saved_namespace {
        __le64 start_bytes;           // where it lies on the drive
        __le64 bytes;                 // 0 if there is no such namespace
        __le32 generation;            // as in struct nvm_namespace
        uint8_t flags;                // enum namespace_flag
        uint8_t handle_count;         // of `handles`
        uint8_t unused[2];            // aligns `handles`
        uint8_t handles[HANDLES_MAX]; // FDP's reclaim unit handles that it may use
    } namespaces[NAMESPACES_MAX];
    __le64 sanitize_written_bytes; // these three are the fields of struct sanitize
    __le32 sanitize_status;
    __le32 sanitize_command;
    uint8_t wanted_events[HANDLES_MAX]; // these two are fields of struct fdp
    uint8_t fdp_is_enabled;
    uint8_t unused[7];
};
_Static_assert(sizeof(struct additions) == 952, "a stored layout");
_Static_assert(sizeof(struct record) + sizeof(struct additions) <= FTL_HOST_AREA_BYTES, "");

static bool formats_load(struct subsystem *subsystem, const struct record *record,
                         struct problem *problem)
{
    for (unsigned i = 0; i < NAMESPACES_MAX; i++) {
        struct nvm_namespace *ns = &subsystem->namespaces[i];
        if (ns->bytes == 0)
            continue;
        ns->format = record->formats[i];
        if (ns->format >= LBA_FORMATS || namespace_blocks(ns) == 0)
            return problem_set(problem,
                               "state: the file gives namespace %u the block format %u, "
                               "which it cannot have",
                               i + 1, ns->format);
    }
    return true;
}

// Whether a namespace lies within the addresses of its kind, and is aligned.
static bool place_is_sound(const struct subsystem *subsystem, const struct nvm_namespace *ns)
{
    const struct zoning *zoning = &subsystem->zoning;
    if (ns->is_zoned)
        return zoning->count > 0 && ns->start_bytes == zoning->conventional_bytes &&
               ns->bytes % zoning->zone_bytes == 0 &&
               ns->bytes / zoning->zone_bytes <= zoning->count;
    return ns->start_bytes % subsystem->settings->unit_bytes == 0 && ns->bytes % 512 == 0 &&
           ns->start_bytes <= zoning->conventional_bytes &&
           ns->bytes <= zoning->conventional_bytes - ns->start_bytes;
}

// Checks a loaded namespace. It must not overlap the namespaces before it, which have been checked.
static bool namespace_is_sound(const struct subsystem *subsystem, const struct nvm_namespace *ns)
{
    if (ns->bytes == 0)
        return !ns->is_attached && !ns->is_zoned && ns->handle_count == 0;
    bool has_handles = subsystem->fdp.is_enabled && !ns->is_zoned;
    bool ok = place_is_sound(subsystem, ns) && (ns->handle_count > 0) == has_handles &&
              ns->handle_count <= subsystem->settings->fdp_handles &&
              (has_handles || !ns->placement_enabled);
    for (unsigned i = 0; ok && i < ns->handle_count; i++)
        ok = ns->handles[i] < subsystem->settings->fdp_handles;
    for (const struct nvm_namespace *other = subsystem->namespaces; ok && other < ns; other++)
        ok = other->bytes == 0 || other->start_bytes >= ns->start_bytes + ns->bytes ||
             ns->start_bytes >= other->start_bytes + other->bytes;
    return ok;
}

static bool additions_load(struct subsystem *subsystem, struct problem *problem)
{
    struct additions additions;
    memcpy(&additions, ftl_host_area(subsystem->ftl) + sizeof(struct record), sizeof(additions));
    subsystem->sanitize = (struct sanitize){
        .status = le32toh(additions.sanitize_status) & NVME_SANITIZE_SSTAT_STATUS_MASK,
        .command = le32toh(additions.sanitize_command),
        .written_bytes = le64toh(additions.sanitize_written_bytes),
    };
    subsystem->fdp.is_enabled = additions.fdp_is_enabled && subsystem->settings->fdp;
    memcpy(subsystem->fdp.wanted_events, additions.wanted_events, HANDLES_MAX);
    for (unsigned i = 0; i < NAMESPACES_MAX; i++) {
        const struct saved_namespace *saved = &additions.namespaces[i];
        struct nvm_namespace *ns = &subsystem->namespaces[i];
        *ns = (struct nvm_namespace){
            .start_bytes = le64toh(saved->start_bytes),
            .bytes = le64toh(saved->bytes),
            .generation = le32toh(saved->generation),
            .is_attached = saved->flags & IS_ATTACHED,
            .is_zoned = saved->flags & IS_ZONED,
            .handle_count = saved->handle_count,
            .host_chose_handles = saved->flags & HOST_CHOSE_HANDLES,
            .placement_enabled = saved->flags & PLACEMENT_ENABLED,
        };
        memcpy(ns->handles, saved->handles, HANDLES_MAX);
        if (!namespace_is_sound(subsystem, ns))
            return problem_set(
                problem,
                "state: the file gives namespace %u a place or handles that it cannot have", i + 1);
    }
    return true;
}

static void additions_store(const struct subsystem *subsystem)
{
    struct additions additions = {
        .sanitize_written_bytes = htole64(subsystem->sanitize.written_bytes),
        .sanitize_status = htole32(subsystem->sanitize.status),
        .sanitize_command = htole32(subsystem->sanitize.command),
        .fdp_is_enabled = subsystem->fdp.is_enabled,
    };
    memcpy(additions.wanted_events, subsystem->fdp.wanted_events, HANDLES_MAX);
    for (unsigned i = 0; i < NAMESPACES_MAX; i++) {
        const struct nvm_namespace *ns = &subsystem->namespaces[i];
        additions.namespaces[i] = (struct saved_namespace){
            .start_bytes = htole64(ns->start_bytes),
            .bytes = htole64(ns->bytes),
            .generation = htole32(ns->generation),
            .flags = (uint8_t)(ns->is_attached * IS_ATTACHED | ns->is_zoned * IS_ZONED |
                               ns->host_chose_handles * HOST_CHOSE_HANDLES |
                               ns->placement_enabled * PLACEMENT_ENABLED),
            .handle_count = ns->handle_count,
        };
        memcpy(additions.namespaces[i].handles, ns->handles, HANDLES_MAX);
    }
    memcpy(ftl_host_area(subsystem->ftl) + sizeof(struct record), &additions, sizeof(additions));
}

bool record_load(struct subsystem *subsystem, struct problem *problem)
{
    struct record record;

    memcpy(&record, ftl_host_area(subsystem->ftl), sizeof(record));
    uint64_t version = le64toh(record.version);
    if (version == 0)
        return true;
    if (version > RECORD_VERSION)
        return problem_set(problem,
                           "state: the controller's record is of version %" PRIu64
                           ", and this ssdlab reads up to version %d; use a newer ssdlab",
                           version, RECORD_VERSION);
    subsystem->lifetime = (struct lifetime){
        .power_cycles = le64toh(record.power_cycles) + 1,
        .unsafe_shutdowns = le64toh(record.unsafe_shutdowns),
        .powered_ns = le64toh(record.powered_ns),
        .media_errors = le64toh(record.media_errors),
        .verifies = le64toh(record.verifies),
    };
    if (record.instance)
        subsystem->instance = subsystem->own_instance = le32toh(record.instance) - 1;
    subsystem->errors.count = le64toh(record.errors_logged);
    return (version < 2 || additions_load(subsystem, problem)) &&
           formats_load(subsystem, &record, problem);
}

void record_store(const struct subsystem *subsystem, uint64_t now_ns)
{
    const struct lifetime *lifetime = &subsystem->lifetime;
    struct record record = {
        .version = htole64(RECORD_VERSION),
        .power_cycles = htole64(lifetime->power_cycles),
        .unsafe_shutdowns = htole64(lifetime->unsafe_shutdowns + subsystem->shutdown_owed),
        .powered_ns = htole64(subsystem_powered_ns(subsystem, now_ns)),
        .media_errors = htole64(lifetime->media_errors),
        .errors_logged = htole64(subsystem->errors.count),
        .verifies = htole64(lifetime->verifies),
        .instance = htole32(subsystem->own_instance + 1),
    };

    for (unsigned i = 0; i < NAMESPACES_MAX; i++)
        record.formats[i] = (uint8_t)subsystem->namespaces[i].format;
    memcpy(ftl_host_area(subsystem->ftl), &record, sizeof(record));
    additions_store(subsystem);
}
