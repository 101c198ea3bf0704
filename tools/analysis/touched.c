// SPDX-License-Identifier: GPL-2.0-or-later
// The pages that a trace reads or writes, and how its writes are spread over them: Tables 3 and 4
// of Verschoren and Van Houdt.
#include <math.h>

#include "common/check.h"
#include "tools/analysis/metric.h"
#include "tools/analysis/tally.h"

struct touched {
    struct footprint reads;
    struct tally writes; // the pages written, by their number of writes
};

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    (void)survey;
    struct touched *touched = state;
    return request->kind != TRACE_READ ||
           footprint_add(&touched->reads, request, &(struct problem){0});
}

static uint64_t count_read_only(const struct footprint *reads, const struct survey *survey)
{
    uint64_t pages = 0;
    struct footprint_walk walk = {.footprint = reads, .page_bytes = survey->sizes.page_bytes};
    for (struct page_run run; footprint_next(&walk, &run);) {
        struct page_span span = {run.first, run.first + run.pages - 1};
        pages += run.pages - packing_find(&survey->packing, span).pages;
    }
    return pages;
}

static void add_hot_writes(const struct tally *writes, uint64_t touched_pages,
                           struct json_object *rows)
{
    static const double hot_shares[] = {0.001, 0.005, 0.01, 0.05, 0.1, 0.2};
    double all_writes = tally_sum_of_largest(writes, writes->weight);
    for (size_t i = 0; writes->weight > 0 && i < COUNT_OF(hot_shares); i++) {
        struct json_object *row = json_add_object(rows, NULL);
        // Rounded as the oracle of placement=hotcold rounds it.
        uint64_t hot_pages = (uint64_t)llround(hot_shares[i] * (double)touched_pages);
        json_add_real(row, "pages_share", hot_shares[i]);
        json_add_ratio(row, "writes_share", tally_sum_of_largest(writes, hot_pages), all_writes);
    }
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    struct touched *touched = state;
    if (!footprint_seal(&touched->reads, &(struct problem){0}) ||
        !tally_page_writes(&touched->writes, &survey->footprint, survey->sizes.page_bytes))
        return false;
    uint64_t read_only = count_read_only(&touched->reads, survey);
    uint64_t pages = read_only + survey->packing.pages;
    json_add_count(analysis, "unique_pages_touched", pages);
    json_add_ratio(analysis, "read_only_share", (double)read_only, (double)pages);
    add_hot_writes(&touched->writes, pages, json_add_array(analysis, "hot_writes"));
    return true;
}

static void finish(void *state)
{
    struct touched *touched = state;
    footprint_free(&touched->reads);
    key_table_free(&touched->writes.table);
}

const struct metric touched_metric = {
    .name = "touched",
    .state_bytes = sizeof(struct touched),
    .add = add,
    .report = report,
    .finish = finish,
};
