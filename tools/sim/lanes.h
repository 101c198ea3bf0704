// SPDX-License-Identifier: GPL-2.0-or-later
// The run-time state of a source's lanes: which have started or ended, and which wait for another.
// The driver sends their requests.
//
// Lanes run in phases, as fio's jobs do between stonewalls: a phase starts when the one before it
// has ended. A lane has one slot for each request that it may have in flight. At any moment a slot
// is in use by a request, or queued in `slots` with the time at which it comes free, or parked
// until its lane may send again.
#pragma once

#include "tools/sim/slots.h"
#include "tools/sim/speed_watch.h"

enum {
    LANE_BATCH_REQUESTS = 256
};

struct lane_state {
    struct request *next;           // the next request to send, in `batch`
    const struct request *end;      // of the requests in `batch`
    uint64_t start_ns, deadline_ns; // the deadline is UINT64_MAX if the lane has no runtime
    uint64_t quiet_ns;              // when its latest request completed
    uint32_t in_flight;
    uint32_t parked_slots;
    bool is_paced;  // its depth has no limit, so only the requests' own times hold it back
    bool has_rules; // it has a flow weight or a speed criterion, so lanes_admit must be asked
    bool started, ended;
    uint64_t flow_requests;                    // how many requests lanes_admit has let through
    struct speed_watch *watch;                 // in the first lane of a speed group
    struct request batch[LANE_BATCH_REQUESTS]; // fetched ahead from the source
};

struct lanes {
    const struct source *source;
    struct lane_state *states; // one for each of the source's lanes
    struct slots slots;
    size_t phase_first, phase_end; // the range of lanes in the current phase
    size_t unstarted;              // lanes of this phase that still wait for another
};

// Call lanes_free() whatever the outcome.
bool lanes_init(struct lanes *lanes, const struct source *source);
void lanes_free(struct lanes *lanes);

// Moves on to the next phase, and starts those of its lanes that wait for no other. False if there
// is no further phase.
bool lanes_start_phase(struct lanes *lanes, uint64_t now_ns);

static inline bool lanes_have_all_started(const struct lanes *lanes)
{
    return lanes->phase_end == lanes->source->lane_count && lanes->unstarted == 0;
}

// The lane sends no more. Others may end with it, or start once its requests have completed.
void lanes_end(struct lanes *lanes, size_t index, uint64_t now_ns);

// Starts the lanes that have nothing left to wait for.
void lanes_start_waiting(struct lanes *lanes, uint64_t now_ns);

// Takes a free slot of a lane whose next request must wait for the earlier ones. While any is in
// flight, the slot is parked. Once none is, all the lane's slots are queued again for the time at
// which that request may go.
void lanes_drain(struct lanes *lanes, size_t index, uint64_t now_ns);

// Whether a lane that has rules may send its next request now. If not, its slot has been parked or
// the lane has ended.
bool lanes_admit(struct lanes *lanes, size_t index, uint64_t now_ns);
