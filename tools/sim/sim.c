// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab sim`: its options, and the choice of a source.
#include "tools/sim/sim.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/check.h"
#include "common/zoning.h"
#include "tools/result/result.h"
#include "tools/sim/simulation.h"
#include "tools/trace/playback.h"

static const struct source_kind *const source_kinds[] = {
    &workload_source_kind,
    &fio_source_kind,
    &trace_source_kind,
};

static const struct command_option options[] = {
    {"workload", .value = "SPEC",
     .help = "uniform, sequential, zipf:1.0, or zones:90/10,10/90 (percent of the requests / "
             "percent of the space)"},
    {"bs", .value = "SIZE", .fallback = "4K", .help = "size of the workload's requests"},
    {"reads", .value = "SHARE", .fallback = "0%", .help = "share of them that are reads"},
    {"depth", .value = "N", .fallback = "32", .help = "requests in flight"},
    {"rate", .value = "N",
     .help = "requests a second, with exponential gaps (default: each follows a completion)"},
    {"span", .value = "SHARE", .fallback = "100%",
     .help = "the first part of the drive, to which the workload and the prefill keep"},
    {"jobs", .value = "FILE", .help = "run a fio job file"},
    {"stream-per-job", .help = "give each job's writes a stream of its own, for placement=streams"},
    {"trace", .value = "FILE", .help = "run a recording or a public trace; - is standard input"},
    {"fit", PLAYBACK_FIT_VALUES,
     .help = "size the drive to the pages that the trace writes, or with =touched to those that it "
             "reads or writes"},
    PLAYBACK_OPTIONS,
    {"warmup", .value = "AMOUNT",
     .help = "I/O to leave out of the result, as a size or a multiple of the capacity (default 8x "
             "for a workload that writes, otherwise none)"},
    {"run", .value = "AMOUNT|steady|wearout",
     .help = "I/O to measure; or until WA has settled; or until a block reaches pe-limit (default "
             "4x for a workload, otherwise all there is)"},
    RESULT_OPTIONS,
    {0},
};

static bool takes_option(const struct source_kind *kind, const char *name)
{
    for (const char *const *own = kind->own_options; *own; own++)
        if (strcmp(*own, name) == 0)
            return true;
    return false;
}

// An option that the source would ignore is refused.
static bool check_options(const struct arguments *arguments, const struct source_kind *chosen,
                          struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(source_kinds); i++) {
        const struct source_kind *kind = source_kinds[i];
        if (kind != chosen && arguments_has(arguments, kind->option))
            return problem_set(problem, "give --%s or --%s, not both", chosen->option,
                               kind->option);
        for (const char *const *own = kind->own_options; *own; own++)
            if (arguments_has(arguments, *own) && !takes_option(chosen, *own))
                return problem_set(problem, "--%s goes with --%s, not with --%s", *own,
                                   kind->option, chosen->option);
    }
    return true;
}

static const struct source_kind *choose_source(const struct arguments *arguments,
                                               struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(source_kinds); i++)
        if (arguments_has(arguments, source_kinds[i]->option))
            return check_options(arguments, source_kinds[i], problem) ? source_kinds[i] : NULL;
    problem_set(problem, "say what to run, as with --workload=uniform");
    return NULL;
}

// Gives a setting a default of sim's own. That goes in the lowest layer above the table's defaults,
// so that a profile or the user overrides it.
static void set_default(struct settings_source *given, const char *name, const char *value)
{
    struct problem problem;
    CHECK(settings_source_set(given, LAYER_STATE, name, value, &problem));
}

// A new drive starts full. It stores no data either, unless it has a state file, which a VM may
// load later.
static void add_defaults(struct settings_source *given)
{
    const char *state = given->values.state;
    if (!*state)
        set_default(given, "data", "none");
    if (!*state || access(state, F_OK) != 0)
        set_default(given, "prefill", "1");
}

static bool check_foresight(const struct arguments *arguments, const struct simulation *simulation,
                            struct problem *problem)
{
    const char *path = arguments_text(arguments, simulation->source->kind->option);
    struct stat status;
    if (!ftl_needs_foresight(&simulation->settings))
        return true;
    if (strcmp(path, "-") == 0 || (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)))
        return problem_set(problem,
                           "placement: %s reads the requests twice, so they cannot come "
                           "from a pipe",
                           simulation->settings.placement);
    return simulation_check_rehearsal(simulation, problem);
}

// Does every check that can refuse the command line. On success the source is open.
static bool prepare(const struct arguments *arguments, struct simulation *simulation,
                    struct problem *problem)
{
    struct settings_source given;
    const struct source_kind *kind = choose_source(arguments, problem);
    if (!kind || !arguments_settings(arguments, &given, problem) ||
        !arguments_check_output(arguments, "json", problem))
        return false;
    add_defaults(&given);
    simulation->source = kind->open(arguments, &given, &simulation->settings, problem);
    if (!simulation->source)
        return false;
    if (simulation_plan(simulation, arguments_text(arguments, "warmup"),
                        arguments_text(arguments, "run"), problem) &&
        check_foresight(arguments, simulation, problem))
        return true;
    kind->close(simulation->source);
    return false;
}

// A placement that must know the future learns it from a rehearsal, with a source of its own.
static bool simulate(const struct arguments *arguments, struct simulation *simulation,
                     struct problem *problem)
{
    const struct settings *settings = &simulation->settings;
    if (!ftl_needs_foresight(settings))
        return simulation_run(simulation, problem);
    struct zoning zoning = zoning_of(settings);
    struct foresight foresight;
    struct simulation rehearsal = {.foresight = &foresight, .is_silent = simulation->is_silent};
    bool ok =
        foresight_init(&foresight, zoning_address_bytes(&zoning) / settings->unit_bytes, problem) &&
        prepare(arguments, &rehearsal, problem);
    if (ok) {
        ok = simulation_rehearse(&rehearsal, problem);
        rehearsal.source->kind->close(rehearsal.source);
    }
    simulation->foresight = &foresight;
    ok = ok && simulation_run(simulation, problem);
    simulation->foresight = NULL;
    foresight_free(&foresight);
    return ok;
}

static bool check_sim(const struct arguments *arguments, struct problem *problem)
{
    struct simulation simulation = {0};
    if (!prepare(arguments, &simulation, problem))
        return false;
    simulation.source->kind->close(simulation.source);
    return true;
}

static int run_sim(const struct arguments *arguments)
{
    struct problem problem;
    struct simulation simulation = {0};
    if (!prepare(arguments, &simulation, &problem))
        return command_refuse(arguments, &problem);
    int status = EXIT_SUCCESS;
    if (!simulate(arguments, &simulation, &problem))
        status = command_fail(arguments, &problem);
    if (simulation.result && !result_deliver(simulation.result, arguments, stdout, &problem))
        status = command_fail(arguments, &problem);
    json_object_put(simulation.result);
    simulation.source->kind->close(simulation.source);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .summary = "run a workload on the drive's firmware, with no VM",
    .examples = "ssdlab sim --workload=uniform\n"
                "ssdlab sim --workload=zones:90/10,10/90 --gc=cost-benefit --json=skewed.json\n"
                "ssdlab sim --jobs=mix.fio --run=steady\n"
                "ssdlab sim --trace=hm_0.csv.gz --fit --loops=10",
    .usage = "--workload=SPEC [OPTION...] [SETTING...]\n"
             "--jobs=FILE [OPTION...] [SETTING...]\n"
             "--trace=FILE [--fit] [OPTION...] [SETTING...]",
    .description =
        "Runs the firmware and the timing model of 'ssdlab vm' in a closed loop: a new request "
        "arrives the moment one completes. The drive starts full, unless --prefill says otherwise, "
        "and only what follows the warm-up is reported. The same command always gives the same "
        "result; --seed varies it.",
    .options = options,
    .takes_settings = true,
    .run = run_sim,
    .check = check_sim,
};

bool sim_accepts(int count, char *const words[], struct problem *problem)
{
    struct arguments arguments;
    bool ok = arguments_parse(&arguments, &sim_command, count, words, problem) &&
              check_sim(&arguments, problem);
    arguments_free(&arguments);
    return ok;
}

struct json_object *sim_result(int count, char *const words[], struct problem *problem)
{
    struct arguments arguments;
    struct simulation simulation = {.is_silent = true};
    if (arguments_parse(&arguments, &sim_command, count, words, problem) &&
        prepare(&arguments, &simulation, problem)) {
        if (!simulate(&arguments, &simulation, problem)) {
            json_object_put(simulation.result);
            simulation.result = NULL;
        }
        simulation.source->kind->close(simulation.source);
    }
    arguments_free(&arguments);
    return simulation.result;
}
