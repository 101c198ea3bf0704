// SPDX-License-Identifier: GPL-2.0-or-later
// The description of a job: one synthetic series of requests. A --workload is a job, and so is each
// job of a fio file. job.h generates the requests from it.
//
// The terms are fio's. A direction is a read, a write or a trim, and arrays of JOB_DIRECTIONS are
// indexed by `enum request_kind`. A pass is one trip over the job's files.
#pragma once

#include "tools/sim/distribution.h"
#include "tools/sim/source.h"

enum {
    JOB_DIRECTIONS = REQUEST_TRIM + 1,
    JOB_MOST_SPLITS = 64,
    JOB_MOST_STREAMS = 32,
    JOB_MOST_REQUEST_BYTES = 1 << 30,
};

// One entry of fio's bssplit: a request size, and the percentage of the requests that have it.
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

// A file is one stretch of the drive, and may be all of it. The job works in a region of the file.
struct job_file {
    uint64_t start_bytes; // of the file, on the drive
    uint64_t file_bytes; // a request of a fixed size may cross the region's end, but not the file's
    uint64_t offset_bytes; // of the region, in the file
    uint64_t region_bytes; // it holds the largest request
};

enum file_service {
    FILES_IN_TURN,
    FILES_AT_RANDOM,
    FILES_ONE_BY_ONE, // each until it is done
};

// Where the requests go.
struct job_pattern {
    struct job_sizes sizes[JOB_DIRECTIONS];
    uint64_t align_bytes[JOB_DIRECTIONS]; // of random requests

    bool is_random;
    struct distribution_spec distribution;
    bool uses_random_map; // each pass takes each block once
    bool keeps_its_order; // every pass takes the blocks in the same order, as fio's LFSR does

    // A random job starts a new run every `run_length` requests, and then draws a new offset with a
    // chance of `random_percent`. Any other request follows the one before it; within a run,
    // `stays_put` makes it repeat that request's offset instead.
    uint64_t run_length;
    uint64_t random_percent[JOB_DIRECTIONS];
    bool stays_put;
    int64_t gap_bytes; // between one sequential request and the next

    // fio's zonemode=strided, which has nothing to do with a zoned drive. If `zone_bytes` is not 0,
    // the job sends that much to a range of `zone_range_bytes`, and then skips `zone_skip_bytes` to
    // the next range.
    uint64_t zone_bytes, zone_range_bytes, zone_skip_bytes;

    enum file_service file_service;
    uint64_t requests_a_file; // requests sent to one file before the job moves to another
};

struct job_pace {
    uint64_t start_delay_ns;
    uint64_t bytes_per_second[JOB_DIRECTIONS]; // the rate limit; 0 for none
    bool is_poisson;         // the gaps between requests are exponential, and not constant
    uint32_t think_us;       // length of a pause with nothing in flight; 0 for none
    uint64_t think_requests; // requests from one such pause to the next
};

struct job_spec {
    struct lane lane;
    uint64_t seed;
    uint16_t stream; // of its writes; 0 for none
    // If `stream_count` is not 0, each write takes one of these in place of `stream`.
    uint16_t streams[JOB_MOST_STREAMS];
    size_t stream_count;
    bool draws_streams; // it takes them at random, and otherwise in turn

    const struct job_file *files;
    size_t file_count;
    struct job_pattern pattern;
    struct job_pace pace;

    double read_share; // of the requests, from 0 to 1
    enum request_kind
        other_kind;   // of the requests that are not reads; a read if the job only reads
    bool trims_first; // each write follows a trim of its range

    // Unless the lane is endless, the job makes `loops` passes over its files, and more if it has
    // not yet sent `io_bytes`. It stops sooner if it reaches `loops` times `io_bytes` or
    // `io_count`.
    uint64_t loops;
    uint64_t size_bytes; // what a pass sends, as a rule
    uint64_t io_bytes;   // fio's io_size; 0 to take size_bytes
    uint64_t io_count;   // fio's number_ios; 0 for no limit
    bool has_no_map;     // norandommap, whether it was given or follows from other options
    bool repeats_passes; // each pass starts from the same seed
    // Whether a pass ends after job_spec_pass_bytes(). fio counts a pass's bytes only as it queues
    // them, so with a synchronous engine a pass goes on until the files or the whole job are done.
    bool counts_pass_bytes;
    bool drains_between_passes; // nothing is in flight when a pass, or a stage of it, begins
    bool keeps_files_done;      // a second pass finds nothing to do, as in fio with do_verify=0

    uint64_t flush_intervals[2]; // in writes, of fsync and fdatasync; 0 for none
    bool ends_with_flush;        // each pass ends with a flush for each file
    bool forces_unit_access;

    // With `verifies`, a pass ends by reading what it wrote. With a backlog, the job also stops to
    // read `verify_batch` writes whenever that many are unread.
    bool has_verify, verifies;
    uint64_t verify_backlog, verify_batch;
};

// Whether the job has requests of this kind, a flush and the reads of verify aside.
bool job_spec_sends(const struct job_spec *spec, enum request_kind kind);

// The smallest and the largest request size in any direction. They include directions that the job
// does not use, as fio's own rounding does.
uint64_t job_spec_least_bytes(const struct job_spec *spec);
uint64_t job_spec_most_bytes(const struct job_spec *spec);

double job_sizes_mean_bytes(const struct job_sizes *sizes);
double job_spec_mean_bytes(const struct job_spec *spec);

// The bytes that the job may send for each of its loops.
static inline uint64_t job_spec_limit_bytes(const struct job_spec *spec)
{
    return spec->io_bytes ? spec->io_bytes : spec->size_bytes;
}

// The bytes after which a pass ends, if `counts_pass_bytes` is set.
uint64_t job_spec_pass_bytes(const struct job_spec *spec);

// About how many bytes it sends if no runtime cuts it short; 0 if it is endless.
uint64_t job_spec_total_bytes(const struct job_spec *spec);
