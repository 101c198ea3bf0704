// SPDX-License-Identifier: GPL-2.0-or-later
// The drive that `ssdlab top` watches: one that this machine's kernel sees, or one that a
// process of `ssdlab vm` or `ssdlab serve` runs.
#pragma once

#include "tools/log/pages.h"

struct top_source {
    char device[300]; // its path; empty for a process's drive
    char name[340];   // for people
    int socket;       // to the process; -1 for a device
    unsigned drive;   // among those of the process
};

// `operand` is a device's path or a process's number. With NULL it looks for the one drive that
// there is to watch.
bool top_source_open(struct top_source *source, const char *operand, unsigned drive,
                     struct problem *problem);
void top_source_close(struct top_source *source);

enum top_reading {
    READING_DONE,
    READING_ENDED, // the process is no more
    READING_FAILED,
};

// A device can be read at once. A process must be asked, and then read when its socket is readable.
void top_source_ask(const struct top_source *source);
enum top_reading top_source_read(const struct top_source *source, struct snapshot *snapshot,
                                 struct problem *problem);
