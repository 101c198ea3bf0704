// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab replay`: its options, and its account of what it sent.
#include <inttypes.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "tools/cli/output_file.h"
#include "tools/replay/sender.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"

enum {
    REPLAY_FORMAT = 1,
    FIT_PAGE_BYTES = 4096,
    FULL_SPEED_DEPTH = 32,
    PACED_DEPTH = 256,
    NOTABLE_DELAY_NS = 1000000,
};

static const struct command_option options[] = {
    {"force", .help = "write to a drive that is not ssdlab's, or to a file"},
    {"fit", PLAYBACK_FIT_VALUES,
     .help = "pack the pages that the trace writes at the start of the device, or with =touched "
             "those that it reads or writes"},
    {"depth", .value = "N",
     .help = "most requests in flight (default 256, or 32 with --pace=full)"},
    {"zeros", .help = "write zeros, which take no memory in an ssdlab drive, not random bytes"},
    PLAYBACK_OPTIONS,
    {"json", .value = "FILE", .help = "write what was sent as JSON; - is standard output"},
    {"quiet", 'q', .help = "print no summary and no warnings"},
    {0},
};

static void add_warnings(const struct target *target, const struct sender_totals *totals,
                         struct json_object *account)
{
    uint64_t delay_ns = latency_percentile_ns(&totals->delays, 0.99);
    if (delay_ns > NOTABLE_DELAY_NS)
        result_warn(account, "fell_behind",
                    "the replay fell behind the trace: 1%% of the requests went out %s or more "
                    "late.",
                    figure_time((double)delay_ns).text);
    if (totals->resized_requests)
        result_warn(account, "resized_requests",
                    "%" PRIu64 " request(s) were resized to the device's blocks of %u bytes.",
                    totals->resized_requests, target->block_bytes);
    if (totals->unsupported_trims)
        result_warn(account, "trims_not_sent", "the device takes no trims: left out %" PRIu64 ".",
                    totals->unsupported_trims);
    if (totals->had_streams)
        result_warn(
            account, "streams_not_sent",
            "the trace has streams or handles that this device is not offered. Linux passes on "
            "only FDP's handles, from 6.16 on, and not for a partition.");
    if (totals->unsupported_commands)
        result_warn(account, "commands_not_sent",
                    "Linux cannot send %" PRIu64 " of the commands to handles and zones.",
                    totals->unsupported_commands);
}

static struct json_object *describe(const struct target *target, const struct playback *playback,
                                    uint32_t depth, const struct sender_totals *totals)
{
    struct json_object *account = json_object_new_object();
    json_add_count(account, "format", REPLAY_FORMAT);
    json_add_text(account, "kind", "replay");
    json_add_array(account, "warnings");
    struct json_object *run = json_add_object(account, "replay");
    json_add_text(run, "device", target->path);
    json_add_count(run, "depth", depth);
    playback_describe(playback, run, account);
    trace_add_counts(account, totals->requests, totals->bytes);
    json_add_count(account, "commands", totals->commands);
    json_add_count(account, "elapsed_ns", totals->elapsed_ns);
    json_add_ratio(account, "iops",
                   1e9 * (double)(totals->requests[TRACE_READ] + totals->requests[TRACE_WRITE]),
                   (double)totals->elapsed_ns);
    result_add_latency(account, "read_latency_ns", &totals->latencies[TRACE_READ]);
    result_add_latency(account, "write_latency_ns", &totals->latencies[TRACE_WRITE]);
    result_add_latency(account, "delay_ns", &totals->delays);
    add_warnings(target, totals, account);
    return account;
}

static void print_latency(const char *label, const struct latency_histogram *histogram)
{
    if (latency_count(histogram) > 0)
        printf("%-9smean %s, p99 %s, max %s\n", label, figure_time(latency_mean_ns(histogram)).text,
               figure_time((double)latency_percentile_ns(histogram, 0.99)).text,
               figure_time((double)histogram->max_ns).text);
}

static bool deliver(struct json_object *account, const struct sender_totals *totals,
                    const struct arguments *arguments, struct problem *problem)
{
    const char *path = arguments_text(arguments, "json");
    bool is_quiet = arguments_has(arguments, "quiet");
    if (!is_quiet && !output_file_is_stdout(path)) {
        trace_print_counts(stdout, "Sent", account);
        printf("Speed    %.0f IOPS, over %s\n", json_get_number(account, "iops"),
               figure_time((double)totals->elapsed_ns).text);
        print_latency("Reads", &totals->latencies[TRACE_READ]);
        print_latency("Writes", &totals->latencies[TRACE_WRITE]);
        print_latency("Delay", &totals->delays);
    }
    if (!is_quiet)
        result_print_warnings(output_file_is_stdout(path) ? stderr : stdout, account);
    return !path || json_write(account, path, problem);
}

static bool replay(const struct arguments *arguments, struct playback *playback, uint64_t depth,
                   struct problem *problem)
{
    struct target target;
    bool ok =
        target_open(&target, arguments->operands[0], arguments_has(arguments, "force"), problem) &&
        playback_survey(playback, arguments->operands[1], arguments,
                        max_u64(FIT_PAGE_BYTES, target.block_bytes), false, problem) &&
        playback_check_room(playback, target.bytes, problem) &&
        (!playback->summary->has_zones || target.zone_bytes > 0 ||
         problem_set(problem, "%s was recorded on a zoned drive, and %s is not one",
                     playback->summary->name, target.path));
    if (depth == 0)
        depth = playback->is_paced ? PACED_DEPTH : FULL_SPEED_DEPTH;
    struct sender_options sending = {(uint32_t)depth, arguments_has(arguments, "zeros")};
    struct sender_totals totals = {0};
    ok = ok && sender_run(&target, playback, sending, &totals, problem);
    target_close(&target);
    if (!ok)
        return false;
    struct json_object *account = describe(&target, playback, sending.depth, &totals);
    ok = deliver(account, &totals, arguments, problem);
    json_object_put(account);
    return ok;
}

static int run_replay(const struct arguments *arguments)
{
    struct problem problem;
    struct playback playback;
    uint64_t depth = 0;
    if (!playback_configure(&playback, arguments, &problem) ||
        !arguments_count(arguments, "depth", 1, SENDER_MOST_DEPTH, &depth, &problem) ||
        !output_file_check_distinct(arguments->operands[0], arguments->operands[1], &problem) ||
        !arguments_check_output(arguments, "json", &problem))
        return command_refuse(arguments, &problem);
    bool ok = replay(arguments, &playback, depth, &problem);
    playback_close(&playback);
    return ok ? EXIT_SUCCESS : command_fail(arguments, &problem);
}

const struct command replay_command = {
    .name = "replay",
    .summary = "send a trace to a block device, destroying its data",
    .examples = "ssdlab vm --put=hm_0.csv -- ssdlab replay /dev/nvme0n1 hm_0.csv --fit --pace=full",
    .usage = "DEVICE TRACE [OPTION...]",
    .description =
        "Sends the requests of a trace through io_uring with direct I/O, in the order of the file. "
        "The whole trace is checked before the first is sent.\n"
        "This overwrites the device. One that is mounted or otherwise in use is always refused, "
        "and so is any but an ssdlab drive without --force.",
    .options = options,
    .operand = "DEVICE and TRACE",
    .min_operands = 2,
    .max_operands = 2,
    .run = run_replay,
};
