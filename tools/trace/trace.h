// SPDX-License-Identifier: GPL-2.0-or-later
// Reads a block trace as a stream of requests, whatever its layout, encoding and compression.
// docs/reference/traces.md describes those. The file is untrusted: every request that comes out is
// within the limits below, and memory does not grow with the file.
//
// The bytes pass through these parts in turn:
//   unpack.h   decompresses them
//   input.h    makes lines of text, from blktrace's binary events too
//   fields.h   cuts a line into fields
//   layout.h   reads the fields as a request, in the layout that dialect.h has detected
//   pending.h  matches requests with their completions, in layouts that have those
// A volume is one of the traced devices; a trace may cover several.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/problem.h"

enum {
    TRACE_SECTOR_BYTES = 512,
    TRACE_MOST_REQUEST_BYTES = 1 << 30, // of a read or a write; a trim may cover a whole volume
    TRACE_MOST_VOLUMES = 65535,
    TRACE_MOST_NAME_BYTES = 1024, // of a volume
};

#define TRACE_MOST_VOLUME_BYTES (1ULL << 56)
#define TRACE_MOST_NS (1ULL << 62)
#define TRACE_NO_TIME UINT64_MAX

#define TRACE_FORMATS                                                                              \
    "ssdlab|msr|spc|fiu|systor17|disksim|blkparse|wiscsee|nexus5|blkreplay|alibaba|tencent|fio|"   \
    "blktrace|ftrace|perf|biosnoop|midas|cloudphysics"

enum trace_kind {
    TRACE_READ,
    TRACE_WRITE,
    TRACE_TRIM,
    TRACE_FLUSH,
    TRACE_KINDS
};

// Commands of FDP and zones, which only ssdlab's own recordings have. An append has the kind
// TRACE_WRITE. The others move no data, and have the kind TRACE_FLUSH.
enum trace_command {
    TRACE_PLAIN,  // no such command: the kind says it all
    TRACE_APPEND, // a write, whose offset is where it went
    TRACE_HANDLE_UPDATE,
    // These keep the offset of their zone.
    TRACE_ZONE_OPEN,
    TRACE_ZONE_CLOSE,
    TRACE_ZONE_FINISH,
    TRACE_ZONE_RESET,
    TRACE_ZONE_OFFLINE,
    TRACE_ZONE_DESCRIBE,
    TRACE_COMMANDS
};

// As a recording spells it.
static inline const char *trace_command_name(enum trace_command command)
{
    static const char *const names[TRACE_COMMANDS] = {
        "",           "append",       "handle-update", "zone-open", "zone-close", "zone-finish",
        "zone-reset", "zone-offline", "zone-describe"};
    return names[command];
}

struct trace_request {
    uint64_t offset_bytes; // both whole sectors; the length is above zero, but both 0 for a flush
    uint64_t length_bytes;
    uint64_t arrival_ns; // after the first request's; it never goes backwards
    uint64_t latency_ns; // TRACE_NO_TIME if the trace does not say
    uint64_t line;       // its number in the file, for messages
    uint32_t stream;     // 0 for none
    uint16_t volume;     // from 0, in the order of their first requests
    uint8_t kind;        // enum trace_kind
    uint8_t command;     // enum trace_command
    bool force_unit_access;
};

struct trace_options {
    const char *format; // one of TRACE_FORMATS, or NULL to detect it
    const char *fields; // as for --fields, in place of a format; or NULL
    const char *volume; // NULL for all
    bool skip_bad_lines;
    bool rereads; // trace_rewind() will be called, so a pipe is copied to a temporary file
};

struct trace_volume {
    char *name;
    uint64_t requests;
    uint64_t end_bytes; // of the request that reaches furthest
};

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
