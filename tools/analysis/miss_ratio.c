// SPDX-License-Identifier: GPL-2.0-or-later
// The miss ratio of an LRU cache of map pages at every size, after He et al. (section 5.2).
//
// A lookup's reuse distance is the number of other map pages used since its own was last used. It
// hits if that is less than the cache's size, so one histogram of distances serves every size. To
// find a distance quickly, each map page marks the time of its last use in a Fenwick tree, which
// can count the marks after any time.
#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/analysis/metric.h"
#include "tools/analysis/tally.h"

enum {
    MAP_PAGE_COVERS_BYTES = 1 << 20,
    DIRECTIONS = TRACE_WRITE + 1,
    LEAST_TIMES = 1024,
};

struct miss_ratio {
    struct key_table last_use; // a map page, to a time from 1
    uint32_t *marks;           // the tree, over the times up to `last_time`
    uint64_t last_time;
    uint64_t now;
    uint64_t lookups[DIRECTIONS];
    uint64_t first_uses[DIRECTIONS];    // these miss in a cache of any size
    struct tally distances[DIRECTIONS]; // the reuse distances above zero
};

static void mark(struct miss_ratio *curve, uint64_t time, uint32_t change)
{
    for (; time <= curve->last_time; time += time & -time)
        curve->marks[time] += change;
}

static uint64_t marks_until(const struct miss_ratio *curve, uint64_t time)
{
    uint64_t count = 0;
    for (; time > 0; time &= time - 1)
        count += curve->marks[time];
    return count;
}

// When the tree has no more times left, this renumbers the marks from 1 in the same order and
// builds a new tree. So memory grows with the map pages used, and not with the trace's length.
static bool renumber(struct miss_ratio *curve)
{
    const struct key_table *table = &curve->last_use;
    for (size_t i = 0; i < table->room; i++)
        table->entries[i].value = marks_until(curve, table->entries[i].value);
    free(curve->marks);
    curve->now = table->count;
    curve->last_time = 4 * curve->now + LEAST_TIMES;
    curve->marks = curve->now < UINT32_MAX
                       ? allocate_backed(curve->last_time + 1, sizeof *curve->marks)
                       : NULL;
    for (uint64_t time = 1; curve->marks && time <= curve->last_time; time++)
        curve->marks[time] =
            (uint32_t)(min_u64(time, curve->now) - min_u64(time & (time - 1), curve->now));
    return curve->marks != NULL;
}

static bool use_map_page(struct miss_ratio *curve, uint64_t key, unsigned direction)
{
    if (curve->now == curve->last_time && !renumber(curve))
        return false;
    uint64_t *last = key_table_claim(&curve->last_use, key);
    if (!last)
        return false;
    uint64_t before = *last;
    if (before > 0 && before == curve->now)
        return true;
    *last = ++curve->now;
    mark(curve, curve->now, 1);
    if (before == 0) {
        curve->first_uses[direction]++;
        return true;
    }
    uint64_t others = curve->last_use.count - 1 - marks_until(curve, before - 1);
    mark(curve, before, (uint32_t)-1);
    return tally_add(&curve->distances[direction], others, 1);
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    struct miss_ratio *curve = state;
    if (request->kind >= DIRECTIONS)
        return true;
    curve->lookups[request->kind] +=
        page_span_pages(page_span_of(request, survey->sizes.page_bytes));
    struct page_span span = page_span_of(request, MAP_PAGE_COVERS_BYTES);
    for (uint64_t key = span.first; key <= span.last; key++)
        if (!use_map_page(curve, key, request->kind))
            return false;
    return true;
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    static const unsigned percents[] = {1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100};
    (void)survey;
    struct miss_ratio *curve = state;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++)
        key_table_sort(&curve->distances[direction].table);
    struct json_object *rows = json_add_array(analysis, "miss_ratio_curve");
    for (size_t i = 0; curve->last_use.count > 0 && i < COUNT_OF(percents); i++) {
        uint64_t cached = divide_up(curve->last_use.count * percents[i], 100);
        double misses[DIRECTIONS], lookups[DIRECTIONS];
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            lookups[direction] = (double)curve->lookups[direction];
            misses[direction] =
                (double)(curve->first_uses[direction] +
                         tally_between(&curve->distances[direction], cached, UINT64_MAX));
        }
        struct json_object *row = json_add_object(rows, NULL);
        json_add_real(row, "cache_share", percents[i] / 100.0);
        json_add_count(row, "cache_map_pages", cached);
        json_add_ratio(row, "reads", misses[TRACE_READ], lookups[TRACE_READ]);
        json_add_ratio(row, "writes", misses[TRACE_WRITE], lookups[TRACE_WRITE]);
        json_add_ratio(row, "all", misses[TRACE_READ] + misses[TRACE_WRITE],
                       lookups[TRACE_READ] + lookups[TRACE_WRITE]);
    }
    return true;
}

static void finish(void *state)
{
    struct miss_ratio *curve = state;
    key_table_free(&curve->last_use);
    free(curve->marks);
    for (unsigned direction = 0; direction < DIRECTIONS; direction++)
        key_table_free(&curve->distances[direction].table);
}

const struct metric miss_ratio_metric = {
    .name = "miss-ratios",
    .state_bytes = sizeof(struct miss_ratio),
    .add = add,
    .report = report,
    .finish = finish,
};
