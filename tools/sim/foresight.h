// SPDX-License-Identifier: GPL-2.0-or-later
// How long each write will live, for placement=future. A rehearsal of the run notes the order in
// which units are written and trimmed. The run itself then makes the same requests, and is told.
#pragma once

#include "common/problem.h"

#include <stdint.h>

struct foresight {
    bool is_rehearsal; // the caller sets this for the rehearsal, and clears it for the run
    bool is_full;      // the rehearsal had more writes than can be kept
    bool has_strayed;  // the run has written another unit than the rehearsal did
    struct foreseen_write *writes;
    uint64_t count, room;
    uint64_t next;    // the write that the run has come to
    uint32_t *latest; // by unit: the number of the write that it holds, plus one; or 0
};

// `units` is the number of units that the host can address. False if there is too little memory.
bool foresight_init(struct foresight *foresight, uint64_t units, struct problem *problem);
void foresight_free(struct foresight *foresight);

// For ftl_hooks.foresee.
uint64_t foresight_tell(void *context, uint32_t unit, bool is_trim);

// After the rehearsal, and again after the run: false if what the drive was told is wrong.
bool foresight_check(const struct foresight *foresight, struct problem *problem);
