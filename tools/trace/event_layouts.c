// SPDX-License-Identifier: GPL-2.0-or-later
// The layouts in which WiscSee and fio log events, of which only some are requests.
#include <string.h>

#include "tools/trace/layout.h"

static enum line_meaning read_wiscsee(struct fields *fields, struct layout_state *state,
                                      struct trace_line *line)
{
    (void)state;
    field_count(fields, 0, "a process id");
    bool is_issue = field_is(fields, 1, "d");
    if (!is_issue && !field_is(fields, 1, "c"))
        field_refuse(fields, 1, "D or C");
    if (field_is(fields, 2, "write"))
        line->request.kind = TRACE_WRITE;
    else if (field_is(fields, 2, "discard"))
        line->request.kind = TRACE_TRIM;
    else if (!field_is(fields, 2, "read"))
        field_refuse(fields, 2, "read, write or discard");
    line->request.offset_bytes = field_count(fields, 3, "an offset in bytes");
    line->request.length_bytes = field_count(fields, 4, "a length in bytes");
    line->request.arrival_ns = field_time(fields, 5, IN_SECONDS, "a time in seconds");
    fields_expect_end(fields, 8);
    return is_issue ? LINE_REQUEST : LINE_COMPLETION;
}

static enum line_meaning read_fio_action(struct fields *fields, unsigned at,
                                         struct layout_state *state, struct trace_request *request)
{
    if (field_is(fields, at, "write")) {
        request->kind = TRACE_WRITE;
    } else if (field_is(fields, at, "trim")) {
        request->kind = TRACE_TRIM;
    } else if (field_is_any(fields, at,
                            (const char *const[]){"sync", "datasync", "sync_file_range", NULL})) {
        request->kind = TRACE_FLUSH;
        return LINE_REQUEST;
    } else if (field_is(fields, at, "wait")) {
        uint64_t wait_ns = field_time(fields, at + 1, IN_US, "a time in us");
        state->waited_ns += wait_ns < TRACE_MOST_NS ? wait_ns : 0;
        return LINE_EVENT;
    } else if (field_is_any(fields, at, (const char *const[]){"add", "open", "close", NULL})) {
        fields_expect_end(fields, at + 1);
        return LINE_EVENT;
    } else if (!field_is(fields, at, "read")) {
        field_refuse(fields, at, "an action such as read, write, trim or sync");
    }
    request->offset_bytes = field_count(fields, at + 1, "an offset in bytes");
    request->length_bytes = field_count(fields, at + 2, "a length in bytes");
    fields_expect_end(fields, at + 3);
    return LINE_REQUEST;
}

// Version 3 puts a time before each line of version 2.
static enum line_meaning read_fio(struct fields *fields, struct layout_state *state,
                                  struct trace_line *line)
{
    if (field_is(fields, 0, "fio") && field_is(fields, 1, "version")) {
        state->fio_version = field_count(fields, 2, "version 2 or 3");
        if (state->fio_version != 2 && state->fio_version != 3)
            field_refuse(fields, 2, "version 2 or 3");
        return LINE_EVENT;
    }
    const char *first = field_text(fields, 0);
    bool is_timed = state->fio_version ? state->fio_version == 3
                                       : fields->count % 2 && !first[strspn(first, "0123456789")];
    line->request.arrival_ns =
        is_timed ? field_time(fields, 0, IN_US, "a time in us") : state->waited_ns;
    line->volume.text = field_text(fields, is_timed);
    return read_fio_action(fields, is_timed + 1U, state, &line->request);
}

const struct trace_layout wiscsee_layout = {"wiscsee", read_wiscsee, .has_completions = true,
                                            .columns = "-,-,op,offset:bytes,size:bytes,time:s,-,-"};
const struct trace_layout fio_layout = {"fio", read_fio, .has_completions = false};
