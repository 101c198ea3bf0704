// SPDX-License-Identifier: GPL-2.0-or-later
// The layouts that are logs of events, of which only some are requests.
#include <string.h>
#include <strings.h>

#include "tools/trace/layout.h"

static bool is_any_of(const struct fields *fields, unsigned index, const char *const *words)
{
    for (; *words; words++)
        if (field_is(fields, index, *words))
            return true;
    return false;
}

static bool is_blkparse_remark(const struct fields *fields)
{
    static const char *const starts[] = {"reads", "read",   "writes", "write",  "io",
                                         "pc",    "total",  "input",  "events", "throughput",
                                         "trace", "skips:", NULL};
    return is_any_of(fields, 0, starts) || strncasecmp(field_text(fields, 0), "cpu", 3) == 0;
}

// "8,16"
static bool read_device(const char *text, struct volume_id *volume)
{
    for (unsigned i = 0; i < 2; i++, text++) {
        const char *start = text;
        for (; *text >= '0' && *text <= '9' && text - start < 9; text++)
            volume->numbers[i] = volume->numbers[i] * 10 + (uint64_t)(*text - '0');
        if (text == start || *text != (i ? '\0' : ','))
            return false;
    }
    volume->number_count = 2;
    return true;
}

// An F before the operation is a flush, and one after it forces unit access. Returns false for a
// command that moves no data of the volume's.
static bool read_rwbs(struct fields *fields, struct trace_request *request)
{
    const char *text = field_text(fields, 6);
    bool flushes = (*text | 0x20) == 'f';
    int operation = text[flushes] | 0x20;
    bool has_range = fields->count > 8 && strcmp(fields->text[8], "+") == 0;
    if (has_range) {
        request->offset_bytes = field_sectors(fields, 7, "a sector");
        request->length_bytes = field_sectors(fields, 9, "a number of sectors");
    }
    if (flushes && request->length_bytes == 0) {
        request->kind = TRACE_FLUSH;
        request->offset_bytes = 0;
        return true;
    }
    if (operation != 'r' && operation != 'w' && operation != 'd') {
        if (operation != 'n')
            field_refuse(fields, 6, "an operation such as R, WS or D");
        return false;
    }
    // With no range, a name in brackets follows, after at most a count and a SCSI command.
    if (!has_range && !strpbrk(field_text(fields, 7), "[(") &&
        !strpbrk(field_text(fields, 8), "[("))
        field_refuse(fields, 8, "the + of a range");
    request->kind = operation == 'r' ? TRACE_READ : operation == 'w' ? TRACE_WRITE : TRACE_TRIM;
    request->force_unit_access = operation == 'w' && (text[flushes + 1] | 0x20) == 'f';
    return has_range;
}

static enum line_meaning read_blkparse(struct fields *fields, struct layout_state *state,
                                       struct trace_line *line)
{
    (void)state;
    if (!read_device(field_text(fields, 0), &line->volume)) {
        if (!is_blkparse_remark(fields))
            field_refuse(fields, 0, "a device such as 8,16");
        return LINE_REMARK;
    }
    field_count(fields, 1, "a CPU's number");
    field_count(fields, 2, "a sequence number");
    line->request.arrival_ns = field_time(fields, 3, IN_SECONDS, "a time in seconds");
    field_count(fields, 4, "a process id");
    const char *action = field_text(fields, 5);
    if ((*action | 0x20) < 'a' || (*action | 0x20) > 'z' || (action[1] && action[2]))
        field_refuse(fields, 5, "an action such as Q, D or C");
    bool is_issue = field_is(fields, 5, "d");
    if ((!is_issue && !field_is(fields, 5, "c")) || !read_rwbs(fields, &line->request))
        return LINE_EVENT;
    return is_issue ? LINE_REQUEST : LINE_COMPLETION;
}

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
    } else if (is_any_of(fields, at,
                         (const char *const[]){"sync", "datasync", "sync_file_range", NULL})) {
        request->kind = TRACE_FLUSH;
        return LINE_REQUEST;
    } else if (field_is(fields, at, "wait")) {
        uint64_t wait_ns = field_time(fields, at + 1, IN_US, "a time in us");
        state->waited_ns += wait_ns < TRACE_MOST_NS ? wait_ns : 0;
        return LINE_EVENT;
    } else if (is_any_of(fields, at, (const char *const[]){"add", "open", "close", NULL})) {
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

const struct trace_layout blkparse_layout = {"blkparse", read_blkparse, .has_completions = true};
const struct trace_layout wiscsee_layout = {"wiscsee", read_wiscsee, true, 4, 5};
const struct trace_layout fio_layout = {"fio", read_fio, .has_completions = false};
