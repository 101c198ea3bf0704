// SPDX-License-Identifier: GPL-2.0-or-later
// Dynamic data clustering (DAC). Data lies in regions from cold to hot. An overwrite moves a unit
// one region hotter, and surviving GC moves it one colder. A unit's region is the stream that holds
// it, so the policy needs no records.
#include "common/arithmetic.h"

#include <ssdlab/policy.h>

enum {
    REGIONS = 6 // region 0 is the coldest
};

static void lay_out(struct ssdlab_layout *layout)
{
    for (int region = 0; region < REGIONS; region++) {
        ssdlab_add_stream(layout, "region", region);
        layout->streams[region].survivors_to = region ? (unsigned)region - 1 : 0;
    }
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    if (!request->holds_data)
        return 0;
    // Data in one of the firmware's own streams, such as that of wear levelling, counts as coldest.
    unsigned region = ssdlab_stream_of(drive, request->unit);
    return region < REGIONS ? (unsigned)min_u64(region + 1, REGIONS - 1) : 1;
}

const struct ssdlab_policy dac_policy = {
    .name = "dac",
    .help = "six regions: an overwrite goes one hotter, a GC copy one colder",
    .lay_out = lay_out,
    .place_write = place_write,
};
