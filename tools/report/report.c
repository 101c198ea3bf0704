// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab report`: its options, and the order of a report's sections.
//
// documents.h reads the JSON files, and each kind of document has a file that writes its section. A
// section describes its charts as data (chart.h) and adds them to the page (page.h), which has
// gnuplot draw them as SVG (gnuplot.h).
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/check.h"
#include "tools/cli/arguments.h"
#include "tools/cli/output_file.h"
#include "tools/report/analyses.h"
#include "tools/report/chart_files.h"
#include "tools/report/reproduction.h"
#include "tools/report/results.h"

static void print_page(struct page *page, const char *title, const struct documents *documents)
{
    const struct document_list *comparisons = &documents->comparisons;
    const struct document_list *analyses = &documents->analyses;
    const struct document_list *corpora = &documents->corpora;
    struct words sections = {0};
    words_append(&sections, &comparisons->names);
    if (analyses->names.count > 1)
        words_add(&sections, "Traces");
    words_append(&sections, &analyses->names);
    words_append(&sections, &corpora->names);
    page_begin(page, title, &sections);
    if (documents->reproductions.names.count > 0)
        reproduction_add_sections(page, "Verdicts", documents->reproductions.items[0]);
    for (size_t i = 0; i < comparisons->names.count; i++)
        results_add_section(page, comparisons->names.items[i], comparisons->items[i]);
    if (analyses->names.count > 1)
        analyses_add_overview(page, sections.items[comparisons->names.count], analyses);
    for (size_t i = 0; i < analyses->names.count; i++)
        analyses_add_section(page, analyses->names.items[i], analyses->items[i]);
    for (size_t i = 0; i < corpora->names.count; i++)
        analyses_add_corpus(page, corpora->names.items[i], corpora->items[i]);
    page_end(page);
    words_free(&sections);
}

static bool write_report(const struct arguments *arguments, const struct documents *documents,
                         unsigned chart_formats, struct problem *problem)
{
    struct page page = {.charts_folder = arguments_text(arguments, "charts"),
                        .chart_formats = chart_formats};
    if (page.charts_folder && mkdir(page.charts_folder, 0777) != 0 && errno != EEXIST)
        return problem_set(problem, "cannot make %s: %s", page.charts_folder, strerror(errno));
    // Drawing takes seconds, and a file that was open meanwhile would be left behind by Ctrl-C.
    char *html;
    size_t bytes;
    page.stream = open_memstream(&html, &bytes);
    CHECK(page.stream);
    print_page(&page, arguments_text(arguments, "title"), documents);
    CHECK(fclose(page.stream) == 0);
    *problem = page.problem;
    struct output_file file;
    bool ok = !page.failed && output_file_open(&file, arguments_text(arguments, "output"), problem);
    if (ok) {
        fwrite(html, 1, bytes, file.stream);
        ok = output_file_commit(&file, problem);
    }
    free(html);
    return ok;
}

static int run_report(const struct arguments *arguments)
{
    struct problem problem;
    if (!arguments_has(arguments, "output")) {
        problem_set(&problem, "say where the report goes, as with -o report.html");
        return command_refuse(arguments, &problem);
    }
    if (arguments_has(arguments, "chart-formats") && !arguments_has(arguments, "charts")) {
        problem_set(&problem, "--chart-formats needs a folder for the files: give --charts");
        return command_refuse(arguments, &problem);
    }
    unsigned chart_formats;
    if (!arguments_check_output(arguments, "output", &problem) ||
        !chart_files_parse_formats(arguments_text(arguments, "chart-formats"), &chart_formats,
                                   &problem))
        return command_refuse(arguments, &problem);
    struct documents documents;
    bool ok = documents_read(&documents, arguments->operands, (size_t)arguments->operand_count,
                             &problem) &&
              write_report(arguments, &documents, chart_formats, &problem);
    documents_free(&documents);
    return ok ? EXIT_SUCCESS : command_fail(arguments, &problem);
}

static const struct command_option options[] = {
    {"output", 'o', .value = "FILE", .help = "the HTML file to write; - is standard output"},
    {"title", .value = "TEXT", .fallback = "ssdlab report", .help = "the page's title"},
    {"charts", .value = "FOLDER", .help = "also write each chart there, as a file"},
    {"chart-formats", .value = "LIST", .fallback = "svg",
     .help = "those files' formats: any of svg, pdf, and csv for the data"},
    {0},
};

const struct command report_command = {
    .name = "report",
    .summary = "make an HTML page of charts from results, comparisons and analyses",
    .examples = "ssdlab report policies.json -o report.html\n"
                "ssdlab report before.json after.json trace.json -o report.html --charts=figures",
    .usage = "JSON... -o FILE [OPTION...]",
    .description = "Takes what --json of sim, vm, log, compare and analyze wrote. Single results "
                   "are drawn side by side, under their files' names. The page is one file, with "
                   "no scripts and no links to others. The charts need gnuplot, and PDF files need "
                   "rsvg-convert.",
    .options = options,
    .operand = "JSON file",
    .min_operands = 1,
    .max_operands = INT_MAX,
    .run = run_report,
};
