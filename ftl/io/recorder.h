// SPDX-License-Identifier: GPL-2.0-or-later
// `record=FILE`: writes a trace with a line for each request that the drive serves.
// docs/reference/traces.md gives the format.
#pragma once

#include "common/ring.h"
#include "ftl/ftl.h"

#include <stdio.h>

struct recorder {
    FILE *file;       // NULL if nothing is recorded
    const char *path; // of that file, for messages
    int error;        // the errno of the first write that failed; nothing is written after it

    // Lines are written in the order of arrival, but requests complete in any order. So a line
    // waits here until it and all lines before it have their time of completion.
    struct ring_queue lines;
};

// An empty path records nothing. The recorder keeps the pointer `path`.
bool recorder_open(struct recorder *recorder, const char *path, struct problem *problem);

// Begins a request's line, and returns its number, which is above zero.
uint64_t recorder_add(struct recorder *recorder, const struct ftl_request *request,
                      uint64_t arrival_ns);

// Gives a line its time of completion, and writes the lines that are ready. It returns false only
// once, when a write first fails.
bool recorder_complete(struct recorder *recorder, uint64_t number, uint64_t completion_ns,
                       struct problem *problem);

// False if any line is missing.
bool recorder_close(struct recorder *recorder, struct problem *problem);
