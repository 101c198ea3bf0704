// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/fio_placement.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "common/zoning.h"
#include "tools/sim/fio_unmodelled.h"

const char *fio_placement_expand(const char *name, const char *value,
                                 const struct settings *settings, char text[32])
{
    if (!value || !settings->zoned ||
        !fio_list_has("offset fileoffset offset_increment size io_size io_limit", name))
        return value;
    char *end;
    uint64_t zones = strtoull(value, &end, 10);
    if (end == value || !fio_list_has("z", end))
        return value;
    snprintf(text, 32, "%" PRIu64, multiply_saturating(zones, settings->zone_bytes));
    return text;
}

static bool zoned_job_check(const struct fio_options *options, const struct zoning *zoning,
                            struct problem *problem)
{
    if ((options->zonesize && options->zonesize != zoning->zone_bytes) ||
        (options->zonecapacity && options->zonecapacity != zoning->capacity_bytes))
        return problem_set(problem,
                           "its zonesize or zonecapacity is not the drive's: leave them out");
    return !(options->trims || options->verify || options->zoneskip || options->gap_bytes) ||
           problem_set(problem, "sim models zonemode=zbd without trims, verify, zoneskip and gaps. "
                                "Run the file with fio in 'ssdlab vm'");
}

bool fio_placement_fit_files(const struct fio_options *options, const struct settings *settings,
                             struct job_file *files, size_t count, struct problem *problem)
{
    struct zoning zoning = zoning_of(settings);
    if (options->is_zbd != settings->zoned)
        return problem_set(problem, options->is_zbd
                                        ? "zonemode=zbd is for a zoned drive: give --zoned=on"
                                        : "the drive is zoned, so the job needs zonemode=zbd");
    if (!options->is_zbd)
        return true;
    if (count != 1 || files->start_bytes != 0 ||
        files->file_bytes != zoning.count * zoning.zone_bytes)
        return problem_set(problem,
                           "zonemode=zbd works on the drive itself: give filename=/dev/nvme0n1");
    uint64_t first = divide_up(files->offset_bytes, zoning.zone_bytes);
    uint64_t end =
        min_u64((files->offset_bytes + files->region_bytes) / zoning.zone_bytes, zoning.count);
    if (end <= first)
        return problem_set(problem, "its offset and size take in no whole zone of %s",
                           quantity_format_size(zoning.zone_bytes).text);
    *files = (struct job_file){0, end * zoning.capacity_bytes, first * zoning.capacity_bytes,
                               (end - first) * zoning.capacity_bytes};
    return zoned_job_check(options, &zoning, problem);
}

static bool zones_describe(const struct fio_options *options, const struct settings *settings,
                           struct job_spec *spec, struct problem *problem)
{
    struct zoning zoning = zoning_of(settings);
    CHECK(zoning.capacity_bytes > 0);
    uint64_t most = min_u64(settings->zones_open, settings->zones_active);
    for (enum request_kind kind = REQUEST_READ; kind <= REQUEST_WRITE; kind++) {
        const struct job_sizes *sizes = &spec->pattern.sizes[kind];
        if (job_spec_sends(spec, kind) &&
            (sizes->least_bytes != sizes->most_bytes || zoning.capacity_bytes % sizes->least_bytes))
            return problem_set(problem,
                               "sim models zonemode=zbd only for one bs, of which the zone's "
                               "capacity of %s is a multiple",
                               quantity_format_size(zoning.capacity_bytes).text);
    }
    if (options->max_open_zones > most)
        return problem_set(
            problem, "max_open_zones is more than the %" PRIu64 " that the drive allows", most);
    uint64_t first = spec->files->offset_bytes / zoning.capacity_bytes,
             count = spec->files->region_bytes / zoning.capacity_bytes;
    // Copies of a job that work on the same zones pool their limits on open zones.
    bool is_shared = !options->offset_increment.bytes && !options->offset_increment.percent;
    spec->lane.zones = (struct zone_rules){
        .first = (uint32_t)first,
        .end = (uint32_t)(first + count),
        .most_active = (uint32_t)(options->max_open_zones ? options->max_open_zones : most),
        .most_active_here =
            (uint32_t)(options->job_max_open_zones
                           ? options->job_max_open_zones * (is_shared ? options->numjobs : 1)
                           : most),
        .is_random = options->is_random,
        .reads_unwritten = options->read_beyond_wp,
    };
    // A random job sends as much as its zones span, and a sequential one stops at their end.
    if (options->is_random && !spec->io_bytes)
        spec->io_bytes = count * zoning.zone_bytes;
    return true;
}

// FDP's handles count from 0, and streams from 1. With no list, FDP takes them all.
static bool streams_describe(const struct fio_options *options, const struct settings *settings,
                             struct job_spec *spec, struct problem *problem)
{
    bool is_fdp = options->fdp && !options->has_streams;
    if (is_fdp ? !settings->fdp : strcmp(settings->placement, "streams") != 0)
        return problem_set(problem, "it places its data, so the drive needs %s",
                           is_fdp ? "--fdp=on" : "--placement=streams");
    if (!is_fdp && options->plid_count == 0)
        return problem_set(problem, "dataplacement=streams needs plids");
    spec->stream_count = options->plid_count ? options->plid_count : settings->fdp_handles;
    spec->draws_streams = options->draws_plids;
    for (size_t i = 0; i < spec->stream_count; i++) {
        spec->streams[i] = (uint16_t)((options->plid_count ? options->plids[i] : i) + is_fdp);
        if (spec->streams[i] > (is_fdp ? settings->fdp_handles : settings->streams))
            return problem_set(problem, "plids names %u, which the drive lacks: raise %s",
                               options->plids[i], is_fdp ? "--fdp-handles" : "--streams");
    }
    return true;
}

bool fio_placement_describe(const struct fio_options *options, const struct settings *settings,
                            struct job_spec *spec, struct problem *problem)
{
    if (options->is_zbd)
        return zones_describe(options, settings, spec, problem);
    return !(options->fdp || options->has_streams) ||
           streams_describe(options, settings, spec, problem);
}
