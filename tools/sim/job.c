// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/job.h"

#include <math.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "tools/sim/random_map.h"

struct job {
    struct job_spec spec;
    struct distribution *distributions[JOB_DIRECTIONS]; // of the directions that are random
    struct random_map map;
    uint64_t pass_limit_bytes;
    uint64_t limit_bytes;
    uint64_t limit_count;

    struct random random;               // for all but Zipf offsets
    struct random zipf_random;          // which fio does not start again with each pass
    uint64_t positions[JOB_DIRECTIONS]; // of sequential requests, in the region
    uint64_t passes;                    // begun
    uint64_t pass_bytes;
    uint64_t sent_bytes;
    uint64_t sent_count;
    uint64_t unflushed_writes;
    bool has_repeated;
    bool ended;
};

static uint64_t multiply_saturating(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

bool job_spec_sends(const struct job_spec *spec, enum request_kind kind)
{
    return kind == REQUEST_READ ? spec->read_share > 0
                                : kind == spec->other_kind && spec->read_share < 1;
}

uint64_t job_spec_least_bytes(const struct job_spec *spec)
{
    uint64_t least = UINT64_MAX;
    for (enum request_kind kind = 0; kind <= REQUEST_TRIM; kind++)
        least = min_u64(least, spec->sizes[kind].least_bytes);
    return least;
}

static uint64_t most_request_bytes(const struct job_spec *spec)
{
    uint64_t most = 0;
    for (enum request_kind kind = 0; kind <= REQUEST_TRIM; kind++)
        most = max_u64(most, spec->sizes[kind].most_bytes);
    return most;
}

// Only random writes with no map run on past the region's size without starting a new pass.
static uint64_t pass_limit_bytes(const struct job_spec *spec)
{
    bool runs_on = spec->is_random && !spec->uses_random_map && job_spec_sends(spec, REQUEST_WRITE);
    return runs_on ? max_u64(spec->region_bytes, spec->io_bytes) : spec->region_bytes;
}

static double mean_size_bytes(const struct job_sizes *sizes)
{
    double total = 0;
    for (size_t i = 0; i < sizes->split_count; i++)
        total += (double)(sizes->splits[i].bytes * sizes->splits[i].percent) / 100;
    return sizes->split_count ? total : (double)(sizes->least_bytes + sizes->most_bytes) / 2;
}

static double mean_request_bytes(const struct job_spec *spec)
{
    return spec->read_share * mean_size_bytes(&spec->sizes[REQUEST_READ]) +
           (1 - spec->read_share) * mean_size_bytes(&spec->sizes[spec->other_kind]);
}

double job_mean_bytes(const struct job *job)
{
    return mean_request_bytes(&job->spec);
}

uint64_t job_spec_total_bytes(const struct job_spec *spec)
{
    if (spec->lane.is_endless)
        return 0;
    uint64_t total =
        max_u64(multiply_saturating(pass_limit_bytes(spec), spec->loops), spec->io_bytes);
    uint64_t limit = spec->io_bytes;
    if (spec->io_count)
        limit =
            min_u64(limit, multiply_saturating(spec->io_count, (uint64_t)mean_request_bytes(spec)));
    return min_u64(total, multiply_saturating(limit, spec->loops));
}

// The places at which a request of this kind can start.
static uint64_t count_blocks(const struct job_spec *spec, enum request_kind kind)
{
    uint64_t align = spec->align_bytes[kind];
    if (spec->distribution.kind == DISTRIBUTION_FIO_ZIPF)
        return divide_up(spec->region_bytes, align);
    uint64_t overhang = max_u64(spec->sizes[kind].least_bytes, align) - align;
    return max_u64((spec->region_bytes - overhang) / align, 1);
}

static bool prepare_random(struct job *job, struct problem *problem)
{
    const struct job_spec *spec = &job->spec;
    uint64_t shift = random_next(&job->zipf_random);
    for (enum request_kind kind = 0; kind <= REQUEST_TRIM; kind++) {
        if (!job_spec_sends(spec, kind))
            continue;
        job->distributions[kind] =
            distribution_create(&spec->distribution, count_blocks(spec, kind), shift, problem);
        if (!job->distributions[kind])
            return false;
    }
    return !spec->uses_random_map ||
           random_map_init(&job->map, spec->region_bytes / job_spec_least_bytes(spec)) ||
           problem_set(problem, "out of memory");
}

struct job *job_create(const struct job_spec *spec, struct problem *problem)
{
    struct job *job = calloc(1, sizeof *job);
    if (!job) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    job->spec = *spec;
    job->pass_limit_bytes = job->limit_bytes = job->limit_count = UINT64_MAX;
    if (!spec->lane.is_endless) {
        job->pass_limit_bytes = pass_limit_bytes(spec);
        job->limit_bytes = multiply_saturating(spec->io_bytes, spec->loops);
        if (spec->io_count)
            job->limit_count = multiply_saturating(spec->io_count, spec->loops);
    }
    job->random = random_make(spec->seed, "job");
    job->zipf_random = random_make(spec->seed, "job zipf");
    job->passes = 1;
    if (spec->is_random && !prepare_random(job, problem)) {
        job_free(job);
        return NULL;
    }
    return job;
}

void job_free(struct job *job)
{
    if (!job)
        return;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        distribution_free(job->distributions[i]);
    random_map_free(&job->map);
    free(job);
}

const struct job_spec *job_spec(const struct job *job)
{
    return &job->spec;
}

bool job_has_repeated(const struct job *job)
{
    return job->has_repeated;
}

static enum request_kind draw_kind(struct job *job)
{
    double share = job->spec.read_share;
    if (share > 0 && (share == 1 || random_fraction(&job->random) < share))
        return REQUEST_READ;
    return job->spec.other_kind;
}

static uint64_t draw_split_bytes(const struct job_sizes *sizes, struct random *random)
{
    uint64_t percent = random_below(random, 100);
    size_t i = 0;
    for (; i + 1 < sizes->split_count && percent >= sizes->splits[i].percent; i++)
        percent -= sizes->splits[i].percent;
    return sizes->splits[i].bytes;
}

// A size of at most `room_bytes`, or 0 if none fits.
static uint64_t draw_varied_bytes(const struct job_sizes *sizes, uint64_t room_bytes,
                                  struct random *random)
{
    if (room_bytes < sizes->least_bytes)
        return 0;
    for (;;) {
        uint64_t bytes = sizes->split_count
                             ? draw_split_bytes(sizes, random)
                             : sizes->least_bytes + random_below(random, sizes->most_bytes);
        bytes = min_u64(bytes - bytes % sizes->least_bytes, sizes->most_bytes);
        if (bytes <= room_bytes)
            return bytes;
    }
}

// Chooses the request's kind and range. False when the pass has no room for it.
static bool draw_request(struct job *job, struct request *request)
{
    const struct job_spec *spec = &job->spec;
    enum request_kind kind = draw_kind(job);
    const struct job_sizes *sizes = &spec->sizes[kind];
    uint64_t position = job->positions[kind];
    uint64_t block = 0;
    if (spec->is_random) {
        bool is_zipf = spec->distribution.kind == DISTRIBUTION_FIO_ZIPF;
        block =
            distribution_draw(job->distributions[kind], is_zipf ? &job->zipf_random : &job->random);
        if (spec->uses_random_map && !random_map_find(&job->map, &block))
            return false;
        position = block * spec->align_bytes[kind];
    }
    if (position >= spec->region_bytes)
        return false;
    uint64_t bytes = sizes->least_bytes;
    if (bytes != sizes->most_bytes)
        bytes = draw_varied_bytes(sizes, spec->region_bytes - position, &job->random);
    if (bytes == 0 || spec->offset_bytes + position + bytes > spec->drive_bytes)
        return false;
    if (spec->uses_random_map)
        bytes = sizes->least_bytes * random_map_take(&job->map, block, bytes / sizes->least_bytes);
    job->positions[kind] = position + bytes;
    *request = (struct request){
        .offset_bytes = spec->offset_bytes + position,
        .length_bytes = bytes,
        .stream = spec->stream,
        .kind = kind,
    };
    return true;
}

static bool start_next_pass(struct job *job)
{
    const struct job_spec *spec = &job->spec;
    bool is_short = job->sent_bytes + most_request_bytes(spec) <= spec->io_bytes;
    if (!spec->lane.is_endless &&
        (job->pass_bytes == 0 || (job->passes >= spec->loops && !is_short)))
        return false;
    job->passes++;
    job->pass_bytes = 0;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        job->positions[i] = 0;
    if (spec->uses_random_map)
        random_map_clear(&job->map);
    if (spec->repeats_passes && !spec->lane.is_endless) {
        job->random = random_make(spec->seed, "job");
        job->has_repeated = spec->is_random && spec->distribution.kind != DISTRIBUTION_FIO_ZIPF;
    }
    return true;
}

static uint64_t earliest_ns(const struct job *job)
{
    const struct job_spec *spec = &job->spec;
    double seconds = 0;
    if (spec->most_bytes_per_second)
        seconds = (double)job->sent_bytes / (double)spec->most_bytes_per_second;
    else if (spec->most_iops)
        seconds = (double)job->sent_count / (double)spec->most_iops;
    else
        return spec->start_delay_ns;
    return spec->start_delay_ns + (uint64_t)fmin(round(seconds * 1e9), 0x1p61);
}

static bool next_transfer(struct job *job, struct request *request)
{
    if (job->sent_bytes >= job->limit_bytes || job->sent_count >= job->limit_count)
        return false;
    while (job->pass_bytes >= job->pass_limit_bytes || !draw_request(job, request))
        if (!start_next_pass(job))
            return false;
    request->earliest_ns = earliest_ns(job);
    job->pass_bytes += request->length_bytes;
    job->sent_bytes += request->length_bytes;
    job->sent_count++;
    job->unflushed_writes += request->kind == REQUEST_WRITE;
    return true;
}

size_t job_fill(struct job *job, struct request *requests, size_t room)
{
    const struct job_spec *spec = &job->spec;
    size_t count = 0;
    while (count < room && !job->ended) {
        if (spec->flush_interval && job->unflushed_writes == spec->flush_interval) {
            job->unflushed_writes = 0;
        } else if (next_transfer(job, &requests[count])) {
            count++;
            continue;
        } else {
            job->ended = true;
            if (!spec->ends_with_flush)
                break;
        }
        requests[count++] = (struct request){.kind = REQUEST_FLUSH};
    }
    return count;
}

struct rate_adder {
    const struct job_spec *spec;
    uint64_t step_bytes;   // from one block to the next
    uint64_t length_bytes; // of a typical write
    uint64_t unit_bytes;
    double writes;
    float *rates;
};

static void add_block_rate(void *context, uint64_t block, double probability)
{
    const struct rate_adder *adder = context;
    uint64_t start = adder->spec->offset_bytes + block * adder->step_bytes;
    uint64_t end =
        min_u64(start + adder->length_bytes, adder->spec->offset_bytes + adder->spec->region_bytes);
    for (uint64_t unit = start / adder->unit_bytes; unit * adder->unit_bytes < end; unit++)
        adder->rates[unit] += (float)(probability * adder->writes);
}

void job_add_write_rates(const struct job *job, double bytes, uint64_t unit_bytes, float *rates)
{
    const struct job_spec *spec = &job->spec;
    if (!job_spec_sends(spec, REQUEST_WRITE))
        return;
    const struct job_sizes *sizes = &spec->sizes[REQUEST_WRITE];
    uint64_t length_bytes =
        sizes->least_bytes * (uint64_t)round(mean_size_bytes(sizes) / (double)sizes->least_bytes);
    struct rate_adder adder = {
        .spec = spec,
        .step_bytes = spec->is_random ? spec->align_bytes[REQUEST_WRITE] : length_bytes,
        .length_bytes = length_bytes,
        .unit_bytes = unit_bytes,
        .writes = bytes / job_mean_bytes(job) * (1 - spec->read_share),
        .rates = rates,
    };
    if (spec->is_random) {
        distribution_visit(job->distributions[REQUEST_WRITE], add_block_rate, &adder);
        return;
    }
    uint64_t blocks = divide_up(spec->region_bytes, length_bytes);
    for (uint64_t block = 0; block < blocks; block++)
        add_block_rate(&adder, block, 1 / (double)blocks);
}
