// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/rules.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/check.h"
#include "tools/result/figure.h"

#define ENOUGH_IN_FLIGHT_BYTES (128 * 1024.0) // a page for each die of the default drive
#define JUDGED_CACHE_SHARE 0.1
#define MOST_MISS_RATIO 0.1
#define MOST_UNALIGNED_RATIO 0.25
#define MOST_SPACE_PER_LIVE (8.0 / 7) // the default drive's raw capacity over its user capacity
#define MOST_LIFETIME_RATIO 10.0

struct json_object *analysis_find_row(struct json_object *rows, const char *key, double value)
{
    for (size_t i = 0; i < json_length(rows); i++)
        if (json_get_number(json_object_array_get_idx(rows, i), key) == value)
            return json_object_array_get_idx(rows, i);
    return NULL;
}

static const char *verdict_of(bool is_broken)
{
    return is_broken ? "broken" : "kept";
}

__attribute__((format(printf, 4, 5))) static void add_rule(struct json_object *analysis,
                                                           const char *rule, const char *verdict,
                                                           const char *format, ...)
{
    char text[512];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    struct json_object *row = json_add_object(json_get_array(analysis, "rules"), NULL);
    json_add_text(row, "rule", rule);
    json_add_text(row, "verdict", verdict);
    json_add_text(row, "text", text);
}

static void judge_scale(struct json_object *analysis, const char *rule, struct json_object *scale)
{
    double in_flight = json_get_number(json_get_object(scale, "size_times_depth"), "p50");
    const char *commoner = json_get_number(analysis, "reads") > json_get_number(analysis, "writes")
                               ? "reads"
                               : "writes";
    double size = json_get_number(json_get_object(json_get_object(scale, commoner), "size"), "p50");
    if (!isnan(in_flight))
        add_rule(analysis, rule, verdict_of(in_flight < ENOUGH_IN_FLIGHT_BYTES),
                 "size times queue depth is typically %s; it takes about 128 KiB to keep the "
                 "dies busy.",
                 figure_size(in_flight).text);
    else if (!isnan(size))
        add_rule(analysis, rule, size < ENOUGH_IN_FLIGHT_BYTES ? "unknown" : "kept",
                 "%s are typically %s, and the trace has no completion times to give queue depths.",
                 commoner, figure_size(size).text);
    else
        add_rule(analysis, rule, "unknown", "there are no reads or writes.");
}

static void judge_locality(struct json_object *analysis, const char *rule,
                           struct json_object *curve)
{
    double ratio =
        json_get_number(analysis_find_row(curve, "cache_share", JUDGED_CACHE_SHARE), "all");
    if (isnan(ratio))
        add_rule(analysis, rule, "unknown", "there are no reads or writes.");
    else
        add_rule(analysis, rule, verdict_of(ratio > MOST_MISS_RATIO),
                 "a cache of a tenth of the map in use misses %.1f%% of lookups%s", 100 * ratio,
                 ratio > MOST_MISS_RATIO ? ", which slows mapping=dftl." : ".");
}

static void judge_alignment(struct json_object *analysis, const char *rule,
                            struct json_object *rows)
{
    double block = json_get_number(analysis, "block_size");
    double ratio = json_get_number(analysis_find_row(rows, "block_size", block), "ratio");
    if (isnan(ratio))
        add_rule(analysis, rule, "unknown", "no written data is left at the end.");
    else
        add_rule(analysis, rule, verdict_of(ratio > MOST_UNALIGNED_RATIO),
                 "%.1f%% of the live data is in blocks of %s that were not written in order%s",
                 100 * ratio, figure_size(block).text,
                 ratio > MOST_UNALIGNED_RATIO ? ", which mapping=hybrid must merge." : ".");
}

static void judge_grouping(struct json_object *analysis, const char *rule,
                           struct json_object *curves)
{
    double whole = json_get_number(json_get_object(curves, "non_segmented"), "space_per_live");
    double segmented = json_get_number(json_get_object(curves, "segmented"), "space_per_live");
    if (isnan(whole))
        add_rule(analysis, rule, "unknown", "no written data is left at the end.");
    else
        add_rule(analysis, rule, verdict_of(whole > MOST_SPACE_PER_LIVE),
                 "without GC, the live data holds blocks of %.2f times its size (%.2f with "
                 "segments)%s",
                 whole, segmented,
                 whole > MOST_SPACE_PER_LIVE ? ", so a drive with less room must copy it." : ".");
}

static void judge_lifetimes(struct json_object *analysis, const char *rule,
                            struct json_object *counts)
{
    (void)counts;
    struct json_object *lifetimes = json_get_object(analysis, "lifetimes");
    double ratio = json_get_number(lifetimes, "hottest_percent_writes") /
                   json_get_number(lifetimes, "median_writes");
    if (isnan(ratio))
        add_rule(analysis, rule, "unknown", "there are no writes.");
    else
        add_rule(analysis, rule, verdict_of(ratio > MOST_LIFETIME_RATIO),
                 "the hottest 1%% of the pages are written %.1f times as often as the median "
                 "page%s",
                 ratio,
                 ratio > MOST_LIFETIME_RATIO ? ", which makes work for wear levelling." : ".");
}

void rules_judge(struct json_object *analysis)
{
    static const struct {
        const char *name;
        const char *member;
        void (*judge)(struct json_object *analysis, const char *rule, struct json_object *member);
    } rules[] = {
        {"request scale", "request_scale", judge_scale},
        {"locality", "miss_ratio_curve", judge_locality},
        {"aligned sequentiality", "unaligned_ratio", judge_alignment},
        {"grouping by death time", "zombie_curves", judge_grouping},
        {"uniform data lifetime", "write_counts", judge_lifetimes},
    };
    json_add_array(analysis, "rules");
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        struct json_object *member = json_object_object_get(analysis, rules[i].member);
        if (member)
            rules[i].judge(analysis, rules[i].name, member);
    }
}
