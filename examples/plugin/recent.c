// SPDX-License-Identifier: GPL-2.0-or-later
// A placement with one setting and one counter. Data that is written again soon after its last
// write is likely to die soon once more, so it gets superblocks of its own.
#include <ssdlab/policy.h>

// The streams, in the order in which lay_out adds them.
enum {
    RECENT,
    OTHER,
    GC
};

static void lay_out(struct ssdlab_layout *layout)
{
    ssdlab_add_stream(layout, "recent", -1); // with -1, no number is added to the name
    ssdlab_add_stream(layout, "other", -1);
    ssdlab_add_stream(layout, "gc", -1);
    ssdlab_send_survivors(layout, GC);
    layout->record_units = 1; // four bytes for each unit
}

static unsigned place_write(struct ssdlab_drive *drive, const struct ssdlab_request *request)
{
    // settings[0] and counters[0] are the first of each list below.
    double window_units = drive->settings[0] * drive->shape.user_units;
    uint32_t *written_at = ssdlab_record(drive, request->unit);
    uint32_t now = (uint32_t)ssdlab_write_clock(drive);
    bool is_recent = request->holds_data && now - *written_at < window_units;
    *written_at = now;
    drive->counters[0] += is_recent;
    return is_recent ? RECENT : OTHER;
}

static const struct ssdlab_policy recent = {
    .name = "recent",
    .help = "units that are soon written again have a stream of their own",
    .settings = {{"window", "A rewrite is soon if it comes within this many drive writes.",
                  .initial = 0.5, .most = 100}},
    .counters = {"recent_writes"},
    .lay_out = lay_out,
    .place_write = place_write,
};

SSDLAB_PLUGIN(recent);
