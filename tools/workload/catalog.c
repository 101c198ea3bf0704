// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/catalog.h"

#include <string.h>

#include "common/check.h"

// clang-format off
#define ROCKSDB .threads = 1, .own_memory_mib = 32, .own_memory_share = 0.08
#define YCSB(passes)                                                                               \
    "ssdlab-ycsb", 0.01, ROCKSDB, .parameters = PARAMETERS_YCSB, .ycsb_passes = (passes)

static const struct workload_kind kinds[] = {
    {"ycsb-a", YCSB(2)},
    {"ycsb-b", YCSB(2)},
    {"ycsb-c", YCSB(2)},
    {"ycsb-d", YCSB(2)},
    {"ycsb-e", YCSB(0.2)},
    {"ycsb-f", YCSB(2)},
    {"db-bench", "db-bench", 0.01, ROCKSDB, .parameters = PARAMETERS_OPTIONS},
    {"sqlite-journal", "ssdlab-sqlite", 0.03, .own_memory_mib = 8, .own_memory_share = 0.01},
    {"sqlite-wal", "ssdlab-sqlite", 0.03, .own_memory_mib = 8, .own_memory_share = 0.01},
    {"mail-server", "ssdlab-files", 0.02, .threads = 16, .own_memory_mib = 8},
    {"file-server", "ssdlab-files", 0.05, .threads = 16, .own_memory_mib = 8},
    {"build-cycle", "ssdlab-files", 0.02, .threads = 1, .own_memory_mib = 8},
    {"oltp", "oltp", 0.01, .threads = 4, .parameters = PARAMETERS_OPTIONS, .own_memory_mib = 256,
     .own_memory_share = 0.3,
     .packages = (const char *const[]){"mariadb-server", "sysbench", NULL}},
    {"plan-files", .driver = "fio-jobs"},
    {"plan-writers", .driver = "fio-jobs"},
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

// mkfs.xfs refuses less than 300 MiB, and F2FS keeps about 50 for itself. A database server needs
// room for files of its own.
uint64_t catalog_least_fs_bytes(const struct workload_kind *kind, const char *fs)
{
    uint64_t mib = strcmp(fs, "xfs") == 0 ? 300 : strcmp(fs, "f2fs") == 0 ? 96 : 48;
    return (mib + (kind->packages ? 128 : 0)) << 20;
}
