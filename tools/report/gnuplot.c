// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/gnuplot.h"

#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "tools/report/filter.h"
#include "tools/report/html.h"
#include "tools/report/script.h"

static size_t match(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? strlen(start) : 0;
}

// Copies the next piece of gnuplot's SVG, and returns what follows it. On the way it replaces a
// token by its escaped text, and puts the chart's number before each id.
static const char *copy_piece(FILE *stream, const char *at, const struct words *texts,
                              size_t number)
{
    static const char *const before_ids[] = {" id='", " id=\"", "href='#", "href=\"#", "url(#"};
    for (size_t i = 0; i < COUNT_OF(before_ids); i++) {
        if (match(at, before_ids[i])) {
            fprintf(stream, "%sc%zu-", before_ids[i], number);
            return at + strlen(before_ids[i]);
        }
    }
    size_t length = match(at, "<title>Gnuplot</title>");
    if (length) {
        html_print_element(stream, "title", texts->items[0]);
        return at + length;
    }
    if (*at == '~') {
        char *end;
        size_t token = strtoul(at + 1, &end, 10);
        if (*end == '~' && token < texts->count) {
            html_print_text(stream, texts->items[token]);
            return end + 1;
        }
    }
    if (*at != '\t')
        fputc(*at, stream);
    return at + 1;
}

static char *put_in_texts(const char *picture, const struct words *texts, size_t number,
                          struct problem *problem)
{
    const char *at = strstr(picture, "<svg");
    if (!at || !strstr(at, "</svg>")) {
        problem_set(problem, "gnuplot drew no picture");
        return NULL;
    }
    char *svg;
    size_t bytes;
    FILE *stream = open_memstream(&svg, &bytes);
    CHECK(stream);
    while (*at)
        at = copy_piece(stream, at, texts, number);
    CHECK(fclose(stream) == 0);
    return svg;
}

char *gnuplot_draw(const struct chart *chart, size_t number, struct problem *problem)
{
    // The user's own ~/.gnuplot would change the charts.
    const struct filter gnuplot = {(char *[]){"gnuplot", "--default-settings", NULL},
                                   "draws the charts", "gnuplot-nox"};
    struct words texts = {0};
    struct bytes script, picture;
    FILE *stream = check_memory(open_memstream(&script.start, &script.count));
    script_print(stream, chart, &texts);
    CHECK(fclose(stream) == 0);
    char *svg = filter_run(&gnuplot, script, &picture, problem)
                    ? put_in_texts(picture.start, &texts, number, problem)
                    : NULL;
    free(script.start);
    free(picture.start);
    words_free(&texts);
    return svg;
}
