// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/chart.h"

#include <math.h>
#include <stdlib.h>

#include "common/check.h"

void chart_add_curve(struct chart *chart, const char *label)
{
    CHECK(chart->labels.count < CHART_MOST_CURVES);
    words_add(&chart->labels, "%s", label);
}

static bool can_show(const struct chart_axis *axis, double value)
{
    double least = axis->scale == SCALE_LINEAR ? 0 : axis->scale == SCALE_BINARY ? 1 : 1e-12;
    return value >= least && value < 0x1p64;
}

void chart_add_point(struct chart *chart, double x, double y, double spread)
{
    CHECK(chart->labels.count > 0);
    if (!can_show(&chart->x, x) || !can_show(&chart->y, y))
        return;
    struct curve *curve = &chart->curves[chart->labels.count - 1];
    // The array doubles whenever its count is zero or a power of two, so it needs no capacity.
    bool is_full = (curve->count & (curve->count - 1)) == 0;
    if (is_full) {
        struct point *points = reallocarray(curve->points, 2 * curve->count + 1, sizeof *points);
        CHECK(points);
        curve->points = points;
    }
    curve->points[curve->count++] = (struct point){x, y, spread > 0 ? spread : 0};
}

bool chart_is_empty(const struct chart *chart)
{
    for (size_t i = 0; i < chart->labels.count; i++)
        if (chart->curves[i].count > 0)
            return false;
    return true;
}

struct point chart_reach(const struct chart *chart)
{
    struct point reach = {0};
    for (const struct curve *curve = chart->curves; curve < chart->curves + CHART_MOST_CURVES;
         curve++) {
        for (size_t i = 0; i < curve->count; i++) {
            reach.x = fmax(reach.x, curve->points[i].x);
            reach.y = fmax(reach.y, curve->points[i].y + curve->points[i].spread);
        }
    }
    return reach;
}

void chart_rescale(struct chart *chart, double x_unit, double y_unit)
{
    for (struct curve *curve = chart->curves; curve < chart->curves + CHART_MOST_CURVES; curve++) {
        for (size_t i = 0; i < curve->count; i++) {
            struct point *point = &curve->points[i];
            *point = (struct point){point->x / x_unit, point->y / y_unit, point->spread / y_unit};
        }
    }
}

void chart_free(struct chart *chart)
{
    for (size_t i = 0; i < CHART_MOST_CURVES; i++)
        free(chart->curves[i].points);
    words_free(&chart->labels);
    words_free(&chart->categories);
}
