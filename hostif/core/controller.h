// SPDX-License-Identifier: GPL-2.0-or-later
// An NVMe controller: one host's view of the drive. Over PCIe the drive has one. Over TCP it has
// one for each host that is connected, and they share the subsystem.
#pragma once

#include "hostif/core/events.h"
#include "hostif/core/subsystem.h"
#include "hostif/core/transport.h"

// The values set with Set Features, in the format of its dword 11, except for those that the FTL or
// the transport holds. A controller reset restores the defaults.
struct features {
    uint32_t arbitration;               // how many commands to take from one queue at a time
    uint32_t power_management;          // the power state and a hint of the workload
    uint32_t write_atomicity;           // stored, with no effect
    uint32_t event_configuration;       // which asynchronous events the host wants
    uint32_t write_cache;               // 1 while the volatile write cache is enabled
    uint32_t temperature_thresholds[2]; // over and under, in kelvins
    uint32_t recovery_time_limits[NAMESPACES_MAX]; // by namespace; stored, with no effect
};

struct controller {
    struct subsystem *subsystem;       // the drive that it gives access to
    const struct transport *transport; // PCIe or TCP
    void *context;                     // the transport's, for its calls
    uint8_t id; // the Controller ID (CNTLID), and its index in the subsystem's list

    uint32_t configuration;   // the register CC
    bool is_ready;            // the host has enabled it
    bool is_refused;          // the host has enabled it with a configuration that cannot work
    bool is_shutting_down;    // the host has announced a shutdown
    bool has_all_sets;        // the host has enabled every command set, and not NVM alone
    bool power_off;           // set from a power cut until the next reset
    struct features features; // what this host has set

    struct events events;  // the asynchronous events for this host
    uint8_t warnings_seen; // SMART's critical warnings at the last health_watch
    // What has changed since this host last read the log page that lists it.
    bool namespaces_changed[NAMESPACES_MAX]; // by NSID - 1
    bool zones_changed;                      // for the list of changed zones
    bool zones_change_is_known; // the zones have turned read-only, and report_watch has noted that
};

// Whether the controller takes commands.
static inline bool controller_is_running(const struct controller *controller)
{
    return controller->is_ready && !controller->is_shutting_down && !controller->is_refused;
}

// The arbitration burst: the most commands that are fetched from one I/O queue in its turn.
uint32_t controller_burst(const struct controller *controller);

// NULL unless `nsid` names an active namespace: one that is attached, and of a command set that the
// host has enabled.
struct nvm_namespace *controller_namespace(const struct controller *controller, uint32_t nsid);

// Completes waiting Asynchronous Event Requests, for as long as there are events to report.
void controller_post_events(struct controller *controller, uint64_t now_ns);

// Completes a queue's commands in flight at once, with `status`.
void controller_fail_queue(struct controller *controller, uint16_t sq_id, uint16_t status,
                           uint64_t now_ns);

// Forgets the commands in flight of one queue, or of INFLIGHT_ANY_QUEUE. They never complete.
void controller_drop_commands(struct controller *controller, uint16_t sq_id);

// Completes a command at once as aborted, if it is outstanding and has changed nothing. Returns
// whether it did.
bool controller_abort(struct controller *controller, uint16_t sq_id, uint16_t command_id,
                      uint64_t now_ns);
