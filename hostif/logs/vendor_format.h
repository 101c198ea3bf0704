// SPDX-License-Identifier: GPL-2.0-or-later
// The layout of our binary log pages, from D0h on. One description serves both the drive, which
// writes them, and the `ssdlab` command, which reads them. Each page starts with a header of 8
// bytes: "SSDL", a 16-bit version and a 16-bit length. All numbers are little-endian.
#pragma once

#include <stdbool.h>

#include "common/settings.h"
#include "ftl/stats/explanation.h"
#include "ftl/stats/survey.h"

enum {
    VENDOR_LOG_MAX_BYTES = 4096, // of any page but the explanation
    VENDOR_EXPLANATION_MAX_BYTES = 56 << 10,
};

// How long after their modelled time completions were posted. Only a controller knows this; it
// stays zero on the virtual clock.
struct lateness {
    uint64_t commands; // I/O commands completed
    uint64_t total_ns; // sum over them of (time posted - modelled time of completion)
    uint64_t max_ns;   // the largest of those differences
};

enum vendor_page {
    VENDOR_PAGE_OCP_SMART = 0xc0,
    VENDOR_PAGE_COUNTERS = 0xd0,
    VENDOR_PAGE_STREAMS,
    VENDOR_PAGE_BLOCKS,
    VENDOR_PAGE_VICTIMS,
    VENDOR_PAGE_READ_LATENCY_LOW,
    VENDOR_PAGE_READ_LATENCY_HIGH,
    VENDOR_PAGE_WRITE_LATENCY_LOW,
    VENDOR_PAGE_WRITE_LATENCY_HIGH,
    VENDOR_PAGE_PREDICTOR,
    VENDOR_PAGE_SERIES,
    VENDOR_PAGE_DIES, // drives of the first release lack this page and the binary ones after it
    VENDOR_PAGE_SUPERBLOCKS,
    VENDOR_PAGE_WEAR,
    VENDOR_PAGE_EXPLANATION,
    VENDOR_PAGE_BINARY_END, // not a page: one past the last binary one
    VENDOR_PAGE_SETTINGS_TEXT = 0xde,
    VENDOR_PAGE_COUNTERS_TEXT = 0xdf,
};

// Everything that the pages say of a drive.
struct snapshot {
    struct settings settings;       // those in effect
    struct drive_stats stats;       // the counters, histograms and time series
    struct lateness lateness;       // how late completions were posted
    struct drive_survey survey;     // the summary of dies, superblocks and wear
    struct explanation explanation; // all zero with explain=off
};

// The room that a buffer for this page must have.
static inline size_t vendor_page_room(uint8_t id)
{
    return id == VENDOR_PAGE_EXPLANATION ? VENDOR_EXPLANATION_MAX_BYTES : VENDOR_LOG_MAX_BYTES;
}

// Writes the binary page `id` from a snapshot, and returns its length. The page starts zeroed.
size_t vendor_format_encode(uint8_t id, const struct snapshot *snapshot, uint8_t *page);

// Checks the header of the binary page `id`, and fills in that page's part of the snapshot. The
// values are not checked.
bool vendor_format_decode(uint8_t id, const uint8_t *page, struct snapshot *snapshot,
                          struct problem *problem);

// Stores the low `bytes` bytes of `value`, least significant first.
void vendor_format_put(uint8_t *at, size_t bytes, uint64_t value);

// top / bottom x 1000, rounded to the nearest; 0 if `bottom` is 0.
uint64_t vendor_format_thousandths(uint64_t top, uint64_t bottom);
