// SPDX-License-Identifier: GPL-2.0-or-later
// The options of one section of a fio job file.
#pragma once

#include "tools/sim/fio_value.h"

enum {
    FIO_MOST_JOBS = 1024
};

// Named after fio's options.
struct fio_options {
    bool reads, writes, trims, is_random; // rw
    uint64_t rwmixread;
    struct job_sizes bs[JOB_DIRECTIONS];
    struct job_sizes blockalign[JOB_DIRECTIONS]; // zero where it is not given
    struct distribution_spec random_distribution;
    bool norandommap;
    bool randrepeat;
    uint64_t randseed;

    char filename[256];
    struct fio_extent offset;
    struct fio_extent offset_increment;
    struct fio_extent size;
    struct fio_extent io_size;
    uint64_t number_ios;
    uint64_t loops;

    bool time_based;
    uint64_t runtime_ns;
    uint64_t ramp_time_ns;
    uint64_t startdelay_ns;
    uint64_t rate;
    uint64_t rate_iops;

    bool is_asynchronous; // ioengine
    bool direct;
    uint64_t iodepth;
    uint64_t fsync;
    bool end_fsync;
    uint64_t numjobs;
    bool stonewall;
    bool exitall;
};

// fio's defaults.
void fio_options_init(struct fio_options *options);

// `value` is NULL for a name that stands alone. An option that cannot change the I/O is accepted
// and dropped; any other that we do not model is refused by name.
bool fio_options_set(struct fio_options *options, const char *name, const char *value,
                     struct problem *problem);
