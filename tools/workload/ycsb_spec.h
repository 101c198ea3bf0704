// SPDX-License-Identifier: GPL-2.0-or-later
// The properties of YCSB's core workload. The host checks them before the VM starts, and the driver
// in the guest reads them again.
#pragma once

#include <stdint.h>

#include "tools/workload/properties.h"

enum ycsb_operation {
    YCSB_READ,
    YCSB_UPDATE,
    YCSB_INSERT,
    YCSB_SCAN,
    YCSB_READ_MODIFY_WRITE,
    YCSB_OPERATIONS
};

enum ycsb_distribution {
    YCSB_CONSTANT,
    YCSB_UNIFORM,
    YCSB_ZIPFIAN,
    YCSB_LATEST,
    YCSB_HOTSPOT,
    YCSB_SEQUENTIAL,
    YCSB_EXPONENTIAL
};

enum {
    YCSB_MOST_FIELDS = 1000,
    YCSB_MOST_PADDING = 100,
    YCSB_MOST_RECORD_BYTES = 1 << 20,
    // What YCSB's RocksDB binding stores beside a field: two lengths and a name such as "field0".
    YCSB_FIELD_HEADER_BYTES = 14,
};

#define YCSB_NOT_GIVEN UINT64_MAX

struct ycsb_spec {
    uint64_t records;    // 0 until given
    uint64_t operations; // YCSB_NOT_GIVEN until then; 0 for no limit
    uint64_t threads;
    uint64_t operations_per_second; // 0 for no limit
    uint64_t most_seconds;          // likewise

    uint64_t fields;
    uint64_t field_bytes;
    uint64_t least_field_bytes;
    unsigned field_distribution; // enum ycsb_distribution, as are the other two
    unsigned keys_are_ordered;
    uint64_t key_padding;

    double proportions[YCSB_OPERATIONS]; // need not add up to 1
    unsigned request_distribution;
    double hot_data_share;
    double hot_operation_share;
    double exponential_percentile;
    double exponential_share;
    uint64_t least_scan;
    uint64_t most_scan;
    unsigned scan_distribution;
    unsigned writes_all_fields;

    unsigned syncs;
    char rocksdb_options[PROPERTIES_MOST_ENTRY_BYTES + 1];
};

// Core workload 'a' to 'f', or what YCSB has where no file says otherwise.
#define YCSB_DEFAULTS 'g'
void ycsb_spec_init(struct ycsb_spec *spec, char letter);

// Whether a file that has this property is a workload of its own.
bool ycsb_property_makes_workload(const char *name);

// A property_handler for a struct ycsb_spec. Letter case does not matter. Properties that only
// shape YCSB's reports are ignored, and any other that is not known is refused.
bool ycsb_spec_set(void *spec, const char *name, const char *value, struct problem *problem);

// Whether the properties agree with each other.
bool ycsb_spec_check(const struct ycsb_spec *spec, struct problem *problem);

// Gives `handler` every property, as text that ycsb_spec_set() takes.
bool ycsb_spec_list(const struct ycsb_spec *spec, property_handler *handler, void *context,
                    struct problem *problem);

// The mean size of a stored record, with its key.
double ycsb_spec_record_bytes(const struct ycsb_spec *spec);

// The share of the operations that are of this kind.
double ycsb_spec_share(const struct ycsb_spec *spec, enum ycsb_operation operation);
