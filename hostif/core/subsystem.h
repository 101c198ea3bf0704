// SPDX-License-Identifier: GPL-2.0-or-later
// The drive as commands see it, whatever carries them: the FTL, its namespaces, and what the
// controller remembers.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "hostif/admin/streams.h"
#include "hostif/logs/error_log.h"

enum {
    NAMESPACES_MAX = 16,
    LBA_FORMATS = 2,
    ENDURANCE_GROUP = 1, // the only one
    CONTROLLER_ID = 0,
    HANDLES_MAX = 32,
    FDP_EVENTS_KEPT = 63, // of each kind, as many as their page holds
};

// A slice of the FTL's addresses. It starts at a map unit, and shares none with another.
struct nvm_namespace {
    uint64_t start_bytes;
    uint64_t bytes;      // 0 if there is no such namespace
    unsigned format;     // 0: 512-byte blocks; 1: 4096
    uint32_t generation; // how often its NSID has been used before, which goes into its UUID
    bool is_attached;
    bool is_zoned; // at most one is
    bool changed;  // since the Changed Namespace List was last read
    bool streams_enabled;

    // FDP: the reclaim unit handle that each of its placement handles stands for.
    uint8_t handles[HANDLES_MAX];
    uint8_t handle_count;
    bool host_chose_handles;
    bool placement_enabled;
};

static inline unsigned lba_format_shift(unsigned format)
{
    return format == 0 ? 9 : 12;
}

static inline uint64_t namespace_blocks(const struct nvm_namespace *ns)
{
    return ns->bytes >> lba_format_shift(ns->format);
}

// The values of the features that nothing else holds. A controller reset restores them.
struct features {
    uint32_t arbitration;
    uint32_t power_management;
    uint32_t write_atomicity;
    uint32_t event_configuration;
    uint32_t write_cache;
    uint32_t temperature_thresholds[2]; // over and under, in kelvins
    uint32_t recovery_time_limits[NAMESPACES_MAX];
};

// What SMART counts and the FTL does not.
struct lifetime {
    uint64_t power_cycles;
    uint64_t unsafe_shutdowns;
    uint64_t powered_ns; // in earlier runs
    uint64_t media_errors;
    uint64_t verifies; // which the FTL counts as reads, and SMART must not
};

// What the tables of commands say of themselves.
struct claims {
    struct nvme_cmd_effects_log effects, zoned_effects;
    uint16_t optional_admin; // bits of Identify's OACS
    uint16_t optional_io;    // and of its ONCS
};

struct fdp {
    bool is_enabled;
    uint8_t wanted_events[HANDLES_MAX]; // by reclaim unit handle: a bit for each type
    // Those of the controller's doing, and those of the host's; the oldest first. Of this run
    // alone.
    struct nvme_fdp_events_log logs[2];
    uint64_t now_ns; // for the events that the FTL tells of
};

struct sanitize {
    uint32_t requests;      // that the FTL has yet to complete
    uint32_t status;        // as the log page gives it once there are none
    uint32_t command;       // dword 10 of the one that started it
    uint64_t written_bytes; // by the host until then
};

struct subsystem {
    struct ftl *ftl;
    const struct settings *settings; // the FTL's
    unsigned instance;               // which makes the serial number and the UUIDs
    unsigned own_instance; // the one that is saved; it differs if another drive had taken it
    uint64_t started_ns;
    struct nvm_namespace namespaces[NAMESPACES_MAX];
    struct claims claims;
    struct features features;
    struct lifetime lifetime;
    struct error_log errors;
    struct streams streams;
    struct zoning zoning;
    struct fdp fdp;
    struct sanitize sanitize;
    bool has_all_sets;  // the host has enabled every command set, and not NVM alone
    bool zones_changed; // without the host's asking, since the Changed Zone List was last read
    bool zones_change_is_known;
    uint64_t unaligned_writes; // that did not start at a map unit, since the power came on
    uint64_t counter_reads;    // times that the host has read log page D0h
    uint32_t shutdown_flushes; // that the FTL has yet to complete
    bool power_off;            // from a cut until the next reset
    bool shutdown_owed;        // enabled, and not since shut down
    uint8_t warnings_seen;     // SMART's critical warnings, when they were last looked at
};

void subsystem_init(struct subsystem *subsystem, struct ftl *ftl, unsigned instance,
                    uint64_t now_ns);

static inline uint64_t subsystem_powered_ns(const struct subsystem *subsystem, uint64_t now_ns)
{
    return subsystem->lifetime.powered_ns + (now_ns - subsystem->started_ns);
}

// A namespace's NUSE. With several namespaces it takes time in proportion to its size.
uint64_t subsystem_used_blocks(const struct subsystem *subsystem, const struct nvm_namespace *ns);

// The capacity that a namespace takes. A zoned one has more addresses than that.
uint64_t subsystem_capacity_bytes(const struct subsystem *subsystem,
                                  const struct nvm_namespace *ns);

// The zones of a zoned namespace, which always begins at the drive's first.
static inline uint32_t subsystem_zone_count(const struct subsystem *subsystem,
                                            const struct nvm_namespace *ns)
{
    return (uint32_t)(ns->bytes / subsystem->zoning.zone_bytes);
}

// Whether a namespace could have this NSID.
static inline bool nsid_is_valid(uint32_t nsid)
{
    return nsid >= 1 && nsid <= NAMESPACES_MAX;
}

// An active namespace is attached, and of a command set that the host has enabled.
static inline bool subsystem_is_active(const struct subsystem *subsystem,
                                       const struct nvm_namespace *ns)
{
    return ns->is_attached && (!ns->is_zoned || subsystem->has_all_sets);
}

// Each is NULL unless `nsid` names one namespace: an active one, or any that exists.
struct nvm_namespace *subsystem_namespace(struct subsystem *subsystem, uint32_t nsid);
struct nvm_namespace *subsystem_allocated(struct subsystem *subsystem, uint32_t nsid);

// The NSID of the namespace that holds an address of the FTL's, or 0.
uint32_t subsystem_nsid_at(const struct subsystem *subsystem, uint64_t offset_bytes);

// Whether `nsid` is that of the namespace at `index`, or stands for all.
static inline bool nsid_covers(uint32_t nsid, uint64_t index)
{
    return nsid == NVME_NSID_ALL || nsid == index + 1;
}
