// SPDX-License-Identifier: GPL-2.0-or-later
// PLAN's lifetime predictor, in a record of four bytes for each chunk. A chunk's history is a
// moving average of its lives, and serves as the prediction of the next. Times are in sixteenths of
// a tick.
//
//   bit 31      the chunk has a history
//   bit 30      it holds data: its last request was a write
//   bits 17-29  the history, which saturates at 512 ticks
//   bits 0-16   the time of its last write, which wraps at 8,192 ticks
#pragma once

#include <ssdlab/policy.h>

enum {
    TICK = 16, // one tick, in the predictor's units of time
    NO_LIFETIME_CLASS = SSDLAB_LIFETIME_CLASSES,
    PREDICTOR_SWEEP_TIME = 4096 * TICK,
};

// floor(log2(1 + lifetime / tick)), at most the last class.
unsigned lifetime_class(uint64_t lifetime);

bool predictor_holds_data(uint32_t record);
uint32_t predictor_history(uint32_t record);

// The class of the predicted lifetime, or NO_LIFETIME_CLASS if the chunk has no history.
unsigned predictor_class(uint32_t record);

// The time since the last write of a chunk that holds data.
uint32_t predictor_age(uint32_t record, uint64_t now);

// Each ends the life of the chunk's data, if it holds any, and returns the new record.
uint32_t predictor_write(uint32_t record, uint64_t now);
uint32_t predictor_trim(uint32_t record, uint64_t now);

// Caps a chunk's age at a value far past the last class, so that an old chunk does not look young
// when the 17-bit time wraps. Apply it to every record that holds data once PREDICTOR_SWEEP_TIME
// has passed since the last sweep. `before` is the time of the previous request, when no age had
// wrapped.
uint32_t predictor_sweep(uint32_t record, uint64_t before, uint64_t now);
