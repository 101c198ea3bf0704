// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a drive, put together. Only the files that implement ftl.h include this; each part
// is given just the others that it needs.
#pragma once

#include "ftl/ftl.h"
#include "ftl/gc/gc.h"
#include "ftl/io/reader.h"
#include "ftl/io/recorder.h"
#include "ftl/mapping/dftl.h"
#include "ftl/mapping/hybrid.h"
#include "ftl/state/target.h"
#include "ftl/stats/meter.h"

struct ftl {
    struct settings settings;
    struct ftl_hooks hooks;
    struct arena arena;
    struct layout layout;

    struct nand nand;
    struct superblocks superblocks;
    struct map map;
    struct writer writer;
    struct reader reader;
    struct placement placement;
    struct gc gc;
    struct dftl dftl;
    struct hybrid hybrid;
    struct meter meter;
    struct recorder recorder;
    struct state_target state_target;

    uint64_t clock_origin_ns; // the drive's clock at the caller's zero: a saved drive goes on
    uint64_t now_ns;          // the latest arrival, on the drive's clock
    uint64_t untimed_units;   // written with timing off; the placement sees time pass for them
    double untimed_unit_ns;
    uint64_t wear_bytes_written;
    struct random cut_random;

    struct hint {
        logical_unit unit;
        uint32_t block;             // that held it
    } hints[FTL_PREFETCH_DISTANCE]; // the latest from ftl_prefetch, in a ring
    unsigned hint_count;

    bool shutdown_is_unrecorded;
    bool told_read_only;
    bool told_store_failed;
    const uint8_t *zeros; // a unit of them
    uint8_t host_area[FTL_HOST_AREA_BYTES];
};

// io.c: a write on the drive's clock, with no entry in the statistics and no flush.
struct ftl_result drive_write(struct ftl *ftl, const struct ftl_request *request, uint64_t now_ns);

// ageing.c: prefill and age.
bool drive_age(struct ftl *ftl, struct problem *problem);

// recovery.c: makes the map and the valid counts anew from the spare areas and the open pages.
void drive_rebuild_map(struct ftl *ftl);

// recovery.c: draws the moment of the next seeded power cut.
void drive_plan_power_cut(struct ftl *ftl);
