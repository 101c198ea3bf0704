// SPDX-License-Identifier: GPL-2.0-or-later
// An NVMe controller: one host's view of the drive. Over PCIe the drive has one. Over TCP it has
// one for each host that is connected, and they share the subsystem.
#pragma once

#include "hostif/core/events.h"
#include "hostif/core/subsystem.h"
#include "hostif/core/transport.h"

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

struct controller {
    struct subsystem *subsystem;
    const struct transport *transport;
    void *context; // the transport's, for its calls
    uint8_t id;    // CNTLID, which is also its place in the subsystem's list

    uint32_t configuration; // the register CC
    bool is_ready;          // the host has enabled it
    bool is_refused;        // the host has enabled it with a configuration that cannot work
    bool is_shutting_down;
    bool has_all_sets; // the host has enabled every command set, and not NVM alone
    bool power_off;    // from a cut until the next reset
    struct features features;

    struct events events;
    uint8_t warnings_seen; // SMART's critical warnings, when they were last looked at
    // What has changed since this host last read the log page that lists it.
    bool namespaces_changed[NAMESPACES_MAX];
    bool zones_changed;
    bool zones_change_is_known; // zones change unasked only once, and that has been noted
};

// Whether it takes commands.
static inline bool controller_is_running(const struct controller *controller)
{
    return controller->is_ready && !controller->is_shutting_down && !controller->is_refused;
}

// The most commands that one I/O queue may send in its turn.
uint32_t controller_burst(const struct controller *controller);

// NULL unless `nsid` names an active namespace: one that is attached, and of a command set that the
// host has enabled.
struct nvm_namespace *controller_namespace(const struct controller *controller, uint32_t nsid);

// Completes the requests for which there is an event.
void controller_post_events(struct controller *controller, uint64_t now_ns);

// Completes a queue's commands in flight at once, with `status`.
void controller_fail_queue(struct controller *controller, uint16_t sq_id, uint16_t status,
                           uint64_t now_ns);

// Forgets the commands in flight of one queue, or of INFLIGHT_ANY_QUEUE. They never complete.
void controller_drop_commands(struct controller *controller, uint16_t sq_id);

// Completes a command at once as aborted, if it is outstanding and has changed nothing.
bool controller_abort(struct controller *controller, uint16_t sq_id, uint16_t command_id,
                      uint64_t now_ns);
