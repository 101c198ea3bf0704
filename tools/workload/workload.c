// SPDX-License-Identifier: GPL-2.0-or-later
// From the options to the guest's command.
#include "tools/workload/workload.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/zoning.h"
#include "tools/workload/catalog.h"
#include "tools/workload/ycsb_spec.h"

enum {
    MIB = 1 << 20,
    LEAST_DATASET_BYTES = MIB,
    LEAST_PAGE_CACHE_BYTES = 4 * MIB,
    // Of --run=steady on the small drive. The rounds add up to 64 times --length, which takes under
    // ten minutes under TCG. On a drive that the user chose, they go on until the rule gives up.
    SMALL_DRIVE_ROUNDS = 13,
    OWN_DRIVE_ROUNDS = 31,
    // What the guest needs with no workload.
    SYSTEM_MEMORY_BYTES = 128 * MIB,
    MOST_THREADS = 256,
};

static const double LEAST_LENGTH = 1e-4;
static const double MOST_LENGTH = 1e4;
// No workload fits a file system with less than this for each byte of its data.
static const double LEAST_ROOM = 1.25;

static const struct command_option own_options[] = {WORKLOAD_OPTIONS};

struct sizing {
    const struct workload_kind *kind;
    const struct arguments *arguments;
    uint64_t drive_bytes;
    const struct settings *settings;
    uint64_t dataset_bytes;
    uint64_t fs_bytes;
    uint64_t page_cache_bytes;
    uint64_t memory_limit_bytes;
    uint64_t threads;
    double length;
    bool is_small_drive; // the one that --run=steady chooses
    struct json_object *parameters;
};

static bool option_applies(const struct workload_kind *kind, const char *option)
{
    if (strcmp(option, "threads") == 0)
        return kind->threads > 0;
    if (strcmp(option, "properties") == 0)
        return kind->parameters == PARAMETERS_YCSB;
    if (strcmp(option, "param") == 0)
        return kind->parameters != PARAMETERS_NONE;
    return kind->dataset_share > 0 || strcmp(option, "workload") == 0 ||
           strcmp(option, "length") == 0 || strcmp(option, "run") == 0;
}

static bool check_options(const struct workload_kind *kind, const struct arguments *arguments,
                          struct problem *problem)
{
    static const char *const rivals[] = {"reboots",     "image",      "boot-drive",
                                         "system-disk", "print-qemu", "drives"};
    for (size_t i = 0; i < COUNT_OF(own_options); i++) {
        const char *option = own_options[i].name;
        if (!arguments_has(arguments, option))
            continue;
        if (!kind)
            return problem_set(problem, "--%s is for a named workload: give --workload", option);
        if (!option_applies(kind, option))
            return problem_set(problem, "--workload=%s has no --%s", kind->name, option);
    }
    if (kind && arguments->program)
        return problem_set(problem, "give --workload or a command, not both");
    for (size_t i = 0; kind && i < COUNT_OF(rivals); i++)
        if (arguments_has(arguments, rivals[i]))
            return problem_set(problem, "--workload and --%s do not go together", rivals[i]);
    return true;
}

// Reads an option that is a size or a percentage of the drive. Leaves `bytes` alone if the option
// is not given.
static bool read_part(const struct sizing *sizing, const char *option, uint64_t *bytes,
                      struct problem *problem)
{
    const char *text = arguments_text(sizing->arguments, option);
    if (!text || !strchr(text, '%'))
        return arguments_size(sizing->arguments, option, 0, sizing->drive_bytes, bytes, problem);
    double share;
    if (!arguments_share(sizing->arguments, option, &share, problem))
        return false;
    *bytes = (uint64_t)(share * (double)sizing->drive_bytes);
    return true;
}

static bool read_length(struct sizing *sizing, struct problem *problem)
{
    const char *text = arguments_text(sizing->arguments, "length");
    if (quantity_parse_real(text, &sizing->length, problem) && sizing->length >= LEAST_LENGTH &&
        sizing->length <= MOST_LENGTH)
        return true;
    return problem_set(problem, "--length takes a number from %g to %g, not '%s'", LEAST_LENGTH,
                       MOST_LENGTH, text);
}

static bool keep_parameter(void *parameters, const char *name, const char *value,
                           struct problem *problem)
{
    // These parameters would change a size without our knowing, and the result would then describe
    // the run wrongly. The user must give the option in the second column instead.
    static const char *const sized[][2] = {
        {"num", "dataset"},        {"tables", "dataset"},  {"table-size", "dataset"},
        {"table_size", "dataset"}, {"threads", "threads"},
    };
    for (size_t i = 0; i < COUNT_OF(sized); i++)
        if (strcmp(name, sized[i][0]) == 0)
            return problem_set(problem, "give --%s in place of %s", sized[i][1], name);
    if (*name == '-')
        return problem_set(problem, "write %s without its dashes", name);
    json_add_text(parameters, name, value);
    return true;
}

static bool read_words(const struct arguments *arguments, property_handler *handler, void *context,
                       struct problem *problem)
{
    const char *word;
    for (int i = 0; (word = arguments_nth(arguments, "param", i)); i++)
        if (!properties_read_word(word, handler, context, problem))
            return problem_prefix(problem, "--param: ");
    return true;
}

// Only after reading the property files do we know whether they change the named workload or
// replace it. They can be read only once, since one may be a pipe, so both interpretations are
// filled in together.
struct both_specs {
    struct ycsb_spec *over_named, *over_defaults;
    bool is_whole_workload;
};

static bool set_in_both(void *context, const char *name, const char *value, struct problem *problem)
{
    struct both_specs *both = context;
    both->is_whole_workload |= ycsb_property_makes_workload(name);
    return ycsb_spec_set(both->over_named, name, value, problem) &&
           ycsb_spec_set(both->over_defaults, name, value, problem);
}

// A file that is a whole workload means what it would to YCSB, which has defaults of its own for
// what the file leaves out. Any other file only changes the named workload.
static bool read_properties(const struct sizing *sizing, struct ycsb_spec *spec,
                            struct problem *problem)
{
    const struct arguments *arguments = sizing->arguments;
    ycsb_spec_init(spec, sizing->kind->name[strlen("ycsb-")]);
    struct ycsb_spec own_defaults;
    ycsb_spec_init(&own_defaults, YCSB_DEFAULTS);
    struct both_specs both = {spec, &own_defaults, false};
    const char *path;
    for (int i = 0; (path = arguments_nth(arguments, "properties", i)); i++)
        if (!properties_read(path, set_in_both, &both, problem))
            return false;
    if (both.is_whole_workload)
        *spec = own_defaults;
    return read_words(arguments, ycsb_spec_set, spec, problem) && ycsb_spec_check(spec, problem);
}

static bool count_operations(const struct sizing *sizing, struct ycsb_spec *spec,
                             struct problem *problem)
{
    bool is_steady = arguments_has(sizing->arguments, "run");
    if (is_steady && ycsb_spec_share(spec, YCSB_READ) + ycsb_spec_share(spec, YCSB_SCAN) == 1)
        return problem_set(problem, "--run=steady waits for WA to settle, and nothing is written");
    if (is_steady && ycsb_spec_share(spec, YCSB_INSERT) > 0)
        return problem_set(problem, "--run=steady waits for WA to settle, and it cannot while "
                                    "inserts make the dataset grow: give a --length in its place");
    if (is_steady && spec->most_seconds > 0)
        return problem_set(problem, "--run=steady decides when the run ends: leave out "
                                    "maxexecutiontime");
    if (spec->operations == 0 && !is_steady)
        return spec->most_seconds > 0 ||
               problem_set(problem,
                           "operationcount=0 is no limit, so the run would never end: give "
                           "maxexecutiontime, or --run=steady");
    double operations = (double)spec->operations;
    if (spec->operations == 0 || spec->operations == YCSB_NOT_GIVEN)
        operations = (double)spec->records * sizing->kind->ycsb_passes;
    spec->operations = (uint64_t)fmax(1, round(operations * sizing->length));
    return true;
}

// Options win over properties, and --length multiplies whatever those give.
static bool read_ycsb(struct sizing *sizing, struct problem *problem)
{
    const struct arguments *arguments = sizing->arguments;
    struct ycsb_spec spec;
    if (!read_properties(sizing, &spec, problem))
        return false;

    double record_bytes = ycsb_spec_record_bytes(&spec);
    if (spec.records == 0 || arguments_has(arguments, "dataset"))
        spec.records = (uint64_t)ceil((double)sizing->dataset_bytes / record_bytes);
    else
        sizing->dataset_bytes = (uint64_t)((double)spec.records * record_bytes);
    if (!count_operations(sizing, &spec, problem))
        return false;
    if (arguments_has(arguments, "threads"))
        spec.threads = sizing->threads;
    sizing->threads = spec.threads;
    // What was worked out must be in range too.
    struct ycsb_spec copy;
    return ycsb_spec_list(&spec, ycsb_spec_set, &copy, problem) &&
           ycsb_spec_list(&spec, keep_parameter, sizing->parameters, problem);
}

static void fit_small_drive(struct sizing *sizing)
{
    const struct arguments *arguments = sizing->arguments;
    struct small_run run = catalog_small_run(sizing->kind, arguments_text(arguments, "fs"));
    sizing->dataset_bytes = run.dataset_mib * MIB;
    if (!arguments_has(arguments, "length") && !arguments_has(arguments, "dataset"))
        sizing->length = run.length;
}

static bool read_dataset(struct sizing *sizing, struct problem *problem)
{
    sizing->dataset_bytes = max_u64(
        LEAST_DATASET_BYTES, (uint64_t)(sizing->kind->dataset_share * (double)sizing->drive_bytes));
    if (sizing->is_small_drive)
        fit_small_drive(sizing);
    if (!read_part(sizing, "dataset", &sizing->dataset_bytes, problem))
        return false;
    if (sizing->dataset_bytes < LEAST_DATASET_BYTES)
        return problem_set(problem, "--dataset: give at least 1M, or a percentage such as 5%%");
    if (sizing->kind->parameters == PARAMETERS_YCSB)
        return read_ycsb(sizing, problem);
    return read_words(sizing->arguments, keep_parameter, sizing->parameters, problem);
}

static bool read_fs_size(struct sizing *sizing, struct problem *problem)
{
    const char *fs = arguments_text(sizing->arguments, "fs");
    uint64_t least = catalog_least_fs_bytes(sizing->kind, fs);
    // At its least size F2FS has room for little data, so it gets more where it can.
    uint64_t usual = least + (strcmp(fs, "f2fs") == 0 ? 32 * MIB : 0);
    uint64_t bytes = max_u64(sizing->drive_bytes / 8, usual / 2 + 3 * sizing->dataset_bytes);
    bytes = sizing->is_small_drive ? sizing->drive_bytes : max_u64(bytes, usual);
    if (!read_part(sizing, "fs-size", &bytes, problem))
        return false;
    uint64_t most = sizing->drive_bytes - min_u64(sizing->drive_bytes, 2ULL * WORKLOAD_TABLE_BYTES);
    if (sizing->settings->zoned) {
        struct zoning zoning = zoning_of(sizing->settings);
        bytes = most = zoning.count * zoning.capacity_bytes +
                       (strcmp(fs, "f2fs") == 0 ? zoning.conventional_bytes : 0);
    }
    sizing->fs_bytes = min_u64(bytes, most) / MIB * MIB;
    least = max_u64(least, (uint64_t)(LEAST_ROOM * (double)sizing->dataset_bytes));
    if (sizing->fs_bytes >= least)
        return true;
    return problem_set(
        problem, "%s with a dataset of %s needs at least %s, and has %s: raise %s", fs,
        quantity_describe_size(sizing->dataset_bytes).text, quantity_describe_size(least).text,
        quantity_describe_size(sizing->fs_bytes).text, bytes < most ? "--fs-size" : "--size");
}

static bool read_page_cache(struct sizing *sizing, struct problem *problem)
{
    uint64_t memory_bytes = 0;
    sizing->page_cache_bytes = max_u64(sizing->dataset_bytes / 4, LEAST_PAGE_CACHE_BYTES);
    if (!arguments_size(sizing->arguments, "memory", 0, UINT64_MAX, &memory_bytes, problem) ||
        !arguments_size(sizing->arguments, "page-cache", LEAST_PAGE_CACHE_BYTES, memory_bytes,
                        &sizing->page_cache_bytes, problem))
        return false;
    sizing->memory_limit_bytes =
        sizing->page_cache_bytes + sizing->kind->own_memory_mib * MIB + sizing->threads * MIB / 4 +
        (uint64_t)(sizing->kind->own_memory_share * (double)sizing->dataset_bytes);
    uint64_t needed = sizing->memory_limit_bytes + SYSTEM_MEMORY_BYTES;
    return needed <= memory_bytes ||
           problem_set(problem,
                       "%s with a page cache of %s needs --memory=%" PRIu64
                       "M; or lower --page-cache or --dataset",
                       sizing->kind->name, quantity_describe_size(sizing->page_cache_bytes).text,
                       divide_up(needed, MIB));
}

static bool check_zones(const struct sizing *sizing, struct problem *problem)
{
    const struct arguments *arguments = sizing->arguments;
    const char *fs = arguments_text(arguments, "fs");
    if (sizing->kind->dataset_share == 0)
        return problem_set(problem,
                           "--workload=%s overwrites the bare drive, which zones do not allow",
                           sizing->kind->name);
    if (strcmp(fs, "f2fs") != 0 && strcmp(fs, "btrfs") != 0)
        return problem_set(problem, "%s cannot run on zones: give --fs=f2fs or --fs=btrfs", fs);
    if (arguments_has(arguments, "fs-size"))
        return problem_set(
            problem,
            "zones cannot be partitioned, so the file system takes them all: leave out --fs-size");
    if (arguments_has(arguments, "discard") &&
        strcmp(arguments_text(arguments, "discard"), "off") == 0)
        return problem_set(
            problem, "a file system on zones resets those that it frees: leave out --discard=off");
    return strcmp(fs, "f2fs") != 0 || sizing->settings->conventional_bytes > 0 ||
           problem_set(problem, "F2FS keeps its tables outside the zones: give conventional-size");
}

static bool read_sizes(struct sizing *sizing, const struct settings *settings,
                       struct problem *problem)
{
    if (settings->namespaces > 1)
        return problem_set(problem, "a workload takes the whole drive: leave out namespaces");
    if (settings->zoned && !check_zones(sizing, problem))
        return false;
    if (!read_length(sizing, problem) ||
        !arguments_count(sizing->arguments, "threads", 1, MOST_THREADS, &sizing->threads, problem))
        return false;
    if (sizing->kind->dataset_share == 0) {
        if (sizing->is_small_drive && !arguments_has(sizing->arguments, "length"))
            sizing->length = sizing->kind->small.length;
        return read_words(sizing->arguments, keep_parameter, sizing->parameters, problem);
    }
    if (settings->data.mode == DATA_NONE)
        return problem_set(problem, "a file system cannot run on data=none, which keeps no data");
    return read_dataset(sizing, problem) && read_fs_size(sizing, problem) &&
           read_page_cache(sizing, problem);
}

// 0 for a run phase of a fixed length.
static int most_rounds(const struct sizing *sizing)
{
    if (!arguments_has(sizing->arguments, "run"))
        return 0;
    return sizing->is_small_drive ? SMALL_DRIVE_ROUNDS : OWN_DRIVE_ROUNDS;
}

static const char *discard_of(const struct sizing *sizing)
{
    return sizing->settings->zoned ? "on" : arguments_text(sizing->arguments, "discard");
}

// Linux gives a partition no write streams, so with FDP the file system goes without one.
static void add_environment(struct words *command, const struct sizing *sizing)
{
    const struct settings *settings = sizing->settings;
    if (sizing->fs_bytes == 0 ||
        !(settings->zoned || settings->fdp || arguments_has(sizing->arguments, "stack-wa")))
        return;
    words_add(command, "env");
    words_add(command, "STACK_WA=on");
    words_add(command, "LAYOUT=%s",
              settings->zoned ? "zones"
              : settings->fdp ? "start"
                              : "partition");
}

// In the order that vm-images/workloads/run takes.
static void make_command(struct words *command, const struct sizing *sizing, uint64_t seed)
{
    bool has_fs = sizing->fs_bytes > 0;
    add_environment(command, sizing);
    words_add(command, "/usr/local/share/ssdlab/workloads/run");
    words_add(command, "%s", has_fs ? arguments_text(sizing->arguments, "fs") : "none");
    words_add(command, "%s", discard_of(sizing));
    words_add(command, "%" PRIu64, sizing->fs_bytes);
    words_add(command, "%" PRIu64, sizing->memory_limit_bytes);
    words_add(command, "%d", most_rounds(sizing));
    // Only rounds show progress. Any other run is then the same to the byte with --quiet and
    // without.
    bool is_quiet = arguments_has(sizing->arguments, "quiet") || most_rounds(sizing) == 0;
    words_add(command, "%s", is_quiet ? "quiet" : "progress");
    words_add(command, "%s", sizing->kind->driver);
    words_add(command, "%s", sizing->kind->name);
    words_add(command, "%" PRIu64, has_fs ? sizing->dataset_bytes : sizing->drive_bytes);
    // YCSB's operationcount has the length in it already.
    words_add(command, "%s",
              quantity_format_real(sizing->kind->parameters == PARAMETERS_YCSB ? 1 : sizing->length)
                  .text);
    words_add(command, "%" PRIu64, max_u64(sizing->threads, 1));
    words_add(command, "%" PRIu64, seed);
    json_object_object_foreach(sizing->parameters, name, value)
        words_add(command, "%s=%s", name, json_object_get_string(value));
}

static void describe(struct json_object *description, const struct sizing *sizing)
{
    static const char *const choices[] = {"fs", "discard"};
    const struct {
        const char *key;
        uint64_t value; // 0 where the workload has none
    } counts[] = {
        {"fs_bytes", sizing->fs_bytes},
        {"dataset_bytes", sizing->dataset_bytes},
        {"page_cache_bytes", sizing->page_cache_bytes},
        {"threads", sizing->threads},
    };
    json_add_text(description, "name", sizing->kind->name);
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        if (sizing->fs_bytes > 0)
            json_add_text(description, choices[i],
                          i == 0 ? arguments_text(sizing->arguments, "fs") : discard_of(sizing));
        else
            json_add_null(description, choices[i]);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        if (counts[i].value > 0)
            json_add_count(description, counts[i].key, counts[i].value);
        else
            json_add_null(description, counts[i].key);
    json_add_real(description, "length", sizing->length);
    json_object_object_add(description, "parameters", json_object_get(sizing->parameters));
}

bool workload_read(struct workload *workload, const struct arguments *arguments,
                   const struct settings *settings, bool is_small_drive, struct problem *problem)
{
    static const char *const no_packages[] = {NULL};
    const char *name = arguments_text(arguments, "workload");
    const struct workload_kind *kind = name ? catalog_find(name) : NULL;
    *workload = (struct workload){.packages = no_packages};
    if (!check_options(kind, arguments, problem))
        return false;
    if (!kind)
        return true;

    struct sizing sizing = {.kind = kind,
                            .arguments = arguments,
                            .settings = settings,
                            .drive_bytes = settings->user_bytes,
                            .threads = kind->threads,
                            .is_small_drive = is_small_drive,
                            .parameters = json_object_new_object()};
    workload->description = json_object_new_object();
    CHECK(sizing.parameters && workload->description);
    bool ok = read_sizes(&sizing, settings, problem);
    if (ok) {
        workload->name = kind->name;
        workload->packages = kind->packages ? kind->packages : no_packages;
        make_command(&workload->command, &sizing, settings->seed);
        describe(workload->description, &sizing);
    }
    json_object_put(sizing.parameters);
    return ok;
}

void workload_free(struct workload *workload)
{
    words_free(&workload->command);
    json_object_put(workload->description);
}
