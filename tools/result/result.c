// SPDX-License-Identifier: GPL-2.0-or-later
// Makes a result's JSON from two snapshots of a drive.
#include "tools/result/result.h"

#include <math.h>
#include <stdlib.h>

#include "common/check.h"
#include "common/plugin.h"
#include "tools/result/explanation.h"
#include "tools/result/figure.h"
#include "tools/result/warnings.h"

static const double SECOND_NS = 1e9;

// Numbers stay numbers where the option would take them as such, so each member can be given back
// as --name=value.
static void add_setting(struct json_object *object, const struct setting *setting,
                        const struct settings *settings)
{
    struct setting_text value = setting_format(setting, settings);
    bool is_integer = setting->type == SETTING_COUNT || setting->type == SETTING_SIZE;
    bool is_real = setting->type == SETTING_SHARE || setting->type == SETTING_REAL;
    struct problem not_a_number;
    uint64_t integer;
    double real;
    if (is_integer && quantity_parse_size(value.text, &integer, &not_a_number))
        json_add_count(object, setting->name, integer);
    else if (is_real && quantity_parse_real(value.text, &real, &not_a_number))
        json_object_object_add(object, setting->name, json_object_new_double_s(real, value.text));
    else
        json_add_text(object, setting->name, value.text);
}

// The plug-in need not be at hand, so the type of its setting is not known.
static bool add_plugin_setting(void *object, const char *name, const char *value)
{
    double real;
    if (json_object_object_get(object, name))
        return true;
    if (quantity_parse_real(value, &real, &(struct problem){0}))
        json_add_real(object, name, real);
    else
        json_add_text(object, name, value);
    return true;
}

static void add_policy_counters(struct json_object *result, const struct drive_stats *stats)
{
    struct json_object *counters = json_add_object(result, "policy_counters");
    for (size_t i = 0; i < stats->policy_counter_count; i++)
        json_add_count(counters, stats->policy_counters[i].name, stats->policy_counters[i].value);
}

static void add_amplification(struct json_object *result, const struct drive_counters *counters)
{
    double host_units = (double)counters->host_units_written;
    json_add_ratio(result, "wa", (double)counters->nand_bytes_programmed,
                   (double)counters->host_bytes_written);
    json_add_ratio(result, "gc_wa", host_units + (double)counters->gc_units_moved, host_units);
    json_add_ratio(result, "ra", (double)counters->nand_bytes_read_for_host,
                   (double)counters->host_bytes_read);
    json_add_ratio(result, "ra_with_map",
                   (double)(counters->nand_bytes_read_for_host + counters->map_bytes_read_for_host),
                   (double)counters->host_bytes_read);
}

static void add_causes(struct json_object *result, const struct drive_counters *counters)
{
    struct json_object *causes = json_add_object(result, "nand_bytes_by_cause");
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        json_add_count(causes, program_cause_names[cause].key,
                       counters->nand_bytes_by_cause[cause]);
    if (drive_counters_unknown_bytes(counters) > 0)
        json_add_count(causes, figure_program_cause(PROGRAM_CAUSES).key,
                       drive_counters_unknown_bytes(counters));
}

// pe_fairness is the mean erase count over the largest. endurance is the bytes written until a
// block wore out, in raw capacities, and is null until one has.
static void add_wear(struct json_object *result, const struct snapshot *snapshot)
{
    const struct drive_gauges *gauges = &snapshot->stats.gauges;
    double good_blocks = (double)(gauges->blocks - gauges->factory_bad_blocks);
    json_add_ratio(result, "pe_fairness", (double)gauges->erase_count_total,
                   good_blocks * (double)gauges->erase_count_most);
    uint64_t limit = snapshot->settings.pe_limit;
    bool is_worn_out = limit > 0 && gauges->erase_count_most >= limit;
    // The pages of an older drive lack the first figure.
    uint64_t bytes = gauges->endurance_bytes ? gauges->endurance_bytes : gauges->wear_bytes_written;
    json_add_ratio(result, "endurance", (double)bytes, is_worn_out ? (double)gauges->raw_bytes : 0);
}

static void add_rates(struct json_object *object, uint64_t commands, uint64_t bytes_read,
                      uint64_t bytes_written, uint64_t span_ns)
{
    double seconds = (double)span_ns / SECOND_NS;
    json_add_ratio(object, "iops", (double)commands, seconds);
    json_add_ratio(object, "read_bytes_per_second", (double)bytes_read, seconds);
    json_add_ratio(object, "write_bytes_per_second", (double)bytes_written, seconds);
}

static void add_measured(struct json_object *object, const char *key, uint64_t value, bool is_known)
{
    if (is_known)
        json_add_count(object, key, value);
    else
        json_add_null(object, key);
}

void result_add_latency(struct json_object *result, const char *key,
                        const struct latency_histogram *histogram)
{
    struct json_object *object = json_add_object(result, key);
    bool any = latency_count(histogram) > 0;
    json_add_real(object, "mean", any ? latency_mean_ns(histogram) : NAN);
    add_measured(object, "p50", latency_percentile_ns(histogram, 0.5), any);
    add_measured(object, "p99", latency_percentile_ns(histogram, 0.99), any);
    add_measured(object, "p999", latency_percentile_ns(histogram, 0.999), any);
    add_measured(object, "p9999", latency_percentile_ns(histogram, 0.9999), any);
    add_measured(object, "max", histogram->max_ns, any);
}

static void add_die_utilization(struct json_object *result, const struct snapshot *change)
{
    const struct drive_stats *stats = &change->stats;
    double all_ns =
        (double)settings_dies(&change->settings) * (double)(stats->end_ns - stats->start_ns);
    // The pages of a running drive are not read at one instant, which can put the share over 1.
    json_add_ratio(result, "die_utilization", fmin((double)stats->counters.die_busy_ns, all_ns),
                   all_ns);
}

static void add_lateness(struct json_object *result, const struct lateness *before,
                         const struct lateness *after)
{
    struct json_object *object = json_add_object(result, "lateness_ns");
    uint64_t commands = after->commands - before->commands;
    json_add_ratio(object, "mean", (double)(after->total_ns - before->total_ns), (double)commands);
    // The drive keeps only its largest lateness ever. If that did not rise during the run, the
    // run's own largest is unknown.
    add_measured(object, "max", after->max_ns,
                 commands > 0 && (after->max_ns > before->max_ns || after->max_ns == 0));
}

static void add_streams(struct json_object *result, const struct drive_stats *stats)
{
    struct json_object *array = json_add_array(result, "streams");
    for (size_t i = 0; i < stats->stream_count; i++) {
        const struct stream_stats *stream = &stats->streams[i];
        struct json_object *row = json_add_object(array, NULL);
        json_add_text(row, "name", stream->name);
        json_add_count(row, "width_dies", stream->width_dies);
        json_add_count(row, "host_units", stream->host_units);
        json_add_count(row, "gc_units", stream->gc_units);
        json_add_count(row, "victims", stream->victims);
        json_add_count(row, "survivor_units", stream->survivor_units);
        json_add_count(row, "blocks", stream->blocks);
        json_add_count(row, "valid_units", stream->valid_units);
    }
}

static struct json_object *add_bucket(struct json_object *array, uint64_t from, uint64_t count)
{
    struct json_object *row = json_add_object(array, NULL);
    json_add_count(row, "from", from);
    json_add_count(row, "count", count);
    return row;
}

static void add_even_histogram(struct json_object *histograms, const char *key,
                               const uint64_t *counts, size_t buckets, uint64_t first,
                               uint64_t width)
{
    struct json_object *array = json_add_array(histograms, key);
    for (size_t i = 0; i < buckets; i++)
        if (counts[i])
            add_bucket(array, first + i * width, counts[i]);
}

static void add_latency_histogram(struct json_object *histograms, const char *key,
                                  const struct latency_histogram *histogram)
{
    struct json_object *array = json_add_array(histograms, key);
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++) {
        uint64_t count = histogram->counts[i];
        if (count)
            json_add_count(add_bucket(array, latency_bucket_start_ns(i), count), "mean",
                           histogram->sums_ns[i] / count);
    }
}

static void add_histograms(struct json_object *result, const struct drive_stats *stats)
{
    struct json_object *histograms = json_add_object(result, "histograms");
    add_even_histogram(histograms, "erase_count", stats->erase_counts, ERASE_BUCKETS,
                       stats->gauges.erase_count_least, stats->erase_bucket_width);
    add_even_histogram(histograms, "victim_valid_percent", stats->victim_valid_ratios,
                       VALID_RATIO_BUCKETS, 0, 1);
    add_latency_histogram(histograms, "read_latency_ns", &stats->read_latency);
    add_latency_histogram(histograms, "write_latency_ns", &stats->write_latency);
}

static void add_predictor(struct json_object *result, const struct drive_stats *stats)
{
    double right = 0;
    double all = 0;
    for (size_t predicted = 0; predicted < LIFETIME_CLASSES; predicted++) {
        right += (double)stats->lifetimes[predicted][predicted];
        for (size_t actual = 0; actual < LIFETIME_CLASSES; actual++)
            all += (double)stats->lifetimes[predicted][actual];
    }
    if (all == 0) {
        json_add_null(result, "predictor");
        return;
    }
    struct json_object *predictor = json_add_object(result, "predictor");
    json_add_ratio(predictor, "accuracy", right, all);
    struct json_object *rows = json_add_array(predictor, "lifetimes");
    for (size_t predicted = 0; predicted < LIFETIME_CLASSES; predicted++) {
        struct json_object *row = json_add_array(rows, NULL);
        for (size_t actual = 0; actual < LIFETIME_CLASSES; actual++)
            json_add_count(row, NULL, stats->lifetimes[predicted][actual]);
    }
}

static void add_series(struct json_object *result, const struct drive_stats *stats)
{
    struct json_object *array = json_add_array(result, "series");
    for (size_t i = 1; i < stats->series_count; i++) {
        const struct series_sample *from = &stats->series[i - 1];
        const struct series_sample *to = &stats->series[i];
        uint64_t written = to->host_bytes_written - from->host_bytes_written;
        uint64_t read = to->host_bytes_read - from->host_bytes_read;
        struct json_object *row = json_add_object(array, NULL);
        json_add_count(row, "elapsed_ns", to->time_ns - stats->series[0].time_ns);
        json_add_count(row, "host_bytes_written", to->host_bytes_written);
        json_add_count(row, "host_bytes_read", to->host_bytes_read);
        json_add_count(row, "nand_bytes_programmed", to->nand_bytes_programmed);
        json_add_count(row, "free_blocks", to->free_blocks);
        json_add_ratio(row, "wa", (double)(to->nand_bytes_programmed - from->nand_bytes_programmed),
                       (double)written);
        add_rates(row, to->commands - from->commands, read, written, to->time_ns - from->time_ns);
        add_measured(row, "read_p99_ns", to->read_p99_us * 1000ULL, read > 0);
        add_measured(row, "write_p99_ns", to->write_p99_us * 1000ULL, written > 0);
    }
}

static void add_wear_by_block(struct json_object *result, const struct drive_survey *survey)
{
    struct json_object *array = json_add_array(result, "wear_by_block");
    for (size_t i = 0; i < survey->wear_group_count; i++) {
        const struct wear_group *group = &survey->wear[i];
        if (group->blocks == 0)
            continue;
        struct json_object *row = json_add_object(array, NULL);
        json_add_count(row, "first_block", i * survey->blocks_in_group);
        json_add_count(row, "least", group->least);
        json_add_ratio(row, "mean", (double)group->total, (double)group->blocks);
        json_add_count(row, "most", group->most);
    }
}

static void add_totals(struct json_object *result, const struct drive_stats *stats)
{
#define ADD(name) json_add_count(result, #name, stats->counters.name);
    DRIVE_COUNTERS(ADD)
#undef ADD
#define ADD(name) json_add_count(result, #name, stats->gauges.name);
    DRIVE_GAUGES(ADD)
#undef ADD
}

static struct json_object *describe(const struct snapshot *change, const struct lateness *before)
{
    const struct drive_stats *stats = &change->stats;
    const struct drive_counters *counters = &stats->counters;
    struct json_object *result = json_object_new_object();
    CHECK(result);
    json_add_count(result, "format", RESULT_FORMAT);
    add_amplification(result, counters);
    add_wear(result, change);
    json_add_count(result, "start_ns", stats->start_ns);
    json_add_count(result, "elapsed_ns", stats->end_ns - stats->start_ns);
    add_rates(result, counters->host_reads + counters->host_writes, counters->host_bytes_read,
              counters->host_bytes_written, stats->end_ns - stats->start_ns);
    result_add_latency(result, "read_latency_ns", &stats->read_latency);
    result_add_latency(result, "write_latency_ns", &stats->write_latency);
    add_die_utilization(result, change);
    add_lateness(result, before, &change->lateness);
    json_add_array(result, "warnings");
    add_totals(result, stats);
    add_causes(result, counters);
    struct json_object *settings = json_add_object(result, "settings");
    for (size_t i = 0; i < settings_count; i++)
        add_setting(settings, &settings_table[i], &change->settings);
    plugin_values_visit(change->settings.plugin_settings, add_plugin_setting, settings);
    add_policy_counters(result, stats);
    add_streams(result, stats);
    add_predictor(result, stats);
    add_histograms(result, stats);
    add_series(result, stats);
    add_wear_by_block(result, &change->survey);
    explanation_add(result, change);
    return result;
}

// The name of something that should only grow and did not, or NULL.
static const char *find_decrease(const struct snapshot *before, const struct snapshot *after)
{
#define COMPARE(name)                                                                              \
    if (after->stats.counters.name < before->stats.counters.name)                                  \
        return #name;
    DRIVE_COUNTERS(COMPARE)
#undef COMPARE
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        if (after->stats.counters.nand_bytes_by_cause[cause] <
            before->stats.counters.nand_bytes_by_cause[cause])
            return "nand_bytes_by_cause";
    if (after->stats.end_ns < before->stats.end_ns)
        return "clock";
    if (after->lateness.commands < before->lateness.commands ||
        after->lateness.total_ns < before->lateness.total_ns)
        return "lateness";
    return NULL;
}

struct json_object *result_create(const struct snapshot *before, const struct snapshot *after,
                                  struct problem *problem)
{
    const char *decrease = before ? find_decrease(before, after) : NULL;
    if (decrease) {
        problem_set(problem, "the drive's %s went backwards: it is not the drive that it was",
                    decrease);
        return NULL;
    }
    struct snapshot change = *after;
    if (before) {
        drive_stats_subtract(&change.stats, &before->stats);
        explanation_subtract(&change.explanation, &before->explanation);
    }
    struct json_object *result =
        describe(&change, before ? &before->lateness : &(struct lateness){0});
    warnings_add(result, &change);
    return result;
}

struct json_object *result_read(const char *path, struct problem *problem)
{
    struct json_object *result = json_read(path, problem);
    if (!result)
        return NULL;
    double format = json_get_number(result, "format");
    if (isnan(format) || !json_get_object(result, "settings"))
        problem_set(problem, "%s is not a result of ssdlab sim, vm or log", path);
    else if (format != RESULT_FORMAT)
        problem_set(problem, "%s has format %g, and this ssdlab reads format %d", path, format,
                    RESULT_FORMAT);
    else
        return result;
    json_object_put(result);
    return NULL;
}
