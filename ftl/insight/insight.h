// SPDX-License-Identifier: GPL-2.0-or-later
// The observers that explain=on and timeline=FILE ask for. They only watch: nothing that the drive
// does depends on them. A drive that has neither setting has no insight, and pays one test of a
// pointer at each place that would call it.
#pragma once

#include "ftl/insight/delays.h"
#include "ftl/insight/history.h"
#include "ftl/insight/owners.h"
#include "ftl/insight/timeline.h"

#include <stdio.h>

struct insight {
    bool explains; // the next three are in use
    struct owners owners;
    struct delay_meter delays;
    struct superblock_history history;

    FILE *timeline_file; // NULL if `timeline` is not in use
    struct timeline timeline;
};

// To be called once the drive has been aged or loaded, so that all its data so far is static data.
// It leaves `ftl->insight` NULL if the settings ask for none.
bool insight_open(struct ftl *ftl, struct problem *problem);

// The rest is for a drive that has one.

// Writes the timeline, if there is one. The drive must be idle.
bool insight_write_timeline(struct ftl *ftl, struct problem *problem);
void insight_free(struct insight *insight);

// Counts afresh, as ftl_stats_reset does.
void insight_reset(struct ftl *ftl);

// A piece of a write, which starts at `position` in the request, has gone to a stream.
SELDOM void insight_note_write(struct ftl *ftl, const struct ftl_request *request,
                               uint64_t position, uint32_t bytes, unsigned stream);

// The stages of a command, with timing on.
SELDOM void insight_begin_command(struct ftl *ftl, const struct task *command,
                                  const struct ftl_request *request);
SELDOM void insight_send_data(struct ftl *ftl, const struct task *command);
SELDOM void insight_end_command(struct ftl *ftl, const struct task *command);
