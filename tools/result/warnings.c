// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/result/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/arithmetic.h"
#include "ftl/policy/table.h"

// The thresholds of the warnings. docs/reference/results.md states them too.
static const double MOST_WA_DRIFT = 0.05;
static const double LEAST_DISPLACING_CAPACITIES = 1;
static const double MOST_UNWRITTEN_SHARE = 0.5;
static const double MOST_OVERRULED_SHARE = 0.01;
static const double MOST_HELD_SHARE = 0.25;
static const double MOST_LATENESS_SHARE = 0.1;
static const double SATURATED_UTILIZATION = 0.95;

// How to get a settled WA from any command in a VM. Other callers give warnings_advise their own.
#define GENERAL_ADVICE                                                                             \
    "Write several times the capacity, or --record the run and give that to 'ssdlab sim "          \
    "--run=steady --trace'."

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
    return counters->gc_victims > counters->folded_victims || counters->switch_merges ||
           counters->partial_merges || counters->full_merges;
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

static uint64_t ageing_bytes(const struct settings *settings)
{
    return amount_bytes(settings->age, settings->user_bytes);
}

// It names the cause that the counters show, since each has another remedy.
static void warn_of_no_gc(struct json_object *result, const struct snapshot *change)
{
    const struct drive_counters *counters = &change->stats.counters;
    if (counters->nand_bytes_programmed == 0 ||
        counters->coalesced_units > counters->host_units_written / 2)
        result_warn(result, "no_gc",
                    "no GC ran, because the write buffer held or absorbed the writes. Write more "
                    "addresses than --write-buffer holds.");
    else if (ageing_bytes(&change->settings) > 0 || change->stats.gauges.erase_count_total > 0)
        result_warn(result, "no_gc",
                    "no GC ran, because the drive had room for all that was written. %s",
                    GENERAL_ADVICE);
    else
        result_warn(result, "no_gc",
                    "no GC ran, so this is the WA of a fresh drive. Start from a used one with "
                    "--age=3x, or write more.");
}

// Ageing leaves the superblocks as uniform random writes do, and GC goes on finding them so until
// the host's own data has taken their place. So this warns if, by the middle of the run, the host
// had written less than the capacity since the ageing.
static void check_ageing(struct json_object *result, const struct snapshot *change)
{
    const struct settings *settings = &change->settings;
    double aged = (double)ageing_bytes(settings), capacity = (double)settings->user_bytes;
    double in_run = (double)change->stats.counters.host_bytes_written;
    double since_ageing = fmax((double)change->stats.gauges.wear_bytes_written - aged, in_run);
    if (aged == 0 || since_ageing - in_run / 2 >= LEAST_DISPLACING_CAPACITIES * capacity)
        return;
    result_warn(
        result, "wa_from_ageing",
        "the host has written only %.2g times the capacity since the drive was aged, so this "
        "WA is largely that of the ageing's random writes. %s",
        since_ageing / capacity, GENERAL_ADVICE);
}

static void check_steady_state(struct json_object *result, const struct snapshot *change)
{
    const struct drive_counters *counters = &change->stats.counters;
    // Zones have no GC to wait for.
    if (counters->host_bytes_written == 0 || (change->settings.zoned && !gc_ran(counters)))
        return;
    if (!gc_ran(counters)) {
        warn_of_no_gc(result, change);
        return;
    }
    check_ageing(result, change);
    const struct series_sample *middle = find_middle(&change->stats);
    if (!middle) {
        result_warn(result, "wa_not_settled",
                    "the run was too short to tell whether WA had settled. %s", GENERAL_ADVICE);
        return;
    }
    double first = (double)middle->nand_bytes_programmed / (double)middle->host_bytes_written;
    double second = (double)(counters->nand_bytes_programmed - middle->nand_bytes_programmed) /
                    (double)(counters->host_bytes_written - middle->host_bytes_written);
    if (fabs(second - first) > MOST_WA_DRIFT * second)
        result_warn(result, "wa_not_settled",
                    "WA had not settled: %.2f in the first half of the writes, %.2f in the second. "
                    "%s",
                    first, second, GENERAL_ADVICE);
}

void warnings_advise(struct json_object *result, const char *advice)
{
    struct json_object *warnings = json_get_array(result, "warnings");
    for (size_t i = 0; i < json_length(warnings); i++) {
        struct json_object *warning = json_object_array_get_idx(warnings, i);
        const char *message = json_get_text(warning, "message");
        const char *general = strstr(message, GENERAL_ADVICE);
        if (!general)
            continue;
        char text[sizeof(struct problem)];
        snprintf(text, sizeof text, "%.*s%s", (int)(general - message), message, advice);
        json_add_text(warning, "message", text);
    }
}

void warnings_withdraw_unsettled(struct json_object *result)
{
    struct json_object *warnings = json_get_array(result, "warnings");
    for (size_t i = json_length(warnings); i-- > 0;) {
        const char *code = json_get_text(json_object_array_get_idx(warnings, i), "code");
        if (strcmp(code, "wa_not_settled") == 0 || strcmp(code, "wa_from_ageing") == 0)
            json_object_array_del_idx(warnings, i, 1);
    }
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

// Open superblocks and GC's reserve come out of the space that holds no live data. On a drive of
// few superblocks they take so much of it that they decide WA, and a placement is judged by how few
// streams it has. held-superblocks asks for just that, and zones and the hybrid map have no choice.
static void check_superblocks(struct json_object *result, const struct snapshot *change)
{
    const struct settings *settings = &change->settings;
    const struct drive_gauges *gauges = &change->stats.gauges;
    if (change->stats.counters.gc_units_moved == 0 || settings->held_superblocks > 0 ||
        settings->zoned || settings->mapping == MAPPING_HYBRID)
        return;
    uint64_t open_dies = 0, widest_dies = 0;
    for (size_t i = 0; i < change->stats.stream_count; i++) {
        const struct stream_stats *stream = &change->stats.streams[i];
        uint64_t dies = stream->host_units || stream->gc_units ? stream->width_dies : 0;
        open_dies += dies;
        widest_dies = max_u64(widest_dies, dies);
    }
    double held_blocks =
        (double)(open_dies + settings->gc_reserve * widest_dies) * (double)settings->planes_per_die;
    double spare_blocks =
        (double)gauges->blocks * (1 - (double)gauges->valid_bytes / (double)gauges->raw_bytes);
    if (spare_blocks > 0 && held_blocks > MOST_HELD_SHARE * spare_blocks)
        result_warn(
            result, "few_superblocks",
            "open superblocks and GC's reserve take %.0f%% of the drive's spare space. That "
            "raises WA, and most for a placement with many streams. Unless the real drive "
            "has so few superblocks, lower --pages-per-block or use a larger drive.",
            fmin(100, 100 * held_blocks / spare_blocks));
}

// A profile or a file may name a victim policy, which the user then forgets to change.
static void check_own_victims(struct json_object *result, const struct snapshot *change)
{
    const struct settings *settings = &change->settings;
    const struct ssdlab_policy *placement = policy_in_role(settings, ROLE_PLACEMENT);
    if (placement && policy_has_role(placement, ROLE_VICTIMS) &&
        change->stats.counters.gc_victims > 0 && strcmp(settings->gc, placement->name) != 0)
        result_warn(result, "not_own_victims",
                    "placement=%s is made for its own victim policy, and ran with gc=%s. Give "
                    "--gc=auto, unless that was meant.",
                    placement->name, settings->gc);
}

static void check_reads(struct json_object *result, const struct snapshot *change)
{
    double unwritten = (double)change->stats.counters.unwritten_bytes_read;
    double all = (double)change->stats.counters.host_bytes_read;
    bool started_full = change->settings.prefill == 1;
    if (all > 0 && unwritten > MOST_UNWRITTEN_SHARE * all)
        result_warn(result, "unwritten_reads",
                    "%.0f%% of the bytes read %s, and took no NAND time. %s", 100 * unwritten / all,
                    started_full ? "had been trimmed" : "had never been written",
                    started_full ? "Write them before they are read; mkfs trims a whole drive."
                                 : "Fill the drive first with --prefill=100%.");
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
                    "modelled. For exact times use 'ssdlab vm --clock=virtual'.",
                    late_ns / 1000, modelled_ns / 1000);
}

static bool has_narrow_superblocks(const struct snapshot *change)
{
    for (size_t i = 0; i < change->stats.stream_count; i++) {
        const struct stream_stats *stream = &change->stats.streams[i];
        if (stream->width_dies < settings_dies(&change->settings) &&
            (stream->host_units || stream->gc_units))
            return true;
    }
    return false;
}

// Whether reads wait for whole erases or victims, or come in the bursts in which a saturated drive
// completes writes.
static bool tails_follow_block_size(struct json_object *result, const struct snapshot *change)
{
    const struct settings *settings = &change->settings;
    return change->stats.counters.blocks_erased > 0 && change->stats.counters.host_reads > 0 &&
           (!settings->read_priority || settings->suspend == SUSPEND_OFF || !settings->gc_pacing ||
            json_get_number(result, "die_utilization") > SATURATED_UTILIZATION);
}

static void check_scale(struct json_object *result, const struct snapshot *change)
{
    const struct settings *settings = &change->settings;
    struct settings full = scale_undo(settings);
    if (settings->blocks_per_plane != full.blocks_per_plane)
        result_warn(
            result, "scale_changed",
            "a block cannot be smaller than two word lines, so the scaled drive has %" PRIu64
            " superblocks instead of %" PRIu64
            ". Its spare is %.4f instead of %.4f, which keeps its WA, so you need do nothing. A "
            "larger scale avoids the change.",
            settings->blocks_per_plane, full.blocks_per_plane, settings->spare, full.spare);
    if (!settings->is_scaled || !settings->timing)
        return;
    if (has_narrow_superblocks(change))
        result_warn(result, "scale_misleads",
                    "a scaled drive's narrow superblocks are so short that a stream writes to "
                    "several at once, on more dies than it would at full size. Take throughput and "
                    "latency from a larger --scale.");
    else if (tails_follow_block_size(result, change))
        result_warn(result, "scale_misleads",
                    "the tail of read latency depends on the size of a block when the drive is "
                    "saturated, or lets reads wait for whole erases or victims. Take it from "
                    "--scale=1.");
}

static void check_handles(struct json_object *result, const struct snapshot *change)
{
    uint64_t placed_units = 0;
    for (size_t i = 0; i < change->stats.stream_count; i++)
        if (strncmp(change->stats.streams[i].name, "handle-", strlen("handle-")) == 0 &&
            !(settings_use_first_handle(&change->settings) &&
              strcmp(change->stats.streams[i].name, "handle-0") == 0))
            placed_units += change->stats.streams[i].host_units;
    if (change->settings.fdp && change->stats.counters.host_units_written > 0 && placed_units == 0)
        result_warn(result, "fdp_unused",
                    "no write was kept apart by a handle, so this is the WA of a drive without "
                    "FDP. fio needs "
                    "fdp=1; of the file systems, F2FS in --guest=trixie names handles.");
}

void warnings_add(struct json_object *result, const struct snapshot *change)
{
    check_steady_state(result, change);
    check_policies(result, &change->stats.counters);
    check_superblocks(result, change);
    check_own_victims(result, change);
    check_handles(result, change);
    check_reads(result, change);
    check_lateness(result, change);
    check_scale(result, change);
}
