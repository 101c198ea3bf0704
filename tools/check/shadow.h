// SPDX-License-Identifier: GPL-2.0-or-later
// Tests the FTL with random requests that carry real bytes. A shadow copy records what each sector
// should hold, and every read is checked against it. After a power cut a sector may hold an older
// write, but none older than the drive had promised to keep. `ssdlab check` and the firmware's own
// tests both use this.
#pragma once

#include "common/random.h"
#include "ftl/ftl.h"

// What is known of one sector. Each field is the number of a request, and those count from 1. A
// sector's bytes are computed from its address and the number of its write, so no data is stored.
struct shadow_sector {
    uint32_t write;    // the write whose data it holds now; 0 for zeros
    uint32_t latest;   // the last request that changed it
    uint32_t promised; // the last request known to be durable; a power cut may not undo it
    uint32_t zeroed;   // the last request that zeroed it
};

// A request that the drive has yet to complete. Its place in the table is its tag.
struct shadow_request {
    uint32_t number; // 0 if this place is free
    enum ftl_status status;
    uint64_t arrival_ns;
    uint64_t first_sector, promised_sectors; // the range that is durable once it completes
    uint32_t *flushed;                       // for a flush: each sector's `latest` when it arrived
};

enum {
    SHADOW_DEPTH = 24
};

struct shadow;

// Called with what the drive did wrong. It must not return.
typedef void shadow_failure(const struct shadow *shadow, const char *what);

struct shadow {
    shadow_failure *fail;
    void (*before_cut)(struct shadow *shadow); // may be NULL
    char text[2048];                           // the caller's description of the drive, for `fail`
    struct ftl *ftl;
    struct random random;
    struct shadow_sector *sectors;
    uint64_t sector_count;
    uint32_t request; // the number of the latest request
    uint64_t now_ns;
    uint64_t next_sector; // where the last request ended
    struct shadow_request outstanding[SHADOW_DEPTH];
    unsigned outstanding_count;
    bool never_trims;
    uint64_t cuts;               // power cuts so far
    uint64_t cuts_in_gc;         // for `before_cut` to count: with a victim or a segment half moved
    uint64_t cuts_in_suspension; // likewise, with a program suspended
    uint64_t sectors_rolled_back; // sectors that lost a write which was not yet durable
    bool read_only;               // the drive has lost so many blocks that it refuses writes
};

// As ftl_open. A placement that must know the workload beforehand is given a made-up one.
struct ftl *shadow_open_drive(const struct settings *settings, struct problem *problem);

// Takes over a drive that holds nothing but zeros.
void shadow_start(struct shadow *shadow, struct ftl *ftl, uint64_t seed, shadow_failure *fail);

// Reads everything back, checks the structure and closes the drive.
void shadow_close(struct shadow *shadow);

// Submits one random read, write, trim or flush, with others still outstanding. It checks that each
// completes once. After a seeded power cut it brings the drive back.
void shadow_step(struct shadow *shadow);

// Steps until this many times the capacity has been written, or the drive is read-only. Checks the
// whole structure every `verify_steps`.
void shadow_run(struct shadow *shadow, double drives, unsigned verify_steps);

// Waits until no request is outstanding. shadow_run and shadow_read_all end with this.
void shadow_drain(struct shadow *shadow);

// Writes the whole drive once, in order.
void shadow_fill(struct shadow *shadow);
void shadow_read_all(struct shadow *shadow);
// Cuts the power now, brings the drive back, and checks what each sector holds.
void shadow_power_cycle(struct shadow *shadow);

// A small drive of an odd shape, as settings.
struct geometry_text {
    char text[512];
};
struct geometry_text geometry_random(uint64_t seed, unsigned blocks_per_plane);
