// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/top/screen.h"

#include <langinfo.h>
#include <locale.h>
#include <math.h>
#include <ncurses.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/result/figure.h"

enum {
    LABEL_COLUMNS = 8,
    MAP_ROWS_LEAST = 3, // with its title; the streams give way to these
};

static const short stream_colours[] = {COLOR_CYAN,    COLOR_YELLOW, COLOR_GREEN,
                                       COLOR_MAGENTA, COLOR_BLUE,   COLOR_RED};

// Where the next character goes. Whatever falls outside the screen is left out.
struct pen {
    int row, column;
};

static SCREEN *terminal;

bool screen_open(void)
{
    setlocale(LC_CTYPE, "");
    terminal = newterm(NULL, stdout, stdin);
    if (!terminal)
        return false;
    cbreak();
    noecho();
    nodelay(stdscr, true);
    curs_set(0);
    const char *refusal = getenv("NO_COLOR");
    if (!has_colors() || (refusal && *refusal))
        return true;
    start_color();
    short background = use_default_colors() == OK ? -1 : COLOR_BLACK;
    for (size_t i = 0; i < COUNT_OF(stream_colours); i++)
        init_pair((short)(1 + i), stream_colours[i], background);
    return true;
}

void screen_close(void)
{
    endwin();
    delscreen(terminal);
}

enum screen_request screen_hear(struct top_view *view)
{
    enum screen_request request = SCREEN_NOTHING;
    for (int key; (key = getch()) != ERR;) {
        if (key == 'q' || key == 'Q')
            return SCREEN_QUIT;
        view->sorts_map ^= key == 's' || key == 'S';
        request = SCREEN_REDRAW;
    }
    return request;
}

// ---- The pen

static void put_character(struct pen *pen, attr_t look, wchar_t character)
{
    cchar_t cell;
    setcchar(&cell, (wchar_t[]){character, 0}, look & ~A_COLOR, (short)PAIR_NUMBER(look), NULL);
    if (pen->row < LINES && pen->column < COLS)
        mvadd_wch(pen->row, pen->column, &cell);
    pen->column++;
}

// Some of the text comes from the drive, so anything but plain ASCII shows as a question mark.
__attribute__((format(printf, 3, 4))) static void put(struct pen *pen, attr_t look,
                                                      const char *format, ...)
{
    char text[512];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    for (const char *each = text; *each; each++)
        put_character(pen, look, *each >= ' ' && *each <= '~' ? *each : '?');
}

static void begin_line(struct pen *pen, const char *label)
{
    *pen = (struct pen){pen->row + 1, 0};
    put(pen, A_BOLD, "%-*s", LABEL_COLUMNS, label);
}

static bool has_bars(void)
{
    return strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
}

// A share from 0 to 1 as one character: a bar of that height, or else its first digit.
// The tallest bar leaves a gap, so that the rows of the map stay apart.
static void put_share(struct pen *pen, attr_t look, double share)
{
    int steps = has_bars() ? 7 : 10;
    int step = (int)fmin(fmax(share, 0) * steps, steps - 1);
    put_character(pen, look, (has_bars() ? L'\u2581' : L'0') + step);
}

static attr_t stream_look(size_t stream)
{
    attr_t colour = COLOR_PAIRS > 0 ? COLOR_PAIR(1 + stream % COUNT_OF(stream_colours)) : 0;
    return colour | (stream / COUNT_OF(stream_colours) % 2 ? A_DIM : 0);
}

// ---- The figures

static struct quantity_text number_of(struct json_object *object, const char *key, int digits)
{
    return figure_number(json_get_number(object, key), digits);
}

static void draw_title(struct pen *pen, const struct top_view *view)
{
    put(pen, A_REVERSE, " ssdlab top: %s ", view->name);
    if (view->whole)
        put(pen, A_REVERSE, " %s, %s, %s  %s ",
            figure_size(json_get_number(view->whole, "user_bytes")).text,
            view->after.settings.placement, view->after.settings.gc,
            figure_time(json_get_number(view->whole, "elapsed_ns")).text);
    while (pen->column < COLS)
        put_character(pen, A_REVERSE, ' ');
}

static void draw_wa(struct pen *pen, const struct top_view *view)
{
    begin_line(pen, "WA");
    put(pen, A_BOLD, "%s", number_of(view->interval, "wa", 2).text);
    put(pen, A_NORMAL, " now, %s in all  ", number_of(view->whole, "wa", 2).text);
    size_t room = (size_t)fmax(COLS - pen->column, 0);
    size_t first = view->trend_count - min_u64(view->trend_count, min_u64(room, TOP_TREND_MOST));
    double most = 0;
    for (size_t i = first; i < view->trend_count; i++)
        most = fmax(most, view->trend[i % TOP_TREND_MOST]);
    for (size_t i = first; i < view->trend_count; i++) {
        if (view->trend[i % TOP_TREND_MOST] > 0)
            put_share(pen, A_NORMAL, view->trend[i % TOP_TREND_MOST] / most);
        else
            put_character(pen, A_NORMAL, ' ');
    }
    begin_line(pen, "Causes");
    put(pen, A_NORMAL, "%s", figure_causes(view->interval, 2).text);
}

static void draw_traffic(struct pen *pen, struct json_object *interval, bool is_write)
{
    struct json_object *latency =
        json_get_object(interval, is_write ? "write_latency_ns" : "read_latency_ns");
    double commands = json_get_number(interval, is_write ? "host_writes" : "host_reads");
    begin_line(pen, is_write ? "Writes" : "Reads");
    put(pen, A_NORMAL, "%11s/s %7s IOPS   mean %7s   p99 %7s",
        figure_size(json_get_number(interval,
                                    is_write ? "write_bytes_per_second" : "read_bytes_per_second"))
            .text,
        figure_number(1e9 * commands / json_get_number(interval, "elapsed_ns"), 0).text,
        figure_time(json_get_number(latency, "mean")).text,
        figure_time(json_get_number(latency, "p99")).text);
}

static void draw_blocks(struct pen *pen, const struct top_view *view)
{
    struct json_object *whole = view->whole;
    begin_line(pen, "Blocks");
    put(pen, A_NORMAL, "%s free of %s; erased %s to %s times; %s victims a second",
        number_of(whole, "free_blocks", 0).text, number_of(whole, "blocks", 0).text,
        number_of(whole, "erase_count_least", 0).text, number_of(whole, "erase_count_most", 0).text,
        figure_number(1e9 * json_get_number(view->interval, "gc_victims") /
                          json_get_number(view->interval, "elapsed_ns"),
                      0)
            .text);
}

// Neighbouring dies share a character if there is no room for each.
static void draw_dies(struct pen *pen, const struct top_view *view)
{
    const struct drive_survey *before = &view->before.survey, *after = &view->after.survey;
    begin_line(pen, "Dies");
    put(pen, A_NORMAL, "%3s%% busy  ",
        figure_number(100 * json_get_number(view->interval, "die_utilization"), 0).text);
    if (!view->interval || pen->column >= COLS)
        return;
    uint64_t step = divide_up(after->die_group_count, (uint64_t)(COLS - pen->column));
    for (uint64_t first = 0; first < after->die_group_count; first += step) {
        double busy_ns = 0;
        for (uint64_t i = first; i < first + step && i < after->die_group_count; i++)
            busy_ns += (double)(after->die_busy_ns[i] - before->die_busy_ns[i]);
        double dies = (double)min_u64(step * after->dies_in_group,
                                      after->dies - first * after->dies_in_group);
        put_share(pen, A_NORMAL, busy_ns / dies / json_get_number(view->interval, "elapsed_ns"));
    }
}

static void draw_stream(struct pen *pen, const struct top_view *view, size_t stream)
{
    const struct settings *settings = &view->after.settings;
    const struct stream_stats *before = &view->before.stats.streams[stream];
    const struct stream_stats *after = &view->after.stats.streams[stream];
    double unit_bytes = (double)settings->unit_bytes;
    double unit_rate = unit_bytes * 1e9 / json_get_number(view->interval, "elapsed_ns");
    double held_bytes =
        (double)after->blocks * (double)settings->pages_per_block * (double)settings->page_bytes;
    *pen = (struct pen){pen->row + 1, 0};
    put(pen, stream_look(stream), "%-15s", after->name);
    put(pen, A_NORMAL, "%11s/s %11s/s %8s %5s%%",
        figure_size((double)(after->host_units - before->host_units) * unit_rate).text,
        figure_size((double)(after->gc_units - before->gc_units) * unit_rate).text,
        figure_number((double)after->blocks, 0).text,
        figure_number(100 * (double)after->valid_units * unit_bytes / held_bytes, 0).text);
}

// A stream that holds no block is left out.
static void draw_streams(struct pen *pen, const struct top_view *view)
{
    const struct drive_stats *stats = &view->after.stats;
    int left = 0, room = LINES - pen->row - 2 - MAP_ROWS_LEAST;
    for (size_t i = 0; i < stats->stream_count; i++)
        left += stats->streams[i].blocks > 0;
    if (room < 2 && room < left)
        return;
    begin_line(pen, "Stream");
    put(pen, A_BOLD, "%20s %13s %8s %6s", "from the host", "from GC", "blocks", "valid");
    for (size_t i = 0; i < stats->stream_count && (room > 1 || left <= room); i++) {
        if (stats->streams[i].blocks == 0)
            continue;
        draw_stream(pen, view, i);
        room--;
        left--;
    }
    if (left == 0)
        return;
    *pen = (struct pen){pen->row + 1, 0};
    put(pen, A_NORMAL, "and %d more", left);
}

// ---- The map of superblocks

static int cell_rank(const struct survey_cell *cell)
{
    bool has_stream = cell->use >= BLOCK_USE_OPEN && cell->use <= BLOCK_USE_VICTIM;
    return (has_stream ? cell->stream : STREAMS_MOST + cell->use) << 8 | cell->valid_percent;
}

static int by_rank(const void *one, const void *other)
{
    return cell_rank(one) - cell_rank(other);
}

static void put_cell(struct pen *pen, struct survey_cell cell)
{
    if (cell.use == BLOCK_USE_CLOSED)
        put_share(pen, stream_look(cell.stream), cell.valid_percent / 100.0);
    else if (cell.use == BLOCK_USE_OPEN || cell.use == BLOCK_USE_VICTIM)
        put_character(pen, stream_look(cell.stream) | A_BOLD,
                      cell.use == BLOCK_USE_OPEN ? 'o' : 'x');
    else
        put_character(pen, A_NORMAL, cell.use == BLOCK_USE_FREE ? '.' : '!');
}

static void draw_map(struct pen *pen, const struct top_view *view)
{
    const struct drive_survey *survey = &view->after.survey;
    int rows = LINES - pen->row - 2;
    if (rows < 1 || survey->cell_count == 0)
        return;
    struct survey_cell cells[SURVEY_CELLS_MOST];
    memcpy(cells, survey->cells, sizeof cells);
    if (view->sorts_map)
        qsort(cells, survey->cell_count, sizeof *cells, by_rank);
    uint64_t step = divide_up(survey->cell_count, (uint64_t)rows * (uint64_t)COLS);
    begin_line(pen, "Superblocks");
    if (step * survey->blocks_a_cell > 1)
        put(pen, A_NORMAL, " (1 in %.0f)", (double)(step * survey->blocks_a_cell));
    put(pen, A_NORMAL, "  ");
    put_share(pen, A_NORMAL, 0);
    put(pen, A_NORMAL, " to ");
    put_share(pen, A_NORMAL, 1);
    put(pen, A_NORMAL, " valid  o open  x victim  . free  ! bad  [s]ort");
    for (uint64_t i = 0; i < survey->cell_count; i += step) {
        if (i == 0 || pen->column == COLS)
            *pen = (struct pen){pen->row + 1, 0};
        put_cell(pen, cells[i]);
    }
}

void screen_draw(const struct top_view *view)
{
    struct pen pen = {0};
    erase();
    draw_title(&pen, view);
    if (view->whole) {
        draw_wa(&pen, view);
        draw_traffic(&pen, view->interval, true);
        draw_traffic(&pen, view->interval, false);
        draw_blocks(&pen, view);
        draw_dies(&pen, view);
        draw_streams(&pen, view);
        draw_map(&pen, view);
    } else {
        begin_line(&pen, "Waiting for the drive to start");
    }
    refresh();
}
