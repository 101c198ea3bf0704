// SPDX-License-Identifier: GPL-2.0-or-later
// Where the simulator's requests come from: a synthetic workload, a fio job file or a trace.
//
// A source has one or more lanes. A lane is an ordered series of requests with its own queue depth,
// like one thread of an application: each fio job is a lane, and a trace is a single lane. A source
// only says what comes next in a lane. The driver (driver.h) decides when each request arrives.
#pragma once

#include <strings.h>
#include <sys/types.h>

#include "common/settings.h"
#include "tools/cli/arguments.h"
#include "tools/result/json.h"

enum request_kind {
    REQUEST_READ,
    REQUEST_WRITE,
    REQUEST_TRIM,
    REQUEST_FLUSH,
    // These come from a recording, or from the rules of a zoned drive. The commands to zones are
    // last, so that one comparison finds them.
    REQUEST_APPEND,
    REQUEST_HANDLE_UPDATE,
    REQUEST_ZONE_OPEN,
    REQUEST_ZONE_CLOSE,
    REQUEST_ZONE_FINISH,
    REQUEST_ZONE_RESET,
    REQUEST_ZONE_OFFLINE,
    REQUEST_ZONE_DESCRIBE,
};

struct request {
    uint64_t offset_bytes; // as in an ftl_request; both 0 for a flush
    uint64_t length_bytes;
    uint64_t earliest_ns; // it arrives no sooner than this after its lane started
    uint32_t pause_us;    // with `waits_for_earlier`: a further wait after they have completed
    uint16_t stream;      // the host's stream or FDP handle, from 1; 0 for none
    uint8_t kind;         // enum request_kind
    bool force_unit_access : 1;
    bool waits_for_earlier : 1; // it arrives only once the lane has nothing in flight
};

enum {
    LANE_MOST_DEPTH = 65536
};

// The lanes from `first` up to, but without, `end`.
struct lane_range {
    uint32_t first, end;
};

// fio's option `steadystate`: jobs end once their speed, measured each second, varies little
// enough.
struct speed_criterion {
    uint64_t seconds; // how many of the latest seconds are judged; 0 for no criterion
    uint64_t ramp_ns; // time at the start that is ignored
    bool is_of_bytes; // speed is in bytes a second, and otherwise in requests a second
    bool is_of_slope; // judge the speed's slope, and otherwise its largest deviation from the mean
    bool is_percent;  // `limit` is a percentage of the mean speed
    double limit;     // the criterion is met below this
};

// fio's zonemode=zbd. Such a lane's offsets count only the bytes that zones can hold, and
// tools/sim/zone_host.h turns each request into what the zones allow at the moment that it is sent.
struct zone_rules {
    uint32_t first, end;       // its zones; both 0 for a lane without these rules
    uint32_t most_active;      // limit on the active zones of the whole drive
    uint32_t most_active_here; // limit on the active zones among the lane's own
    bool is_random;            // a read of unwritten space is moved to data, and not skipped
    bool reads_unwritten;      // reads may go past a zone's write pointer
};

// What a source says about one lane. It does not change during the run.
struct lane {
    uint32_t depth;      // requests in flight; 0 for no limit, so that earliest_ns sets the pace
    uint64_t runtime_ns; // it ends this long after it started; 0 for no limit
    bool is_endless;     // it never runs out of requests

    bool starts_phase; // it and the lanes after it wait for all the lanes before it to end
    struct lane_range waits_for; // earlier lanes that must end before it starts
    struct lane_range stops;     // lanes that end when it does

    // Running lanes with one flow_id send requests in proportion to their weights. 0 is no weight.
    uint32_t flow_id, flow_weight;

    // The lanes of `speed_group` end together, once the sum of their speeds meets the criterion.
    struct speed_criterion speed_criterion;
    struct lane_range speed_group;

    struct zone_rules zones;
};

// An open source. Each kind of source has its own struct, with this as the first member.
struct source {
    const struct source_kind *kind;
    const struct lane *lanes;
    size_t lane_count;
    uint64_t total_bytes; // of all its requests, to show progress; 0 if that is not known
    uint64_t setup_bytes; // of its first requests, which it does not repeat
    uint64_t loop_bytes;  // it repeats itself after requests of this many bytes; 0 if it does not
    bool writes;          // false if it is known to have no writes
    uint64_t lane_ns;     // the driver sets this before a fill: how long that lane has been running
};

// The calls that one kind of source implements.
struct source_kind {
    const char *option;             // "trace": the option of `sim` that chooses this source
    const char *const *own_options; // options that only some sources take; ends with NULL

    // Reads the source's options and configures the drive: it must call ftl_configure(given,
    // settings), after adding to `given` if it chooses the drive's size. The arguments and the
    // settings outlive the source.
    struct source *(*open)(const struct arguments *arguments, struct settings_source *given,
                           struct settings *settings, struct problem *problem);

    // Called before any fill when the drive was loaded from a state file, so that a second run does
    // not repeat the first run's random addresses. `history` differs from one saved state to the
    // next. Popular addresses must stay popular. NULL if the source makes no random choices.
    void (*vary)(struct source *source, uint64_t history);

    // Gives a lane's next requests, at most `room`, and returns how many: 0 at its end, -1 with a
    // problem. They are fetched ahead, so the last few may never be used.
    ssize_t (*fill)(struct source *source, size_t lane, struct request *requests, size_t room,
                    struct problem *problem);

    // For temperatures=oracle, before any fill: adds how often each unit will be written, on any
    // scale, to a zeroed array of user_bytes / unit_bytes.
    bool (*write_rates)(struct source *source, float *rates, struct problem *problem);

    // After the run: adds what is needed to repeat it to `run`, the result's member "sim", and any
    // warnings to the result.
    void (*describe)(const struct source *source, struct json_object *run,
                     struct json_object *result);

    void (*close)(struct source *source);
};

// With --run=steady the requests must go on for as long as the run does.
static inline bool source_must_be_endless(const struct arguments *arguments)
{
    const char *run = arguments_text(arguments, "run");
    return run && strcasecmp(run, "steady") == 0;
}

extern const struct source_kind workload_source_kind;
extern const struct source_kind fio_source_kind;
extern const struct source_kind trace_source_kind;
