// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/chart_files.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "tools/cli/csv_text.h"
#include "tools/cli/output_file.h"
#include "tools/report/filter.h"

enum format {
    FORMAT_SVG,
    FORMAT_PDF,
    FORMAT_CSV,
    FORMATS
};

static const char *const format_names[FORMATS] = {"svg", "pdf", "csv"};

bool chart_files_parse_formats(const char *list, unsigned *formats, struct problem *problem)
{
    *formats = 0;
    for (const char *name = list;; name++) {
        size_t length = strcspn(name, ","), format = 0;
        while (format < FORMATS && (length != strlen(format_names[format]) ||
                                    strncasecmp(name, format_names[format], length) != 0))
            format++;
        if (format == FORMATS)
            return problem_set(problem,
                               "--chart-formats takes a list of svg, pdf and csv, not '%s'", list);
        *formats |= 1U << format;
        name += length;
        if (!*name)
            return true;
    }
}

static void print_title(FILE *stream, const struct chart_axis *axis, const char *fallback)
{
    struct words title = {0};
    words_add(&title, "%s", axis->label && *axis->label ? axis->label : fallback);
    if (axis->unit && *axis->unit)
        words_extend(&title, " (%s)", axis->unit);
    fputc(',', stream);
    csv_print_text(stream, title.items[0], "");
    words_free(&title);
}

// Where the chart shows a name in place of a number, so does the file.
static void print_x(FILE *stream, const struct chart *chart, double x)
{
    for (size_t i = 0; i < chart->categories.count; i++) {
        if (x == (chart->marks ? chart->marks[i] : (double)i)) {
            csv_print_text(stream, chart->categories.items[i], "");
            return;
        }
    }
    fprintf(stream, "%.9g", x);
}

// It has every point, also of a curve that the picture thins out.
static void print_csv(FILE *stream, const struct chart *chart)
{
    fputs("curve", stream);
    print_title(stream, &chart->x, "category");
    print_title(stream, &chart->y, "value");
    fputs(",stdev\n", stream);
    for (size_t c = 0; c < chart->labels.count; c++) {
        for (size_t i = 0; i < chart->curves[c].count; i++) {
            const struct point *point = &chart->curves[c].points[i];
            csv_print_text(stream, chart->labels.items[c], "");
            fputc(',', stream);
            print_x(stream, chart, point->x);
            fprintf(stream, point->spread > 0 ? ",%.9g,%.9g\n" : ",%.9g,\n", point->y,
                    point->spread);
        }
    }
}

// gnuplot could draw a PDF, but it would then have to be given the user's texts. So the PDF is made
// from the finished SVG.
static bool write_format(const struct chart *chart, const char *svg, const char *path,
                         enum format format, struct problem *problem)
{
    const struct filter converter = {(char *[]){"rsvg-convert", "--format=pdf", NULL},
                                     "makes the PDF files", "librsvg2-bin"};
    struct bytes picture = {(char *)svg, strlen(svg)}, pdf = {0};
    struct output_file file;
    bool ok = (format != FORMAT_PDF || filter_run(&converter, picture, &pdf, problem)) &&
              output_file_open(&file, path, problem);
    if (ok) {
        picture = format == FORMAT_PDF ? pdf : picture;
        if (format == FORMAT_CSV)
            print_csv(file.stream, chart);
        else
            fwrite(picture.start, 1, picture.count, file.stream);
        ok = output_file_commit(&file, problem);
    }
    free(pdf.start);
    return ok;
}

bool chart_files_write(const struct chart *chart, const char *svg, const char *stem,
                       unsigned formats, struct problem *problem)
{
    bool ok = true;
    for (enum format format = 0; ok && format < FORMATS; format++) {
        struct words path = {0};
        words_add(&path, "%s.%s", stem, format_names[format]);
        ok = !(formats >> format & 1) || write_format(chart, svg, path.items[0], format, problem);
        words_free(&path);
    }
    return ok;
}
