// SPDX-License-Identifier: GPL-2.0-or-later
// Tells placement=future how long each write will live, which no real drive can know.
//
// The simulation runs twice. The first time, the rehearsal, notes for each write how many units are
// written before its unit is overwritten or trimmed. The real run then makes the same requests, and
// the drive is told each write's lifetime as it arrives.
#pragma once

#include "common/problem.h"

#include <stdint.h>

struct foresight {
    bool is_rehearsal; // the caller sets this for the rehearsal, and clears it for the run
    bool is_full;      // the rehearsal had more writes than can be kept
    bool has_strayed;  // the run's writes have departed from the rehearsal's
    struct foreseen_write *writes; // the rehearsal's writes, in order
    uint64_t count, room;          // entries of `writes` in use, and allocated
    uint64_t next;                 // index of the real run's next write
    uint32_t *latest;              // by unit: 1 + the index of the write whose data it holds, or 0
};

// `units` is the number of units that the host can address. False if there is too little memory.
bool foresight_init(struct foresight *foresight, uint64_t units, struct problem *problem);
void foresight_free(struct foresight *foresight);

// The hook ftl_hooks.foresee, called for each unit that the host writes or trims. Returns the
// write's lifetime in units written, or UINT64_MAX if that is endless or unknown.
uint64_t foresight_tell(void *context, uint32_t unit, bool is_trim);

// After the rehearsal, and again after the run: false if what the drive was told is wrong.
bool foresight_check(const struct foresight *foresight, struct problem *problem);
