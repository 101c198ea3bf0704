// SPDX-License-Identifier: GPL-2.0-or-later
// The drive as commands see it, whatever carries them: the FTL, its namespaces, the commands
// in flight, and all else that its controllers share.
#pragma once

#include "common/zoning.h"
#include "ftl/ftl.h"
#include "hostif/admin/streams.h"
#include "hostif/core/inflight.h"
#include "hostif/logs/error_log.h"
#include "hostif/logs/vendor_format.h"

struct command;
struct controller;
struct transport;

enum {
    NAMESPACES_MAX = 16,
    LBA_FORMATS = 2,
    ENDURANCE_GROUP = 1, // the only one
    CONTROLLERS_MAX = 16,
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
    uint8_t controller_id;  // that is to be told of its end
};

struct subsystem {
    struct ftl *ftl;
    const struct settings *settings; // the FTL's
    unsigned instance;               // which makes the serial number and the UUIDs
    unsigned own_instance; // the one that is saved; it differs if another drive had taken it
    uint64_t started_ns;

    const struct transport *transport;
    struct controller *controllers[CONTROLLERS_MAX]; // by number; NULL where there is none
    struct inflight inflight;
    const struct command *running; // whose handler is at work, or NULL
    struct lateness lateness;
    // The transport sets these. `warn` shows the user one line, and is given `warn_context`.
    void (*warn)(void *context, const char *message);
    void *warn_context;

    struct nvm_namespace namespaces[NAMESPACES_MAX];
    struct claims claims;
    struct lifetime lifetime;
    struct error_log errors;
    struct streams streams;
    struct zoning zoning;
    struct fdp fdp;
    struct sanitize sanitize;
    uint64_t unaligned_writes; // that did not start at a map unit, since the power came on
    uint64_t counter_reads;    // times that the host has read log page D0h
    uint32_t shutdown_flushes; // that the FTL has yet to complete
    bool shutdown_owed;        // enabled, and not since shut down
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

// The controller with this number, which may be any; or NULL.
static inline struct controller *subsystem_controller(const struct subsystem *subsystem,
                                                      uint32_t id)
{
    return id < CONTROLLERS_MAX ? subsystem->controllers[id] : NULL;
}

// Whether a namespace could have this NSID.
static inline bool nsid_is_valid(uint32_t nsid)
{
    return nsid >= 1 && nsid <= NAMESPACES_MAX;
}

// NULL unless `nsid` names a namespace that exists, whether or not it is attached.
struct nvm_namespace *subsystem_allocated(struct subsystem *subsystem, uint32_t nsid);

// The NSID of the namespace that holds an address of the FTL's, or 0.
uint32_t subsystem_nsid_at(const struct subsystem *subsystem, uint64_t offset_bytes);

// Whether `nsid` is that of the namespace at `index`, or stands for all.
static inline bool nsid_covers(uint32_t nsid, uint64_t index)
{
    return nsid == NVME_NSID_ALL || nsid == index + 1;
}
