// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_job.h"

#include <inttypes.h>
#include <string.h>

#include "common/arithmetic.h"

static uint64_t extent_bytes(struct fio_extent extent, uint64_t whole_bytes)
{
    return extent.bytes + whole_bytes * extent.percent / 100;
}

static bool place_region(const struct fio_options *options, uint64_t clone, struct job_spec *spec,
                         struct problem *problem)
{
    uint64_t drive = spec->drive_bytes;
    uint64_t step = job_spec_least_bytes(spec);
    uint64_t offset = extent_bytes(options->offset, drive) +
                      clone * min_u64(extent_bytes(options->offset_increment, drive), drive);
    if (options->offset.percent || options->offset_increment.percent)
        offset = divide_up(offset, step) * step;
    if (offset >= drive || options->size.bytes > drive - offset)
        return problem_set(problem,
                           "its offset and size reach %s, and the drive holds %s: give them as "
                           "percentages, or enlarge the drive with --size",
                           quantity_describe_size(offset + options->size.bytes).text,
                           quantity_describe_size(drive).text);
    uint64_t region = options->size.bytes ? options->size.bytes : drive - offset;
    if (options->size.percent && options->size.percent < 100)
        region = min_u64(region, extent_bytes(options->size, drive)) / step * step;
    spec->offset_bytes = offset;
    spec->region_bytes = region;
    spec->io_bytes = extent_bytes(options->io_size, region);
    if (spec->io_bytes == 0)
        spec->io_bytes = region;
    return true;
}

static bool check_direction(const struct job_spec *spec, enum request_kind kind, uint64_t lba_bytes,
                            struct problem *problem)
{
    const struct job_sizes *sizes = &spec->sizes[kind];
    if ((sizes->least_bytes | sizes->most_bytes | spec->align_bytes[kind] | spec->offset_bytes) %
        lba_bytes)
        return problem_set(problem,
                           "its bs, blockalign and offset must be multiples of lba-size, "
                           "which is %" PRIu64,
                           lba_bytes);
    if (sizes->most_bytes > spec->region_bytes)
        return problem_set(problem, "its bs is larger than its size");
    // fio would size the distribution for one step and apply it with another.
    uint64_t step =
        min_u64(spec->sizes[REQUEST_READ].least_bytes, spec->sizes[REQUEST_WRITE].least_bytes);
    if (spec->is_random && spec->distribution.kind == DISTRIBUTION_FIO_ZIPF &&
        spec->align_bytes[kind] != step)
        return problem_set(problem,
                           "zipf needs one least bs for all directions, and no blockalign");
    if (spec->uses_random_map && sizes->least_bytes != job_spec_least_bytes(spec))
        return problem_set(problem, "directions with different least bs need norandommap: fio's "
                                    "map would end the job early");
    return true;
}

static bool shape_requests(const struct fio_options *options, uint64_t lba_bytes,
                           struct job_spec *spec, struct problem *problem)
{
    spec->uses_random_map = options->is_random && !options->norandommap &&
                            options->random_distribution.kind == DISTRIBUTION_UNIFORM;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++) {
        uint64_t align = options->blockalign[i].least_bytes;
        spec->align_bytes[i] = align ? align : options->bs[i].least_bytes;
        if (spec->align_bytes[i] != options->bs[i].least_bytes)
            spec->uses_random_map = false;
    }
    for (enum request_kind kind = 0; kind <= REQUEST_TRIM; kind++)
        if (job_spec_sends(spec, kind) && !check_direction(spec, kind, lba_bytes, problem))
            return false;
    return true;
}

static bool check_pace(const struct fio_options *options, bool timing, struct problem *problem)
{
    bool is_paced = options->rate || options->rate_iops;
    if (options->time_based && !options->runtime_ns)
        return problem_set(problem, "time_based needs a runtime");
    if (options->time_based && !timing && !is_paced)
        return problem_set(problem, "with timing=off no time passes: use io_size, not time_based");
    if (options->ramp_time_ns && !options->time_based)
        return problem_set(problem, "ramp_time is supported only with time_based; see --warmup");
    if (options->rate && options->rate_iops)
        return problem_set(problem, "give rate or rate_iops, not both");
    if (is_paced && options->reads && options->writes)
        return problem_set(problem, "rate and rate_iops are not supported for a mix: make one job "
                                    "for the reads and one for the writes");
    return true;
}

bool fio_job_describe(const struct fio_options *options, uint64_t clone,
                      const struct settings *settings, struct job_spec *spec,
                      struct problem *problem)
{
    uint64_t lead_ns = options->startdelay_ns + options->ramp_time_ns;
    bool is_mixed = options->reads && options->writes;
    *spec = (struct job_spec){
        .lane = {.depth = options->is_asynchronous ? (uint32_t)options->iodepth : 1,
                 .starts_phase = options->stonewall && clone == 0,
                 .ends_phase = options->exitall,
                 .runtime_ns = options->runtime_ns ? lead_ns + options->runtime_ns : 0,
                 .is_endless = options->time_based},
        .drive_bytes = settings->user_bytes,
        .read_share = is_mixed ? (double)options->rwmixread / 100 : options->reads,
        .other_kind = options->trims ? REQUEST_TRIM : REQUEST_WRITE,
        .is_random = options->is_random,
        .distribution = options->random_distribution,
        .repeats_passes = options->randrepeat,
        .loops = options->loops,
        .io_count = options->number_ios,
        .start_delay_ns = options->startdelay_ns,
        .most_iops = options->rate_iops,
        .most_bytes_per_second = options->rate,
        .flush_interval = options->fsync,
        .ends_with_flush = options->end_fsync && options->writes,
    };
    memcpy(spec->sizes, options->bs, sizeof spec->sizes);
    return check_pace(options, settings->timing, problem) &&
           place_region(options, clone, spec, problem) &&
           shape_requests(options, settings->lba_bytes, spec, problem);
}
