// SPDX-License-Identifier: GPL-2.0-or-later
// Hashes of the files that runs depend on, so that a kept result is used only for the same run.
#pragma once

#include <stddef.h>

#include "common/problem.h"
#include "tools/cli/words.h"

struct fingerprint {
    char text[33]; // 128 bits in hexadecimal
};

struct fingerprint fingerprint_words(const struct words *words);

// The files and folders that have been hashed. It starts zeroed.
struct inputs {
    struct input *items;
    size_t count;
};

struct input {
    char *path;
    struct fingerprint content; // of the bytes, the modes and a folder's names
    struct fingerprint writes;  // of the inode numbers and modification times (mtime)
    struct fingerprint changes; // of the inode numbers and change times (ctime)
};

// Hashes a file, or a folder and all below it, following links. A path is read only once. Refuses
// what cannot be read again by each run, such as a pipe.
bool inputs_hash(struct inputs *inputs, const char *path, struct fingerprint *content,
                 struct problem *problem);

// Fails if any input has been written to or replaced since it was hashed. While the change times
// are the same, no file is read again.
bool inputs_check_unchanged(struct inputs *inputs, struct problem *problem);

void inputs_free(struct inputs *inputs);
