// SPDX-License-Identifier: GPL-2.0-or-later
// The layout of the binary pages from D0h. One description serves both to write and to read them.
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
    VENDOR_PAGE_DIES, // the first release had none from here on
    VENDOR_PAGE_SUPERBLOCKS,
    VENDOR_PAGE_WEAR,
    VENDOR_PAGE_EXPLANATION,
    VENDOR_PAGE_BINARY_END,
    VENDOR_PAGE_SETTINGS_TEXT = 0xde,
    VENDOR_PAGE_COUNTERS_TEXT = 0xdf,
};

// Everything that the pages say of a drive.
struct snapshot {
    struct settings settings;
    struct drive_stats stats;
    struct lateness lateness;
    struct drive_survey survey;
    struct explanation explanation;
};

// The room that a buffer for this page must have.
static inline size_t vendor_page_room(uint8_t id)
{
    return id == VENDOR_PAGE_EXPLANATION ? VENDOR_EXPLANATION_MAX_BYTES : VENDOR_LOG_MAX_BYTES;
}

// `id` is that of a binary page, here and below. The page starts zeroed. Returns its length.
size_t vendor_format_encode(uint8_t id, const struct snapshot *snapshot, uint8_t *page);

// Checks the page's header and fills its part of the snapshot. The values are not checked.
bool vendor_format_decode(uint8_t id, const uint8_t *page, struct snapshot *snapshot,
                          struct problem *problem);

// Stores the low `bytes` bytes of `value`, least significant first.
void vendor_format_put(uint8_t *at, size_t bytes, uint64_t value);

// top / bottom x 1000, to the nearest; 0 if `bottom` is.
uint64_t vendor_format_thousandths(uint64_t top, uint64_t bottom);
