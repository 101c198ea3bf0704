// SPDX-License-Identifier: GPL-2.0-or-later
// Watches every operation of a timed drive, and checks the rules that docs/how-it-works/timing.md
// states. It works out what each operation needs from the pages that it touches, and not from the
// drive's own record of that.
#pragma once

#include "tests/ftl/support.h"

struct audit;

// What was seen, so that a test can tell that its runs reached the cases that it is about.
struct audit_tally {
    uint64_t operations, commands;
    uint64_t suspends, multi_plane_commands, channel_waits, survivors;
};

// The drive must be idle. `label` is for the messages.
struct audit *audit_open(struct ftl *ftl, const char *label);

// Submits a request, and gives it a tag of its own.
void audit_submit(struct audit *audit, struct ftl_request request);
void audit_complete(struct audit *audit, struct ftl_completion completion);

// Lets the drive fall idle, checks the whole run, and adds to the tally. No request may be
// outstanding.
void audit_close(struct audit *audit, struct audit_tally *tally);
