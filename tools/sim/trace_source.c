// SPDX-License-Identifier: GPL-2.0-or-later
// The source behind --trace: one lane, in the order of the file.
#include <math.h>
#include <stdlib.h>

#include "common/check.h"
#include "common/zoning.h"
#include "ftl/ftl.h"
#include "tools/result/result.h"
#include "tools/sim/source.h"
#include "tools/sim/trace_fit.h"
#include "tools/sim/zone_host.h"
#include "tools/trace/playback.h"

// Rounding to whole blocks changes the over-provisioning of --fit. A change of more than this share
// of what was asked for gets a warning.
#define FIT_TOLERANCE 0.05

// No NAND operation explains a mean latency above this. It means that the queue keeps growing.
#define OVERLOAD_LATENCY_NS 100e6

struct trace_source {
    struct source source;
    struct lane lane;
    struct playback playback;
    struct trace_fit fit;
    const struct settings *settings;
    struct zoning zoning;
    uint64_t origin_ns;      // added to every arrival, so that a recording keeps its own clock
    bool is_full_by_default; // the drive starts full only because that is sim's default
    bool is_steady;          // --run=steady
    bool has_loop_from;      // the user has said where the set-up ends, even if at 0
};

static bool configure(struct trace_source *trace, const struct arguments *arguments,
                      struct settings_source *given, struct settings *settings,
                      struct problem *problem)
{
    struct playback *playback = &trace->playback;
    const char *path = arguments_text(arguments, "trace");
    if (playback->fits) {
        uint64_t unit_bytes = 0;
        trace->fit.verb = playback_fit_verb(playback);
        return trace_fit_prepare(given, &unit_bytes, problem) &&
               playback_survey(playback, path, arguments, unit_bytes, true, problem) &&
               trace_fit_configure(&trace->fit, given, playback->packing.pages, settings, problem);
    }
    return ftl_configure(given, settings, problem) &&
           playback_survey(playback, path, arguments, settings->unit_bytes,
                           ftl_needs_oracle(settings), problem);
}

// The bytes of the requests that are sent, from a trace's bytes by kind.
static double sent_bytes(const struct playback *playback, const uint64_t *bytes)
{
    return (double)bytes[TRACE_WRITE] + (double)bytes[TRACE_TRIM] +
           (playback->skips_reads ? 0 : (double)bytes[TRACE_READ]);
}

// A source gives 0 for an amount that is too large to count.
static uint64_t countable(double bytes)
{
    return bytes < 0x1p63 ? (uint64_t)bytes : 0;
}

static void plan_lane(struct trace_source *trace, bool has_depth, uint64_t depth)
{
    const struct playback *playback = &trace->playback;
    const struct trace_summary *summary = playback->summary;
    trace->lane.depth = has_depth || !playback->is_paced ? (uint32_t)depth : 0;
    trace->lane.is_endless = playback->loops == PLAYBACK_FOREVER;
    // A recording keeps its clock, which a policy that counts in ticks would notice.
    if (playback->is_paced && summary->origin_ns < TRACE_MOST_NS)
        trace->origin_ns = summary->origin_ns;
    double loop_bytes = sent_bytes(playback, playback->looped.bytes);
    double setup_bytes = fmax(sent_bytes(playback, summary->bytes) - loop_bytes, 0);
    trace->source = (struct source){
        .kind = &trace_source_kind,
        .lanes = &trace->lane,
        .lane_count = 1,
        .total_bytes = countable(setup_bytes + loop_bytes * (double)playback->loops),
        .setup_bytes = countable(setup_bytes),
        .loop_bytes = countable(loop_bytes),
        .writes = summary->requests[TRACE_WRITE] > 0,
    };
}

static bool loop_if_endless(struct playback *playback, const struct arguments *arguments,
                            struct problem *problem)
{
    if (!source_must_be_endless(arguments))
        return true;
    if (arguments_has(arguments, "loops") && playback->loops != PLAYBACK_FOREVER)
        return problem_set(problem, "--run=steady decides when the run ends: leave out --loops");
    playback->loops = PLAYBACK_FOREVER;
    return true;
}

static bool check_drive(const struct playback *playback, const struct settings *settings,
                        struct problem *problem)
{
    struct zoning zoning = zoning_of(settings);
    if (playback->summary->has_zones && !settings->zoned)
        return problem_set(problem,
                           "%s was recorded on a zoned drive: give zoned=on, and its zone-size",
                           playback->summary->name);
    return playback_check_room(playback, zoning_address_bytes(&zoning), problem);
}

static void close_trace(struct source *source)
{
    playback_close(&((struct trace_source *)source)->playback);
    free(source);
}

static struct source *open_trace(const struct arguments *arguments, struct settings_source *given,
                                 struct settings *settings, struct problem *problem)
{
    struct trace_source *trace = calloc(1, sizeof *trace);
    CHECK(trace);
    trace->settings = settings;
    trace->is_full_by_default = settings_source_layer(given, "prefill") == LAYER_STATE &&
                                settings_source_layer(given, "age") == LAYER_DEFAULT;
    trace->is_steady = source_must_be_endless(arguments);
    trace->has_loop_from = arguments_has(arguments, "loop-from");
    uint64_t depth = 0;
    if (!playback_configure(&trace->playback, arguments, problem) ||
        !loop_if_endless(&trace->playback, arguments, problem) ||
        !arguments_count(arguments, "depth", 1, LANE_MOST_DEPTH, &depth, problem) ||
        !configure(trace, arguments, given, settings, problem) ||
        !check_drive(&trace->playback, settings, problem)) {
        close_trace(&trace->source);
        return NULL;
    }
    trace->zoning = zoning_of(settings);
    plan_lane(trace, arguments_has(arguments, "depth"), depth);
    return &trace->source;
}

static enum request_kind request_kind_of(const struct trace_request *request)
{
    static const uint8_t by_kind[TRACE_KINDS] = {
        [TRACE_READ] = REQUEST_READ,
        [TRACE_WRITE] = REQUEST_WRITE,
        [TRACE_TRIM] = REQUEST_TRIM,
        [TRACE_FLUSH] = REQUEST_FLUSH,
    };
    static const uint8_t by_command[] = {
        [TRACE_APPEND] = REQUEST_APPEND,
        [TRACE_HANDLE_UPDATE] = REQUEST_HANDLE_UPDATE,
        [TRACE_ZONE_OPEN] = REQUEST_ZONE_OPEN,
        [TRACE_ZONE_CLOSE] = REQUEST_ZONE_CLOSE,
        [TRACE_ZONE_FINISH] = REQUEST_ZONE_FINISH,
        [TRACE_ZONE_RESET] = REQUEST_ZONE_RESET,
        [TRACE_ZONE_OFFLINE] = REQUEST_ZONE_OFFLINE,
        [TRACE_ZONE_DESCRIBE] = REQUEST_ZONE_DESCRIBE,
    };
    _Static_assert(COUNT_OF(by_command) == TRACE_COMMANDS, "each command has a kind of request");
    return request->command == TRACE_PLAIN ? by_kind[request->kind] : by_command[request->command];
}

static ssize_t fill(struct source *source, size_t lane, struct request *requests, size_t room,
                    struct problem *problem)
{
    (void)lane;
    struct trace_source *trace = (struct trace_source *)source;
    for (size_t count = 0; count < room;) {
        struct trace_request next;
        enum trace_status status = playback_next(&trace->playback, &next, problem);
        if (status != TRACE_REQUEST)
            return status == TRACE_END ? (ssize_t)count : -1;
        // A drive without FDP ignores updates of handles, so that one recording can be run with FDP
        // and without.
        if (next.command == TRACE_HANDLE_UPDATE && (!trace->settings->fdp || next.stream == 0))
            continue;
        requests[count] = (struct request){
            .offset_bytes = next.offset_bytes,
            .length_bytes = next.length_bytes,
            .earliest_ns = trace->origin_ns + next.arrival_ns,
            .stream = (uint16_t)next.stream,
            .kind = request_kind_of(&next),
            .force_unit_access = next.force_unit_access,
        };
        if (trace->settings->zoned && !zone_host_check(&trace->zoning, &requests[count], problem))
            return -1;
        count++;
    }
    return (ssize_t)room;
}

static bool write_rates(struct source *source, float *rates, struct problem *problem)
{
    (void)problem;
    const struct playback *playback = &((struct trace_source *)source)->playback;
    struct footprint_walk walk = {.footprint = &playback->footprint,
                                  .page_bytes = playback->page_bytes};
    for (struct page_run run; footprint_next(&walk, &run);) {
        float *first = rates + playback_page_of(playback, run.first);
        for (uint64_t i = 0; i < run.pages; i++)
            first[i] += (float)run.writes;
    }
    return true;
}

static void warn_of_misuse(const struct trace_source *trace, struct json_object *result)
{
    const struct playback *playback = &trace->playback;
    if (playback->summary->is_recording && !playback->fits && trace->is_full_by_default)
        result_warn(result, "recording_start",
                    "the drive started full, and a VM's starts empty. To repeat a recorded run, "
                    "give its --prefill or --age.");
    double latency_ns = fmax(json_get_number(json_get_object(result, "read_latency_ns"), "mean"),
                             json_get_number(json_get_object(result, "write_latency_ns"), "mean"));
    if (trace->lane.depth == 0 && latency_ns > OVERLOAD_LATENCY_NS)
        result_warn(result, "trace_overloads",
                    "the drive cannot keep the trace's pace, so its latencies are mostly waiting. "
                    "Give it more dies, or use --pace=full.");
}

// --run=steady gives a narrow interval for any loop. These warnings say when the loop itself may be
// unlike the program that it stands for.
static void warn_of_untypical_loop(const struct trace_source *trace, struct json_object *result)
{
    const struct playback *playback = &trace->playback;
    if (playback->summary->is_recording && !trace->has_loop_from)
        result_warn(
            result, "setup_looped",
            "the whole recording was repeated, with any set-up at its start, such as making "
            "files. That can move WA far outside its interval. Give --loop-from=50%% to "
            "send the first half only once, or --loop-from=0 if there is no set-up.");
    uint64_t written_bytes = playback->looped.bytes[TRACE_WRITE];
    if (written_bytes < trace->settings->user_bytes)
        result_warn(
            result, "loop_too_short",
            "a loop writes %s, which is less than the drive's %s. The WA of so short a loop can be "
            "far from that of the program going on. Record for longer, or use a smaller drive.",
            quantity_describe_size(written_bytes).text,
            quantity_describe_size(trace->settings->user_bytes).text);
}

static void describe(const struct source *source, struct json_object *run,
                     struct json_object *result)
{
    const struct trace_source *trace = (const struct trace_source *)source;
    playback_describe(&trace->playback, run, result);
    if (trace->lane.depth)
        json_add_count(run, "depth", trace->lane.depth);
    warn_of_misuse(trace, result);
    if (trace->is_steady)
        warn_of_untypical_loop(trace, result);
    double wanted = trace->fit.wanted_over_provisioning;
    double got = trace->settings->over_provisioning;
    if (wanted > 0 && fabs(got - wanted) > FIT_TOLERANCE * wanted)
        result_warn(result, "fit_spare_differs",
                    "the trace %s so little that --fit gave %.1f%% over-provisioning, not "
                    "%.1f%%: %s. Try fewer pages-per-block.",
                    trace->fit.verb, 100 * got, 100 * wanted,
                    trace->fit.was_enlarged ? "the open superblocks need it"
                                            : "a drive has whole blocks");
}

const struct source_kind trace_source_kind = {
    .option = "trace",
    .own_options = (const char *const[]){"depth", "fit", "pace", "loops", "loop-from", "format",
                                         "fields", "volume", "skip-reads", "skip-bad-lines", NULL},
    .open = open_trace,
    .fill = fill,
    .write_rates = write_rates,
    .describe = describe,
    .close = close_trace,
};
