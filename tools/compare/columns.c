// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/columns.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/check.h"

const struct column standard_columns[] = {
    {"wa", "WA", "Write amplification", "NAND bytes per host byte", true},
    {"gc_wa", "GC WA", "Write amplification from GC alone", "units written per host unit", true},
    {"ra", "RA", "Read amplification", "NAND bytes per host byte", true},
    {"ra_with_map", "RA with map", "Read amplification with the map's reads",
     "NAND bytes per host byte", false},
    {"blocks_erased", "erases", "Blocks erased", "blocks", true},
    {"endurance", "endurance", "Endurance, in writes of the raw capacity", "drive writes", true},
    {"pe_fairness", "fairness", "Mean erase count over the largest", "ratio", false},
    {"iops", "IOPS", "Reads and writes a second (IOPS)", "commands per second", true},
    {"write_bytes_per_second", "writes", "Write throughput", "throughput", false},
    {"read_bytes_per_second", "reads", "Read throughput", "throughput", false},
    {"read_latency_ns.mean", "read mean", "Mean read latency", "latency", false},
    {"read_latency_ns.p50", "read p50", "Median read latency", "latency", false},
    {"read_latency_ns.p99", "read p99", "Read latency, 99th percentile", "latency", true},
    {"read_latency_ns.p999", "read p99.9", "Read latency, 99.9th percentile", "latency", false},
    {"write_latency_ns.mean", "write mean", "Mean write latency", "latency", false},
    {"write_latency_ns.p50", "write p50", "Median write latency", "latency", false},
    {"write_latency_ns.p99", "write p99", "Write latency, 99th percentile", "latency", true},
    {"write_latency_ns.p999", "write p99.9", "Write latency, 99.9th percentile", "latency", false},
    {"host_bytes_written", "written", "Written by the host", "data", false},
    {"host_bytes_read", "read", "Read by the host", "data", false},
    {"nand_bytes_programmed", "programmed", "Programmed in NAND", "data", false},
    {"gc_bytes_copied", "GC copies", "Copied by GC", "data", false},
    {"elapsed_ns", "time", "Time on the drive's clock", "time", false},
    {"predictor.accuracy", "predictor", "Share of the lifetimes predicted", "share", false},
    {"workload.run.operations_per_second", "app ops/s", "Application operations a second",
     "operations per second", true},
    {"workload.run.latency_ns.mean", "app mean", "Mean application latency", "latency", false},
    {"workload.run.latency_ns.p99", "app p99", "Application latency, 99th percentile", "latency",
     true},
    {"workload.load.operations_per_second", "load ops/s", "Load-phase operations a second",
     "operations per second", false},
    {"workload.load.drive.wa", "load WA", "Write amplification of the load phase",
     "NAND bytes per host byte", false},
};

const size_t standard_column_count = COUNT_OF(standard_columns);

struct column column_find(const char *key)
{
    for (size_t i = 0; i < standard_column_count; i++)
        if (strcmp(standard_columns[i].key, key) == 0)
            return standard_columns[i];
    return (struct column){key, key, key, key, false};
}

struct json_object *column_member(struct json_object *json, const char *path)
{
    for (const char *dot; (dot = strchr(path, '.')); path = dot + 1) {
        char name[64];
        snprintf(name, sizeof name, "%.*s", (int)(dot - path), path);
        // A key may hold a dot itself, as "1.5" does.
        if (json_object_object_get(json, path))
            break;
        json = json_get_object(json, name);
    }
    return json_object_object_get(json, path);
}

double column_value(struct json_object *result, const char *key)
{
    struct json_object *member = column_member(result, key);
    bool is_number =
        json_object_is_type(member, json_type_int) || json_object_is_type(member, json_type_double);
    double value = is_number ? json_object_get_double(member) : NAN;
    return fabs(value) < 0x1p64 ? value : NAN;
}

struct column_unit column_unit(const char *key, double value)
{
    static const struct {
        const char *mark;
        double step;
        const char *names[5];
    } kinds[] = {
        {"_ns", 1000, {"ns", "us", "ms", "s"}},
        {"bytes_per_second", 1024, {"B/s", "KiB/s", "MiB/s", "GiB/s"}},
        {"bytes", 1024, {"B", "KiB", "MiB", "GiB", "TiB"}},
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (!strstr(key, kinds[i].mark))
            continue;
        struct column_unit unit = {kinds[i].names[0], 1};
        for (size_t n = 1; n < COUNT_OF(kinds[i].names) && kinds[i].names[n]; n++)
            if (value >= unit.size * kinds[i].step)
                unit = (struct column_unit){kinds[i].names[n], unit.size * kinds[i].step};
        return unit;
    }
    return (struct column_unit){"", 1};
}
