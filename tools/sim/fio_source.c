// SPDX-License-Identifier: GPL-2.0-or-later
// The source behind --jobs: a fio job file, with a lane for each job.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/config_file.h"
#include "common/text.h"
#include "ftl/ftl.h"
#include "tools/result/result.h"
#include "tools/sim/fio_job.h"

enum {
    JOB_NAME_BYTES = 64
};

struct section {
    char name[JOB_NAME_BYTES];
    uint64_t line_number;
    struct fio_options options;
};

struct job_file {
    struct source source;
    const char *path;
    const struct settings *settings;
    bool has_streams;

    struct fio_options global;
    struct fio_options *current; // what the next option goes to
    struct section sections[FIO_MOST_JOBS];
    size_t section_count;

    struct job *jobs[FIO_MOST_JOBS];
    struct lane lanes[FIO_MOST_JOBS];
    const struct section *origins[FIO_MOST_JOBS];
    uint64_t total_depth;
};

static bool refuse_too_many(struct problem *problem)
{
    return problem_set(problem, "there can be at most %d jobs", FIO_MOST_JOBS);
}

// A job starts from the global options so far; a later [global] does not reach back.
static bool start_section(struct job_file *file, const struct config_entry *entry,
                          struct problem *problem)
{
    if (strcasecmp(entry->section, "global") == 0) {
        file->current = &file->global;
        return true;
    }
    if (file->section_count == FIO_MOST_JOBS)
        return refuse_too_many(problem);
    struct section *section = &file->sections[file->section_count++];
    snprintf(section->name, sizeof section->name, "%s", entry->section);
    section->line_number = entry->line_number;
    section->options = file->global;
    file->current = &section->options;
    return true;
}

// To fio a comment needs no space before it.
static const char *without_comment(const char *text, char copy[CONFIG_MAX_LINE_BYTES + 1])
{
    snprintf(copy, CONFIG_MAX_LINE_BYTES + 1, "%.*s", (int)strcspn(text, ";#"), text);
    return text_trim(copy);
}

static bool take_entry(void *context, const struct config_entry *entry, struct problem *problem)
{
    struct job_file *file = context;
    if (!entry->name)
        return start_section(file, entry, problem);
    if (!file->current)
        return problem_set(problem, "'%.60s' comes before the first [job] or [global]",
                           entry->name);
    char name[CONFIG_MAX_LINE_BYTES + 1];
    char value[CONFIG_MAX_LINE_BYTES + 1];
    bool has_value = entry->value && !strpbrk(entry->name, ";#");
    return fio_options_set(file->current, without_comment(entry->name, name),
                           has_value ? without_comment(entry->value, value) : NULL, problem);
}

static bool add_job(struct job_file *file, const struct section *section, uint64_t clone,
                    struct problem *problem)
{
    size_t index = file->source.lane_count;
    struct job_spec spec;
    if (index == FIO_MOST_JOBS)
        return refuse_too_many(problem);
    if (!fio_job_describe(&section->options, clone, file->settings, &spec, problem))
        return false;
    file->total_depth += spec.lane.depth;
    if (file->total_depth > LANE_MOST_DEPTH)
        return problem_set(problem, "the jobs' depths add up to more than %d", LANE_MOST_DEPTH);
    spec.seed = random_mix(random_mix(file->settings->seed) + section->options.randseed) + index;
    spec.stream = file->has_streams ? (uint32_t)index + 1 : 0;
    if (spec.stream > file->settings->streams)
        return problem_set(problem, "there are more jobs than streams: raise --streams");

    file->jobs[index] = job_create(&spec, problem);
    if (!file->jobs[index])
        return false;
    file->lanes[index] = spec.lane;
    file->origins[index] = section;
    file->source.lane_count++;
    file->source.writes = file->source.writes || job_spec_sends(&spec, REQUEST_WRITE);
    return true;
}

static bool add_section(struct job_file *file, const struct section *section,
                        struct problem *problem)
{
    if (strcasecmp(section->options.filename, file->sections[0].options.filename) != 0)
        return problem_set(problem, "its filename is not the first job's, and sim has one drive");
    for (uint64_t clone = 0; clone < section->options.numjobs; clone++)
        if (!add_job(file, section, clone, problem))
            return false;
    return true;
}

static uint64_t count_total_bytes(const struct job_file *file)
{
    uint64_t total = 0;
    for (size_t i = 0; i < file->source.lane_count; i++) {
        uint64_t bytes = job_spec_total_bytes(job_spec(file->jobs[i]));
        if (file->lanes[i].runtime_ns || __builtin_add_overflow(total, bytes, &total))
            return 0;
    }
    return total;
}

static bool load(struct job_file *file, struct problem *problem)
{
    if (file->settings->namespaces > 1)
        return problem_set(problem, "--jobs runs on the whole drive, so it needs namespaces=1");
    if (file->has_streams && strcmp(file->settings->placement, "streams") != 0)
        return problem_set(problem, "--stream-per-job needs --placement=streams");
    fio_options_init(&file->global);
    if (!config_file_parse(file->path, take_entry, file, problem))
        return false;
    if (file->section_count == 0)
        return problem_set(problem, "%s has no job: add a section such as [writer]", file->path);
    for (size_t i = 0; i < file->section_count; i++) {
        const struct section *section = &file->sections[i];
        if (!add_section(file, section, problem))
            return problem_prefix(problem, "%s:%" PRIu64 ": job '%s': ", file->path,
                                  section->line_number, section->name);
    }
    file->source.total_bytes = count_total_bytes(file);
    return true;
}

static void close_file(struct source *source)
{
    for (size_t i = 0; i < source->lane_count; i++)
        job_free(((struct job_file *)source)->jobs[i]);
    free(source);
}

static struct source *open_file(const struct arguments *arguments, struct settings_source *given,
                                struct settings *settings, struct problem *problem)
{
    if (!ftl_configure(given, settings, problem))
        return NULL;
    struct job_file *file = calloc(1, sizeof *file);
    if (!file) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    file->source = (struct source){.kind = &fio_source_kind, .lanes = file->lanes};
    file->path = arguments_text(arguments, "jobs");
    file->settings = settings;
    file->has_streams = arguments_has(arguments, "stream-per-job");
    if (load(file, problem))
        return &file->source;
    close_file(&file->source);
    return NULL;
}

static ssize_t fill(struct source *source, size_t lane, struct request *requests, size_t room,
                    struct problem *problem)
{
    (void)problem;
    return (ssize_t)job_fill(((struct job_file *)source)->jobs[lane], requests, room);
}

static bool write_rates(struct source *source, float *rates, struct problem *problem)
{
    const struct job_file *file = (struct job_file *)source;
    size_t writers = 0;
    bool is_timed = false;
    for (size_t i = 0; i < source->lane_count; i++) {
        const struct job_spec *spec = job_spec(file->jobs[i]);
        bool writes = job_spec_sends(spec, REQUEST_WRITE);
        writers += writes;
        is_timed = is_timed || spec->lane.ends_phase || (writes && spec->lane.runtime_ns);
        uint64_t bytes = spec->lane.is_endless ? spec->region_bytes : job_spec_total_bytes(spec);
        job_add_write_rates(file->jobs[i], (double)bytes, file->settings->unit_bytes, rates);
    }
    return writers < 2 || !is_timed ||
           problem_set(problem,
                       "the oracle must know how much each job writes: in %s, use io_size "
                       "and not runtime or exitall",
                       file->path);
}

// Each is a way in which fio does not do what its user probably meant.
static void add_warnings(const struct job_file *file, struct json_object *result)
{
    const char *buffered = NULL;
    const char *shallow = NULL;
    const char *repeated = NULL;
    for (size_t i = file->source.lane_count; i-- > 0;) {
        const struct section *section = file->origins[i];
        buffered = section->options.direct ? buffered : section->name;
        shallow = section->options.iodepth == file->lanes[i].depth ? shallow : section->name;
        repeated = job_has_repeated(file->jobs[i]) ? section->name : repeated;
    }
    if (buffered)
        result_warn(result, "job_not_direct",
                    "job '%s' lacks direct=1. sim ran it as if it had it; fio would go through the "
                    "page cache, and give other figures.",
                    buffered);
    if (shallow)
        result_warn(result, "job_depth_ignored",
                    "job '%s' ran at depth 1, as it would in fio: iodepth needs ioengine=libaio or "
                    "io_uring.",
                    shallow);
    if (repeated)
        result_warn(result, "job_repeats",
                    "job '%s' took the same random offsets in each pass, as it would in fio, which "
                    "makes WA too low. Set norandommap and randrepeat=0.",
                    repeated);
}

static void describe(const struct source *source, struct json_object *run,
                     struct json_object *result)
{
    const struct job_file *file = (const struct job_file *)source;
    json_add_text(run, "jobs", file->path);
    if (file->has_streams)
        json_object_object_add(run, "stream-per-job", json_object_new_boolean(true));
    add_warnings(file, result);
}

const struct source_kind fio_source_kind = {
    .option = "jobs",
    .own_options = (const char *const[]){"stream-per-job", NULL},
    .open = open_file,
    .fill = fill,
    .write_rates = write_rates,
    .describe = describe,
    .close = close_file,
};
