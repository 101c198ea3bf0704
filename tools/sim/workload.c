// SPDX-License-Identifier: GPL-2.0-or-later
// The source behind --workload: one endless job over the whole drive.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/suggest.h"
#include "ftl/ftl.h"
#include "tools/sim/job.h"

struct workload {
    struct source source;
    const char *text;
    uint64_t unit_bytes;
    struct job *job;
};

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

static struct job *create_job(const struct arguments *arguments, const struct settings *settings,
                              struct problem *problem)
{
    struct job_file drive = {.file_bytes = settings->user_bytes,
                             .region_bytes = settings->user_bytes};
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
    spec.lane.depth = (uint32_t)depth;
    const char *text = arguments_text(arguments, "workload");
    struct job *job = parse_pattern(text, &spec, problem) ? job_create(&spec, problem) : NULL;
    if (!job)
        problem_prefix(problem, "--workload=%.80s: ", text);
    return job;
}

static struct source *open_workload(const struct arguments *arguments,
                                    struct settings_source *given, struct settings *settings,
                                    struct problem *problem)
{
    struct job *job =
        ftl_configure(given, settings, problem) ? create_job(arguments, settings, problem) : NULL;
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
    return (ssize_t)job_fill(((struct workload *)source)->job, source->lane_ns, requests, room);
}

static bool write_rates(struct source *source, float *rates, struct problem *problem)
{
    (void)problem;
    const struct workload *workload = (struct workload *)source;
    double drive_bytes = (double)job_spec(workload->job)->files->file_bytes;
    return job_add_write_rates(workload->job, drive_bytes, workload->unit_bytes, rates);
}

static void describe(const struct source *source, struct json_object *run,
                     struct json_object *result)
{
    (void)result;
    const struct workload *workload = (const struct workload *)source;
    const struct job_spec *spec = job_spec(workload->job);
    json_add_text(run, "workload", workload->text);
    json_add_count(run, "bs", spec->pattern.sizes[REQUEST_WRITE].least_bytes);
    json_add_real(run, "reads", spec->read_share);
    json_add_count(run, "depth", spec->lane.depth);
}

static void close_workload(struct source *source)
{
    job_free(((struct workload *)source)->job);
    free(source);
}

const struct source_kind workload_source_kind = {
    .option = "workload",
    .own_options = (const char *const[]){"bs", "reads", "depth", NULL},
    .open = open_workload,
    .vary = vary,
    .fill = fill,
    .write_rates = write_rates,
    .describe = describe,
    .close = close_workload,
};
