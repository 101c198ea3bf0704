// SPDX-License-Identifier: GPL-2.0-or-later
// The source behind --workload: one endless job over the drive, or over its first part.
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/suggest.h"
#include "ftl/ftl.h"
#include "tools/result/warnings.h"
#include "tools/sim/job.h"

struct workload {
    struct source source;
    const char *text;
    uint64_t unit_bytes;
    struct job *job;
    double span;

    // With --rate, the requests arrive as a Poisson process.
    double rate; // a second; 0 for a closed loop
    double due_ns;
    struct random gap_random;
};

static const double LEAST_RATE = 1e-3, MOST_RATE = 1e9;
// A run that falls short of its rate by more than this, and than chance explains, warns of it.
static const double MOST_RATE_SHORTFALL = 0.02;

static bool refuse_name(const char *name, struct problem *problem)
{
    static const char *const names[] = {"uniform", "sequential", "zipf", "zones"};
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        suggestion_offer(&suggestion, names[i]);
    problem_set(problem, "it takes uniform, sequential, zipf:1.0 or zones:90/10,10/90");
    if (suggestion.best && strcasecmp(suggestion.best, name) != 0)
        problem_prefix(problem, "did you mean '%s'? ", suggestion.best);
    return false;
}

static bool parse_pattern(const char *text, struct job_spec *spec, struct problem *problem)
{
    char name[32];
    size_t length = strcspn(text, ":");
    snprintf(name, sizeof name, "%.*s", (int)length, text);
    const char *parameters = text[length] ? text + length + 1 : NULL;
    spec->pattern.is_random = strcasecmp(name, "sequential") != 0;
    if (!parameters && (!spec->pattern.is_random || strcasecmp(name, "uniform") == 0))
        return true;
    if (parameters && strcasecmp(name, "zipf") == 0)
        return distribution_parse_exponent(parameters, &spec->pattern.distribution, problem);
    if (parameters && strcasecmp(name, "zones") == 0)
        return distribution_parse_zones(parameters, &spec->pattern.distribution, problem);
    return refuse_name(name, problem);
}

static bool parse_size(const struct arguments *arguments, const struct settings *settings,
                       struct job_spec *spec, struct problem *problem)
{
    uint64_t bytes = 0;
    if (!arguments_size(arguments, "bs", 512, JOB_MOST_REQUEST_BYTES, &bytes, problem))
        return false;
    if (bytes % settings->lba_bytes != 0 || bytes > settings->user_bytes)
        return problem_set(
            problem, "--bs must be a multiple of lba-size (%" PRIu64 ") and fit in the drive (%s)",
            settings->lba_bytes, quantity_format_size(settings->user_bytes).text);
    struct job_pattern *pattern = &spec->pattern;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        pattern->sizes[i].least_bytes = pattern->sizes[i].most_bytes = pattern->align_bytes[i] =
            bytes;
    return true;
}

// The same whole units that prefill would write.
static uint64_t span_bytes(const struct settings *settings, double span)
{
    uint64_t units = settings->user_bytes / settings->unit_bytes;
    return (uint64_t)(span * (double)units + 1e-6) * settings->unit_bytes;
}

static struct job *create_job(const struct arguments *arguments, const struct settings *settings,
                              double span, struct problem *problem)
{
    struct job_file drive = {.file_bytes = span_bytes(settings, span),
                             .region_bytes = span_bytes(settings, span)};
    struct job_spec spec = {
        .lane.is_endless = true,
        .seed = settings->seed,
        .files = &drive,
        .file_count = 1,
        .pattern = {.run_length = 1,
                    .random_percent = {100, 100, 100},
                    .file_service = FILES_ONE_BY_ONE},
        .other_kind = REQUEST_WRITE,
    };
    uint64_t depth = 0;
    if (!parse_size(arguments, settings, &spec, problem) ||
        !arguments_share(arguments, "reads", &spec.read_share, problem) ||
        !arguments_count(arguments, "depth", 1, LANE_MOST_DEPTH, &depth, problem))
        return NULL;
    if (spec.pattern.sizes[REQUEST_WRITE].least_bytes > drive.region_bytes) {
        problem_set(problem, "--span leaves no room for one request of --bs");
        return NULL;
    }
    spec.lane.depth = (uint32_t)depth;
    const char *text = arguments_text(arguments, "workload");
    struct job *job = parse_pattern(text, &spec, problem) ? job_create(&spec, problem) : NULL;
    if (!job)
        problem_prefix(problem, "--workload=%.80s: ", text);
    return job;
}

static bool parse_rate(const char *text, double *rate, struct problem *problem)
{
    *rate = 0;
    return !text ||
           (quantity_parse_real(text, rate, problem) && *rate >= LEAST_RATE &&
            *rate <= MOST_RATE) ||
           problem_set(problem, "--rate takes requests a second, from %g to %g, not '%.40s'",
                       LEAST_RATE, MOST_RATE, text);
}

// Nothing past the span is ever written, unless the user's own prefill says so.
static bool parse_span(const struct arguments *arguments, struct settings_source *given,
                       double *span, struct problem *problem)
{
    return arguments_share(arguments, "span", span, problem) &&
           (settings_source_layer(given, "prefill") != LAYER_STATE ||
            settings_source_set(given, LAYER_STATE, "prefill", quantity_format_real(*span).text,
                                problem));
}

static struct source *open_workload(const struct arguments *arguments,
                                    struct settings_source *given, struct settings *settings,
                                    struct problem *problem)
{
    double rate, span = 1;
    if (!parse_rate(arguments_text(arguments, "rate"), &rate, problem) ||
        !parse_span(arguments, given, &span, problem) || !ftl_configure(given, settings, problem))
        return NULL;
    if (settings->zoned) {
        problem_set(problem, "a workload writes where zones do not allow it: give --jobs a fio "
                             "file with zonemode=zbd");
        return NULL;
    }
    struct job *job = create_job(arguments, settings, span, problem);
    if (!job)
        return NULL;
    struct workload *workload = malloc(sizeof *workload);
    CHECK(workload);
    *workload = (struct workload){
        .source = {.kind = &workload_source_kind,
                   .lanes = &job_spec(job)->lane,
                   .lane_count = 1,
                   .writes = job_spec_sends(job_spec(job), REQUEST_WRITE)},
        .text = arguments_text(arguments, "workload"),
        .unit_bytes = settings->unit_bytes,
        .job = job,
        .span = span,
        .rate = rate,
        .gap_random = random_make(settings->seed, "arrivals"),
    };
    return &workload->source;
}

static void vary(struct source *source, uint64_t history)
{
    job_vary(((struct workload *)source)->job, history);
}

static ssize_t fill(struct source *source, size_t lane, struct request *requests, size_t room,
                    struct problem *problem)
{
    (void)lane, (void)problem;
    struct workload *workload = (struct workload *)source;
    size_t count = job_fill(workload->job, source->lane_ns, requests, room);
    for (size_t i = 0; workload->rate > 0 && i < count; i++) {
        workload->due_ns -= log1p(-random_fraction(&workload->gap_random)) * 1e9 / workload->rate;
        requests[i].earliest_ns = (uint64_t)fmin(workload->due_ns, 0x1p61);
    }
    return (ssize_t)count;
}

static bool write_rates(struct source *source, float *rates, struct problem *problem)
{
    (void)problem;
    const struct workload *workload = (struct workload *)source;
    double drive_bytes = (double)job_spec(workload->job)->files->file_bytes;
    return job_add_write_rates(workload->job, drive_bytes, workload->unit_bytes, rates);
}

static void check_rate(double rate, struct json_object *result)
{
    double reached = json_get_number(result, "iops");
    double requests =
        json_get_number(result, "host_reads") + json_get_number(result, "host_writes");
    if (reached < rate * (1 - MOST_RATE_SHORTFALL - 4 / sqrt(requests)))
        result_warn(result, "rate_not_reached",
                    "the drive served %.0f requests a second, not %.0f. The others waited outside "
                    "it, and that wait is in no latency. Lower --rate, or raise --depth.",
                    reached, rate);
}

static void describe(const struct source *source, struct json_object *run,
                     struct json_object *result)
{
    const struct workload *workload = (const struct workload *)source;
    const struct job_spec *spec = job_spec(workload->job);
    json_add_text(run, "workload", workload->text);
    json_add_count(run, "bs", spec->pattern.sizes[REQUEST_WRITE].least_bytes);
    json_add_real(run, "reads", spec->read_share);
    json_add_count(run, "depth", spec->lane.depth);
    if (workload->span < 1)
        json_add_real(run, "span", workload->span);
    if (workload->rate > 0) {
        json_add_real(run, "rate", workload->rate);
        check_rate(workload->rate, result);
    }
}

static void close_workload(struct source *source)
{
    job_free(((struct workload *)source)->job);
    free(source);
}

const struct source_kind workload_source_kind = {
    .option = "workload",
    .own_options = (const char *const[]){"bs", "reads", "depth", "rate", "span", NULL},
    .open = open_workload,
    .vary = vary,
    .fill = fill,
    .write_rates = write_rates,
    .describe = describe,
    .close = close_workload,
};
