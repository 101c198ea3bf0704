// SPDX-License-Identifier: GPL-2.0-or-later
// blktrace's binary output, turned into the lines that blkparse would print for it. Each event
// makes one line, so a line's number in a message is that of the event.
#pragma once

#include "common/text.h"

struct blktrace {
    const char *name;    // of the file, for messages
    text_source *source; // of the binary events
    void *context;

    uint64_t events; // read so far
    uint64_t latest_ns;
    char line[128];               // the text of the latest event
    size_t line_bytes, line_used; // its length, and how much of it has been given out
};

// Whether a file that starts with these four bytes is blktrace's, from either byte order.
bool blktrace_has_magic(const unsigned char *first);

// blktrace writes a file for each CPU. This fails if `path` is only one of several.
bool blktrace_check_alone(const char *path, struct problem *problem);

// A text_source whose context is a blktrace that starts zeroed, but for its first three members.
ssize_t blktrace_read(void *context, void *buffer, size_t size, struct problem *problem);
