// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/job_spec.h"

#include "common/arithmetic.h"

bool job_spec_sends(const struct job_spec *spec, enum request_kind kind)
{
    if (kind == REQUEST_READ)
        return spec->read_share > 0;
    return spec->trims_first || (kind == spec->other_kind && spec->read_share < 1);
}

uint64_t job_spec_least_bytes(const struct job_spec *spec)
{
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        least = min_u64(least, spec->pattern.sizes[i].least_bytes);
    return least;
}

uint64_t job_spec_most_bytes(const struct job_spec *spec)
{
    uint64_t most = 0;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        most = max_u64(most, spec->pattern.sizes[i].most_bytes);
    return most;
}

double job_sizes_mean_bytes(const struct job_sizes *sizes)
{
    double total = 0;
    for (size_t i = 0; i < sizes->split_count; i++)
        total += (double)(sizes->splits[i].bytes * sizes->splits[i].percent) / 100;
    return sizes->split_count ? total : (double)(sizes->least_bytes + sizes->most_bytes) / 2;
}

double job_spec_mean_bytes(const struct job_spec *spec)
{
    const struct job_sizes *sizes = spec->pattern.sizes;
    return spec->read_share * job_sizes_mean_bytes(&sizes[REQUEST_READ]) +
           (1 - spec->read_share) * job_sizes_mean_bytes(&sizes[spec->other_kind]);
}

uint64_t job_spec_pass_bytes(const struct job_spec *spec)
{
    uint64_t bytes = spec->size_bytes;
    bool writes = spec->other_kind == REQUEST_WRITE;
    // Only random writes with no map run on past the size without starting a new pass.
    if (writes && spec->pattern.is_random && spec->has_no_map)
        bytes = max_u64(bytes, spec->io_bytes);
    if (writes && spec->has_verify && spec->verify_backlog)
        bytes = add_saturating(bytes, spec->size_bytes);
    if (spec->trims_first)
        bytes = add_saturating(bytes, multiply_saturating(job_spec_limit_bytes(spec), spec->loops));
    return bytes;
}

uint64_t job_spec_total_bytes(const struct job_spec *spec)
{
    if (spec->lane.is_endless)
        return 0;
    uint64_t total =
        max_u64(multiply_saturating(job_spec_pass_bytes(spec), spec->loops), spec->io_bytes);
    uint64_t limit = job_spec_limit_bytes(spec);
    if (spec->io_count)
        limit = min_u64(limit,
                        multiply_saturating(spec->io_count, (uint64_t)job_spec_mean_bytes(spec)));
    return min_u64(total, multiply_saturating(limit, spec->loops));
}
