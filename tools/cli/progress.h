// SPDX-License-Identifier: GPL-2.0-or-later
// One line of progress on standard error, redrawn in place. It appears only on a terminal, and
// only once the work has taken half a second.
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct progress {
    bool enabled;        // standard error is a terminal; the caller may clear this
    bool drawn;          // there is a line to clear
    uint64_t started_ns; // on the host's monotonic clock
    uint64_t next_ns;    // no drawing before this
};

void progress_start(struct progress *progress);

// Whether it is time to draw again. It reads the clock: in a hot loop, ask now and then.
bool progress_is_due(const struct progress *progress);

// Draws the text, if it is time to. `share` is the part of the work that is done; if it is above 0,
// the line also gets a percentage and the time left.
__attribute__((format(printf, 3, 4))) void progress_show(struct progress *progress, double share,
                                                         const char *format, ...);

// Clears the line. Call it before printing anything else; progress_show() may follow.
void progress_clear(struct progress *progress);
