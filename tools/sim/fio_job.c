// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_job.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "tools/sim/speed_watch.h"

static const uint64_t SECOND_NS = 1000000000;

static void describe_pattern(const struct fio_options *options, struct job_spec *spec)
{
    struct job_pattern *pattern = &spec->pattern;
    *pattern = (struct job_pattern){
        .is_random = options->is_random,
        .distribution = options->random_distribution,
        .run_length = options->run_length,
        .stays_put = options->repeats_offset,
        .gap_bytes = options->gap_bytes,
        // fio forgets the zones of a job with several files.
        .zone_bytes = options->is_strided && spec->file_count == 1 ? options->zonesize : 0,
        .zone_range_bytes = options->zonerange ? options->zonerange : options->zonesize,
        .zone_skip_bytes = options->zoneskip,
        .file_service = options->file_service_type,
        .requests_a_file = options->requests_a_file,
    };
    spec->has_no_map = options->norandommap || pattern->distribution.kind != DISTRIBUTION_UNIFORM;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++) {
        pattern->sizes[i] = options->bsrange[i].least_bytes ? options->bsrange[i] : options->bs[i];
        uint64_t align = options->is_random ? options->blockalign[i].least_bytes : 0;
        pattern->align_bytes[i] = align ? align : pattern->sizes[i].least_bytes;
        pattern->random_percent[i] = options->percentage_random[i];
        spec->has_no_map |= pattern->align_bytes[i] != pattern->sizes[i].least_bytes;
    }
    pattern->keeps_its_order = options->is_random && options->uses_lfsr &&
                               !distribution_is_hashed(pattern->distribution.kind);
    pattern->uses_random_map =
        options->is_random && (!spec->has_no_map || pattern->keeps_its_order);
}

static bool check_sizes(const struct job_spec *spec, enum request_kind kind, uint64_t lba_bytes,
                        struct problem *problem)
{
    const struct job_pattern *pattern = &spec->pattern;
    const struct job_sizes *sizes = &pattern->sizes[kind];
    uint64_t steps = sizes->least_bytes | sizes->most_bytes | pattern->align_bytes[kind] |
                     (uint64_t)llabs(pattern->gap_bytes);
    uint64_t least_region = UINT64_MAX;
    if (pattern->zone_bytes) {
        steps |= pattern->zone_range_bytes | pattern->zone_skip_bytes;
        least_region = pattern->zone_range_bytes;
    }
    for (size_t i = 0; i < spec->file_count; i++) {
        // A job that goes backwards starts from the region's end.
        steps |= spec->files[i].offset_bytes |
                 (pattern->gap_bytes < 0 ? spec->files[i].region_bytes : 0);
        least_region = min_u64(least_region, spec->files[i].region_bytes);
        if (pattern->zone_bytes && pattern->zone_range_bytes > spec->files[i].file_bytes)
            return problem_set(problem, "its zones are larger than its file");
    }
    if (steps % lba_bytes)
        return problem_set(problem,
                           "its bs, blockalign, offset, gap and zones must be multiples of "
                           "lba-size, which is %" PRIu64,
                           lba_bytes);
    return sizes->most_bytes <= least_region ||
           problem_set(problem, "its bs is larger than its size");
}

static bool check_randomness(const struct job_spec *spec, enum request_kind kind,
                             struct problem *problem)
{
    const struct job_pattern *pattern = &spec->pattern;
    const struct job_sizes *sizes = pattern->sizes;
    // fio would size the distribution for one step and apply it with another.
    uint64_t step = min_u64(sizes[REQUEST_READ].least_bytes, sizes[REQUEST_WRITE].least_bytes);
    if (distribution_is_hashed(pattern->distribution.kind) &&
        (pattern->align_bytes[kind] != step || pattern->zone_bytes))
        return problem_set(problem, "zipf and pareto need one least bs for all directions, and no "
                                    "blockalign or zones");
    if (pattern->keeps_its_order &&
        (pattern->distribution.kind != DISTRIBUTION_UNIFORM || spec->file_count > 1 ||
         job_spec_least_bytes(spec) != job_spec_most_bytes(spec) ||
         pattern->align_bytes[kind] != sizes[kind].least_bytes))
        return problem_set(problem,
                           "sim models random_generator=lfsr only for one file, one bs, no "
                           "blockalign and a uniform distribution");
    if (pattern->uses_random_map && sizes[kind].least_bytes != job_spec_least_bytes(spec))
        return problem_set(problem, "directions with different least bs need norandommap: fio's "
                                    "map would end the job early");
    return true;
}

static bool check_pattern(const struct job_spec *spec, uint64_t lba_bytes, struct problem *problem)
{
    const struct job_sizes *sizes = spec->pattern.sizes;
    if (spec->trims_first && (spec->file_count > 1 ||
                              (!spec->pattern.is_random &&
                               sizes[REQUEST_TRIM].least_bytes != job_spec_most_bytes(spec)) ||
                              sizes[REQUEST_TRIM].least_bytes != sizes[REQUEST_WRITE].least_bytes))
        return problem_set(problem, "sim models trimwrite only for one file and one bs");
    for (enum request_kind kind = 0; kind <= REQUEST_TRIM; kind++)
        if (job_spec_sends(spec, kind) &&
            (!check_sizes(spec, kind, lba_bytes, problem) ||
             (spec->pattern.is_random && !check_randomness(spec, kind, problem))))
            return false;
    return true;
}

static bool describe_pace(const struct fio_options *options, bool timing, struct job_spec *spec,
                          struct problem *problem)
{
    struct job_pace *pace = &spec->pace;
    *pace = (struct job_pace){
        .start_delay_ns = options->startdelay_ns,
        .is_poisson = options->is_poisson,
        .think_us = (uint32_t)(options->thinktime_ns / 1000),
        .think_requests = max_u64(options->thinktime_blocks, 1),
    };
    bool has_rate = false, has_iops = false;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++) {
        // To fio, a rate of requests is one of bytes at the least size.
        pace->bytes_per_second[i] =
            options->rate[i] + options->rate_iops[i] * spec->pattern.sizes[i].least_bytes;
        has_rate |= options->rate[i] > 0;
        has_iops |= options->rate_iops[i] > 0;
    }
    if (has_rate && has_iops)
        return problem_set(problem, "give rate or rate_iops, not both");
    if (options->thinktime_ns / 1000 > UINT32_MAX)
        return problem_set(problem, "thinktime ends at 71 minutes");
    if (options->time_based && !options->runtime_ns)
        return problem_set(problem, "time_based needs a runtime");
    if (spec->lane.is_endless && spec->lane.runtime_ns && !timing && !has_rate && !has_iops &&
        !pace->think_us)
        return problem_set(problem, "with timing=off no time passes: use io_size, not time_based");
    return !options->ramp_time_ns || spec->lane.is_endless ||
           problem_set(problem, "ramp_time is supported only with time_based; see --warmup");
}

static bool describe_lane(const struct fio_options *options, bool is_endless, struct lane *lane,
                          struct problem *problem)
{
    uint64_t lead_ns = options->startdelay_ns + options->ramp_time_ns;
    *lane = (struct lane){
        .depth = options->is_asynchronous || options->offloads ? (uint32_t)options->iodepth : 1,
        .runtime_ns = options->runtime_ns && !is_endless ? lead_ns + options->runtime_ns : 0,
        .is_endless = options->time_based || is_endless,
        .flow_id = (uint32_t)options->flow_id,
        .flow_weight = (uint32_t)options->flow,
    };
    if (!options->has_steadystate || is_endless)
        return true;
    lane->speed_criterion = options->steadystate;
    lane->speed_criterion.ramp_ns += lead_ns;
    lane->speed_criterion.seconds = options->steadystate_duration_ns / SECOND_NS;
    return lane->speed_criterion.seconds <= SPEED_WATCH_MOST_SECONDS ||
           problem_set(problem, "steadystate_duration ends at %d seconds",
                       SPEED_WATCH_MOST_SECONDS);
}

// Fills in how much the job sends. In fio, io_size as a percentage scales the size, and sets no
// limit of its own.
static void describe_amounts(const struct fio_options *options, struct job_spec *spec)
{
    uint64_t regions = 0;
    for (size_t i = 0; i < spec->file_count; i++)
        regions += spec->files[i].region_bytes *
                   (options->io_size.percent ? options->io_size.percent : 100) / 100;
    spec->size_bytes = options->size.bytes ? min_u64(options->size.bytes, regions) : regions;
    spec->io_bytes = options->io_size.bytes;
    spec->io_count = options->number_ios;
    spec->loops = options->loops;
    // A seed of the user's own turns randrepeat off.
    spec->repeats_passes = options->randrepeat && !options->has_randseed;
    // libaio and io_uring trim synchronously.
    spec->counts_pass_bytes = options->is_asynchronous && !options->offloads && !options->trims;
    spec->keeps_files_done = !options->do_verify && options->loops == 1;
    spec->drains_between_passes = true;
}

bool fio_job_describe(const struct fio_options *options, const struct job_file *files, size_t count,
                      const struct settings *settings, bool is_endless, struct job_spec *spec,
                      struct problem *problem)
{
    bool is_mixed = options->reads && options->writes;
    *spec = (struct job_spec){
        .files = files,
        .file_count = count,
        .read_share = is_mixed ? (double)options->rwmixread / 100 : options->reads,
        .other_kind = options->writes  ? REQUEST_WRITE
                      : options->trims ? REQUEST_TRIM
                                       : REQUEST_READ,
        .trims_first = options->trims && options->writes,
        .flush_intervals = {options->fsync, options->fdatasync},
        .ends_with_flush = (options->end_fsync || options->fsync_on_close) && options->writes,
        .forces_unit_access = options->sync,
        .has_verify = options->verify,
        .verifies = options->verify && options->do_verify,
        .verify_backlog = options->verify ? options->verify_backlog : 0,
        .verify_batch =
            options->verify_backlog_batch ? options->verify_backlog_batch : options->verify_backlog,
    };
    describe_pattern(options, spec);
    describe_amounts(options, spec);
    if (!describe_lane(options, is_endless, &spec->lane, problem))
        return false;
    // The first pass of such a job never ends, so nothing is ever read back, and there is no need
    // to remember the writes.
    if (spec->lane.is_endless && !spec->counts_pass_bytes && !spec->verify_backlog &&
        spec->pattern.is_random)
        spec->verifies = false;
    return describe_pace(options, settings->timing, spec, problem) &&
           check_pattern(spec, settings->lba_bytes, problem);
}
