// SPDX-License-Identifier: GPL-2.0-or-later
// `record=FILE`: a line for each request that the drive serves. docs/traces.md gives the format.
#pragma once

#include "common/ring.h"
#include "ftl/ftl.h"

#include <stdio.h>

struct recorder {
    FILE *file; // NULL if nothing is recorded
    const char *path;
    int error; // of the first write that failed; nothing is written after it

    // Lines go out in the order of arrival, so each waits here until it and all before it have
    // their time of completion.
    struct ring_queue lines;
};

bool recorder_open(struct recorder *recorder, const char *path, struct problem *problem);

// Begins a request's line, and returns its number, which is above zero.
uint64_t recorder_add(struct recorder *recorder, const struct ftl_request *request,
                      uint64_t arrival_ns);

// False once, when the file first fails to take a line.
bool recorder_complete(struct recorder *recorder, uint64_t number, uint64_t completion_ns,
                       struct problem *problem);

// False if any line is missing.
bool recorder_close(struct recorder *recorder, struct problem *problem);
