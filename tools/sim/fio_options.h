// SPDX-License-Identifier: GPL-2.0-or-later
// The options of one section of a fio job file.
//
// `sim --jobs` goes through these steps: fio_file.h reads the text, this file and fio_value.h parse
// each option, fio_files.h lays the jobs' files out on the drive, fio_job.h and fio_placement.h
// make a job_spec of each job, and fio_source.c runs the jobs as lanes.
#pragma once

#include "tools/sim/fio_value.h"

enum {
    FIO_MOST_JOBS = 1024,
    FIO_MOST_FILES = 4096, // counted once for each job that has it
    FIO_TEXT_BYTES = 256,
};

enum fio_exit_scope {
    FIO_EXIT_GROUP,
    FIO_EXIT_STONEWALL,
    FIO_EXIT_ALL
};

// A field has the name and the meaning of fio's option, unless its comment names another option.
struct fio_options {
    bool reads, writes, trims, is_random; // rw
    uint64_t run_length;                  // N of rw=randwrite:N and the like
    int64_t gap_bytes;                    // N of rw=write:N and the like
    bool repeats_offset;                  // rw_sequencer=identical
    uint64_t rwmixread;
    uint64_t percentage_random[JOB_DIRECTIONS];

    // bs counts only where there is no range, whichever was given last.
    struct job_sizes bs[JOB_DIRECTIONS];
    struct job_sizes bsrange[JOB_DIRECTIONS];    // or bssplit; zero where neither is given
    struct job_sizes blockalign[JOB_DIRECTIONS]; // zero where it is not given
    struct distribution_spec random_distribution;
    bool norandommap;
    bool uses_lfsr; // random_generator
    bool randrepeat;
    uint64_t randseed;
    bool has_randseed;
    bool is_strided, is_zbd; // zonemode, unless that is none
    uint64_t zonesize, zonerange, zoneskip;
    uint64_t zonecapacity, max_open_zones, job_max_open_zones;
    bool read_beyond_wp;

    bool fdp, has_streams; // fdp, and dataplacement
    uint16_t plids[JOB_MOST_STREAMS];
    size_t plid_count;
    bool draws_plids; // plid_select

    char name[FIO_TEXT_BYTES];
    char filename[FIO_TEXT_BYTES], filename_format[FIO_TEXT_BYTES], directory[FIO_TEXT_BYTES];
    uint64_t nrfiles, openfiles;
    uint64_t filesize;
    enum file_service file_service_type;
    uint64_t requests_a_file; // N of file_service_type=random:N and the like
    struct fio_extent offset, offset_increment;
    uint64_t offset_align;
    struct fio_extent size, io_size;
    uint64_t number_ios;
    uint64_t loops;

    bool time_based;
    uint64_t runtime_ns, ramp_time_ns, startdelay_ns;
    uint64_t rate[JOB_DIRECTIONS], rate_iops[JOB_DIRECTIONS];
    bool is_poisson; // rate_process
    uint64_t thinktime_ns, thinktime_blocks;
    uint64_t flow, flow_id;
    struct speed_criterion steadystate; // its duration is in `steadystate_duration_ns`
    bool has_steadystate;
    uint64_t steadystate_duration_ns;

    bool is_asynchronous, is_passthrough; // ioengine
    bool offloads;                        // io_submit_mode
    bool direct;
    bool sync;
    uint64_t iodepth;
    uint64_t iodepth_low, iodepth_batch_submit, iodepth_batch_complete_min;
    uint64_t fsync, fdatasync;
    bool end_fsync, fsync_on_close;
    bool verify, has_verify_option, do_verify;
    uint64_t verify_backlog, verify_backlog_batch;

    uint64_t numjobs;
    bool stonewall, new_group, group_reporting;
    char wait_for[FIO_TEXT_BYTES];
    bool exitall;
    enum fio_exit_scope exit_what;
};

// fio's defaults.
void fio_options_init(struct fio_options *options);

// `value` is NULL for a name that stands alone. An option that cannot change the I/O is accepted
// and dropped; any other that we do not model is refused by name, with the reason.
bool fio_options_set(struct fio_options *options, const char *name, const char *value,
                     struct problem *problem);
