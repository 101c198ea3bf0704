// SPDX-License-Identifier: GPL-2.0-or-later
// What happens to the reclaim units of FDP without the host's asking.
#pragma once

#include <stdint.h>

struct handle_event {
    enum {
        HANDLE_FILLED, // its reclaim unit is full, so it has moved on to another
        HANDLE_MOVED,  // GC is about to move live data out of a reclaim unit that it had filled
    } kind;
    uint32_t handle;       // from 0
    uint64_t offset_bytes; // HANDLE_MOVED: of one unit of that data
    uint64_t moved_bytes;  // and how much there is
};

struct handle_watcher {
    void (*tell)(void *context, struct handle_event event); // NULL if nobody listens
    void *context;
};
