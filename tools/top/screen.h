// SPDX-License-Identifier: GPL-2.0-or-later
// The screen of `ssdlab top`, drawn with ncurses.
#pragma once

#include "hostif/logs/vendor_format.h"
#include "tools/result/json.h"

enum {
    TOP_TREND_MOST = 256
};

// What is shown. The results are those of tools/result/result.h.
struct top_view {
    const char *name;              // of the drive
    struct snapshot before, after; // the last two readings
    struct json_object *whole;    // since the drive's counters began; NULL before the first reading
    struct json_object *interval; // between the two readings; NULL before the second
    double trend[TOP_TREND_MOST]; // the WA of the last intervals, in a ring; NAN with no writes
    size_t trend_count;           // of all intervals so far
    bool sorts_map;               // by stream and valid ratio, and not by place
};

// False if ncurses does not know the terminal.
bool screen_open(void);
void screen_close(void);

// Fits the view to the terminal's size of the moment.
void screen_draw(const struct top_view *view);

enum screen_request {
    SCREEN_NOTHING,
    SCREEN_REDRAW,
    SCREEN_QUIT,
};

// Takes the keys that have been pressed, and any change of the terminal's size. It never waits.
enum screen_request screen_hear(struct top_view *view);
