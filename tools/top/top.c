// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab top`: reads a running drive again and again, and shows what it did in between.
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/cli/arguments.h"
#include "tools/cli/clock.h"
#include "tools/cli/signals.h"
#include "tools/cli/terminal.h"
#include "tools/compare/columns.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"
#include "tools/top/screen.h"
#include "tools/top/source.h"

enum {
    // A change of the terminal's size that comes just before a wait is seen after at most this
    // long.
    TICK_MS = 100,
    NS_PER_MS = 1000000,
    INTERVAL_LEAST_MS = 10,
    INTERVAL_MOST_MS = 86400 * 1000,
};

struct top {
    struct top_source source;
    struct top_view view;
    uint64_t interval_ms;
    uint64_t intervals_left;
    bool has_screen; // or else it prints lines
    bool has_keys;
    bool must_quit;
};

// The columns of the plain lines.
static const struct {
    const char *title, *key;
    double factor;
    int digits;
    bool is_of_whole; // and not of the last interval
} columns[] = {
    {"seconds", "elapsed_ns", 1e-9, 3, true},
    {"wa", "wa", 1, 3, false},
    {"wa_in_all", "wa", 1, 3, true},
    {"iops", "iops", 1, 0, false},
    {"write_MiB/s", "write_bytes_per_second", 0x1p-20, 2, false},
    {"read_MiB/s", "read_bytes_per_second", 0x1p-20, 2, false},
    {"write_p99_us", "write_latency_ns.p99", 1e-3, 1, false},
    {"read_p99_us", "read_latency_ns.p99", 1e-3, 1, false},
    {"free_blocks", "free_blocks", 1, 0, true},
    {"die_use", "die_utilization", 1, 3, false},
};

static void print_line(const struct top_view *view, bool is_heading)
{
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        double value =
            column_value(columns[i].is_of_whole ? view->whole : view->interval, columns[i].key);
        printf("%s%*s", i ? " " : "", (int)max_u64(strlen(columns[i].title), 7),
               is_heading ? columns[i].title
                          : figure_number(value * columns[i].factor, columns[i].digits).text);
    }
    putchar('\n');
}

// If the counters have gone backwards, this is another drive, and there is no interval.
static void view_update(struct top_view *view)
{
    struct problem ignored;
    json_object_put(view->interval);
    view->interval = view->whole ? result_create(&view->before, &view->after, &ignored) : NULL;
    json_object_put(view->whole);
    view->whole = result_create(NULL, &view->after, &ignored);
    if (view->interval)
        view->trend[view->trend_count++ % TOP_TREND_MOST] = json_get_number(view->interval, "wa");
}

// Handles keys and redraws until `socket` is readable or the deadline has passed. Either may be
// left out, as -1 or UINT64_MAX. False if the user has quit.
static bool await(struct top *top, int socket, uint64_t deadline_ms)
{
    for (uint64_t now_ms; !top->must_quit && (now_ms = clock_now_ns() / NS_PER_MS) < deadline_ms;) {
        struct pollfd inputs[] = {{socket, POLLIN, 0},
                                  {top->has_keys ? STDIN_FILENO : -1, POLLIN, 0}};
        poll(inputs, COUNT_OF(inputs), (int)min_u64(deadline_ms - now_ms, TICK_MS));
        enum screen_request request = top->has_screen ? screen_hear(&top->view) : SCREEN_NOTHING;
        if (request == SCREEN_REDRAW)
            screen_draw(&top->view);
        top->must_quit = request == SCREEN_QUIT || signals_first() || inputs[1].revents & POLLHUP;
        if (inputs[0].revents)
            break;
    }
    return !top->must_quit;
}

static void show(struct top *top)
{
    const struct top_view *view = &top->view;
    top->intervals_left -= view->interval != NULL;
    if (top->has_screen) {
        screen_draw(view);
    } else if (view->interval) {
        if (view->trend_count == 1)
            print_line(view, true);
        print_line(view, false);
        top->must_quit = fflush(stdout) != 0;
    }
}

static enum top_reading watch(struct top *top, struct problem *problem)
{
    struct top_view *view = &top->view;
    show(top);
    for (uint64_t next_ms = 0; top->intervals_left > 0 && await(top, -1, next_ms);) {
        top_source_ask(&top->source);
        if (top->source.socket >= 0 && !await(top, top->source.socket, UINT64_MAX))
            break;
        next_ms = clock_now_ns() / NS_PER_MS + top->interval_ms;
        view->before = view->after;
        enum top_reading reading = top_source_read(&top->source, &view->after, problem);
        if (reading != READING_DONE)
            return reading;
        view_update(view);
        show(top);
    }
    return READING_DONE;
}

static bool read_options(struct top *top, const struct arguments *arguments, uint64_t *drive,
                         struct problem *problem)
{
    uint64_t interval_ns = 0;
    top->intervals_left = UINT64_MAX;
    if (!arguments_time(arguments, "interval", &interval_ns, problem) ||
        !arguments_count(arguments, "count", 1, UINT32_MAX, &top->intervals_left, problem) ||
        !arguments_count(arguments, "drive", 0, PORT_MOST_DRIVES - 1, drive, problem))
        return false;
    top->interval_ms = interval_ns / NS_PER_MS;
    return (top->interval_ms >= INTERVAL_LEAST_MS && top->interval_ms <= INTERVAL_MOST_MS) ||
           problem_set(problem, "--interval takes a time from 10ms to a day");
}

static int run_with(struct top *top, const struct arguments *arguments)
{
    struct problem problem;
    uint64_t drive = 0;
    if (!read_options(top, arguments, &drive, &problem))
        return command_refuse(arguments, &problem);
    if (!top_source_open(&top->source, arguments->operand_count ? arguments->operands[0] : NULL,
                         (unsigned)drive, &problem))
        return command_fail(arguments, &problem);
    top->view.name = top->source.name;
    signals_catch(0);
    top->has_screen = terminal_is_live(stdout) && screen_open();
    top->has_keys = top->has_screen && isatty(STDIN_FILENO);
    enum top_reading reading = watch(top, &problem);
    if (top->has_screen)
        screen_close();
    top_source_close(&top->source);
    if (reading == READING_ENDED)
        fputs("ssdlab top: the run has ended\n", stderr);
    return reading == READING_FAILED ? command_fail(arguments, &problem) : EXIT_SUCCESS;
}

static int run_top(const struct arguments *arguments)
{
    struct top *top = check_memory(calloc(1, sizeof *top));
    int status = run_with(top, arguments);
    json_object_put(top->view.whole);
    json_object_put(top->view.interval);
    free(top);
    return status;
}

static const struct command_option options[] = {
    {"interval", .value = "TIME", .fallback = "1s", .help = "between two readings of the drive"},
    {"count", .value = "N", .help = "end after so many intervals"},
    {"drive", .value = "N", .fallback = "0", .help = "which of a VM's drives, from 0"},
    {0},
};

const struct command top_command = {
    .name = "top",
    .summary = "watch a running drive",
    .examples = "# beside 'ssdlab vm', or in its guest\n"
                "ssdlab top\n"
                "ssdlab top /dev/nvme0 --interval=200ms --count=50 >samples.txt",
    .usage = "[DEVICE | PID] [OPTION...]",
    .description =
        "Shows WA, throughput, latency, free blocks, the use of the dies, the streams and a map of "
        "the superblocks. It watches a running 'ssdlab vm' or 'ssdlab serve', whose process is "
        "PID, or "
        "it reads the log pages of DEVICE, as in the guest. With only one to choose from, neither "
        "is "
        "needed.\n"
        "Press s to sort the map, and q to leave. To a pipe or a file it prints a line for each "
        "interval.",
    .options = options,
    .operand = "DEVICE or PID",
    .max_operands = 1,
    .run = run_top,
};
