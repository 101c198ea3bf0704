// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/catalog.h"

#include <math.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    F2FS_DATASET_MIB = 12
};

// clang-format off
#define ROCKSDB .threads = 1, .own_memory_mib = 32, .own_memory_share = 0.08
#define YCSB(passes)                                                                               \
    "ssdlab-ycsb", 0.01, ROCKSDB, .parameters = PARAMETERS_YCSB, .ycsb_passes = (passes)
#define KEYS_AND_VALUES(own_mib)                                                                   \
    .parameters = PARAMETERS_OPTIONS, .own_memory_mib = (own_mib), .own_memory_share = 0.08
// Both of its workloads ask for the same packages, so that one larger guest serves them.
#define MARIADB                                                                                    \
    .threads = 4, .own_memory_mib = 256, .own_memory_share = 0.3,                                  \
    .packages = (const char *const[]){"mariadb-server", "sysbench", NULL}

// A small run is sized for ext4, which is slow to use all of a nearly empty file system. WA drifts
// until it has, so the dataset is as large as the application safely allows. docs/reference/workloads.md says
// which of these runs settle, and how long they take.
static const struct workload_kind kinds[] = {
    {"ycsb-a", YCSB(2), .small = {96, 32, 0.3}},
    {"ycsb-b", YCSB(2), .small = {48, 16, 2}},
    {"ycsb-c", YCSB(2), .small = {48, 16, 1}},
    {"ycsb-d", YCSB(2), .small = {96, 12, 1}},
    {"ycsb-e", YCSB(0.2), .small = {96, 12, 1}},
    {"ycsb-f", YCSB(2), .small = {96, 32, 0.25}},
    {"db-bench", "db-bench", 0.01, ROCKSDB, .parameters = PARAMETERS_OPTIONS, .small = {48, 10, 0.6}},
    {"sqlite-journal", "ssdlab-sqlite", 0.03, .own_memory_mib = 8, .own_memory_share = 0.01,
     .small = {48, 16, 0.5}},
    {"sqlite-wal", "ssdlab-sqlite", 0.03, .own_memory_mib = 8, .own_memory_share = 0.01,
     .small = {48, 16, 1}},
    {"kv-leveldb", "ssdlab-kv-leveldb", 0.01, KEYS_AND_VALUES(16), .small = {96, 16, 0.25}},
    {"kv-rocksdb", "ssdlab-kv-rocksdb", 0.01, KEYS_AND_VALUES(24), .small = {96, 16, 0.25}},
    {"kv-sqlite-journal", "ssdlab-kv-sqlite", 0.001, KEYS_AND_VALUES(8), .small = {48, 4, 0.15}},
    {"kv-sqlite-wal", "ssdlab-kv-sqlite", 0.001, KEYS_AND_VALUES(8), .small = {48, 4, 0.1}},
    {"mail-server", "ssdlab-files", 0.02, .threads = 16, .own_memory_mib = 8,
     .small = {48, 28, 0.35}},
    {"mail-server-mixed", "ssdlab-files", 0.02, .threads = 16, .own_memory_mib = 8,
     .small = {48, 28, 0.35}},
    {"file-server", "ssdlab-files", 0.05, .threads = 16, .own_memory_mib = 8,
     .small = {48, 26, 1}},
    {"build-cycle", "ssdlab-files", 0.02, .threads = 1, .own_memory_mib = 8,
     .small = {48, 16, 0.35}},
    {"oltp", "oltp", 0.01, MARIADB, .parameters = PARAMETERS_OPTIONS, .small = {224, 12, 1}},
    {"tpcc-like", "tpcc-like", 0.01, MARIADB, .small = {224, 12, 0.1}},
    {"plan-files", .driver = "fio-jobs", .small = {96, 0, 1}},
    {"plan-writers", .driver = "fio-jobs", .small = {96, 0, 1}},
    // A superblock of its small drive holds eight large objects, so that the two kinds of data mix.
    {"flash-cache", .driver = "ssdlab-flash-cache", .parameters = PARAMETERS_OPTIONS,
     .small = {126, 0, 1}},
};
// clang-format on

const struct workload_kind *catalog_find(const char *name)
{
    const struct workload_kind *found = NULL;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcmp(kinds[i].name, name) == 0)
            found = &kinds[i];
    CHECK(found);
    return found;
}

// mkfs.xfs refuses less than 300 MiB, F2FS keeps about 50 for itself, and btrfs 150. A database
// server needs room for files of its own.
uint64_t catalog_least_fs_bytes(const struct workload_kind *kind, const char *fs)
{
    uint64_t mib = strcmp(fs, "xfs") == 0     ? 300
                   : strcmp(fs, "btrfs") == 0 ? 256
                   : strcmp(fs, "f2fs") == 0  ? 96
                                              : 48;
    return (mib + (kind->packages ? 128 : 0)) << 20;
}

// F2FS keeps so much for itself that its least size holds only a small dataset. The rounds then go
// over it more often, and take as long.
struct small_run catalog_small_run(const struct workload_kind *kind, const char *fs)
{
    struct small_run run = kind->small;
    if (strcmp(fs, "ext4") != 0)
        run.fs_mib = max_u64(run.fs_mib, catalog_least_fs_bytes(kind, fs) >> 20);
    if (strcmp(fs, "f2fs") == 0 && run.dataset_mib > F2FS_DATASET_MIB) {
        run.length = round(100 * run.length * (double)run.dataset_mib / F2FS_DATASET_MIB) / 100;
        run.dataset_mib = F2FS_DATASET_MIB;
    }
    return run;
}
