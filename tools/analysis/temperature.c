// SPDX-License-Identifier: GPL-2.0-or-later
// What follows from how often each page is written: the partitions of Yadgar et al. (sections 3.1
// and 4.1), and the lifetimes of He et al. (section 5.5).
#include <math.h>

#include "common/arithmetic.h"
#include "tools/analysis/metric.h"
#include "tools/analysis/tally.h"

enum {
    MOST_PARTITIONS = 32,
    BISECTIONS = 64,
    BAND_BITS = 5, // counts that agree in this many leading bits share a step of the curve
};

struct cut {
    uint64_t partitions;
    double ratio; // the largest within any of them
};

// Divides the pages into as few partitions as possible, such that write counts within a partition
// differ by at most a factor of `ratio`. Each partition takes the hottest page left, and all that
// are within that factor of it.
static struct cut cut_greedily(const struct tally *counts, double ratio)
{
    struct cut cut = {0, 1};
    double hottest = INFINITY;
    for (size_t i = counts->table.count; i-- > 0;) {
        double writes = (double)counts->table.entries[i].key;
        if (writes * ratio < hottest) {
            hottest = writes;
            cut.partitions++;
        }
        cut.ratio = fmax(cut.ratio, hottest / writes);
    }
    return cut;
}

// The lowest ratio that so many partitions can achieve. Bisection only finds where to cut. The
// ratio returned is then that of two real write counts, and so is exact.
static double lowest_ratio(const struct tally *counts, uint64_t partitions)
{
    double low = 1, high = 0x1p64;
    for (int step = 0; step < BISECTIONS; step++) {
        double middle = sqrt(low * high);
        if (cut_greedily(counts, middle).partitions <= partitions)
            high = middle;
        else
            low = middle;
    }
    return cut_greedily(counts, high).ratio;
}

static void add_partitions(const struct tally *counts, bool lists_every_count,
                           struct json_object *parent)
{
    json_add_count(parent, "unique_pages_written", counts->weight);
    struct json_object *needed = json_add_object(parent, "partitions_needed");
    json_add_count(needed, "1.5", cut_greedily(counts, 1.5).partitions);
    json_add_count(needed, "2", cut_greedily(counts, 2).partitions);
    json_add_count(needed, "3", cut_greedily(counts, 3).partitions);
    struct json_object *rows = json_add_array(parent, "lowest_ratio");
    for (uint64_t n = 1; counts->weight && n <= MOST_PARTITIONS; n += lists_every_count ? 1 : n) {
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "partitions", n);
        json_add_real(row, "ratio", lowest_ratio(counts, n));
    }
}

static uint64_t band_of(uint64_t writes)
{
    unsigned bits = floor_log2(writes) + 1;
    unsigned dropped = bits > BAND_BITS ? bits - BAND_BITS : 0;
    return writes >> dropped << dropped;
}

static void add_point(struct json_object *curve, double pages_share, double writes)
{
    struct json_object *point = json_add_object(curve, NULL);
    json_add_real(point, "pages_share", pages_share);
    json_add_real(point, "writes", writes);
}

static void add_write_counts(const struct tally *counts, struct json_object *analysis)
{
    struct json_object *curve = json_add_array(analysis, "write_counts");
    const struct key_entry *entries = counts->table.entries;
    double all = (double)counts->weight, before = 0;
    for (size_t i = counts->table.count; i > 0;) {
        uint64_t band = band_of(entries[i - 1].key);
        double pages = 0, writes = 0;
        for (; i > 0 && entries[i - 1].key >= band; i--) {
            pages += (double)entries[i - 1].value;
            writes += (double)entries[i - 1].value * (double)entries[i - 1].key;
        }
        add_point(curve, before / all, writes / pages);
        before += pages;
        add_point(curve, before / all, writes / pages);
    }
}

static void add_lifetimes(const struct tally *counts, struct json_object *analysis)
{
    if (counts->weight == 0) {
        json_add_null(analysis, "lifetimes");
        return;
    }
    uint64_t hot_pages = divide_up(counts->weight, 100);
    double hot_writes = tally_sum_of_largest(counts, hot_pages);
    struct json_object *lifetimes = json_add_object(analysis, "lifetimes");
    json_add_real(lifetimes, "mean_writes", tally_mean(counts));
    json_add_count(lifetimes, "median_writes", tally_quantile(counts, 0.5));
    json_add_real(lifetimes, "hottest_percent_writes", hot_writes / (double)hot_pages);
    json_add_count(lifetimes, "most_writes", tally_quantile(counts, 1));
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    struct tally *counts = state;
    for (unsigned i = 0; i < PAGE_SIZES; i++)
        if (!tally_page_writes(&counts[i], &survey->footprint, page_size_at(i)))
            return false;
    const struct tally *own = &counts[floor_log2(survey->sizes.page_bytes / TRACE_SECTOR_BYTES)];
    add_partitions(own, true, analysis);
    json_add_count(analysis, "partitions_wanted", cut_greedily(own, 3).partitions);
    struct json_object *rows = json_add_array(analysis, "by_page_size");
    for (unsigned i = 0; i < PAGE_SIZES; i++) {
        struct json_object *row = json_add_object(rows, NULL);
        json_add_count(row, "page_size", page_size_at(i));
        add_partitions(&counts[i], false, row);
    }
    add_lifetimes(own, analysis);
    add_write_counts(own, analysis);
    return true;
}

static void finish(void *state)
{
    for (unsigned i = 0; i < PAGE_SIZES; i++)
        key_table_free(&((struct tally *)state)[i].table);
}

const struct metric temperature_metric = {
    .name = "temperatures",
    .state_bytes = PAGE_SIZES * sizeof(struct tally),
    .report = report,
    .finish = finish,
};
