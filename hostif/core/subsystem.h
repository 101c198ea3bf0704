// SPDX-License-Identifier: GPL-2.0-or-later
// The NVM subsystem, which is NVMe's word for the whole drive: the FTL, its namespaces, the
// commands in flight, and all else that its controllers share, whatever the transport.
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
    LBA_FORMATS = 2,     // sizes of logical block on offer
    ENDURANCE_GROUP = 1, // the number of the only one: NAND whose wear is managed as a whole
    CONTROLLERS_MAX = 16,
    HANDLES_MAX = 32,     // FDP's reclaim unit handles
    FDP_EVENTS_KEPT = 63, // in each of FDP's two event logs: as many as a page holds
};

// A namespace is a slice of the FTL's addresses. It starts at a map unit, and shares no unit with
// another namespace.
struct nvm_namespace {
    uint64_t start_bytes; // its first address in the FTL
    uint64_t bytes;       // 0 if there is no such namespace
    unsigned format;      // 0: 512-byte blocks; 1: 4096
    uint32_t generation;  // how often its NSID has been used before, which goes into its UUID
    bool is_attached;     // hosts can use it; a new namespace starts detached
    bool is_zoned;        // at most one namespace is
    bool streams_enabled; // the host has enabled the Streams directive for it

    // FDP: the reclaim unit handle that each of its placement handles stands for.
    uint8_t handles[HANDLES_MAX];
    uint8_t handle_count;    // 0 without FDP
    bool host_chose_handles; // the host listed them; if not, the controller chose one
    bool placement_enabled;  // the Data Placement directive is enabled, so writes may name a handle
};

// log2 of the bytes in a logical block of this format.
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
    uint64_t power_cycles;     // runs, and power cuts within them
    uint64_t unsafe_shutdowns; // losses of power with no shutdown announced
    uint64_t powered_ns;       // the time powered in earlier runs
    uint64_t media_errors;     // commands that failed on data that could not be corrected
    uint64_t verifies;         // Verify commands, which the FTL counts as reads and SMART must not
};

// What the drive tells the host of the commands that it supports. dispatch_publish derives it from
// the tables of commands.
struct claims {
    struct nvme_cmd_effects_log effects, zoned_effects; // the log page, for each I/O command set
    uint16_t optional_admin; // Identify's Optional Admin Command Support (OACS)
    uint16_t optional_io;    // Identify's Optional NVM Command Support (ONCS)
};

// The state of Flexible Data Placement.
struct fdp {
    bool is_enabled;                    // as feature 1Dh has it
    uint8_t wanted_events[HANDLES_MAX]; // by reclaim unit handle: a bit for each type
    // The events of this run, oldest first: [0] has those that the controller caused, and [1] those
    // that the host caused.
    struct nvme_fdp_events_log logs[2];
    uint64_t now_ns; // the time of the last service_advance, to stamp the FTL's events with
};

// The latest Sanitize operation.
struct sanitize {
    uint32_t requests; // that the FTL has yet to complete; it is in progress while there are any
    uint32_t status;   // its outcome, as the log page gives it when it has ended
    uint32_t command;  // dword 10 of the command that started it
    uint64_t written_bytes; // the host's total then, which shows whether it has written since
    uint8_t controller_id;  // the controller that gets an event when it ends
};

struct subsystem {
    struct ftl *ftl;                 // the firmware, which serves the I/O
    const struct settings *settings; // the FTL's
    unsigned instance;     // the drive's number in its machine, for its serial number and UUIDs
    unsigned own_instance; // the number that is saved; it differs while the drive borrows another
    uint64_t started_ns;   // when this run began

    const struct transport *transport;               // by which hosts reach the drive: PCIe or TCP
    struct controller *controllers[CONTROLLERS_MAX]; // by number; NULL where there is none
    struct inflight inflight;                        // the commands that wait for the FTL
    const struct command *running; // the command whose handler is at work, or NULL
    struct lateness lateness;      // how late their completions have been posted
    // The transport sets these. `warn` shows the user one line, and is given `warn_context`.
    void (*warn)(void *context, const char *message);
    void *warn_context; // the first argument of `warn`

    struct nvm_namespace namespaces[NAMESPACES_MAX]; // by NSID - 1
    struct claims claims;                            // the commands that it says it supports
    struct lifetime lifetime;                        // SMART's counts that the FTL does not keep
    struct error_log errors;                         // the latest commands that failed
    struct streams streams;                          // of the Streams directive
    struct zoning zoning;      // how the FTL's addresses divide into a conventional part and zones
    struct fdp fdp;            // Flexible Data Placement
    struct sanitize sanitize;  // the latest Sanitize
    uint64_t unaligned_writes; // that did not start at a map unit, since the power came on
    uint64_t counter_reads;    // times that the host has read log page D0h
    uint32_t shutdown_flushes; // requests of shutdowns that the FTL has yet to complete
    bool shutdown_owed; // enabled and not since shut down, so a loss of power would be unsafe
};

// Sets up a new drive's subsystem, with the namespaces that the settings ask for.
void subsystem_init(struct subsystem *subsystem, struct ftl *ftl, unsigned instance,
                    uint64_t now_ns);

static inline uint64_t subsystem_powered_ns(const struct subsystem *subsystem, uint64_t now_ns)
{
    return subsystem->lifetime.powered_ns + (now_ns - subsystem->started_ns);
}

// A namespace's utilization (NUSE): its logical blocks that hold data. With several namespaces this
// takes time in proportion to the namespace's size.
uint64_t subsystem_used_blocks(const struct subsystem *subsystem, const struct nvm_namespace *ns);

// The part of the drive's capacity that a namespace takes. A zoned namespace has more addresses
// than that, if its zones cannot be written to their ends.
uint64_t subsystem_capacity_bytes(const struct subsystem *subsystem,
                                  const struct nvm_namespace *ns);

// The number of zones in a zoned namespace, which always begins at the drive's first zone.
static inline uint32_t subsystem_zone_count(const struct subsystem *subsystem,
                                            const struct nvm_namespace *ns)
{
    return (uint32_t)(ns->bytes / subsystem->zoning.zone_bytes);
}

// The controller with this number, or NULL. Any `id` is safe.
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

// The NSID of the namespace that holds this address of the FTL, or 0.
uint32_t subsystem_nsid_at(const struct subsystem *subsystem, uint64_t offset_bytes);

// Whether `nsid` is that of the namespace at `index`, or stands for all.
static inline bool nsid_covers(uint32_t nsid, uint64_t index)
{
    return nsid == NVME_NSID_ALL || nsid == index + 1;
}
