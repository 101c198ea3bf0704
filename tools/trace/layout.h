// SPDX-License-Identifier: GPL-2.0-or-later
// A layout is one format of trace, such as MSR Cambridge's CSV or the output of blkparse. To add
// one, write a function that reads a line's fields, and give it a row in `trace_layouts` and a name
// in TRACE_FORMATS. Detection tries every row.
#pragma once

#include "tools/trace/columns.h"
#include "tools/trace/request.h"

enum line_meaning {
    LINE_REQUEST,
    LINE_QUEUED,     // a request as it enters the block layer; it counts only if none is issued
    LINE_REQUEUED,   // an earlier request was taken back, and will be issued again
    LINE_COMPLETION, // of an earlier request with this volume, kind and offset
    LINE_EMPTY,      // a request of no known kind
    LINE_EVENT,      // a line of this layout that holds no request
    LINE_REMARK,     // the same, but so like prose that it is no evidence for the layout
};

// A volume as a line gives it: a text, one or two numbers, or both.
struct volume_id {
    const char *text; // NULL for none
    bool ignores_case;
    uint8_t number_count;
    uint64_t numbers[2];
};

// What a layout's `read` fills in. It starts zeroed, except that the latency is TRACE_NO_TIME. The
// layout need not check the offset and the length, and gives the arrival by the trace's own clock.
struct trace_line {
    struct trace_request request;
    struct volume_id volume;
};

// What a layout carries from one line to the next, and what detection has told it.
struct layout_state {
    bool is_chosen;         // by --format, so it need not be told from the others
    bool has_decimal_times; // a line near the start begins with a number that has a fraction
    uint64_t fio_version;   // 0 until a line gives it
    uint64_t waited_ns;     // by the wait lines of a fio log

    // For the layout `table`.
    const struct columns *columns;
    char read_mark[COLUMNS_MARK_BYTES]; // the value that has been taken for a read, if any
    char volume_name[TRACE_MOST_NAME_BYTES + 2];
};

struct trace_layout {
    const char *name;
    // Reads one line. Its return value means nothing if it has refused a field.
    enum line_meaning (*read)(struct fields *fields, struct layout_state *state,
                              struct trace_line *line);
    bool has_completions;   // a request's completion has a line of its own
    bool is_never_detected; // the user or the file's first bytes must ask for it

    // For a layout that is a table: its columns as --fields would give them, and the names that its
    // publisher gave them, if any. Both are NULL for a log of events.
    const char *columns;
    const char *header;
};

// Ends with NULL.
extern const struct trace_layout *const trace_layouts[];

extern const struct trace_layout ssdlab_layout;
extern const struct trace_layout table_layout;
extern const struct trace_layout blkparse_layout;
extern const struct trace_layout blktrace_layout;
extern const struct trace_layout ftrace_layout;
extern const struct trace_layout perf_layout;
extern const struct trace_layout biosnoop_layout;
extern const struct trace_layout wiscsee_layout;
extern const struct trace_layout fio_layout;

enum rwbs {
    RWBS_REQUEST,
    RWBS_NO_DATA, // a command for the device itself
    RWBS_UNKNOWN,
};

// Reads the letters by which Linux describes a request, such as WS or FWFS, into a request whose
// length is already known.
enum rwbs rwbs_read(const char *text, struct trace_request *request);

// Units of time for field_time(), as powers of ten of a nanosecond.
enum {
    IN_NS = 0,
    IN_100_NS = 2,
    IN_US = 3,
    IN_MS = 6,
    IN_SECONDS = 9
};

static inline enum line_meaning layout_read(const struct trace_layout *layout,
                                            struct fields *fields, struct layout_state *state,
                                            struct trace_line *line)
{
    *line = (struct trace_line){.request.latency_ns = TRACE_NO_TIME};
    fields->wanted = NULL;
    return layout->read(fields, state, line);
}
