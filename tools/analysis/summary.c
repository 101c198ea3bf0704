// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/summary.h"

#include <string.h>

#include "common/check.h"
#include "tools/analysis/rules.h"
#include "tools/cli/terminal.h"
#include "tools/result/figure.h"
#include "tools/result/result.h"
#include "tools/trace/options.h"

enum {
    LISTED_VOLUMES = 8,
    LABEL_COLUMNS = 22,
    CELL_COLUMNS = 9,
    // The paper judges partitions only on traces that write each page this often on average.
    TELLING_MEAN_WRITES = 4,
};

static const double page_sizes[] = {512, 4096, 8192, 16384, 32768, 65536};

static void print_heading(FILE *stream, const char *text)
{
    fprintf(stream, "\n%s%s%s\n", terminal_style(stream, STYLE_BOLD), text,
            terminal_style(stream, STYLE_PLAIN));
}

static void print_label(FILE *stream, const char *label)
{
    fprintf(stream, "  %-*s", LABEL_COLUMNS, label);
}

static void print_cell(FILE *stream, struct quantity_text cell)
{
    fprintf(stream, " %*s", CELL_COLUMNS - 1, cell.text);
}

static void print_number(FILE *stream, struct json_object *row, const char *key, int digits)
{
    print_cell(stream, figure_number(json_get_number(row, key), digits));
}

static void print_page_sizes(FILE *stream)
{
    print_label(stream, "page size");
    for (size_t i = 0; i < COUNT_OF(page_sizes); i++)
        print_cell(stream, quantity_format_size((uint64_t)page_sizes[i]));
    fputc('\n', stream);
}

static struct json_object *find_pair(struct json_object *rows, const char *key, double value,
                                     const char *second_key, double second_value)
{
    for (size_t i = 0; i < json_length(rows); i++) {
        struct json_object *row = json_object_array_get_idx(rows, i);
        if (json_get_number(row, key) == value && json_get_number(row, second_key) == second_value)
            return row;
    }
    return NULL;
}

static void print_volumes(FILE *stream, struct json_object *volumes)
{
    if (json_length(volumes) < 2)
        return;
    fprintf(stream, "Volumes  %zu, kept apart:", json_length(volumes));
    for (size_t i = 0; i < json_length(volumes) && i < LISTED_VOLUMES; i++) {
        fputc(' ', stream);
        terminal_print_text(stream, json_get_text(json_object_array_get_idx(volumes, i), "name"));
    }
    fputs(json_length(volumes) > LISTED_VOLUMES ? " ...\n" : "\n", stream);
}

static void print_counts(FILE *stream, struct json_object *analysis)
{
    struct json_object *trace = json_get_object(analysis, "trace");
    double page_bytes = json_get_number(analysis, "page_size");
    double unique = json_get_number(analysis, "unique_pages_written");
    fputs("Trace    ", stream);
    terminal_print_text(stream, json_get_text(trace, "file"));
    fprintf(stream, " (%s), over %s\n", json_get_text(trace, "layout"),
            figure_time(json_get_number(analysis, "duration_ns")).text);
    print_volumes(stream, json_get_array(analysis, "volumes"));
    trace_print_counts(stream, "Requests", analysis);
    fprintf(stream, "Pages    of %s: %.0f read, %.0f written, %.0f unique written (%s)\n",
            quantity_format_size((uint64_t)page_bytes).text,
            json_get_number(analysis, "pages_read"), json_get_number(analysis, "pages_written"),
            unique, figure_size(unique * page_bytes).text);
    if (json_get_number(analysis, "unique_pages_touched") > 0)
        fprintf(stream, "         %.0f unique touched, of which %.1f%% are only read\n",
                json_get_number(analysis, "unique_pages_touched"),
                100 * json_get_number(analysis, "read_only_share"));
}

static void print_temperatures(FILE *stream, struct json_object *analysis)
{
    static const char *const ratios[] = {"1.5", "2", "3"};
    struct json_object *rows = json_get_array(analysis, "by_page_size");
    if (!rows || json_get_number(analysis, "writes") == 0)
        return;
    print_heading(stream, "Temperatures");
    print_page_sizes(stream);
    char label[32];
    for (size_t r = 0; r < COUNT_OF(ratios); r++) {
        snprintf(label, sizeof label, "partitions, ratio %s", ratios[r]);
        print_label(stream, label);
        for (size_t i = 0; i < COUNT_OF(page_sizes); i++) {
            struct json_object *row = analysis_find_row(rows, "page_size", page_sizes[i]);
            print_number(stream, json_get_object(row, "partitions_needed"), ratios[r], 0);
        }
        fputc('\n', stream);
    }
    for (int partitions = 2; partitions <= 8; partitions *= 2) {
        snprintf(label, sizeof label, "ratio, %d partitions", partitions);
        print_label(stream, label);
        for (size_t i = 0; i < COUNT_OF(page_sizes); i++) {
            struct json_object *lowest =
                json_get_array(analysis_find_row(rows, "page_size", page_sizes[i]), "lowest_ratio");
            print_number(stream, analysis_find_row(lowest, "partitions", partitions), "ratio", 2);
        }
        fputc('\n', stream);
    }
}

static void print_reads(FILE *stream, struct json_object *analysis)
{
    static const struct {
        const char *label, *key;
        double cache_pages;
    } lines[] = {
        {"RA, estimated", "estimated", 0},         {"RA, no cache", "simulated", 0},
        {"RA, 1 page cached", "simulated", 1},     {"RA, 16 pages cached", "simulated", 16},
        {"discount, 16 pages", "discount", 16},    {"time, full reads", "full_ns", -1},
        {"time, partial reads", "partial_ns", -1},
    };
    struct json_object *amplification = json_get_array(analysis, "read_amplification");
    struct json_object *costs = json_get_array(analysis, "read_cost");
    if (json_length(amplification) == 0)
        return;
    print_heading(stream, "Read amplification, and flash time on SLC/MLC");
    print_page_sizes(stream);
    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        print_label(stream, lines[line].label);
        for (size_t i = 0; i < COUNT_OF(page_sizes); i++) {
            struct json_object *cost = analysis_find_row(costs, "page_size", page_sizes[i]);
            struct json_object *row = find_pair(amplification, "page_size", page_sizes[i],
                                                "cache_pages", lines[line].cache_pages);
            print_cell(stream, row ? figure_number(json_get_number(row, lines[line].key), 2)
                                   : figure_time(json_get_number(cost, lines[line].key)));
        }
        fputc('\n', stream);
    }
}

static void print_locality(FILE *stream, struct json_object *analysis, const char *kind)
{
    static const double distances[] = {0, 1, 16, 64, 256, 1024}, windows[] = {1, 25, 5000};
    struct json_object *rows = json_get_array(json_get_object(analysis, "locality"), kind);
    if (json_length(rows) == 0)
        return;
    char text[96];
    snprintf(text, sizeof text, "Locality of %s: chance of another within D pages, T requests",
             kind);
    print_heading(stream, text);
    print_label(stream, "D");
    for (size_t i = 0; i < COUNT_OF(distances); i++)
        print_cell(stream, figure_number(distances[i], 0));
    fputc('\n', stream);
    for (size_t w = 0; w < COUNT_OF(windows); w++) {
        snprintf(text, sizeof text, "T = %.0f", windows[w]);
        print_label(stream, text);
        for (size_t i = 0; i < COUNT_OF(distances); i++)
            print_number(stream, find_pair(rows, "distance", distances[i], "window", windows[w]),
                         "probability", 2);
        fputc('\n', stream);
    }
}

static void print_spread(FILE *stream, const char *label, struct json_object *spread, bool is_size)
{
    static const char *const keys[] = {"p25", "p50", "p75", "max"};
    if (!spread)
        return;
    print_label(stream, label);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        double value = json_get_number(spread, keys[i]);
        print_cell(stream, is_size ? figure_number(value / 1024, 1) : figure_number(value, 0));
    }
    fputc('\n', stream);
}

static void print_scale(FILE *stream, struct json_object *analysis)
{
    struct json_object *scale = json_get_object(analysis, "request_scale");
    struct json_object *reads = json_get_object(scale, "reads");
    struct json_object *writes = json_get_object(scale, "writes");
    if (!scale)
        return;
    print_heading(stream, "Request scale");
    print_label(stream, "");
    fprintf(stream, "%*s%*s%*s%*s\n", CELL_COLUMNS, "p25", CELL_COLUMNS, "p50", CELL_COLUMNS, "p75",
            CELL_COLUMNS, "max");
    print_spread(stream, "KiB a read", json_get_object(reads, "size"), true);
    print_spread(stream, "KiB a write", json_get_object(writes, "size"), true);
    print_spread(stream, "queue depth at reads", json_get_object(reads, "depth"), false);
    print_spread(stream, "queue depth at writes", json_get_object(writes, "depth"), false);
}

static void print_miss_ratios(FILE *stream, struct json_object *analysis)
{
    static const double shares[] = {0.01, 0.05, 0.1, 0.5, 1};
    static const char *const lines[][2] = {
        {"share cached", "cache_share"}, {"reads", "reads"}, {"writes", "writes"}};
    struct json_object *rows = json_get_array(analysis, "miss_ratio_curve");
    if (json_length(rows) == 0)
        return;
    print_heading(stream, "Miss ratio of a map cache");
    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        print_label(stream, lines[line][0]);
        for (size_t i = 0; i < COUNT_OF(shares); i++)
            print_number(stream, analysis_find_row(rows, "cache_share", shares[i]), lines[line][1],
                         line ? 3 : 2);
        fputc('\n', stream);
    }
}

static void print_alignment(FILE *stream, struct json_object *analysis)
{
    struct json_object *rows = json_get_array(analysis, "unaligned_ratio");
    if (json_length(rows) == 0)
        return;
    print_heading(stream, "Alignment");
    print_label(stream, "block size");
    for (size_t i = 0; i < json_length(rows); i++)
        print_cell(stream, quantity_format_size((uint64_t)json_get_number(
                               json_object_array_get_idx(rows, i), "block_size")));
    fputc('\n', stream);
    print_label(stream, "unaligned ratio");
    for (size_t i = 0; i < json_length(rows); i++)
        print_number(stream, json_object_array_get_idx(rows, i), "ratio", 2);
    fputc('\n', stream);
}

static void print_zombies(FILE *stream, struct json_object *analysis)
{
    static const char *const lines[][2] = {{"not segmented", "non_segmented"},
                                           {"segmented", "segmented"}};
    struct json_object *curves = json_get_object(analysis, "zombie_curves");
    if (!curves || json_get_number(analysis, "writes") == 0)
        return;
    print_heading(stream, "Zombies: blocks that hold both live and dead data");
    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        struct json_object *curve = json_get_object(curves, lines[line][1]);
        print_label(stream, lines[line][0]);
        fprintf(stream, "%.0f of %.0f blocks, with %s%% of the live data\n",
                json_get_number(curve, "zombie_blocks"), json_get_number(curve, "blocks"),
                figure_number(100 * json_get_number(curve, "zombie_data"), 0).text);
    }
}

static void print_verdict(FILE *stream, const char *label, const char *text)
{
    enum style style = strcmp(label, "Breaks") == 0 ? STYLE_WARNING : STYLE_BOLD;
    fprintf(stream, "%s%-*s%s", terminal_style(stream, style), CELL_COLUMNS, label,
            terminal_style(stream, STYLE_PLAIN));
    terminal_print_wrapped(stream, CELL_COLUMNS, text);
}

static void print_verdicts(FILE *stream, struct json_object *analysis)
{
    static const char *const verdicts[][2] = {
        {"kept", "Keeps"}, {"unknown", "Unknown"}, {"broken", "Breaks"}};
    struct json_object *rules = json_get_array(analysis, "rules");
    char text[640];
    if (json_length(rules) > 0)
        fputc('\n', stream);
    for (size_t v = 0; v < COUNT_OF(verdicts); v++) {
        for (size_t i = 0; i < json_length(rules); i++) {
            struct json_object *rule = json_object_array_get_idx(rules, i);
            snprintf(text, sizeof text, "%s: %s", json_get_text(rule, "rule"),
                     json_get_text(rule, "text"));
            if (strcmp(json_get_text(rule, "verdict"), verdicts[v][0]) == 0)
                print_verdict(stream, verdicts[v][1], text);
        }
    }
    double wanted = json_get_number(analysis, "partitions_wanted");
    if (!(wanted > 0))
        return;
    bool is_short = json_get_number(json_get_object(analysis, "lifetimes"), "mean_writes") <
                    TELLING_MEAN_WRITES;
    snprintf(text, sizeof text, "%.0f partition%s, for write counts within a ratio of 3 in each.%s",
             wanted, wanted > 1 ? "s" : "",
             is_short ? " Pages are written under 4 times on average, so a longer trace may want "
                        "more."
                      : "");
    print_verdict(stream, "Wants", text);
}

void analysis_print(FILE *stream, struct json_object *analysis)
{
    print_counts(stream, analysis);
    result_print_warnings(stream, analysis);
    print_temperatures(stream, analysis);
    print_reads(stream, analysis);
    print_locality(stream, analysis, "writes");
    print_locality(stream, analysis, "reads");
    print_scale(stream, analysis);
    print_miss_ratios(stream, analysis);
    print_alignment(stream, analysis);
    print_zombies(stream, analysis);
    print_verdicts(stream, analysis);
}

static void print_trace_name(FILE *stream, struct json_object *analysis)
{
    terminal_print_text(stream, json_get_text(json_get_object(analysis, "trace"), "file"));
    fputc('\n', stream);
}

void corpus_print_warnings(FILE *stream, struct json_object *corpus)
{
    struct json_object *traces = json_get_array(corpus, "traces");
    for (size_t i = 0; i < json_length(traces); i++) {
        struct json_object *analysis = json_object_array_get_idx(traces, i);
        if (json_length(json_get_array(analysis, "warnings")) == 0)
            continue;
        print_trace_name(stream, analysis);
        result_print_warnings(stream, analysis);
    }
}

static void print_corpus_spreads(FILE *stream, struct json_object *summary)
{
    // A line shows the row that has these values under both keys, which may be the same.
    static const struct {
        const char *label, *table, *key;
        double value;
        const char *second_key;
        double second_value;
    } lines[] = {
        {"partitions, ratio 2", "partitions_for_ratio_2", "page_size", 4096, "page_size", 4096},
        {"partitions, ratio 3", "partitions_for_ratio_3", "page_size", 4096, "page_size", 4096},
        {"ratio, 2 partitions", "lowest_ratio", "page_size", 4096, "partitions", 2},
        {"ratio, 8 partitions", "lowest_ratio", "page_size", 4096, "partitions", 8},
        {"RA, 16K pages", "read_amplification", "page_size", 16384, "cache_pages", 1},
        {"full reads' cost, 16K", "full_read_cost", "page_size", 16384, "page_size", 16384},
        {"partial reads' cost", "partial_read_cost", "page_size", 16384, "page_size", 16384},
        {"gain by waiting, D=1", "locality_by_distance", "distance", 1, "distance", 1},
        {"gain by distance, T=1", "locality_by_window", "window", 1, "window", 1},
    };
    static const char *const columns[] = {"traces", "min", "p25", "p50", "p75", "max"};
    bool has_heading = false;
    for (size_t line = 0; line < COUNT_OF(lines); line++) {
        struct json_object *row =
            find_pair(json_get_array(summary, lines[line].table), lines[line].key,
                      lines[line].value, lines[line].second_key, lines[line].second_value);
        if (!row)
            continue;
        if (!has_heading) {
            print_heading(stream, "Over the traces");
            print_label(stream, "");
            for (size_t i = 0; i < COUNT_OF(columns); i++)
                fprintf(stream, "%*s", CELL_COLUMNS, columns[i]);
            fputc('\n', stream);
            has_heading = true;
        }
        print_label(stream, lines[line].label);
        for (size_t i = 0; i < COUNT_OF(columns); i++)
            print_number(stream, row, columns[i], i ? 2 : 0);
        fputc('\n', stream);
    }
}

void corpus_print(FILE *stream, struct json_object *corpus)
{
    struct json_object *traces = json_get_array(corpus, "traces");
    fprintf(stream, "%12s%12s%12s%12s  %s\n", "reads", "writes", "read-only", "partitions",
            "trace");
    for (size_t i = 0; i < json_length(traces); i++) {
        struct json_object *analysis = json_object_array_get_idx(traces, i);
        fprintf(stream, "%12.0f%12.0f%11s%%%12s  ", json_get_number(analysis, "reads"),
                json_get_number(analysis, "writes"),
                figure_number(100 * json_get_number(analysis, "read_only_share"), 1).text,
                figure_number(json_get_number(analysis, "partitions_wanted"), 0).text);
        print_trace_name(stream, analysis);
    }
    corpus_print_warnings(stream, corpus);
    print_corpus_spreads(stream, json_get_object(corpus, "summary"));
}
