// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/analysis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/arithmetic.h"
#include "common/bitmap.h"
#include "common/check.h"
#include "common/host_memory.h"
#include "common/suggest.h"
#include "tools/analysis/rules.h"
#include "tools/cli/progress.h"
#include "tools/trace/options.h"

enum {
    PROGRESS_REQUESTS = 1 << 14,
    SECOND_PASS_PAGE_BYTES = 9, // of memory, for each page written
};

static const struct metric *const metrics[] = {
    &touched_metric,    &temperature_metric, &read_metric,
    &locality_metric,   &scale_metric,       &depth_over_time_metric,
    &miss_ratio_metric, &alignment_metric,   &zombie_metric,
};

struct run {
    struct trace *trace;
    struct survey survey;
    void *states[COUNT_OF(metrics)]; // NULL for a metric that was not chosen
    uint64_t pages[TRACE_WRITE + 1]; // touched by reads and by writes
};

static bool choose_metric(struct analysis_plan *plan, const char *name, struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(metrics); i++) {
        if (strcasecmp(name, metrics[i]->name) == 0) {
            plan->metrics |= 1U << i;
            return true;
        }
        suggestion_offer(&suggestion, metrics[i]->name);
    }
    return strcasecmp(name, "counts") == 0 ||
           suggestion_refuse(&suggestion, "--metrics", "counts," ANALYSIS_METRICS, problem);
}

bool analysis_choose_metrics(struct analysis_plan *plan, const char *names, struct problem *problem)
{
    for (;; names++) {
        char name[64];
        size_t length = strcspn(names, ",");
        snprintf(name, sizeof name, "%.*s", (int)length, names);
        if (!choose_metric(plan, name, problem))
            return false;
        names += length;
        if (!*names)
            return true;
    }
}

bool analysis_rereads(const struct analysis_plan *plan)
{
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if (plan->metrics >> i & 1 && metrics[i]->in_second_pass)
            return true;
    return false;
}

static bool refuse_memory(const struct metric *metric, struct problem *problem)
{
    return problem_set(problem, "out of memory for %s: choose a --volume, or other --metrics",
                       metric->name);
}

static bool add_to_metrics(struct run *run, bool is_second, const struct trace_request *request,
                           struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if (run->states[i] && metrics[i]->in_second_pass == is_second && metrics[i]->add &&
            !metrics[i]->add(run->states[i], &run->survey, request))
            return refuse_memory(metrics[i], problem);
    return true;
}

// The first pass finds the footprint: the pages that the trace writes.
static bool take_first(struct run *run, const struct trace_request *request,
                       struct problem *problem)
{
    if (request->kind <= TRACE_WRITE)
        run->pages[request->kind] +=
            page_span_pages(page_span_of(request, run->survey.sizes.page_bytes));
    return (request->kind != TRACE_WRITE ||
            footprint_add(&run->survey.footprint, request, problem)) &&
           add_to_metrics(run, false, request, problem);
}

// Sets or clears the bits of a span of pages, a word of the bitmap at a time.
static void set_live(uint64_t *live, struct packed_span span, bool is_live)
{
    for (uint64_t page = span.first, end = page + span.pages; page < end; page = (page | 63) + 1) {
        uint64_t mask = UINT64_MAX >> (64 - min_u64(64, end - page)) << page % 64;
        live[page / 64] = is_live ? live[page / 64] | mask : live[page / 64] & ~mask;
    }
}

// The second pass knows every page that the trace writes, and follows which of them are live. A
// trim kills only the pages that it covers whole.
static bool take_second(struct run *run, const struct trace_request *request,
                        struct problem *problem)
{
    struct survey *survey = &run->survey;
    uint64_t page_bytes = survey->sizes.page_bytes;
    if (request->kind != TRACE_WRITE && request->kind != TRACE_TRIM)
        return true;
    struct page_span span = page_span_of(request, page_bytes);
    if (request->kind == TRACE_TRIM) {
        unsigned cut_last = (request->offset_bytes + request->length_bytes) % page_bytes != 0;
        span.first += request->offset_bytes % page_bytes != 0;
        if (span.first + cut_last > span.last)
            return true;
        span.last -= cut_last;
    }
    survey->span = packing_find(&survey->packing, span);
    if (request->kind == TRACE_WRITE && survey->span.pages != page_span_pages(span))
        return trace_blame_change(run->trace, problem);
    if (!add_to_metrics(run, true, request, problem))
        return false;
    set_live(survey->live, survey->span, request->kind == TRACE_WRITE);
    return true;
}

static bool run_pass(struct run *run, bool is_second, struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if (run->states[i] && metrics[i]->in_second_pass == is_second && metrics[i]->start &&
            !metrics[i]->start(run->states[i], &run->survey))
            return refuse_memory(metrics[i], problem);
    double total = is_second ? (double)trace_request_count(trace_summary(run->trace)) : 0;
    struct progress progress;
    progress_start(&progress);
    struct trace_request request;
    enum trace_status status;
    for (uint64_t count = 1; (status = trace_next(run->trace, &request, problem)) == TRACE_REQUEST;
         count++) {
        if (request.command <= TRACE_APPEND &&
            !(is_second ? take_second : take_first)(run, &request, problem))
            break;
        if (count % PROGRESS_REQUESTS == 0)
            progress_show(&progress, is_second ? (double)count / total : 0,
                          "%s pass: %.1f million requests", is_second ? "Second" : "First",
                          (double)count / 1e6);
    }
    progress_clear(&progress);
    return status == TRACE_END;
}

static bool run_second_pass(struct run *run, struct problem *problem)
{
    struct survey *survey = &run->survey;
    if (survey->packing.pages <= host_memory_available_bytes() / SECOND_PASS_PAGE_BYTES)
        survey->live = calloc(bitmap_words(survey->packing.pages) + 1, sizeof *survey->live);
    if (!survey->live)
        return problem_set(
            problem,
            "out of memory for the %s written: choose a --volume, a larger "
            "--page-size, or --metrics without alignment and zombies",
            quantity_describe_size(survey->packing.pages * survey->sizes.page_bytes).text);
    return trace_rewind(run->trace, problem) && run_pass(run, true, problem);
}

static void add_counts(const struct run *run, struct json_object *analysis)
{
    const struct trace_summary *summary = trace_summary(run->trace);
    struct json_object *volumes = json_add_array(analysis, "volumes");
    for (size_t i = 0; i < summary->volume_count; i++) {
        struct json_object *row = json_add_object(volumes, NULL);
        json_add_text(row, "name", summary->volumes[i].name);
        json_add_count(row, "requests", summary->volumes[i].requests);
        json_add_count(row, "end", summary->volumes[i].end_bytes);
    }
    json_add_count(analysis, "page_size", run->survey.sizes.page_bytes);
    json_add_count(analysis, "block_size", run->survey.sizes.block_bytes);
    json_add_count(analysis, "duration_ns", summary->duration_ns);
    trace_add_counts(analysis, summary->requests, summary->bytes);
    json_add_count(analysis, "pages_read", run->pages[TRACE_READ]);
    json_add_count(analysis, "pages_written", run->pages[TRACE_WRITE]);
    json_add_count(analysis, "unique_pages_written", run->survey.packing.pages);
}

static struct json_object *report(struct run *run, struct problem *problem)
{
    struct json_object *analysis = json_object_new_object();
    json_add_count(analysis, "format", ANALYSIS_FORMAT);
    json_add_text(analysis, "kind", "analysis");
    json_add_array(analysis, "warnings");
    trace_describe(run->trace, json_add_object(analysis, "trace"), analysis);
    add_counts(run, analysis);
    for (size_t i = 0; i < COUNT_OF(metrics); i++) {
        if (run->states[i] && !metrics[i]->report(run->states[i], &run->survey, analysis)) {
            refuse_memory(metrics[i], problem);
            json_object_put(analysis);
            return NULL;
        }
    }
    rules_judge(analysis);
    return analysis;
}

static bool measure(struct run *run, const struct analysis_plan *plan, struct problem *problem)
{
    struct survey *survey = &run->survey;
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        if (plan->metrics >> i & 1 && !(run->states[i] = calloc(1, metrics[i]->state_bytes)))
            return refuse_memory(metrics[i], problem);
    return run_pass(run, false, problem) && footprint_seal(&survey->footprint, problem) &&
           packing_make(&survey->packing, &survey->footprint, survey->sizes.page_bytes, problem) &&
           (!analysis_rereads(plan) || run_second_pass(run, problem));
}

struct json_object *analysis_run(const struct analysis_plan *plan, struct trace *trace,
                                 struct problem *problem)
{
    struct run run = {.trace = trace, .survey.sizes = plan->sizes};
    struct json_object *analysis = measure(&run, plan, problem) ? report(&run, problem) : NULL;
    for (size_t i = 0; i < COUNT_OF(metrics); i++) {
        if (run.states[i] && metrics[i]->finish)
            metrics[i]->finish(run.states[i]);
        free(run.states[i]);
    }
    footprint_free(&run.survey.footprint);
    packing_free(&run.survey.packing);
    free(run.survey.live);
    return analysis;
}
