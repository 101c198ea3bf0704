// SPDX-License-Identifier: GPL-2.0-or-later
// The tables of P(D,T) for the writes and for the reads; hit_window.h defines it.
#include "common/check.h"
#include "tools/analysis/hit_window.h"
#include "tools/analysis/metric.h"

static const uint64_t windows[] = {1, 2, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, HIT_MOST_WINDOW};

struct locality {
    uint64_t time; // reads and writes so far
    struct hit_window reads;
    struct hit_window writes;
};

static bool start(void *state, const struct survey *survey)
{
    (void)survey;
    struct locality *locality = state;
    locality->reads.levels = locality->writes.levels = HIT_LEVELS;
    locality->reads.length = locality->writes.length = HIT_MOST_WINDOW;
    return true;
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    struct locality *locality = state;
    if (request->kind == TRACE_READ || request->kind == TRACE_WRITE)
        hit_window_add(request->kind == TRACE_READ ? &locality->reads : &locality->writes,
                       page_span_of(request, survey->sizes.page_bytes), locality->time++);
    return true;
}

static void add_table(const struct hit_window *window, struct json_object *rows)
{
    for (unsigned level = 0; window->added && level < HIT_LEVELS; level++) {
        for (size_t i = 0; i < COUNT_OF(windows); i++) {
            struct json_object *row = json_add_object(rows, NULL);
            json_add_count(row, "distance", hit_distance_at(level));
            json_add_count(row, "window", windows[i]);
            json_add_real(row, "probability", hit_window_chance(window, level, windows[i]));
        }
    }
}

// The paper's two differences. At a distance, it is what waiting for the longest window adds to the
// shortest. At a window, it is what looking as far as the largest distance adds to the next page.
static void add_differences(const struct hit_window *window, struct json_object *differences)
{
    struct json_object *by_distance = json_add_array(differences, "by_distance");
    struct json_object *by_window = json_add_array(differences, "by_window");
    for (unsigned level = 0; window->added && level < HIT_LEVELS; level++) {
        struct json_object *row = json_add_object(by_distance, NULL);
        json_add_count(row, "distance", hit_distance_at(level));
        json_add_real(row, "difference",
                      hit_window_chance(window, level, HIT_MOST_WINDOW) -
                          hit_window_chance(window, level, 1));
    }
    for (size_t i = 0; window->added && i < COUNT_OF(windows); i++) {
        struct json_object *row = json_add_object(by_window, NULL);
        json_add_count(row, "window", windows[i]);
        json_add_real(row, "difference",
                      hit_window_chance(window, HIT_LEVELS - 1, windows[i]) -
                          hit_window_chance(window, 1, windows[i]));
    }
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    (void)survey;
    const struct locality *locality = state;
    struct json_object *tables = json_add_object(analysis, "locality");
    add_table(&locality->writes, json_add_array(tables, "writes"));
    add_table(&locality->reads, json_add_array(tables, "reads"));
    add_differences(&locality->writes, json_add_object(analysis, "locality_differences"));
    return true;
}

const struct metric locality_metric = {
    .name = "locality",
    .state_bytes = sizeof(struct locality),
    .start = start,
    .add = add,
    .report = report,
};
