// SPDX-License-Identifier: GPL-2.0-or-later
// The demand-paged map. Its pages are a unit each, and lie past the user's logical units, so they
// are written, read and collected like any other. The entries themselves stay in the page map:
// this is what they would cost.
#pragma once

#include "common/lru.h"
#include "ftl/gc/gc.h"
#include "ftl/io/reader.h"

// An entry of the cache has as its value the time that the page arrived, shifted over this bit.
enum {
    DFTL_DIRTY = 1
};

struct dftl {
    struct gc *gc;
    struct reader *reader;
    logical_unit first_unit; // of the map pages
    uint32_t page_count;     // 0 with another mapping
    struct divisor page_entries;
    unsigned stream;
    struct lru cache;

    // Map pages outside the cache whose entries GC has changed, in a ring. Each is rewritten once,
    // at the end of the request.
    uint32_t *outdated;
    uint32_t outdated_first, outdated_count;
    uint64_t *is_outdated;
};

// Adds the map's pages and their stream to the placement's.
void dftl_lay_out(struct layout *layout);

void dftl_init(struct dftl *dftl, struct arena *arena, struct gc *gc, struct reader *reader);

enum dftl_use {
    DFTL_READ,
    DFTL_WRITE,
    DFTL_TRIM
};

// Brings the entries of these units into the cache, and returns when they are there.
uint64_t dftl_look_up(struct dftl *dftl, logical_unit first, logical_unit last, enum dftl_use use,
                      uint64_t now_ns);

void dftl_mark_outdated(struct dftl *dftl, uint32_t page);
void dftl_write_outdated(struct dftl *dftl, uint64_t now_ns);
