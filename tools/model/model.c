// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab model`: its options, and the mean field model's prediction as text and as JSON.
#include <math.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/model/mean_field.h"
#include "tools/result/json.h"

enum {
    MODEL_FORMAT = 1,
    LISTED_LIMITS = 20,
};

static const double MOST_WORK = 3e11; // as mean_field_work counts it; more would take many minutes
static const double LEAST_LISTED_SHARE = 1e-9; // rarer erase counts are left out of the JSON

static const struct command_option options[] = {
    {"blocks", .value = "N", .fallback = "10000",
     .help = "blocks of the drive, each a victim of its own"},
    {"pages-per-block", .value = "N", .fallback = "32", .help = "pages in a block"},
    {"spare", .value = "SHARE", .fallback = "0.1", .help = "(raw - user) / raw"},
    {"gc-choices", .value = "N", .fallback = "10", .help = "blocks that GC draws for each victim"},
    {"pe-limit", .value = "N", .fallback = "500", .help = "erases that wear a block out"},
    {"json", .value = "FILE", .help = "write the prediction as JSON; - is standard output"},
    {"quiet", 'q', .help = "print no summary"},
    {0},
};

static bool take_drive(const struct arguments *arguments, struct mean_field_drive *drive,
                       struct problem *problem)
{
    if (!arguments_count(arguments, "blocks", 100, 100000000, &drive->blocks, problem) ||
        !arguments_count(arguments, "pages-per-block", 2, 1024, &drive->pages_per_block, problem) ||
        !arguments_count(arguments, "gc-choices", 1, 10000, &drive->choices, problem) ||
        !arguments_count(arguments, "pe-limit", 10, 100000, &drive->pe_limit, problem) ||
        !arguments_share(arguments, "spare", &drive->spare, problem))
        return false;
    if (drive->spare < 0.01 || drive->spare > 0.9)
        return problem_set(problem, "--spare takes 0.01 to 0.9, not %s",
                           arguments_text(arguments, "spare"));
    return mean_field_work(drive) <= MOST_WORK ||
           problem_set(problem, "those equations would take too long to solve: lower --pe-limit, "
                                "--gc-choices or --pages-per-block");
}

static void add_life(struct json_object *parent, const struct mean_field *solution, uint64_t limit)
{
    const struct mean_field_life *life = &solution->lives[limit];
    json_add_count(parent, "pe_limit", limit);
    json_add_ratio(parent, "wa", life->mean_erases, life->drive_writes);
    json_add_ratio(parent, "pe_fairness", life->mean_erases, (double)limit);
    json_add_real(parent, "endurance", life->drive_writes);
}

static struct json_object *describe(const struct mean_field_drive *drive,
                                    const struct mean_field *solution)
{
    struct json_object *model = json_object_new_object();
    json_add_count(model, "format", MODEL_FORMAT);
    json_add_text(model, "kind", "model");
    json_add_count(model, "blocks", drive->blocks);
    json_add_count(model, "pages_per_block", drive->pages_per_block);
    json_add_real(model, "spare", drive->spare);
    json_add_count(model, "gc_choices", drive->choices);
    add_life(model, solution, drive->pe_limit);
    struct json_object *lives = json_add_array(model, "by_pe_limit");
    uint64_t step = divide_up(drive->pe_limit, LISTED_LIMITS);
    for (uint64_t limit = step; limit < drive->pe_limit + step; limit += step)
        add_life(json_add_object(lives, NULL), solution, min_u64(limit, drive->pe_limit));
    struct json_object *wear = json_add_array(model, "erase_counts");
    for (uint64_t erases = 0; erases < solution->wear_count; erases++) {
        if (solution->wear[erases] < LEAST_LISTED_SHARE)
            continue;
        struct json_object *row = json_add_object(wear, NULL);
        json_add_count(row, "erases", erases);
        json_add_real(row, "share", solution->wear[erases]);
    }
    return model;
}

static int run_model(const struct arguments *arguments)
{
    struct problem problem;
    struct mean_field_drive drive = {0};
    if (!take_drive(arguments, &drive, &problem) ||
        !arguments_check_output(arguments, "json", &problem))
        return command_refuse(arguments, &problem);
    struct mean_field solution = mean_field_solve(&drive);
    struct json_object *model = describe(&drive, &solution);
    const char *path = arguments_text(arguments, "json");
    if (!arguments_has(arguments, "quiet") && !output_file_is_stdout(path))
        printf(
            "WA           %.3f\nPE fairness  %.4f\nEndurance    %.2f writes of the raw capacity\n",
            json_get_number(model, "wa"), json_get_number(model, "pe_fairness"),
            json_get_number(model, "endurance"));
    bool ok = !path || json_write(model, path, &problem);
    json_object_put(model);
    mean_field_free(&solution);
    return ok ? EXIT_SUCCESS : command_fail(arguments, &problem);
}

const struct command model_command = {
    .name = "model",
    .summary = "predict the WA and the life of d-choices GC, with no simulation",
    .examples = "ssdlab model --gc-choices=2 --pe-limit=1000\n"
                "ssdlab model --spare=6% --gc-choices=100 --json=model.json",
    .usage = "[OPTION...]",
    .description =
        "Solves the mean field model of Verschoren and Van Houdt for uniform writes of one "
        "page. It gives WA, PE fairness and endurance until the first block wears out, as "
        "'ssdlab sim --run=wearout' measures them.",
    .options = options,
    .run = run_model,
};
