// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "common/arithmetic.h"
#include "hostif/logs/vendor_log.h"
#include "tools/cli/terminal.h"
#include "tools/result/result.h"

enum {
    // The most rounds of --run=steady. The first is a quarter of the capacity and every two double
    // the total, so 29 add up to 4,096 times the capacity. Reads count towards that, so a workload
    // that mostly reads gives up before it has written as much.
    STEADY_ROUNDS = 29,
    FIRST_ROUNDS_A_CAPACITY = 4,
    // A rehearsal runs this many capacities longer than the real run, so that it also sees the
    // run's last writes being overwritten.
    REHEARSED_CAPACITIES = 8,
};

static bool parse_amount(const char *option, const char *text, const struct settings *settings,
                         uint64_t *bytes, struct problem *problem)
{
    struct amount amount;
    if (!quantity_parse_amount(text, &amount, problem))
        return problem_prefix(problem, "--%s: ", option);
    *bytes = amount_bytes(amount, settings->user_bytes);
    return *bytes <= 1ULL << 53 || problem_set(problem, "--%s: amounts end at 8P", option);
}

static bool check_wearout(const struct simulation *simulation, struct problem *problem)
{
    if (simulation->settings.pe_limit == 0)
        return problem_set(problem, "--run=wearout needs a limit, such as --pe-limit=500");
    return simulation->source->writes ||
           problem_set(problem, "--run=wearout needs writes, and there are none");
}

static bool is_steady(const char *run)
{
    return run && strcasecmp(run, "steady") == 0;
}

static struct json_object *result_now(const struct ftl *ftl, uint64_t now_ns)
{
    struct snapshot snapshot;
    struct problem none; // only a difference of two snapshots can fail
    snapshot_take(&snapshot, ftl, now_ns);
    return result_create(NULL, &snapshot, &none);
}

// The length of a round of --run=steady. One part of a trace may be unlike the next, and have a
// steady WA of its own or no writes at all. So a round is a whole number of loops, in which every
// part has its true weight.
static uint64_t round_bytes(const struct simulation *simulation, size_t round)
{
    uint64_t loop_bytes = max_u64(simulation->source->loop_bytes, 1);
    uint64_t first = max_u64(simulation->settings.user_bytes / FIRST_ROUNDS_A_CAPACITY, loop_bytes);
    double loops = ceil((double)first * steady_round_length(round) / (double)loop_bytes);
    return loops * (double)loop_bytes < 0x1p63 ? (uint64_t)loops * loop_bytes : 1ULL << 63;
}

static uint64_t end_steady_round(void *context, const struct ftl *ftl, uint64_t now_ns)
{
    struct simulation *simulation = context;
    struct json_object *result = result_now(ftl, now_ns);
    steady_add_round(&simulation->steady, result);
    json_object_put(result);
    simulation->status = steady_progress(&simulation->steady);
    if (!steady_goes_on(&simulation->steady, STEADY_ROUNDS, &(struct problem){0}))
        return 0;
    return round_bytes(simulation, simulation->steady.count);
}

static bool plan_steady(struct simulation *simulation, struct problem *problem)
{
    struct run_plan *plan = &simulation->plan;
    plan->run_bytes = round_bytes(simulation, 0);
    simulation->steady.has_whole_loops = simulation->source->loop_bytes > 0;
    plan->end_round = end_steady_round;
    plan->context = simulation;
    plan->status = simulation->status.text;
    return simulation->source->writes ||
           problem_set(problem, "--run=steady waits for WA to settle, and nothing is written");
}

bool simulation_plan(struct simulation *simulation, const char *warmup, const char *run,
                     struct problem *problem)
{
    const struct lane *lane = &simulation->source->lanes[0];
    bool is_unbounded = lane->is_endless && !lane->runtime_ns;
    struct run_plan *plan = &simulation->plan;
    *plan = (struct run_plan){
        .run_bytes = UINT64_MAX,
        .until_worn_out = run && strcasecmp(run, "wearout") == 0,
    };
    bool is_open_ended = plan->until_worn_out || is_steady(run);
    // A set-up that is sent only once is no part of what an endless run measures.
    bool outlasts_setup = !warmup && is_unbounded && !plan->until_worn_out;
    if (!warmup)
        warmup = is_unbounded && simulation->source->writes && !is_open_ended ? "8x" : "0";
    if (!run && is_unbounded)
        run = "4x";
    if (!parse_amount("warmup", warmup, &simulation->settings, &plan->warmup_bytes, problem))
        return false;
    if (outlasts_setup)
        plan->warmup_bytes = max_u64(plan->warmup_bytes, simulation->source->setup_bytes);
    if (plan->until_worn_out)
        return check_wearout(simulation, problem);
    if (is_steady(run))
        return plan_steady(simulation, problem);
    if (run && !parse_amount("run", run, &simulation->settings, &plan->run_bytes, problem))
        return false;
    return plan->run_bytes > 0 || problem_set(problem, "--run must be above zero");
}

static bool show_preparation(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    progress_show(context, (double)done_bytes / (double)total_bytes, "Preparing the drive");
    return true;
}

static void show_message(void *context, const char *message)
{
    progress_clear(context);
    fputs("ssdlab sim: ", stderr);
    terminal_print_text(stderr, message);
    fputc('\n', stderr);
}

static struct ftl *open_drive(const struct simulation *simulation, struct progress *progress,
                              struct problem *problem)
{
    const struct settings *settings = &simulation->settings;
    struct source *source = simulation->source;
    float *rates = NULL;
    bool ok = true;
    if (ftl_needs_oracle(settings)) {
        rates = calloc(settings->user_bytes / settings->unit_bytes, sizeof *rates);
        ok = rates ? source->kind->write_rates(source, rates, problem)
                   : problem_set(problem, "out of memory for the oracle");
    }
    struct ftl_hooks hooks = {progress, show_preparation, show_message, .write_rates = rates};
    hooks.foresee = simulation->foresight ? foresight_tell : NULL;
    hooks.foresight = simulation->foresight;
    struct ftl *ftl = ok ? ftl_open(settings, &hooks, problem) : NULL;
    free(rates);
    return ftl;
}

static bool check_outcome(const struct run_outcome *outcome, struct problem *problem)
{
    if (outcome->warmed_up)
        return true;
    if (outcome->end == RUN_SOURCE_ENDED && outcome->bytes == 0)
        return problem_set(problem, "there were no requests to run");
    return problem_set(problem, "%s after %s, within the warm-up: give a smaller --warmup",
                       outcome->end == RUN_SOURCE_ENDED ? "the requests ended"
                                                        : "the drive wore out",
                       quantity_describe_size(outcome->bytes).text);
}

static void describe_run(const struct simulation *simulation, const struct run_outcome *outcome)
{
    const struct run_plan *plan = &simulation->plan;
    struct json_object *run = json_add_object(simulation->result, "sim");
    simulation->source->kind->describe(simulation->source, run, simulation->result);
    json_add_count(run, "warmup", plan->warmup_bytes);
    if (plan->until_worn_out)
        json_add_text(run, "run", "wearout");
    else if (plan->end_round)
        json_add_text(run, "run", "steady");
    else if (plan->run_bytes < UINT64_MAX)
        json_add_count(run, "run", plan->run_bytes);

    bool had_goal = plan->until_worn_out || plan->run_bytes < UINT64_MAX;
    if (outcome->end == RUN_READ_ONLY || (outcome->end == RUN_SOURCE_ENDED && had_goal))
        result_warn(simulation->result, "ended_early", "the run ended early, because %s.",
                    outcome->end == RUN_READ_ONLY ? "the drive turned read-only"
                                                  : "there were no more requests");
}

static void describe_settling(struct simulation *simulation, const struct run_outcome *outcome)
{
    warnings_advise(simulation->result, "Use --run=steady.");
    if (!simulation->plan.end_round)
        return;
    // A round that was cut short has not been entered yet.
    if (outcome->end != RUN_COMPLETE)
        steady_add_round(&simulation->steady, simulation->result);
    steady_describe(&simulation->steady, STEADY_ROUNDS,
                    "Its rounds are in the JSON; --warmup and --run set a length of your own.",
                    simulation->result);
}

static bool measure(struct simulation *simulation, struct ftl *ftl, struct progress *progress,
                    struct problem *problem)
{
    if (simulation->plan.until_worn_out && ftl_health(ftl).worn_out)
        return problem_set(problem, "the drive was worn out before the run: raise pe-limit");
    // The same command on a saved drive must not write the same "random" addresses again.
    uint64_t history = ftl_bytes_since_ageing(ftl);
    if (history > 0 && simulation->source->kind->vary)
        simulation->source->kind->vary(simulation->source, history);
    struct run_outcome outcome;
    // A drive from a state file comes with the counts of its earlier runs.
    ftl_stats_reset(ftl, 0);
    progress_clear(progress);
    progress_start(progress);
    progress->enabled &= !simulation->is_silent;
    bool has_run =
        driver_run(ftl, simulation->source, &simulation->plan, progress, &outcome, problem);
    if (!ftl_check_policies(ftl, problem) || !has_run || !check_outcome(&outcome, problem))
        return false;
    if (simulation->foresight && !foresight_check(simulation->foresight, problem))
        return false;
    simulation->result = result_now(ftl, outcome.end_ns);
    describe_run(simulation, &outcome);
    describe_settling(simulation, &outcome);
    return true;
}

bool simulation_run(struct simulation *simulation, struct problem *problem)
{
    struct progress progress;
    progress_start(&progress);
    progress.enabled &= !simulation->is_silent;
    struct ftl *ftl = open_drive(simulation, &progress, problem);
    bool ok = ftl && measure(simulation, ftl, &progress, problem);
    progress_clear(&progress);
    if (ftl && !ok)
        ftl_abandon(ftl);
    return ok && ftl_close(ftl, problem);
}

bool simulation_check_rehearsal(const struct simulation *simulation, struct problem *problem)
{
    return (!simulation->plan.until_worn_out && !simulation->plan.end_round) ||
           problem_set(problem,
                       "placement: %s rehearses the run, so its length must be known; give --run "
                       "as an amount, such as 8x",
                       simulation->settings.placement);
}

bool simulation_rehearse(struct simulation *simulation, struct problem *problem)
{
    struct settings *settings = &simulation->settings;
    *settings->record = *settings->timeline = '\0';
    settings->explain = settings->state_save = false;
    settings->data = (struct data_setting){.mode = DATA_NONE};
    simulation->plan.run_bytes =
        add_saturating(simulation->plan.run_bytes, REHEARSED_CAPACITIES * settings->user_bytes);
    simulation->foresight->is_rehearsal = true;
    bool ok = simulation_run(simulation, problem);
    simulation->foresight->is_rehearsal = false;
    json_object_put(simulation->result);
    simulation->result = NULL;
    return ok;
}
