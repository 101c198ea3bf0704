// SPDX-License-Identifier: GPL-2.0-or-later
// Helpers for a placement that takes as many streams as the drive's spare can afford.
#pragma once

#include <ssdlab/policy.h>
#include <string.h>

// A placement's function that adds `count` streams to an empty layout.
typedef void stream_adder(struct ssdlab_layout *layout, unsigned count);

// The number of the saved drive's streams whose names start with `prefix`.
static inline unsigned saved_stream_count(const struct ssdlab_layout *layout, const char *prefix)
{
    unsigned count = 0;
    for (unsigned i = 0; i < layout->saved->stream_count; i++)
        count += strncmp(layout->saved->streams[i].name, prefix, strlen(prefix)) == 0;
    return count;
}

// The largest count from `least` to `most` with which the streams of `add` fit. For a saved drive
// it is instead the count that the drive has, and `add` must then give all but one of its streams
// names that start with `prefix`.
static inline unsigned affordable_stream_count(const struct ssdlab_layout *layout,
                                               stream_adder *add, const char *prefix,
                                               unsigned least, unsigned most)
{
    unsigned count = least;
    for (; count < most; count++) {
        struct ssdlab_layout trial = *layout;
        add(&trial, count + 1);
        if (layout->saved ? count > saved_stream_count(layout, prefix)
                          : !ssdlab_layout_fits(&trial))
            break;
    }
    return count;
}
