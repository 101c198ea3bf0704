// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tools/cli/clock.h"
#include "tools/cli/terminal.h"

enum {
    FIRST_DELAY_NS = 500000000,
    REDRAW_NS = 200000000,
    ASSUMED_COLUMNS = 80
};

void progress_start(struct progress *progress)
{
    uint64_t now_ns = clock_now_ns();
    *progress = (struct progress){
        .enabled = terminal_is_live(stderr),
        .started_ns = now_ns,
        .next_ns = now_ns + FIRST_DELAY_NS,
    };
}

bool progress_is_due(const struct progress *progress)
{
    return progress->enabled && clock_now_ns() >= progress->next_ns;
}

static int terminal_columns(void)
{
    struct winsize size;
    bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return known ? size.ws_col : ASSUMED_COLUMNS;
}

void progress_show(struct progress *progress, double share, const char *format, ...)
{
    if (!progress_is_due(progress))
        return;
    uint64_t now_ns = clock_now_ns();
    progress->next_ns = now_ns + REDRAW_NS;

    char line[256];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    if (share > 0 && share <= 1) {
        double left_s = (double)(now_ns - progress->started_ns) / 1e9 * (1 - share) / share;
        bool in_minutes = left_s > 120;
        size_t used = strlen(line);
        snprintf(line + used, sizeof line - used, ", %.0f%%, %.0f %s left", 100 * share,
                 in_minutes ? left_s / 60 : left_s, in_minutes ? "min" : "s");
    }
    // A line that wrapped could not be redrawn.
    fprintf(stderr, "\r%.*s\033[K", terminal_columns() - 1, line);
    progress->drawn = true;
}

void progress_clear(struct progress *progress)
{
    if (progress->drawn)
        fputs("\r\033[K", stderr);
    progress->drawn = false;
}
