// SPDX-License-Identifier: GPL-2.0-or-later
// One synthetic series of requests. A --workload is a job, and so is each job of a fio file.
//
// Passes, sizes and the random map behave as fio 3.33's do, quirks included, because they move WA.
// The random numbers are our own.
#pragma once

#include "tools/sim/distribution.h"
#include "tools/sim/source.h"

enum {
    JOB_DIRECTIONS = REQUEST_TRIM + 1,
    JOB_MOST_SPLITS = 64,
    JOB_MOST_REQUEST_BYTES = 1 << 30,
};

struct size_split {
    uint64_t bytes;
    uint64_t percent;
};

// The sizes of one direction's requests: multiples of the least up to the most, or a weighted list.
struct job_sizes {
    uint64_t least_bytes;
    uint64_t most_bytes;
    size_t split_count;
    struct size_split splits[JOB_MOST_SPLITS];
};

struct job_spec {
    struct lane lane;
    uint64_t seed;
    uint32_t stream;

    uint64_t offset_bytes; // the region, which holds the largest request
    uint64_t region_bytes;
    uint64_t drive_bytes; // a request of a fixed size may cross the region's end, but not this

    double read_share;
    enum request_kind other_kind; // of the rest: write or trim
    struct job_sizes sizes[JOB_DIRECTIONS];
    uint64_t align_bytes[JOB_DIRECTIONS]; // of random requests

    bool is_random;
    struct distribution_spec distribution;
    bool uses_random_map; // each pass takes each block once
    bool repeats_passes;  // each pass starts from the same seed

    // Unless the lane is endless, the job makes `loops` passes over the region, and more if it is
    // short of `io_bytes`. It stops sooner at `loops` times either limit.
    uint64_t loops;
    uint64_t io_bytes;
    uint64_t io_count; // 0 for no limit

    uint64_t start_delay_ns;
    uint64_t most_iops; // 0 for no limit
    uint64_t most_bytes_per_second;
    uint64_t flush_interval; // in writes; 0 for none
    bool ends_with_flush;
};

// Whether the job has requests of this kind, a flush aside.
bool job_spec_sends(const struct job_spec *spec, enum request_kind kind);

// The least size of any direction, even one that the job does not use: fio rounds to this.
uint64_t job_spec_least_bytes(const struct job_spec *spec);

// About how many bytes it sends if no runtime cuts it short; 0 if it is endless.
uint64_t job_spec_total_bytes(const struct job_spec *spec);

struct job;

// The spec is copied.
struct job *job_create(const struct job_spec *spec, struct problem *problem);
void job_free(struct job *job);

const struct job_spec *job_spec(const struct job *job);

// Gives the next requests, at most `room`, and returns how many: 0 at the end.
size_t job_fill(struct job *job, struct request *requests, size_t room);

// Whether it has gone over the same random offsets twice, because of `repeats_passes`.
bool job_has_repeated(const struct job *job);

// Adds to each unit's rate the writes that it can expect while the job sends `bytes`.
void job_add_write_rates(const struct job *job, double bytes, uint64_t unit_bytes, float *rates);

// The mean size of its requests.
double job_mean_bytes(const struct job *job);
