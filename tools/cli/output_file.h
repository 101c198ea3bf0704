// SPDX-License-Identifier: GPL-2.0-or-later
// Files that a command writes. A file appears whole or not at all: it is written under a temporary
// name and then renamed, so a failed or interrupted run leaves an earlier file of that name as it
// was.
//
// "-" is standard output. A character device or a pipe is written in place, a block device is
// refused, and a symbolic link is followed.
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "common/problem.h"

struct output_file {
    FILE *stream;     // write here
    const char *path; // as the user gave it
    char *target;     // where the file goes in the end; NULL when written in place
    char *temporary;  // where it is until then
};

// Whether `path` is "-". It may be NULL.
bool output_file_is_stdout(const char *path);

// Whether `path` could be written now. Call it before a long run. It leaves nothing behind, and
// succeeds for NULL, so that it can be given an option that is absent.
bool output_file_check(const char *path, struct problem *problem);

// Whether writing `path` again would replace what was written before. On a pipe or a terminal it
// would add to it instead.
bool output_file_is_replaced(const char *path);

// Fails if `path` and `input` are one file, so that a slip cannot replace a command's own input.
// Either may be NULL.
bool output_file_check_distinct(const char *path, const char *input, struct problem *problem);

// After a successful open, call exactly one of commit and discard. Commit reports any error of the
// writes before it, so they need no checks of their own.
bool output_file_open(struct output_file *file, const char *path, struct problem *problem);
bool output_file_commit(struct output_file *file, struct problem *problem);
void output_file_discard(struct output_file *file);
