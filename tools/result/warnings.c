// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/warnings.h"

#include <math.h>
#include <stdarg.h>

// docs/results.md states these.
static const double MOST_WA_DRIFT = 0.05;
static const double MOST_UNWRITTEN_SHARE = 0.5;
static const double MOST_OVERRULED_SHARE = 0.01;
static const double MOST_LATENESS_SHARE = 0.1;

void result_warn(struct json_object *result, const char *code, const char *format, ...)
{
    char message[sizeof(struct problem)];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    struct json_object *warning = json_add_object(json_get_array(result, "warnings"), NULL);
    json_add_text(warning, "code", code);
    json_add_text(warning, "message", message);
}

static bool gc_ran(const struct drive_counters *counters)
{
    return counters->gc_victims || counters->switch_merges || counters->partial_merges ||
           counters->full_merges;
}

// The sample nearest to half of the writes, or NULL if none lies in their middle half.
static const struct series_sample *find_middle(const struct drive_stats *stats)
{
    const struct series_sample *middle = NULL;
    double nearest = 0.25;
    for (size_t i = 0; i < stats->series_count; i++) {
        double share = (double)stats->series[i].host_bytes_written /
                       (double)stats->counters.host_bytes_written;
        if (fabs(share - 0.5) <= nearest) {
            nearest = fabs(share - 0.5);
            middle = &stats->series[i];
        }
    }
    return middle;
}

static void check_steady_state(struct json_object *result, const struct drive_stats *stats)
{
    const struct drive_counters *counters = &stats->counters;
    if (counters->host_bytes_written == 0)
        return;
    if (!gc_ran(counters)) {
        result_warn(result, "no_gc",
                    "no GC ran, so this is the WA of a fresh drive. Start from a used one with "
                    "--age=3x, or write more.");
        return;
    }
    const struct series_sample *middle = find_middle(stats);
    if (!middle) {
        result_warn(result, "wa_not_settled",
                    "the run was too short to tell whether WA had settled. Write more.");
        return;
    }
    double first = (double)middle->nand_bytes_programmed / (double)middle->host_bytes_written;
    double second = (double)(counters->nand_bytes_programmed - middle->nand_bytes_programmed) /
                    (double)(counters->host_bytes_written - middle->host_bytes_written);
    if (fabs(second - first) > MOST_WA_DRIFT * second)
        result_warn(result, "wa_not_settled",
                    "WA had not settled: %.2f in the first half of the writes, %.2f in the second. "
                    "Start from a used drive with --age=3x, or warm up for longer.",
                    first, second);
}

static void check_policies(struct json_object *result, const struct drive_counters *counters)
{
    double diverted = (double)counters->diverted_units, moved = (double)counters->gc_units_moved;
    double fallbacks = (double)counters->fallback_victims, victims = (double)counters->gc_victims;
    if (moved > 0 && diverted > MOST_OVERRULED_SHARE * moved)
        result_warn(result, "survivors_diverted",
                    "%.1f%% of GC's survivors went to another stream than the placement chose, "
                    "because no block was free. Raise --gc-reserve.",
                    100 * diverted / moved);
    if (victims > 0 && fallbacks > MOST_OVERRULED_SHARE * victims)
        result_warn(result, "fallback_victims",
                    "%.1f%% of the victims were simply the emptiest, and not the GC policy's "
                    "choice, because room was short. Raise --gc-reserve.",
                    100 * fallbacks / victims);
}

static void check_reads(struct json_object *result, const struct drive_counters *counters)
{
    double unwritten = (double)counters->unwritten_bytes_read;
    double all = (double)counters->host_bytes_read;
    if (all > 0 && unwritten > MOST_UNWRITTEN_SHARE * all)
        result_warn(result, "unwritten_reads",
                    "%.0f%% of the bytes read had never been written, and took no NAND time. Fill "
                    "the drive first with --prefill=100%%.",
                    100 * unwritten / all);
}

static void check_lateness(struct json_object *result, const struct snapshot *change)
{
    const struct latency_histogram *reads = &change->stats.read_latency;
    const struct latency_histogram *writes = &change->stats.write_latency;
    double read_count = (double)latency_count(reads);
    double write_count = (double)latency_count(writes);
    if (!change->settings.timing || read_count + write_count == 0)
        return;
    double modelled_ns =
        (read_count * latency_mean_ns(reads) + write_count * latency_mean_ns(writes)) /
        (read_count + write_count);
    double late_ns = json_get_number(json_get_object(result, "lateness_ns"), "mean");
    if (late_ns > MOST_LATENESS_SHARE * modelled_ns)
        result_warn(result, "late",
                    "the host completed commands %.1f us late on average, on top of the %.1f us "
                    "modelled. For exact times use --clock=virtual.",
                    late_ns / 1000, modelled_ns / 1000);
}

void warnings_add(struct json_object *result, const struct snapshot *change)
{
    check_steady_state(result, &change->stats);
    check_policies(result, &change->stats.counters);
    check_reads(result, &change->stats.counters);
    check_lateness(result, change);
}
