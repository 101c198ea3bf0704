// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/curves.h"

#include <math.h>

#include "tools/compare/columns.h"

static const enum chart_style styles[] = {
    [SHAPE_SERIES] = CHART_LINES, [SHAPE_POINTS] = CHART_POINTS,    [SHAPE_INTERVALS] = CHART_LINES,
    [SHAPE_GROWTH] = CHART_LINES, [SHAPE_CUMULATIVE] = CHART_STEPS, [SHAPE_TAIL] = CHART_STEPS,
};

static double value_at(struct json_object *table, size_t row, const struct curve_axis *axis)
{
    double value = column_value(json_object_array_get_idx(table, row), axis->key);
    return axis->factor ? value * axis->factor : value;
}

static double count_at(struct json_object *table, size_t row, const struct curve_recipe *recipe)
{
    return fmax(value_at(table, row, &recipe->y), 0);
}

static void add_distribution(struct chart *chart, struct json_object *table,
                             const struct curve_recipe *recipe)
{
    double total = 0;
    for (size_t i = 0; i < json_length(table); i++)
        total += count_at(table, i, recipe);
    double so_far = 0;
    for (size_t i = 0; total > 0 && i < json_length(table); i++) {
        double x = value_at(table, i, &recipe->x);
        double before = so_far;
        so_far += count_at(table, i, recipe);
        bool is_tail = recipe->shape == SHAPE_TAIL;
        // Add the level before the step too: at the first step, so that it has something to start
        // from, and at a tail's last, whose level of 0 a logarithmic axis cannot show.
        if (chart->curves[chart->labels.count - 1].count == 0 || (is_tail && so_far == total))
            chart_add_point(chart, x, 100 * (is_tail ? total - before : before) / total, 0);
        chart_add_point(chart, x, 100 * (is_tail ? total - so_far : so_far) / total, 0);
    }
}

// Whether the last interval is much shorter than the one before. A run ends in mid-interval, and
// the figures of such a sliver would draw a spike that means nothing.
static bool ends_in_sliver(struct json_object *table, const struct curve_axis *x)
{
    size_t count = json_length(table);
    if (count < 3)
        return false;
    double middle = value_at(table, count - 2, x);
    return value_at(table, count - 1, x) - middle < (middle - value_at(table, count - 3, x)) / 4;
}

// A row in which x hardly grew would give any ratio at all, so it is joined to its neighbours.
static void add_growth(struct chart *chart, struct json_object *table,
                       const struct curve_recipe *recipe)
{
    size_t count = json_length(table);
    double end = count ? value_at(table, count - 1, &recipe->x) : 0;
    double least = count ? end / (double)count / 2 : 0;
    struct point from = {0};
    for (size_t i = 0; i < count; i++) {
        struct point to = {.x = value_at(table, i, &recipe->x),
                           .y = value_at(table, i, &recipe->y)};
        if (i + 1 == count || (to.x - from.x >= least && end - to.x >= least)) {
            chart_add_point(chart, to.x, (to.y - from.y) / (to.x - from.x), 0);
            from = to;
        }
    }
}

static void add_curve(struct chart *chart, const struct curve_recipe *recipe,
                      struct json_object *source)
{
    struct json_object *table = column_member(source, recipe->table);
    if (styles[recipe->shape] == CHART_STEPS) {
        add_distribution(chart, table, recipe);
        return;
    }
    if (recipe->shape == SHAPE_GROWTH) {
        add_growth(chart, table, recipe);
        return;
    }
    size_t count = json_length(table);
    count -= recipe->shape == SHAPE_INTERVALS && ends_in_sliver(table, &recipe->x);
    for (size_t i = 0; i < count; i++)
        chart_add_point(chart, value_at(table, i, &recipe->x), value_at(table, i, &recipe->y), 0);
}

static struct chart_axis make_axis(const struct curve_axis *axis)
{
    return (struct chart_axis){.label = axis->label, .scale = axis->scale, .most = axis->most};
}

// A logarithmic axis of times is in microseconds, where most latencies lie.
static double choose_unit(struct chart_axis *chosen, const struct curve_axis *axis, double reach)
{
    if (!axis->unit_key)
        return 1;
    struct column_unit unit = column_unit(axis->unit_key, axis->scale == SCALE_LOG ? 1e3 : reach);
    chosen->unit = unit.name;
    return unit.size;
}

static void add_panel(struct page *page, const struct curve_recipe *recipe,
                      const struct curve_sources *sources, size_t first)
{
    struct chart chart = {
        .name = recipe->name,
        .title = recipe->title,
        .note = recipe->note,
        .style = styles[recipe->shape],
        .x = make_axis(&recipe->x),
        .y = make_axis(&recipe->y),
    };
    for (size_t i = first; i < sources->labels.count && i < first + CHART_MOST_CURVES; i++) {
        chart_add_curve(&chart, sources->labels.items[i]);
        add_curve(&chart, recipe, sources->items[i]);
    }
    struct point reach = chart_reach(&chart);
    if (reach.y == 0 || (reach.x == 0 && recipe->x.most == 0)) {
        chart_free(&chart);
        return;
    }
    double x_unit = choose_unit(&chart.x, &recipe->x, reach.x);
    double y_unit = choose_unit(&chart.y, &recipe->y, reach.y);
    chart_rescale(&chart, x_unit, y_unit);
    page_add_chart(page, &chart);
}

void curves_add(struct page *page, const struct curve_recipe *recipes, size_t recipe_count,
                const struct curve_sources *sources)
{
    for (size_t i = 0; i < recipe_count; i++)
        for (size_t first = 0; first < sources->labels.count; first += CHART_MOST_CURVES)
            add_panel(page, &recipes[i], sources, first);
}

const char *curves_title(const struct curve_sources *sources, size_t source, const char *subject,
                         struct words *title)
{
    words_add(title, "%s", subject);
    if (sources->labels.count > 1)
        words_extend(title, ": %s", sources->labels.items[source]);
    return title->items[title->count - 1];
}
