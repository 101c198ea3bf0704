// SPDX-License-Identifier: GPL-2.0-or-later
// The drive as commands see it, whatever carries them: the FTL, its namespaces, and what the
// controller remembers.
#pragma once

#include "ftl/ftl.h"
#include "hostif/admin/streams.h"
#include "hostif/logs/error_log.h"

enum {
    NAMESPACES_MAX = 16,
    LBA_FORMATS = 2,
    ENDURANCE_GROUP = 1, // the only one
};

// A slice of the FTL's capacity.
struct nvm_namespace {
    uint64_t start_bytes;
    uint64_t bytes;
    unsigned format; // 0: 512-byte blocks; 1: 4096
    bool changed;    // its format, since the Changed Namespace List was last read
    bool streams_enabled;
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

// What the table of commands says of itself.
struct claims {
    struct nvme_cmd_effects_log effects;
    uint16_t optional_admin; // bits of Identify's OACS
    uint16_t optional_io;    // and of its ONCS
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
    uint64_t unaligned_writes; // that did not start at a map unit, since the power came on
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

// NULL unless `nsid` names one namespace.
struct nvm_namespace *subsystem_namespace(struct subsystem *subsystem, uint32_t nsid);

// Whether `nsid` is that of the namespace at `index`, or stands for all.
static inline bool nsid_covers(uint32_t nsid, uint64_t index)
{
    return nsid == NVME_NSID_ALL || nsid == index + 1;
}
