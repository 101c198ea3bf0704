// SPDX-License-Identifier: GPL-2.0-or-later
// What the firmware cannot know about its data by itself: the namespace and the file that it
// belongs to. With explain=on it asks a front end, through these callbacks.
#pragma once

#include <stdint.h>

struct namespace_source {
    // Returns the NSID of the namespace that holds an address now, or 0. The pointer is NULL if
    // there are no namespaces.
    uint32_t (*find)(const void *context, uint64_t offset_bytes);
    const void *context; // the first argument of `find`
};

// The owner of what the drive held when it started: from prefill and age, an image or a state file.
#define STATIC_DATA_NAME "static data"

enum {
    FILE_LABEL_STATIC = 0,
    FILE_LABELS_MOST = 1 << 20,
};

// A label is a number below FILE_LABELS_MOST that stands for a file, or for a kind of file. Labels
// with the same name are reported as one. A label's name may change when the source learns more.
struct file_source {
    // Returns the label of the piece that a write's `transfer` has just fetched. That piece has
    // `bytes`, and starts at `offset_bytes` on the drive and at `position` in its request. The
    // pointer is NULL if the front end knows nothing of files.
    uint32_t (*label)(void *context, uint64_t offset_bytes, uint64_t position, uint32_t bytes);
    // Returns a label's name. There are at most OWNER_FILE_KINDS_MOST different names, each shorter
    // than OWNER_NAME_BYTES.
    const char *(*name)(const void *context, uint32_t label);
    void *context; // the first argument of both calls
};
