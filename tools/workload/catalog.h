// SPDX-License-Identifier: GPL-2.0-or-later
// The named workloads. To add one, write its driver (vm-images/workloads/run says what a driver
// does), and add a row here and its name to WORKLOAD_OPTIONS.
#pragma once

#include <stdint.h>

enum workload_parameters {
    PARAMETERS_NONE,
    PARAMETERS_YCSB,   // properties, which the host checks
    PARAMETERS_OPTIONS // the application's own, which it checks
};

// The sizes that --run=steady uses if the user has not given the drive a size.
struct small_run {
    uint64_t fs_mib; // the file system, which nearly fills the drive
    uint64_t dataset_mib;
    double length; // of the first round, as for --length
};

struct workload_kind {
    const char *name;
    const char *driver;   // a program in the guest
    double dataset_share; // of the drive, by default; 0 if it runs on the bare drive
    uint64_t threads;     // by default; 0 if their number is fixed
    enum workload_parameters parameters;
    uint64_t own_memory_mib;     // memory that the application needs besides the page cache
    double own_memory_share;     // further such memory, as a share of the dataset
    double ycsb_passes;          // operations for each record
    const char *const *packages; // Debian packages that the usual guest lacks, or NULL
    struct small_run small;      // on ext4; catalog_small_run adapts it to other file systems
};

// `name` must be one of WORKLOAD_OPTIONS' choices.
const struct workload_kind *catalog_find(const char *name);

// The smallest partition on which it runs, whatever its dataset.
uint64_t catalog_least_fs_bytes(const struct workload_kind *kind, const char *fs);

struct small_run catalog_small_run(const struct workload_kind *kind, const char *fs);
