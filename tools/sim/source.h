// SPDX-License-Identifier: GPL-2.0-or-later
// Where the simulator's requests come from: a workload, a job file, a trace.
//
// A source has one or more lanes, each an ordered series of requests with a queue of its own. The
// driver decides when each request arrives; a source only says what comes next.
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
    REQUEST_FLUSH
};

struct request {
    uint64_t offset_bytes; // as in an ftl_request; both 0 for a flush
    uint64_t length_bytes;
    uint64_t earliest_ns; // it arrives no sooner than this after its lane started
    uint32_t stream;
    uint8_t kind; // enum request_kind
    bool force_unit_access;
};

enum {
    LANE_MOST_DEPTH = 65536
};

struct lane {
    uint32_t depth;      // requests in flight; 0 for no limit, so that earliest_ns sets the pace
    bool starts_phase;   // it and the lanes after it wait for all the lanes before it to end
    bool ends_phase;     // when it ends, so do the others of its phase
    uint64_t runtime_ns; // it ends this long after it started; 0 for no limit
    bool is_endless;     // it never runs out of requests
};

// The first member of a source's own struct.
struct source {
    const struct source_kind *kind;
    const struct lane *lanes;
    size_t lane_count;
    uint64_t total_bytes; // of all its requests, to show progress; 0 if that is not known
    bool writes;          // false if it is known to have no writes
};

struct source_kind {
    const char *option;             // "trace": the option of `sim` that chooses this source
    const char *const *own_options; // others that it takes and some source does not; ends with NULL

    // Reads its options, and must call ftl_configure(given, settings), after adding to `given`
    // if it sizes the drive. The arguments and the settings outlive the source.
    struct source *(*open)(const struct arguments *arguments, struct settings_source *given,
                           struct settings *settings, struct problem *problem);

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
