// SPDX-License-Identifier: GPL-2.0-or-later
// Reads a block trace as a stream of requests, whatever its layout, encoding and compression.
// docs/reference/traces.md describes those. The file is untrusted: every request that comes out is
// within the limits of request.h, and memory does not grow with the file.
//
// The bytes pass through these parts in turn:
//   unpack.h   decompresses them
//   input.h    makes lines of text, from blktrace's binary events too
//   fields.h   cuts a line into fields
//   layout.h   reads the fields as a request, in the layout that detect.h has found
//   pending.h  matches requests with their completions, in layouts that have those
// A volume is one of the traced devices; a trace may cover several.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/problem.h"
#include "tools/trace/request.h"

#define TRACE_FORMATS                                                                              \
    "ssdlab|msr|spc|fiu|systor17|disksim|blkparse|wiscsee|nexus5|blkreplay|alibaba|tencent|fio|"   \
    "blktrace|ftrace|perf|biosnoop|midas|cloudphysics"

// What the first pass found, in the volumes chosen.
struct trace_summary {
    const char *name; // of the file, for messages
    const char *format;
    const char *fields; // the columns of a table that is of no known layout; otherwise NULL
    const char *doubt;  // a reason to think that the layout is wrong, too weak to stop for; or NULL
    uint64_t lines;
    uint64_t requests[TRACE_KINDS];
    uint64_t bytes[TRACE_KINDS]; // these stop at UINT64_MAX
    uint64_t commands;           // to handles and zones, which `requests` leaves out
    bool has_zones;              // it has appends, or commands to zones
    uint64_t duration_ns;        // from the first arrival to the last
    bool is_recording;           // it is in our own format
    uint64_t origin_ns;          // in a recording, the drive's time at the first arrival
    const struct trace_volume *volumes;
    size_t volume_count;

    uint64_t title_lines;      // text before the first request
    uint64_t bad_lines;        // skipped, with skip_bad_lines
    struct problem first_bad;  // what was wrong with the first of them
    uint64_t empty_requests;   // left out: they have no length, or no kind
    uint64_t widened_requests; // to whole sectors
    uint64_t late_requests;    // stamped earlier than the request before, and given that one's time
    uint64_t time_leaps;       // jumps of the trace's clock, which were taken out
};

enum trace_status {
    TRACE_REQUEST,
    TRACE_END,
    TRACE_FAILED, // the problem names the file, and the line if there is one
};

struct trace;

// "-" is standard input. Reads enough to know the layout. The strings must outlive the trace.
struct trace *trace_open(const char *path, const struct trace_options *options,
                         struct problem *problem);
void trace_close(struct trace *trace);

// Gives the next request, in the order of the lines. A trace with no requests at all gives
// TRACE_FAILED and not TRACE_END. After a failure, only trace_close() may be called.
enum trace_status trace_next(struct trace *trace, struct trace_request *request,
                             struct problem *problem);

// After TRACE_END, starts another pass.
bool trace_rewind(struct trace *trace, struct problem *problem);

// The summary is complete after the first TRACE_END, and later passes do not change it.
const struct trace_summary *trace_summary(const struct trace *trace);

// Says that the file changed while it was being read, for a caller whose later pass meets a request
// that the first did not. Returns false.
bool trace_blame_change(const struct trace *trace, struct problem *problem);

static inline uint64_t trace_request_count(const struct trace_summary *summary)
{
    return summary->requests[TRACE_READ] + summary->requests[TRACE_WRITE] +
           summary->requests[TRACE_TRIM] + summary->requests[TRACE_FLUSH] + summary->commands;
}
