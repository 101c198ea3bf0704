// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/script.h"

#include <math.h>
#include <string.h>

#include "common/quantity.h"
#include "tools/compare/label.h"

// In the picture's pixels. The margins and the legend are laid out here, because gnuplot sees only
// tokens and cannot know how wide a text will be.
enum {
    WIDTH = 600,
    PLOT_HEIGHT = 250,
    TOP = 42,
    LEFT = 76,
    RIGHT = 26,
    AXIS_HEIGHT = 54,
    LEGEND_LINE = 19,
    LEGEND_SAMPLE = 34,
    BAR_HEIGHT = 20,
    CHARACTER_WIDTH = 7,
    TITLE_CHARACTERS = 66,
    LEGEND_CHARACTERS = 72,
    CATEGORY_CHARACTERS = 44,
    MARK_CHARACTERS = 12,
    MOST_POINTS = 1000, // of a curve; more would not show
    MOST_DOTS = 4096,
    LARGE_DOTS_MOST = 500, // in a chart; more are drawn small, and with no error bars
};

// Okabe and Ito's palette, with grey for its yellow, which is faint on white. Dashes and symbols
// differ too.
static const struct {
    const char *colour;
    const char *dashes;
    int symbol;
} looks[CHART_MOST_CURVES] = {
    {"#0072b2", "solid", 7},      {"#d55e00", "(9,3)", 5},  {"#009e73", "(2,2)", 9},
    {"#cc79a7", "(9,3,2,3)", 13}, {"#e69f00", "solid", 11}, {"#56b4e9", "(5,3)", 6},
    {"#000000", "(2,4)", 4},      {"#999999", "(14,3)", 8},
};

struct script {
    FILE *stream;
    const struct chart *chart;
    struct words *texts;
    int left;
    int bottom;
    int height;
    int legend_columns;
    int legend_column_width;
};

// Keeps a text, shortened to `most` characters, and returns the number of its token.
static size_t token_for(const struct script *script, const char *text, int most)
{
    words_add(script->texts, "%s", "");
    label_extend(script->texts, text, most);
    return script->texts->count - 1;
}

static int widest(const struct words *words, int most_characters)
{
    int most = 0;
    for (size_t i = 0; i < words->count; i++)
        most = (int)fmax(most, label_length(words->items[i]));
    return CHARACTER_WIDTH * (int)fmin(most, most_characters);
}

static bool is_in_legend(const struct chart *chart, size_t curve)
{
    return *chart->labels.items[curve] && chart->curves[curve].count > 0;
}

// With no legend, each bar is a category of its own and the curves only give the colours.
static size_t bars_per_category(const struct chart *chart)
{
    return *chart->labels.items[0] && !chart->is_stacked ? chart->labels.count : 1;
}

// The length of a category's stack of bars, with the curves before `end`.
static double stack_length(const struct chart *chart, size_t end, double category)
{
    double length = 0;
    for (size_t c = 0; c < end; c++)
        for (size_t i = 0; i < chart->curves[c].count; i++)
            length += chart->curves[c].points[i].x == category ? chart->curves[c].points[i].y : 0;
    return length;
}

static void lay_out(struct script *script)
{
    const struct chart *chart = script->chart;
    int entries = 0;
    for (size_t i = 0; i < chart->labels.count; i++)
        entries += is_in_legend(chart, i);
    script->legend_column_width = LEGEND_SAMPLE + widest(&chart->labels, LEGEND_CHARACTERS) + 22;
    script->legend_columns = (int)fmax(floor((WIDTH - 20.0) / script->legend_column_width), 1);
    int lines = (entries + script->legend_columns - 1) / script->legend_columns;
    script->legend_columns = lines ? (entries + lines - 1) / lines : 1;
    script->bottom = AXIS_HEIGHT + lines * LEGEND_LINE + 4;
    script->left = LEFT;
    int plot_height = PLOT_HEIGHT;
    if (chart->style == CHART_BARS) {
        script->left = 26 + widest(&chart->categories, CATEGORY_CHARACTERS);
        plot_height = (int)(chart->categories.count * (bars_per_category(chart) * BAR_HEIGHT + 10));
    }
    script->height = TOP + plot_height + script->bottom;
}

static void print_place(const struct script *script, const char *word, double x, double y)
{
    fprintf(script->stream, " %s screen %.5f,%.5f", word, x / WIDTH, y / script->height);
}

// Places a token at a position in pixels, where `y` counts from the bottom.
static void print_label(const struct script *script, size_t token, double x, double y,
                        const char *look)
{
    fprintf(script->stream, "set label '~%zu~'", token);
    print_place(script, "at", x, y);
    fprintf(script->stream, " %s\n", look);
}

static void print_frame(const struct script *script)
{
    fprintf(script->stream,
            "set terminal svg size %d,%d fixed noenhanced font 'sans-serif,12' "
            "background '#ffffff'\n"
            "set margins at screen %.5f, at screen %.5f, at screen %.5f, at screen %.5f\n"
            "unset key\n"
            "set border 3 back linecolor '#666666'\n"
            "set tics out nomirror scale 0.5,0.25 textcolor '#333333'\n"
            "set xtics offset 0,0.35\n"
            "set grid xtics %s back linetype 1 linecolor '#e6e6e6'\n"
            "set style fill solid noborder\n",
            WIDTH, script->height, (double)script->left / WIDTH, 1 - (double)RIGHT / WIDTH,
            (double)script->bottom / script->height, 1 - (double)TOP / script->height,
            script->chart->style == CHART_BARS ? "noytics" : "ytics");
    print_label(script, token_for(script, script->chart->title, TITLE_CHARACTERS), 12,
                script->height - 19, "font 'sans-serif Bold,14'");
}

static void print_axis_label(const struct script *script, const struct chart_axis *axis,
                             bool is_upright)
{
    size_t token = token_for(script, axis->label, LEGEND_CHARACTERS);
    if (axis->unit && *axis->unit)
        words_extend(script->texts, " (%s)", axis->unit);
    if (is_upright)
        print_label(script, token, 16, script->bottom + PLOT_HEIGHT / 2.0, "center rotate by 90");
    else
        print_label(script, token, (script->left + WIDTH - RIGHT) / 2.0, script->bottom - 38,
                    "center");
}

static void print_legend_entry(const struct script *script, size_t curve, double x, double y)
{
    const struct chart *chart = script->chart;
    bool is_bar = chart->style == CHART_BARS;
    if (chart->style != CHART_DOTS) {
        fputs("set arrow", script->stream);
        print_place(script, "from", x + (is_bar ? 16 : 0), y);
        print_place(script, "to", x + LEGEND_SAMPLE - 6, y);
        fprintf(script->stream, " nohead linecolor '%s' linewidth %d dashtype %s\n",
                looks[curve].colour, is_bar ? 12 : 2, is_bar ? "solid" : looks[curve].dashes);
    }
    if (chart->style == CHART_POINTS || chart->style == CHART_DOTS) {
        fputs("set label ''", script->stream);
        print_place(script, "at", x + (LEGEND_SAMPLE - 6) / 2.0, y);
        fprintf(script->stream, " point pointtype %d pointsize 0.8 linecolor '%s'\n",
                looks[curve].symbol, looks[curve].colour);
    }
    print_label(script, token_for(script, chart->labels.items[curve], LEGEND_CHARACTERS),
                x + LEGEND_SAMPLE, y, "left");
}

static void print_legend(const struct script *script)
{
    int entry = 0;
    double start = fmax((WIDTH - script->legend_columns * script->legend_column_width) / 2.0, 0);
    for (size_t i = 0; i < script->chart->labels.count; i++) {
        if (!is_in_legend(script->chart, i))
            continue;
        int line = entry / script->legend_columns;
        int column = entry++ % script->legend_columns;
        print_legend_entry(script, i, start + 16 + column * script->legend_column_width,
                           script->bottom - AXIS_HEIGHT - 8 - line * LEGEND_LINE);
    }
}

static double least_on_axis(const struct chart *chart, char name)
{
    double least = INFINITY;
    for (size_t c = 0; c < chart->labels.count; c++)
        for (size_t i = 0; i < chart->curves[c].count; i++)
            least = fmin(least,
                         name == 'x' ? chart->curves[c].points[i].x : chart->curves[c].points[i].y);
    return least;
}

// From zero, in at most `steps` steps of 1, 2 or 5 times a power of ten.
static void print_linear_axis(const struct script *script, char name, double most, int steps)
{
    most = most > 1e-12 ? most : 1;
    double step = pow(10, floor(log10(most / steps)));
    for (int i = 0; most / step > steps; i++)
        step *= i == 1 ? 2.5 : 2;
    double end = ceil(most / step - 1e-9) * step;
    fprintf(script->stream, "set %crange [0:%.9e]\nset %ctics %.9e format '%s'\n", name, end, name,
            step, end >= 1e4 ? "%.9g" : "%g");
}

static void print_log_axis(const struct script *script, char name, double least, double most)
{
    double low = floor(log10(least));
    double high = fmax(ceil(log10(most) - 1e-9), low + 1);
    fprintf(script->stream, "set logscale %c\nset %crange [1e%.0f:1e%.0f]\nset format %c '%%g'\n",
            name, name, low, high, name);
}

static void print_binary_axis(const struct script *script, char name, double least, double most)
{
    int low = (int)floor(log2(least));
    int high = (int)fmin(fmax(ceil(log2(most)), low + 1), 63);
    int step = (high - low + 8) / 9;
    low = low < high ? low : high - 1;
    fprintf(script->stream, "set logscale %c 2\nset %crange [%.9e:%.9e]\nset %ctics (", name, name,
            exp2(low) * 0.999, exp2(high) * 1.001, name);
    for (int power = low; power <= high; power += step ? step : 1)
        fprintf(script->stream, "%s'%s' %.9e", power > low ? ", " : "",
                quantity_format_size(1ULL << power).text, exp2(power));
    fputs(")\n", script->stream);
}

static void print_axis(const struct script *script, const struct chart_axis *axis, char name,
                       double reach)
{
    double most = axis->most > 0 ? axis->most : reach;
    double least = least_on_axis(script->chart, name);
    if (axis->scale == SCALE_LINEAR)
        print_linear_axis(script, name, most, 7);
    else if (axis->scale == SCALE_LOG)
        print_log_axis(script, name, least, most);
    else
        print_binary_axis(script, name, least, most);
    print_axis_label(script, axis, name == 'y');
}

// An x axis marked with the values as they were typed, as far as they fit. They are in order.
static void print_marked_axis(const struct script *script)
{
    const struct chart *chart = script->chart;
    bool is_log = chart->x.scale != SCALE_LINEAR;
    double first = chart->marks[0];
    double last = chart->marks[chart->categories.count - 1];
    double span = is_log ? log(last / first) : last - first;
    double room = (widest(&chart->categories, MARK_CHARACTERS) + 8.0) / (WIDTH - LEFT - RIGHT);
    fprintf(script->stream, "%sset xrange [%.17e:%.17e]\nset xtics (",
            is_log ? "set logscale x\n" : "", is_log ? first / exp(span / 25) : first - span / 25,
            is_log ? last * exp(span / 25) : last + span / 25);
    double free_from = 0;
    for (size_t i = 0; i < chart->categories.count; i++) {
        double place = (is_log ? log(chart->marks[i] / first) : chart->marks[i] - first) / span;
        if (place < free_from)
            continue;
        free_from = place + room;
        fprintf(script->stream, "%s'~%zu~' %.17e", i ? ", " : "",
                token_for(script, chart->categories.items[i], MARK_CHARACTERS), chart->marks[i]);
    }
    fputs(")\n", script->stream);
    print_axis_label(script, &chart->x, false);
}

// Columns: x, y, and the spread or else where a stacked bar starts. A long curve is thinned, and
// keeps its ends.
static void print_data(const struct script *script, size_t index)
{
    const struct chart *chart = script->chart;
    const struct curve *curve = &chart->curves[index];
    size_t stride = curve->count / (chart->style == CHART_DOTS ? MOST_DOTS : MOST_POINTS) + 1;
    fprintf(script->stream, "$c%zu << END\n", index);
    for (size_t i = 0; i < curve->count; i++)
        if (i % stride == 0 || i + 1 == curve->count)
            fprintf(script->stream, "%.9e %.9e %.9e\n", curve->points[i].x, curve->points[i].y,
                    chart->is_stacked ? stack_length(chart, index, curve->points[i].x)
                                      : curve->points[i].spread);
    fputs("END\n", script->stream);
}

static void print_bar_axes(const struct script *script)
{
    const struct chart *chart = script->chart;
    double longest = chart_reach(chart).y;
    if (chart->is_stacked) {
        fputs("$totals << END\n", script->stream);
        for (size_t i = 0; i < chart->categories.count; i++) {
            double length = stack_length(chart, chart->labels.count, (double)i);
            fprintf(script->stream, "%zu %.9e\n", i, length);
            longest = fmax(longest, length);
        }
        fputs("END\n", script->stream);
    }
    // The figure at the end of the longest bar needs room.
    print_linear_axis(script, 'x', 1.16 * longest, script->left > 180 ? 5 : 7);
    print_axis_label(script, &chart->y, false);
    fprintf(script->stream, "set yrange [%.1f:-0.5]\nset ytics scale 0 (",
            (double)chart->categories.count - 0.5);
    for (size_t i = 0; i < chart->categories.count; i++)
        fprintf(script->stream, "%s'~%zu~' %zu", i ? ", " : "",
                token_for(script, chart->categories.items[i], CATEGORY_CHARACTERS), i);
    fputs(")\nfigure(v) = sprintf(v >= 1e3 || v == 0 ? '%.0f' : v >= 100 ? '%.1f' : v >= 10 ? "
          "'%.2f' : v >= 0.01 ? '%.3f' : '%.2g', v)\n",
          script->stream);
}

static void print_bars(const struct script *script, size_t index, size_t title)
{
    size_t count = bars_per_category(script->chart);
    double pitch = BAR_HEIGHT / ((double)count * BAR_HEIGHT + 10);
    double shift = count > 1 ? pitch * ((double)index - (double)(count - 1) / 2) : 0;
    if (script->chart->is_stacked) {
        fprintf(script->stream,
                "$c%zu using ($3+$2/2):1:($2/2):(%f) with boxxyerror linecolor '%s' title '~%zu~'",
                index, pitch * 0.45, looks[index].colour, title);
        return;
    }
    fprintf(script->stream,
            "$c%zu using ($2/2):($1+%f):($2/2):(%f) with boxxyerror linecolor '%s' title '~%zu~', "
            "$c%zu using 2:($1+%f):3 with xerrorbars pointtype -1 linecolor '#222222' title '', "
            "$c%zu using ($2+$3):($1+%f):(figure($2)) with labels left offset 0.6,0 title ''",
            index, shift, pitch * 0.45, looks[index].colour, title, index, shift, index, shift);
}

// An error bar clears a disc around its point, which would hide the neighbours in a crowd of dots.
static void print_line(const struct script *script, size_t index, size_t title)
{
    const struct chart *chart = script->chart;
    bool has_line = chart->style != CHART_DOTS;
    bool has_points = !has_line || chart->style == CHART_POINTS || chart->curves[index].count == 1;
    size_t points = 0;
    for (size_t c = 0; c < chart->labels.count; c++)
        points += chart->curves[c].count;
    bool is_crowd = !has_line && points > LARGE_DOTS_MOST;
    const char *style = chart->style == CHART_STEPS ? "steps" : "lines";
    if (has_line)
        fprintf(script->stream,
                "$c%zu using 1:2 with %s linewidth 1.8 linecolor '%s' dashtype %s title '~%zu~'%s",
                index, style, looks[index].colour, looks[index].dashes, title,
                has_points ? ", " : "");
    if (has_points)
        fprintf(script->stream,
                "$c%zu using %s pointtype %d pointsize %s linecolor '%s' title '~%zu~'", index,
                is_crowd ? "1:2 with points" : "1:2:3 with yerrorbars", looks[index].symbol,
                is_crowd ? "0.35" : "0.8", looks[index].colour, title);
}

static void print_plot(const struct script *script)
{
    const struct chart *chart = script->chart;
    bool has_spread = false;
    for (size_t c = 0; c < chart->labels.count; c++)
        for (size_t i = 0; i < chart->curves[c].count; i++)
            has_spread |= chart->curves[c].points[i].spread > 0;
    fprintf(script->stream, "set errorbars %s\n", has_spread ? "0.8" : "0");
    const char *separator = "plot ";
    for (size_t i = 0; i < chart->labels.count; i++) {
        if (chart->curves[i].count == 0)
            continue;
        fputs(separator, script->stream);
        separator = ", ";
        size_t title = token_for(script, chart->labels.items[i], 4 * LEGEND_CHARACTERS);
        (chart->style == CHART_BARS ? print_bars : print_line)(script, i, title);
    }
    if (chart->is_stacked)
        fputs(", $totals using 2:1:(figure($2)) with labels left offset 0.6,0 title ''",
              script->stream);
    fputc('\n', script->stream);
}

void script_print(FILE *stream, const struct chart *chart, struct words *texts)
{
    struct script script = {.stream = stream, .chart = chart, .texts = texts};
    lay_out(&script);
    print_frame(&script);
    struct point reach = chart_reach(chart);
    if (chart->style == CHART_BARS) {
        print_bar_axes(&script);
    } else {
        if (chart->marks)
            print_marked_axis(&script);
        else
            print_axis(&script, &chart->x, 'x', reach.x);
        print_axis(&script, &chart->y, 'y', reach.y * (chart->y.scale == SCALE_LINEAR ? 1.03 : 1));
    }
    print_legend(&script);
    for (size_t i = 0; i < chart->labels.count; i++)
        print_data(&script, i);
    print_plot(&script);
}
