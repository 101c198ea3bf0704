// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/adaptive/layout.h"

#include "ftl/placement/adaptive/state.h"
#include "ftl/placement/affordable.h"

#include <math.h>

enum {
    WIDE_MOST = 16,
    NARROW_MOST = ADAPTIVE_STREAMS_MOST - WIDE_MOST,
    // With more spare superblocks than this an open one costs too little for narrow ones to pay.
    NARROW_SPARE_MOST = 64,
};

static void streams_add(struct ssdlab_layout *layout, int wide, int narrow)
{
    for (int i = 0; i < wide; i++)
        ssdlab_add_stream(layout, "wide", i);
    for (int i = 0; i < narrow; i++)
        layout->streams[ssdlab_add_stream(layout, "narrow", i)].width =
            layout->settings[SMALL_WIDTH];
    ssdlab_send_survivors(layout, SSDLAB_ASK_POLICY);
}

// `trial` is a copy, so the real layout is left as it is.
static bool streams_fit(struct ssdlab_layout trial, int wide, int narrow)
{
    streams_add(&trial, wide, narrow);
    return ssdlab_layout_fits(&trial);
}

static double width_dies(const struct ssdlab_layout *layout, double width)
{
    return fmax(1, round(width * layout->shape.dies));
}

// Whether to lay out narrow streams: they must really be narrower, GC must collect whole
// superblocks, and the spare must be small.
static bool narrow_streams_pay(const struct ssdlab_layout *layout)
{
    double wide_dies = width_dies(layout, layout->shape.width);
    return width_dies(layout, layout->settings[SMALL_WIDTH]) < wide_dies &&
           layout->settings[GC_TAKES_BLOCKS] == 0 &&
           layout->shape.spare_units <= NARROW_SPARE_MOST * wide_dies * layout->shape.die_units;
}

// Adds a wide and a narrow stream in turn, for as long as either fits.
static void streams_choose(struct ssdlab_layout *layout)
{
    int wide = 1, narrow = 0, narrow_most = narrow_streams_pay(layout) ? NARROW_MOST : 0;
    for (bool grew = true; grew;) {
        int before = wide + narrow;
        wide += wide < WIDE_MOST && streams_fit(*layout, wide + 1, narrow);
        narrow += narrow < narrow_most && streams_fit(*layout, wide, narrow + 1);
        grew = wide + narrow > before;
    }
    streams_add(layout, wide, narrow);
}

// The number of the saved drive's streams whose names start with `prefix`, kept within the bounds.
static int streams_named(const struct ssdlab_layout *layout, const char *prefix, int least,
                         int most)
{
    int count = (int)saved_stream_count(layout, prefix);
    return count < least ? least : count < most ? count : most;
}

void adaptive_lay_out(struct ssdlab_layout *layout)
{
    if (layout->saved)
        streams_add(layout, streams_named(layout, "wide", 1, WIDE_MOST),
                    streams_named(layout, "narrow", 0, NARROW_MOST));
    else
        streams_choose(layout);
    layout->record_units = (uint32_t)(layout->settings[CHUNK_BYTES] / layout->shape.unit_bytes);
    if (layout->settings[IS_COMPACT] == 0)
        return;
    if (layout->record_units > 1)
        layout->refusal =
            "adaptive-bits=4 keeps a history for each unit, so leave out temperature-chunk";
    layout->record_units = CODES_A_RECORD;
}
