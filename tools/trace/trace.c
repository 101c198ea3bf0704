// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/trace/detect.h"
#include "tools/trace/input.h"
#include "tools/trace/pending.h"
#include "tools/trace/volumes.h"

// A larger step back or forward means that somebody set the traced machine's clock. Real requests
// are not reordered by 10 seconds, and do not pause for 30 days.
#define LEAP_BACK_NS (10 * 1000000000ULL)
#define LEAP_FORWARD_NS (30 * 86400 * 1000000000ULL)

// What starts afresh with each pass.
struct pass {
    struct layout_state state;
    bool in_body; // a line of the layout has been read
    bool ended;
    // Whether a request has been seen issued to the device. A log of Linux's block events lists
    // each request twice, as queued and as issued, and we want the issued ones. But a volume of
    // device-mapper or md issues none, so the queued ones are held until an issued one shows up.
    bool has_issues;
    uint64_t header_hash; // of the last line before the body, or 0
    uint64_t requests;
    uint64_t latest_stamp_ns; // the latest time so far, by the trace's own clock
    uint64_t now_ns;          // the same moment, counted from the first request and without leaps
};

struct trace {
    struct trace_options options;
    struct input input;
    struct sample sample;
    size_t sample_used; // lines of the sample that have been read; the file's other lines follow
    struct dialect dialect;
    struct volumes volumes;
    struct pending *pending; // for a layout with completion lines
    struct pass pass;
    struct trace_summary summary;
    struct trace_summary ignored; // takes the counts of later passes
    struct trace_summary *counts; // `summary` in the first pass, and `ignored` after it
};

enum step {
    STEP_REQUEST,
    STEP_NOTHING,
    STEP_BAD_LINE,
    STEP_FAILED,
};

static bool detect(struct trace *trace, struct problem *problem)
{
    struct trace_options options = trace->options;
    if (options.fields && options.format)
        return problem_set(problem, "give --format or --fields, not both");
    if (trace->input.is_blktrace)
        options = (struct trace_options){.format = blktrace_layout.name};
    return dialect_detect(&trace->sample, trace->input.name, &options, &trace->dialect, problem);
}

// With --volume, the issued requests that detection saw may belong to another volume, so they prove
// nothing.
static void start_pass(struct trace *trace)
{
    trace->pass = (struct pass){.state = trace->dialect.state,
                                .has_issues = trace->dialect.has_issues && !trace->options.volume};
}

struct trace *trace_open(const char *path, const struct trace_options *options,
                         struct problem *problem)
{
    struct trace *trace = calloc(1, sizeof *trace);
    if (!trace) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    trace->options = *options;
    trace->volumes.choice = options->volume;
    trace->counts = &trace->summary;
    bool ok = input_open(&trace->input, path, options->rereads, problem) &&
              sample_take(&trace->sample, trace->input.text, options->skip_bad_lines, problem) &&
              detect(trace, problem);
    if (ok && trace->dialect.layout->has_completions) {
        trace->pending = calloc(1, sizeof *trace->pending);
        ok = trace->pending || problem_set(problem, "out of memory");
    }
    if (!ok) {
        trace_close(trace);
        return NULL;
    }
    start_pass(trace);
    trace->summary.fields =
        trace->dialect.layout == &table_layout ? trace->dialect.columns_text.text : NULL;
    trace->summary.doubt = *trace->dialect.doubt.text ? trace->dialect.doubt.text : NULL;
    trace->summary.name = trace->input.name;
    trace->summary.format = trace->dialect.layout->name;
    trace->summary.is_recording = trace->dialect.layout == &ssdlab_layout;
    return trace;
}

void trace_close(struct trace *trace)
{
    if (!trace)
        return;
    input_close(&trace->input);
    sample_free(&trace->sample);
    volumes_free(&trace->volumes);
    free(trace->pending);
    free(trace);
}

bool trace_rewind(struct trace *trace, struct problem *problem)
{
    CHECK(trace->pass.ended && trace->options.rereads);
    start_pass(trace);
    trace->counts = &trace->ignored;
    return input_rewind(&trace->input, problem);
}

const struct trace_summary *trace_summary(const struct trace *trace)
{
    return &trace->summary;
}

bool trace_blame_change(const struct trace *trace, struct problem *problem)
{
    return problem_set(problem, "%s changed while it was being read", trace->input.name);
}

static enum text_status next_line(struct trace *trace, struct text_line *line,
                                  struct problem *problem)
{
    if (trace->sample_used == trace->sample.count)
        return text_read_line(trace->input.text, line, problem);
    *line = trace->sample.lines[trace->sample_used++];
    if (line->text)
        return TEXT_LINE;
    *problem = trace->sample.first_bad;
    return TEXT_BAD_LINE;
}

static uint64_t hash_fields(const struct fields *fields)
{
    uint64_t hash = 1;
    for (unsigned i = 0; i < fields->count; i++)
        for (const char *at = fields->text[i]; *at; at++)
            hash = key_hash(hash + (unsigned char)*at);
    return hash;
}

// Deals with a line that does not fit the layout. Before the first request it may be a title or a
// header. Later it may be that header again, if several files were joined. Anything else is a bad
// line.
static enum step take_stray_line(struct trace *trace, const struct fields *fields, bool is_title,
                                 struct problem *problem)
{
    if (is_title) {
        trace->counts->title_lines++;
        trace->pass.header_hash = hash_fields(fields);
        return STEP_NOTHING;
    }
    if (hash_fields(fields) == trace->pass.header_hash)
        return STEP_NOTHING;
    fields_explain(fields, problem);
    problem_prefix(problem, "as %s, ", trace->dialect.layout->name);
    return STEP_BAD_LINE;
}

static bool check_limits(const struct trace_request *request, struct problem *problem)
{
    if (request->kind != TRACE_TRIM && request->length_bytes > TRACE_MOST_REQUEST_BYTES)
        return problem_set(problem, "the request is larger than the limit of 1 GiB");
    if (request->offset_bytes > TRACE_MOST_VOLUME_BYTES ||
        request->length_bytes > TRACE_MOST_VOLUME_BYTES - request->offset_bytes)
        return problem_set(problem, "the request ends past the limit of 64 PiB");
    return true;
}

// Returns whether that changed it.
static bool widen_to_sectors(struct trace_request *request)
{
    if ((request->offset_bytes | request->length_bytes) % TRACE_SECTOR_BYTES == 0)
        return false;
    uint64_t end = divide_up(request->offset_bytes + request->length_bytes, TRACE_SECTOR_BYTES);
    request->offset_bytes -= request->offset_bytes % TRACE_SECTOR_BYTES;
    request->length_bytes = end * TRACE_SECTOR_BYTES - request->offset_bytes;
    return true;
}

// Called for a request that is issued to the device; returns whether it counts. At the first one,
// the queued requests that were held are dropped. But if some have been given out already, it is
// too late to switch, and the whole trace is read by its queued requests.
static bool take_issue(struct trace *trace)
{
    struct pass *pass = &trace->pass;
    if (!pass->has_issues && pass->requests == 0) {
        pending_clear(trace->pending);
        pass->has_issues = true;
    }
    return pass->has_issues;
}

static enum step take_request(struct trace *trace, enum line_meaning meaning,
                              struct trace_line *line, struct problem *problem)
{
    struct trace_request *request = &line->request;
    if (request->kind == TRACE_FLUSH) {
        request->offset_bytes =
            request->command >= TRACE_ZONE_OPEN
                ? request->offset_bytes / TRACE_SECTOR_BYTES * TRACE_SECTOR_BYTES
                : 0;
        request->length_bytes = 0;
    }
    // A request of no length may have any offset.
    bool is_empty =
        meaning == LINE_EMPTY || (request->length_bytes == 0 && request->kind != TRACE_FLUSH);
    if (!is_empty && !check_limits(request, problem))
        return STEP_BAD_LINE;
    if (!volumes_find(&trace->volumes, &line->volume, &request->volume, problem))
        return STEP_FAILED;
    if (request->volume == VOLUME_NOT_CHOSEN)
        return STEP_NOTHING;
    if (meaning == LINE_REQUEST && trace->pending && !take_issue(trace))
        return STEP_NOTHING;
    if (is_empty) {
        trace->counts->empty_requests += meaning == LINE_REQUEST || meaning == LINE_EMPTY;
        return STEP_NOTHING;
    }
    bool was_widened = widen_to_sectors(request);
    if (meaning == LINE_COMPLETION || meaning == LINE_REQUEUED) {
        if (meaning == LINE_COMPLETION)
            pending_complete(trace->pending, request);
        else if (trace->pass.has_issues)
            pending_cancel(trace->pending, request);
        return STEP_NOTHING;
    }
    trace->counts->widened_requests += was_widened;
    return STEP_REQUEST;
}

// A row with numbers for its offset and size is a request, whatever has become of its first cell.
static bool has_range(const struct trace *trace, const struct fields *fields)
{
    const struct columns *columns = &trace->dialect.columns;
    if (!trace->dialect.layout->columns && trace->dialect.layout != &table_layout)
        return false;
    const char *offset = field_text(fields, columns_find(columns, COLUMN_OFFSET));
    const char *size = field_text(fields, columns_find(columns, COLUMN_SIZE));
    return *offset && *size && !offset[strspn(offset, "0123456789")] &&
           !size[strspn(size, "0123456789")];
}

static enum step read_line(struct trace *trace, char *text, struct trace_line *line,
                           struct problem *problem)
{
    if (line_is_comment(text))
        return STEP_NOTHING;
    bool may_be_title = !trace->pass.in_body && !line_resembles_data(text);
    struct fields fields;
    fields_split(&fields, text, trace->dialect.separator);
    enum line_meaning meaning = dialect_read(&trace->dialect, &fields, &trace->pass.state, line);
    if (meaning == LINE_QUEUED && trace->pass.has_issues) {
        trace->pass.in_body = true;
        return STEP_NOTHING;
    }
    if (fields.wanted)
        return take_stray_line(trace, &fields, may_be_title && !has_range(trace, &fields), problem);
    trace->pass.in_body |= meaning != LINE_REMARK;
    if (meaning == LINE_EVENT || meaning == LINE_REMARK)
        return STEP_NOTHING;
    return take_request(trace, meaning, line, problem);
}

// Reads one line, or finds the end. It never gives STEP_BAD_LINE.
static enum step step(struct trace *trace, struct trace_line *line, struct problem *problem)
{
    struct text_line text;
    enum text_status status = next_line(trace, &text, problem);
    trace->pass.ended = status == TEXT_END;
    if (status == TEXT_END || status == TEXT_FAILED)
        return status == TEXT_END ? STEP_NOTHING : STEP_FAILED;
    trace->counts->lines = text.number;
    enum step outcome = STEP_BAD_LINE;
    if (status == TEXT_LINE) {
        outcome = read_line(trace, text.text, line, problem);
        line->request.line = text.number;
        if (outcome == STEP_REQUEST || outcome == STEP_NOTHING)
            return outcome;
        problem_prefix(problem, "%s:%" PRIu64 ": ", trace->input.name, text.number);
    }
    if (outcome == STEP_FAILED)
        return STEP_FAILED;
    if (!trace->options.skip_bad_lines) {
        struct problem cause = *problem;
        problem_set(problem, "%s; --skip-bad-lines goes on past such lines", cause.text);
        return STEP_FAILED;
    }
    if (trace->counts->bad_lines++ == 0)
        trace->counts->first_bad = *problem;
    return STEP_NOTHING;
}

// Turns the trace's own time into one that starts at 0, and neither goes back nor leaps.
static void set_arrival(struct trace *trace, struct trace_request *request)
{
    struct pass *pass = &trace->pass;
    uint64_t stamp_ns = request->arrival_ns;
    if (pass->requests++ == 0) {
        trace->counts->origin_ns = trace->summary.is_recording ? stamp_ns : 0;
    } else if (stamp_ns >= pass->latest_stamp_ns) {
        bool leaps = stamp_ns - pass->latest_stamp_ns > LEAP_FORWARD_NS;
        trace->counts->time_leaps += leaps;
        pass->now_ns += leaps ? 0 : stamp_ns - pass->latest_stamp_ns;
    } else if (pass->latest_stamp_ns - stamp_ns > LEAP_BACK_NS) {
        trace->counts->time_leaps++;
    } else {
        // The request is slightly out of order, so its arrival is moved up to the latest time.
        // Shorten its latency to match, so that it still completes when the trace says, or else at
        // once.
        if (request->latency_ns != TRACE_NO_TIME)
            request->latency_ns -= min_u64(request->latency_ns, pass->latest_stamp_ns - stamp_ns);
        trace->counts->late_requests++;
        stamp_ns = pass->latest_stamp_ns;
    }
    pass->latest_stamp_ns = stamp_ns;
    request->arrival_ns = pass->now_ns;
    if (request->latency_ns > LEAP_FORWARD_NS)
        request->latency_ns = TRACE_NO_TIME;
}

static enum trace_status deliver(struct trace *trace, struct trace_request *request,
                                 struct problem *problem)
{
    set_arrival(trace, request);
    if (request->arrival_ns > TRACE_MOST_NS) {
        problem_set(problem, "%s:%" PRIu64 ": the trace lasts longer than the limit of 146 years",
                    trace->input.name, request->line);
        return TRACE_FAILED;
    }
    struct trace_summary *summary = &trace->summary;
    if (trace->counts != summary) {
        // The array may have moved, if the file now has more volumes.
        summary->volumes = trace->volumes.chosen;
        return TRACE_REQUEST;
    }
    struct trace_volume *volume = &trace->volumes.chosen[request->volume];
    volume->requests++;
    volume->end_bytes = max_u64(volume->end_bytes, request->offset_bytes + request->length_bytes);
    ++*(request->command > TRACE_APPEND ? &summary->commands : &summary->requests[request->kind]);
    summary->has_zones |= request->command == TRACE_APPEND || request->command >= TRACE_ZONE_OPEN;
    summary->bytes[request->kind] +=
        min_u64(request->length_bytes, UINT64_MAX - summary->bytes[request->kind]);
    summary->duration_ns = request->arrival_ns;
    return TRACE_REQUEST;
}

static bool finish_pass(struct trace *trace, struct problem *problem)
{
    const struct trace_summary *summary = &trace->summary;
    trace->summary.volumes = trace->volumes.chosen;
    if (trace->counts != summary)
        return trace->pass.requests == trace_request_count(summary) ||
               trace_blame_change(trace, problem);
    trace->summary.volume_count = trace->volumes.chosen_count;
    if (trace->pass.requests > 0)
        return true;
    if (trace->volumes.known_count > 0 && trace->volumes.chosen_count == 0)
        return volumes_refuse_choice(&trace->volumes, summary->name, problem);
    const char *why = "";
    if (summary->empty_requests > 0)
        why = " with a length and a kind";
    else if (trace->dialect.layout->has_completions)
        why = ": none is issued (D) or queued (Q)";
    return problem_set(problem, "%s has no requests%s", summary->name, why);
}

enum trace_status trace_next(struct trace *trace, struct trace_request *request,
                             struct problem *problem)
{
    for (;;) {
        if (trace->pending && pending_take(trace->pending, trace->pass.ended, request))
            return deliver(trace, request, problem);
        if (trace->pass.ended)
            return finish_pass(trace, problem) ? TRACE_END : TRACE_FAILED;
        struct trace_line line;
        enum step outcome = step(trace, &line, problem);
        if (outcome == STEP_FAILED)
            return TRACE_FAILED;
        if (outcome == STEP_REQUEST && trace->pending) {
            pending_add(trace->pending, &line.request);
        } else if (outcome == STEP_REQUEST) {
            *request = line.request;
            return deliver(trace, request, problem);
        }
    }
}
