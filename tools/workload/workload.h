// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab vm --workload=NAME`: sizes a named workload to the drive, gives the guest's command for
// it, and makes a result of what that command prints. docs/reference/workloads.md describes both
// ends.
//
// A workload has two phases: the load phase makes its dataset, and the run phase is what is
// reported. The program that does the work in the guest is called its driver.
#pragma once

#include <stdio.h>

#include "tools/cli/arguments.h"
#include "tools/cli/words.h"
#include "tools/result/json.h"

// Rows for the table of `vm`.
// clang-format off
#define WORKLOAD_OPTIONS                                                                           \
    {"workload", .help = "run a named workload in place of a command",                             \
     .choices = "ycsb-a|ycsb-b|ycsb-c|ycsb-d|ycsb-e|ycsb-f|db-bench|sqlite-journal|sqlite-wal|"    \
                "kv-leveldb|kv-rocksdb|kv-sqlite-journal|kv-sqlite-wal|mail-server|"               \
                "mail-server-mixed|file-server|build-cycle|oltp|tpcc-like|plan-files|"             \
                "plan-writers|flash-cache"},                                                                   \
    {"fs", .choices = "ext4|xfs|f2fs|btrfs", .fallback = "ext4", .help = "the workload's file system"},  \
    {"discard", .choices = "on|off", .fallback = "off",                                            \
     .help = "whether that file system tells the drive of its free space"},                        \
    {"dataset", .value = "SIZE",                                                                   \
     .help = "the workload's data, as a size or a percentage of the drive"},                       \
    {"fs-size", .value = "SIZE",                                                                   \
     .help = "the file system's part of the drive, at its end; a size or a percentage"},           \
    {"page-cache", .value = "SIZE",                                                                \
     .help = "memory for the workload's file data; by default a quarter of the dataset"},          \
    {"length", .value = "FACTOR", .fallback = "1",                                                 \
     .help = "make the workload's run phase this many times as long"},                             \
    {"run", .choices = "steady",                                                                   \
     .help = "run the workload until WA has settled, on a small drive unless you give a size"},    \
    {"stack-wa", .help = "report WA from the application's bytes too, as with zoned=on and fdp=on"}, \
    {"threads", .value = "N", .help = "the workload's clients"},                                   \
    {"properties", .value = "FILE", .help = "a YCSB property file; may be repeated"},              \
    {"param", .value = "NAME=VALUE",                                                               \
     .help = "a YCSB property, or an option of db_bench, sysbench, flash-cache or a kv workload; may be repeated"}
// clang-format on

enum {
    // The most that the guest's command prints on standard output.
    WORKLOAD_MOST_REPORT_BYTES = 256 << 10,
    // At each end of the drive, for the partition table.
    WORKLOAD_TABLE_BYTES = 1 << 20,
};

struct workload {
    const char *name;                // NULL if none was asked for, and then the rest is empty
    struct words command;            // what the guest runs
    const char *const *packages;     // that the usual guest lacks; ends with NULL
    struct json_object *description; // its name, sizes and parameters, for the result
};

// Before ftl_configure(): a workload gets an aged drive unless the user has said how it starts.
// With --run=steady it gets a small one, unless the user has said how large it is.
bool workload_prepare_drive(const struct arguments *arguments, struct settings_source *source,
                            bool *is_small_drive, struct problem *problem);

// Also refuses the options above without --workload, and those of `vm` that do not go with it.
// Call workload_free() whatever the outcome. A problem is the user's mistake.
bool workload_read(struct workload *workload, const struct arguments *arguments,
                   const struct settings *settings, bool is_small_drive, struct problem *problem);
void workload_free(struct workload *workload);

// The run phase's result, with the member `workload`. `report` is the standard output of a command
// that succeeded, and is not trusted. `whole` is the host's result for all of that command.
struct json_object *workload_result(const struct workload *workload, const char *report,
                                    struct json_object *whole, struct problem *problem);

// The lines that go before result_deliver()'s, under the same options.
void workload_print_summary(FILE *stream, struct json_object *result,
                            const struct arguments *arguments);
