// SPDX-License-Identifier: GPL-2.0-or-later
// The layouts in which Linux's tracing tools print the events of its block layer.
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "tools/trace/layout.h"

// biosnoop gives the time of each completion, counted from the first one, so the earliest requests
// arrived before time 0. Adding a day keeps every arrival positive.
#define BIOSNOOP_ORIGIN_NS (86400 * 1000000000ULL)

static bool is_number(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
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

// An F before the operation is a flush, and one after it forces unit access. The other letters that
// may follow say that it is synchronous, metadata, read-ahead and the like.
enum rwbs rwbs_read(const char *text, struct trace_request *request)
{
    bool flushes = (*text | 0x20) == 'f';
    int operation = text[flushes] | 0x20;
    const char *flags = text[flushes] ? text + flushes + 1 : "";
    if (flags[strspn(flags, "FASMEBUPfasmebup")] || strlen(flags) > 5)
        return RWBS_UNKNOWN;
    if (flushes && request->length_bytes == 0) {
        request->kind = TRACE_FLUSH;
        request->offset_bytes = 0;
        return RWBS_REQUEST;
    }
    if (operation != 'r' && operation != 'w' && operation != 'd')
        return operation == 'n' ? RWBS_NO_DATA : RWBS_UNKNOWN;
    request->kind = operation == 'r' ? TRACE_READ : operation == 'w' ? TRACE_WRITE : TRACE_TRIM;
    request->force_unit_access = operation == 'w' && (*flags | 0x20) == 'f';
    return RWBS_REQUEST;
}

// False for a command that moves no data of the volume's.
static bool read_operation(struct fields *fields, unsigned index, struct trace_request *request)
{
    enum rwbs outcome = rwbs_read(field_text(fields, index), request);
    if (outcome == RWBS_UNKNOWN)
        field_refuse(fields, index, "an operation such as R, WS or D");
    return outcome == RWBS_REQUEST;
}

// "2048 + 8", with the plus at `plus`.
static void read_range(struct fields *fields, unsigned plus, struct trace_request *request)
{
    request->offset_bytes = field_sectors(fields, plus - 1, "a sector");
    request->length_bytes = field_sectors(fields, plus + 1, "a number of sectors");
}

// ---- blkparse

// With -s, each program's totals follow a line such as "db (700)" or "db (700, ...)".
static bool names_a_program(const struct fields *fields)
{
    const char *last = field_text(fields, fields->count - 1);
    size_t digits = strspn(last + (*last == '('), "0123456789");
    return strcmp(last, "...)") == 0 ||
           (*last == '(' && digits > 0 && strcmp(last + 1 + digits, ")") == 0);
}

static bool is_blkparse_remark(const struct fields *fields)
{
    static const char *const starts[] = {
        "reads",  "read",       "writes", "write",  "io",         "pc",       "total",      "input",
        "events", "throughput", "trace",  "skips:", "allocation", "dispatch", "completion", NULL};
    return field_is_any(fields, 0, starts) || strncasecmp(field_text(fields, 0), "cpu", 3) == 0 ||
           names_a_program(fields);
}

static bool read_blkparse_request(struct fields *fields, struct trace_request *request)
{
    bool has_range = strcmp(field_text(fields, 8), "+") == 0;
    if (has_range)
        read_range(fields, 8, request);
    if (!read_operation(fields, 6, request))
        return false;
    if (request->kind == TRACE_FLUSH)
        return true;
    // With no range, a name in brackets follows, after at most a count and a SCSI command.
    if (!has_range && !strpbrk(field_text(fields, 7), "[(") &&
        !strpbrk(field_text(fields, 8), "[("))
        field_refuse(fields, 8, "the + of a range");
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
    enum line_meaning meaning = field_is(fields, 5, "d")   ? LINE_REQUEST
                                : field_is(fields, 5, "c") ? LINE_COMPLETION
                                : field_is(fields, 5, "q") ? LINE_QUEUED
                                : field_is(fields, 5, "r") ? LINE_REQUEUED
                                                           : LINE_EVENT;
    return meaning != LINE_EVENT && read_blkparse_request(fields, &line->request) ? meaning
                                                                                  : LINE_EVENT;
}

// ---- ftrace, trace-cmd and perf script

static bool ends_with_colon(const char *text)
{
    return *text && text[strlen(text) - 1] == ':';
}

// The name of the process comes first and may hold spaces. So the line is read from its time, which
// is a number with a fraction and a colon, and which the event's name follows.
static unsigned find_event(const struct fields *fields)
{
    for (unsigned i = 1; i + 1 < fields->count; i++) {
        const char *time = fields->text[i];
        size_t length = strspn(time, "0123456789.");
        if (memchr(time, '.', length) && strcmp(time + length, ":") == 0 &&
            ends_with_colon(fields->text[i + 1]))
            return i + 1;
    }
    return 0;
}

static enum line_meaning meaning_of_event(const char *name)
{
    static const struct {
        const char *name;
        enum line_meaning meaning;
    } events[] = {
        {"block_rq_issue:", LINE_REQUEST},    {"block_rq_complete:", LINE_COMPLETION},
        {"block_rq_requeue:", LINE_REQUEUED}, {"block_bio_complete:", LINE_COMPLETION},
        {"block_bio_queue:", LINE_QUEUED},
    };
    for (size_t i = 0; i < COUNT_OF(events); i++)
        if (strcasecmp(name, events[i].name) == 0)
            return events[i].meaning;
    return LINE_EVENT;
}

// Accepts the few lines of trace-cmd that are not events. Any other such line is a bad one. That
// includes "CPU:1 [LOST 52 EVENTS]", since it means that requests are missing.
static enum line_meaning read_trace_cmd_remark(struct fields *fields)
{
    if (strncasecmp(field_text(fields, 0), "cpus=", strlen("cpus=")) != 0 &&
        !field_is(fields, 0, "version") && !field_is(fields, 3, "empty"))
        field_refuse(fields, 0, "a process, and then a time and an event");
    return LINE_REMARK;
}

// perf puts the event's group before its name, as in "block:block_rq_issue:".
static enum line_meaning read_event(struct fields *fields, bool has_group, struct trace_line *line)
{
    unsigned event = find_event(fields);
    if (event == 0)
        return read_trace_cmd_remark(fields);
    const char *name = fields->text[event], *after_group = strchr(name, ':') + 1;
    if (has_group != (*after_group != '\0'))
        field_refuse(fields, event, has_group ? "an event with its group" : "an event");
    enum line_meaning meaning = meaning_of_event(has_group ? after_group : name);
    if (meaning == LINE_EVENT)
        return meaning;

    // The fields are read again under other layouts, so the colon must come back.
    char *colon = strchr(fields->text[event - 1], ':');
    *colon = '\0';
    line->request.arrival_ns = field_time(fields, event - 1, IN_SECONDS, "a time in seconds");
    *colon = ':';
    if (!read_device(field_text(fields, event + 1), &line->volume))
        field_refuse(fields, event + 1, "a device such as 8,16");
    unsigned plus = event + 4;
    while (plus < fields->count && strcmp(fields->text[plus], "+") != 0)
        plus++;
    if (plus >= fields->count)
        field_refuse(fields, event + 3, "followed by a range such as 2048 + 8");
    else
        read_range(fields, plus, &line->request);
    return read_operation(fields, event + 2, &line->request) ? meaning : LINE_EVENT;
}

static enum line_meaning read_ftrace(struct fields *fields, struct layout_state *state,
                                     struct trace_line *line)
{
    (void)state;
    return read_event(fields, false, line);
}

static enum line_meaning read_perf(struct fields *fields, struct layout_state *state,
                                   struct trace_line *line)
{
    (void)state;
    return read_event(fields, true, line);
}

// ---- biosnoop

// The name of the process may hold spaces, and options add columns before the latency. So the
// operation is found as the last word that stands before two whole numbers.
static enum line_meaning read_biosnoop(struct fields *fields, struct layout_state *state,
                                       struct trace_line *line)
{
    (void)state;
    struct trace_request *request = &line->request;
    unsigned op = fields->count > 8 ? fields->count - 4 : 4;
    while (op > 4 && (is_number(fields->text[op]) || !is_number(fields->text[op + 1]) ||
                      !is_number(fields->text[op + 2])))
        op--;
    uint64_t end_ns = field_time(fields, 0, IN_SECONDS, "a time in seconds");
    field_count(fields, op - 2, "a process id");
    line->volume = (struct volume_id){.text = field_text(fields, op - 1), .ignores_case = true};
    if (is_number(line->volume.text))
        field_refuse(fields, op - 1, "a disk's name");
    request->offset_bytes = field_sectors(fields, op + 1, "a sector");
    request->length_bytes = field_count(fields, op + 2, "a length in bytes");
    request->latency_ns = field_time(fields, fields->count > op + 3 ? fields->count - 1 : op + 3,
                                     IN_MS, "a latency in ms");
    if (request->latency_ns > BIOSNOOP_ORIGIN_NS || end_ns > TRACE_MOST_NS)
        field_refuse(fields, 0, "a time at most a day after the request was sent");
    request->arrival_ns = BIOSNOOP_ORIGIN_NS + end_ns - request->latency_ns;
    return read_operation(fields, op, request) ? LINE_REQUEST : LINE_EVENT;
}

const struct trace_layout blkparse_layout = {"blkparse", read_blkparse, .has_completions = true};
// blktrace.h turns the binary events into blkparse's lines.
const struct trace_layout blktrace_layout = {"blktrace", read_blkparse, .has_completions = true,
                                             .is_never_detected = true};
const struct trace_layout ftrace_layout = {"ftrace", read_ftrace, .has_completions = true};
const struct trace_layout perf_layout = {"perf", read_perf, .has_completions = true};
const struct trace_layout biosnoop_layout = {"biosnoop", read_biosnoop, .has_completions = false};
