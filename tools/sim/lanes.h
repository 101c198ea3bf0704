// SPDX-License-Identifier: GPL-2.0-or-later
// The lanes of a running source: which of them have started or ended, and which must wait for
// another. The driver sends their requests.
//
// A lane has a slot for each request that it may have in flight. A slot is in flight, or free at
// some time, or parked until its lane may send again.
#pragma once

#include "tools/sim/slots.h"
#include "tools/sim/speed_watch.h"

enum {
    LANE_BATCH_REQUESTS = 256
};

struct lane_state {
    struct request *next; // in `batch`
    const struct request *end;
    uint64_t start_ns, deadline_ns;
    uint64_t quiet_ns; // when its latest request completed
    uint32_t in_flight;
    uint32_t parked_slots;
    bool is_paced;  // it does not wait for completions
    bool has_rules; // a flow or a criterion of speed, for lanes_admit
    bool started, ended;
    uint64_t flow_requests;
    struct speed_watch *watch; // in the first lane of a speed group
    struct request batch[LANE_BATCH_REQUESTS];
};

struct lanes {
    const struct source *source;
    struct lane_state *states;
    struct slots slots;
    size_t phase_first, phase_end; // the lanes that may run now
    size_t unstarted;              // of those
};

// Call lanes_free() whatever the outcome.
bool lanes_init(struct lanes *lanes, const struct source *source);
void lanes_free(struct lanes *lanes);

// False if there is no further phase.
bool lanes_start_phase(struct lanes *lanes, uint64_t now_ns);

static inline bool lanes_have_all_started(const struct lanes *lanes)
{
    return lanes->phase_end == lanes->source->lane_count && lanes->unstarted == 0;
}

// The lane sends no more. Others may end with it, or start once its requests have completed.
void lanes_end(struct lanes *lanes, size_t index, uint64_t now_ns);

// Starts the lanes that have nothing left to wait for.
void lanes_start_waiting(struct lanes *lanes, uint64_t now_ns);

// For a free slot of a lane whose next request waits for the earlier ones. It parks the slot, or
// frees all the lane's slots at the time when that request may go.
void lanes_drain(struct lanes *lanes, size_t index, uint64_t now_ns);

// Whether a lane that has rules may send its next request now. If not, its slot has been parked or
// the lane has ended.
bool lanes_admit(struct lanes *lanes, size_t index, uint64_t now_ns);
