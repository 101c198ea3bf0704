// SPDX-License-Identifier: GPL-2.0-or-later
// The source behind --jobs: a fio job file, with a lane for each job.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/zoning.h"
#include "ftl/ftl.h"
#include "tools/result/result.h"
#include "tools/sim/fio_file.h"
#include "tools/sim/fio_files.h"
#include "tools/sim/fio_job.h"
#include "tools/sim/fio_placement.h"
#include "tools/sim/job.h"

// One [section] of the file, other than [global].
struct section {
    uint64_t line_number;
    struct fio_options options;
    struct lane_range lanes; // one for each of its numjobs
};

struct fio_source {
    struct source source;
    const char *path;
    const struct settings *settings;
    bool has_streams;
    bool is_steady; // the jobs of the last phase run for ever

    struct fio_options global;
    struct fio_options *current; // what the next option goes to
    struct section *sections[FIO_MOST_JOBS];
    size_t section_count;
    struct fio_files files;

    struct job *jobs[FIO_MOST_JOBS];
    struct lane lanes[FIO_MOST_JOBS];
    const struct section *origins[FIO_MOST_JOBS]; // by lane: the section that it came from
    uint64_t total_depth;
};

static bool refuse_too_many(struct problem *problem)
{
    return problem_set(problem, "there can be at most %d jobs", FIO_MOST_JOBS);
}

// A job starts from the global options so far; a later [global] does not reach back.
static bool start_section(struct fio_source *file, const struct config_entry *entry,
                          struct problem *problem)
{
    if (strcasecmp(entry->section, "global") == 0) {
        file->current = &file->global;
        return true;
    }
    if (file->section_count == FIO_MOST_JOBS)
        return refuse_too_many(problem);
    struct section *section = check_memory(malloc(sizeof *section));
    *section = (struct section){.line_number = entry->line_number, .options = file->global};
    snprintf(section->options.name, sizeof section->options.name, "%s", entry->section);
    file->sections[file->section_count++] = section;
    file->current = &section->options;
    return true;
}

static bool take_entry(void *context, const struct config_entry *entry, struct problem *problem)
{
    struct fio_source *file = context;
    if (!entry->name)
        return start_section(file, entry, problem);
    if (!file->current)
        return problem_set(problem, "'%.60s' comes before the first [job] or [global]",
                           entry->name);
    char bytes[32];
    return fio_options_set(file->current, entry->name,
                           fio_placement_expand(entry->name, entry->value, file->settings, bytes),
                           problem);
}

static bool blame_section(const struct fio_source *file, const struct section *section,
                          struct problem *problem)
{
    return problem_prefix(problem, "%s:%" PRIu64 ": job '%.60s': ", file->path,
                          section->line_number, section->options.name);
}

// Many job files name no file, and expect --filename on fio's command line. Such a file can be
// recognized by a job that has no size, or by offsets that keep the jobs apart.
static bool is_meant_for_a_device(const struct fio_source *file)
{
    bool has_offsets = false, has_files = false;
    for (size_t i = 0; i < file->section_count; i++) {
        const struct fio_options *options = &file->sections[i]->options;
        if (!*options->filename && fio_files_need_a_device(options))
            return true;
        has_offsets |=
            !*options->filename && (options->offset.bytes || options->offset_increment.bytes);
        has_files |= fio_files_are_plain(options);
    }
    return has_offsets && !has_files;
}

static bool place_files(struct fio_source *file, struct problem *problem)
{
    struct zoning zoning = zoning_of(file->settings);
    file->files.drive_bytes =
        zoning.count ? zoning.count * zoning.zone_bytes : file->settings->user_bytes;
    file->files.nameless_share_drive = zoning.count || is_meant_for_a_device(file);
    uint32_t lanes = 0;
    for (size_t i = 0; i < file->section_count; i++) {
        struct section *section = file->sections[i];
        section->lanes = (struct lane_range){lanes, lanes + (uint32_t)section->options.numjobs};
        lanes = section->lanes.end;
        bool ok = lanes <= FIO_MOST_JOBS || refuse_too_many(problem);
        for (uint64_t clone = 0; ok && clone < section->options.numjobs; clone++)
            ok = fio_files_add(&file->files, &section->options, clone, problem);
        if (!ok)
            return blame_section(file, section, problem);
    }
    return fio_files_lay_out(&file->files, problem) || problem_prefix(problem, "%s: ", file->path);
}

// The lanes of this section and of those around it, up to the stonewall on either side. With
// `by_group`, a new_group is a border too.
static struct lane_range find_neighbours(const struct fio_source *file, size_t index, bool by_group)
{
    struct lane_range range = {0, file->sections[file->section_count - 1]->lanes.end};
    for (size_t i = 0; i < file->section_count; i++) {
        const struct section *section = file->sections[i];
        if (!section->options.stonewall && !(by_group && section->options.new_group))
            continue;
        if (i > index)
            return (struct lane_range){range.first, section->lanes.first};
        range.first = section->lanes.first;
    }
    return range;
}

static bool find_awaited(const struct fio_source *file, size_t index, struct lane_range *range,
                         struct problem *problem)
{
    const char *name = file->sections[index]->options.wait_for;
    for (size_t i = 0; *name && i < index; i++) {
        if (strcasecmp(file->sections[i]->options.name, name) == 0) {
            *range = file->sections[i]->lanes;
            return true;
        }
    }
    return !*name || problem_set(problem, "wait_for: no earlier job is named '%.60s'", name);
}

// The lanes that end when a lane of this section does. To fio, exitall in any section holds for
// every job.
static struct lane_range find_stopped(const struct fio_source *file, size_t index)
{
    enum fio_exit_scope scope = file->sections[index]->options.exit_what;
    for (size_t i = 0; i < file->section_count; i++) {
        if (!file->sections[i]->options.exitall)
            continue;
        if (scope == FIO_EXIT_ALL)
            return (struct lane_range){0, file->sections[file->section_count - 1]->lanes.end};
        return find_neighbours(file, index, scope == FIO_EXIT_GROUP);
    }
    return (struct lane_range){0};
}

// With --run=steady, a job that no other waits for runs for ever.
static bool is_endless(const struct fio_source *file, size_t index)
{
    for (size_t i = index + 1; i < file->section_count; i++) {
        const struct fio_options *later = &file->sections[i]->options;
        if (later->stonewall ||
            strcasecmp(later->wait_for, file->sections[index]->options.name) == 0)
            return false;
    }
    return file->is_steady;
}

static bool add_job(struct fio_source *file, size_t section_index, struct job_spec *spec,
                    struct problem *problem)
{
    const struct section *section = file->sections[section_index];
    uint32_t index = (uint32_t)file->source.lane_count;
    struct lane *lane = &spec->lane;
    lane->starts_phase = section->options.stonewall && index == section->lanes.first;
    lane->stops = find_stopped(file, section_index);
    lane->speed_group = section->options.group_reporting
                            ? find_neighbours(file, section_index, true)
                            : (struct lane_range){index, index + 1};
    if (!find_awaited(file, section_index, &lane->waits_for, problem))
        return false;
    file->total_depth += lane->depth;
    if (file->total_depth > LANE_MOST_DEPTH)
        return problem_set(problem, "the jobs' depths add up to more than %d", LANE_MOST_DEPTH);
    spec->seed = random_mix(random_mix(file->settings->seed) + section->options.randseed) + index;
    spec->stream = file->has_streams ? (uint16_t)(index + 1) : 0;
    if (spec->stream > file->settings->streams)
        return problem_set(problem, "there are more jobs than streams: raise --streams");

    file->jobs[index] = job_create(spec, problem);
    if (!file->jobs[index])
        return false;
    file->lanes[index] = *lane;
    file->origins[index] = section;
    file->source.lane_count++;
    file->source.writes = file->source.writes || job_spec_sends(spec, REQUEST_WRITE);
    return true;
}

static bool add_section(struct fio_source *file, size_t index, struct problem *problem)
{
    const struct fio_options *options = &file->sections[index]->options;
    bool ok = true;
    for (uint64_t clone = 0; ok && clone < options->numjobs; clone++) {
        struct job_spec spec;
        size_t count = 0;
        struct job_file *files = fio_files_of(&file->files, options, clone, &count, problem);
        ok = files && fio_placement_fit_files(options, file->settings, files, count, problem) &&
             fio_job_describe(options, files, count, file->settings, is_endless(file, index), &spec,
                              problem) &&
             fio_placement_describe(options, file->settings, &spec, problem) &&
             add_job(file, index, &spec, problem);
        free(files);
    }
    return ok || blame_section(file, file->sections[index], problem);
}

static uint64_t count_total_bytes(const struct fio_source *file)
{
    uint64_t total = 0;
    for (size_t i = 0; i < file->source.lane_count; i++) {
        uint64_t bytes = job_spec_total_bytes(job_spec(file->jobs[i]));
        if (file->lanes[i].runtime_ns || __builtin_add_overflow(total, bytes, &total))
            return 0;
    }
    return total;
}

static bool load(struct fio_source *file, struct problem *problem)
{
    if (file->settings->namespaces > 1)
        return problem_set(problem, "--jobs runs on the whole drive, so it needs namespaces=1");
    if (file->has_streams && strcmp(file->settings->placement, "streams") != 0)
        return problem_set(problem, "--stream-per-job needs --placement=streams");
    fio_options_init(&file->global);
    if (!fio_file_parse(file->path, take_entry, file, problem))
        return false;
    if (file->section_count == 0)
        return problem_set(problem, "%s has no job: add a section such as [writer]", file->path);
    if (!place_files(file, problem))
        return false;
    for (size_t i = 0; i < file->section_count; i++)
        if (!add_section(file, i, problem))
            return false;
    file->source.total_bytes = count_total_bytes(file);
    return true;
}

static void close_file(struct source *source)
{
    struct fio_source *file = (struct fio_source *)source;
    for (size_t i = 0; i < source->lane_count; i++)
        job_free(file->jobs[i]);
    for (size_t i = 0; i < file->section_count; i++)
        free(file->sections[i]);
    fio_files_free(&file->files);
    free(file);
}

static struct source *open_file(const struct arguments *arguments, struct settings_source *given,
                                struct settings *settings, struct problem *problem)
{
    if (!ftl_configure(given, settings, problem))
        return NULL;
    struct fio_source *file = calloc(1, sizeof *file);
    if (!file) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    file->source = (struct source){.kind = &fio_source_kind, .lanes = file->lanes};
    file->path = arguments_text(arguments, "jobs");
    file->settings = settings;
    file->has_streams = arguments_has(arguments, "stream-per-job");
    file->is_steady = source_must_be_endless(arguments);
    if (load(file, problem))
        return &file->source;
    close_file(&file->source);
    return NULL;
}

static void vary(struct source *source, uint64_t history)
{
    for (size_t i = 0; i < source->lane_count; i++)
        job_vary(((struct fio_source *)source)->jobs[i], history);
}

static ssize_t fill(struct source *source, size_t lane, struct request *requests, size_t room,
                    struct problem *problem)
{
    (void)problem;
    return (ssize_t)job_fill(((struct fio_source *)source)->jobs[lane], source->lane_ns, requests,
                             room);
}

static bool write_rates(struct source *source, float *rates, struct problem *problem)
{
    const struct fio_source *file = (struct fio_source *)source;
    size_t writers = 0;
    bool is_timed = false;
    for (size_t i = 0; i < source->lane_count; i++) {
        const struct job_spec *spec = job_spec(file->jobs[i]);
        bool writes = job_spec_sends(spec, REQUEST_WRITE);
        writers += writes;
        const struct lane *lane = &spec->lane;
        is_timed =
            is_timed || lane->stops.end > 0 ||
            (writes && (lane->runtime_ns || lane->is_endless || lane->speed_criterion.seconds));
        uint64_t bytes = lane->is_endless ? spec->size_bytes : job_spec_total_bytes(spec);
        if (!job_add_write_rates(file->jobs[i], (double)bytes, file->settings->unit_bytes, rates))
            return problem_set(
                problem,
                "the oracle cannot foresee where job '%.60s' writes, since it has gaps, zones or "
                "sequential runs. Record it, and give the recording to --trace",
                file->origins[i]->options.name);
    }
    return writers < 2 || !is_timed ||
           problem_set(problem,
                       "the oracle must know how much each job writes: in %s, use io_size "
                       "and not runtime, exitall or --run=steady",
                       file->path);
}

static bool has_batches(const struct fio_options *options, uint32_t depth)
{
    return depth > 1 &&
           (options->iodepth_batch_submit != 1 || options->iodepth_batch_complete_min > 1 ||
            (options->iodepth_low > 0 && options->iodepth_low < depth));
}

// Warns where fio does not do what its user probably meant, and where sim does not do what fio
// would. Each warning names the first job that it applies to.
static void add_warnings(const struct fio_source *file, struct json_object *result)
{
    const char *buffered = NULL, *shallow = NULL, *repeated = NULL, *batched = NULL,
               *flushing = NULL;
    bool all_have_sizes = true;
    for (size_t i = file->source.lane_count; i-- > 0;) {
        const struct fio_options *options = &file->origins[i]->options;
        buffered = options->direct || options->is_passthrough ? buffered : options->name;
        shallow = options->iodepth == file->lanes[i].depth ? shallow : options->name;
        repeated = job_has_repeated(file->jobs[i]) && !options->is_zbd ? options->name : repeated;
        batched = has_batches(options, file->lanes[i].depth) ? options->name : batched;
        if (file->lanes[i].depth > 1 && options->writes && (options->fsync || options->fdatasync))
            flushing = options->name;
        all_have_sizes &= !*options->filename && !fio_files_need_a_device(options);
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
                    "makes WA too low. Set norandommap and randrepeat=0, with no random_generator.",
                    repeated);
    if (batched)
        result_warn(
            result, "job_batches_ignored",
            "job '%s' sends or collects its requests in batches. sim sent the same requests "
            "and kept the queue full, so fio would be slower.",
            batched);
    if (flushing)
        result_warn(
            result, "job_flushes_vary",
            "job '%s' flushes with several requests in flight. fio then skips or repeats "
            "flushes, as the timing falls, and sim does not. Use iodepth=1 to compare them.",
            flushing);
    if (all_have_sizes && file->files.is_whole_drive && file->source.lane_count > 1)
        result_warn(
            result, "jobs_share_drive",
            "the jobs have offsets and no filename, so they shared the drive, as with fio's "
            "--filename. Without that, fio gives each a file. Add filename=/dev/nvme0n1.");
}

static void describe(const struct source *source, struct json_object *run,
                     struct json_object *result)
{
    const struct fio_source *file = (const struct fio_source *)source;
    json_add_text(run, "jobs", file->path);
    if (file->has_streams)
        json_object_object_add(run, "stream-per-job", json_object_new_boolean(true));
    fio_files_describe(&file->files, run);
    add_warnings(file, result);
}

const struct source_kind fio_source_kind = {
    .option = "jobs",
    .own_options = (const char *const[]){"stream-per-job", NULL},
    .open = open_file,
    .vary = vary,
    .fill = fill,
    .write_rates = write_rates,
    .describe = describe,
    .close = close_file,
};
