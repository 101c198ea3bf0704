// SPDX-License-Identifier: GPL-2.0-or-later
// Events of Flexible Data Placement (FDP): what happens to reclaim units without the host's asking.
// The writer and GC raise them, and the NVMe controller turns them into its log of FDP events.
#pragma once

#include <stdint.h>

struct handle_event {
    enum {
        HANDLE_FILLED, // the handle's reclaim unit is full, so it has moved on to another
        HANDLE_MOVED,  // GC is about to move live data out of a reclaim unit of the handle's
    } kind;
    uint32_t handle;       // from 0
    uint64_t offset_bytes; // HANDLE_MOVED: the address of one of the units that will move
    uint64_t moved_bytes;  // HANDLE_MOVED: the size of all of them
};

struct handle_watcher {
    void (*tell)(void *context, struct handle_event event); // NULL if nobody listens
    void *context;                                          // is passed to `tell`
};
