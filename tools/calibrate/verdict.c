// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/verdict.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "common/config_file.h"
#include "tools/cli/terminal.h"
#include "tools/result/figure.h"

enum {
    CALIBRATION_FORMAT = 1
};

static const double MOST_GOOD_ERROR = 0.05;

static double error_of(const struct question *question, const struct answer *answer, size_t row)
{
    return answer->prediction.reported[row] / question->table->rows[row].value - 1;
}

static int compare_reals(const void *one, const void *other)
{
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

// The median of the absolute errors, of the checks or of the fitted rows. NAN if there are none.
static double median_error(const struct question *question, const struct answer *answer,
                           bool of_checks)
{
    double errors[MEASUREMENTS_MOST];
    size_t count = 0;
    for (size_t row = 0; row < question->table->count; row++)
        if (question->table->rows[row].is_check == of_checks &&
            !isnan(error_of(question, answer, row)))
            errors[count++] = fabs(error_of(question, answer, row));
    qsort(errors, count, sizeof *errors, compare_reals);
    return count ? (errors[(count - 1) / 2] + errors[count / 2]) / 2 : NAN;
}

static struct words undetermined_of(const struct question *question, const struct answer *answer)
{
    static const char *const never_told[] = {"pages-per-block", "page-size", "t-erase",
                                             "write-buffer", "partial-reads"};
    struct words names = {0};
    for (enum unknown_number number = 0; number < UNKNOWNS; number++)
        if (question_asks_for(question, number) && !answer->is_determined[number])
            words_add(&names, "%s", unknowns[number].name);
    for (size_t i = 0; i < COUNT_OF(never_told); i++)
        if (settings_source_layer(&question->given, never_told[i]) == LAYER_DEFAULT)
            words_add(&names, "%s", never_told[i]);
    return names;
}

static bool words_have(const struct words *words, const char *word)
{
    for (size_t i = 0; i < words->count; i++)
        if (strcmp(words->items[i], word) == 0)
            return true;
    return false;
}

// Cuts a word of guess_list() in two, and returns its value.
static const char *value_cut(char *word)
{
    strsep(&word, "=");
    return word;
}

void verdict_print_drive(FILE *stream, const struct question *question, const struct answer *answer)
{
    struct words settings = {0}, undetermined = undetermined_of(question, answer);
    guess_list(question, &answer->prediction.guess, FEATURES_ALL, "", &settings);
    fprintf(stream,
            "# A fit by 'ssdlab calibrate' to a drive's behaviour; it is not the drive's design.\n"
            "# The median error of the fitted rows is %.1f%%. Use this file with --config=FILE.\n",
            100 * median_error(question, answer, false));
    for (int pass = 0; pass < 2; pass++) {
        fputs(pass ? "\n[not determined by the table]\n"
                   : "\n[given, or determined by the table]\n",
              stream);
        for (size_t i = 0; i < settings.count; i++) {
            char *name = check_memory(strdup(settings.items[i]));
            const char *value = value_cut(name);
            if (words_have(&undetermined, name) == pass)
                config_file_print_entry(stream, name, value);
            free(name);
        }
    }
    words_free(&settings);
    words_free(&undetermined);
}

// ---- The rows

// In a few words: "uniform 4K, 30% reads, 15000/s".
static struct words load_name(const struct load *load)
{
    struct words name = {0};
    words_add(&name, "%s %s", load->workload, quantity_format_size(load->request_bytes).text);
    if (load->read_share > 0 && load->read_share < 1)
        words_extend(&name, ", %.3g%% reads", 100 * load->read_share);
    else
        words_extend(&name, load->read_share ? " reads" : " writes");
    if (load->rate > 0)
        words_extend(&name, ", %.10g a second", load->rate);
    else
        words_extend(&name, ", depth %" PRIu64, load->depth);
    if (load->span < 1)
        words_extend(&name, ", span %.3g%%", 100 * load->span);
    if (!isnan(load->prefill))
        words_extend(&name, ", prefill %.3g%%", 100 * load->prefill);
    if (!load_is_steady(load))
        words_extend(&name, ", %s after %s", quantity_format_amount(load->run).text,
                     quantity_format_amount(load->warmup).text);
    return name;
}

static struct quantity_text figure_of(const struct measurement *row, double value)
{
    if (row->metric >= METRIC_READ_MEAN)
        return figure_time(value);
    return row->metric >= METRIC_READ_BYTES
               ? figure_size(value)
               : figure_number(value, row->metric == METRIC_WA ? 3 : 0);
}

static void print_part(FILE *stream, const struct question *question, const struct answer *answer,
                       bool of_checks)
{
    const struct measurements *table = question->table;
    const struct load *shown = NULL;
    fprintf(stream, "%s%-36s %12s %12s %8s%s\n", terminal_style(stream, STYLE_BOLD),
            of_checks ? "Checks, which the fit never saw" : "Fitted rows", "measured", "predicted",
            "error", terminal_style(stream, STYLE_PLAIN));
    for (size_t i = 0; i < table->count; i++) {
        const struct measurement *row = &table->rows[i];
        if (row->is_check != of_checks)
            continue;
        if (row->load != shown) {
            struct words name = load_name(row->load);
            terminal_print_text(stream, name.items[0]);
            fputc('\n', stream);
            words_free(&name);
        }
        shown = row->load;
        fprintf(stream, "  %-34s %12s %12s %+7.1f%%\n", metric_name(row->metric).text,
                figure_of(row, row->value).text,
                figure_of(row, answer->prediction.reported[i]).text,
                100 * error_of(question, answer, i));
    }
    fprintf(stream, "Median error: %.1f%%\n\n", 100 * median_error(question, answer, of_checks));
}

void verdict_print_rows(FILE *stream, const struct question *question, const struct answer *answer)
{
    print_part(stream, question, answer, false);
    if (median_error(question, answer, false) > MOST_GOOD_ERROR)
        terminal_print_wrapped(
            stream, 0,
            "That is a poor fit. The search may have missed a better drive: give "
            "what you know of the geometry, and try again.\n");
    if (isnan(median_error(question, answer, true)))
        fputs("No row is a check, so nothing shows how well this drive predicts.\n\n", stream);
    else
        print_part(stream, question, answer, true);
    struct words names = undetermined_of(question, answer), sentence = {0};
    words_add(&sentence, "The table could not determine these, so other values would fit as well:");
    for (size_t i = 0; i < names.count; i++)
        words_extend(&sentence, " %s%c", names.items[i], i + 1 < names.count ? ',' : '.');
    if (names.count > 0)
        terminal_print_wrapped(stream, 0, sentence.items[0]);
    words_free(&names);
    words_free(&sentence);
}

struct json_object *verdict_json(const struct question *question, const struct answer *answer)
{
    struct json_object *json = check_memory(json_object_new_object());
    struct words words = {0}, undetermined = undetermined_of(question, answer);
    json_add_count(json, "calibration_format", CALIBRATION_FORMAT);
    json_add_real(json, "fit_median_error", median_error(question, answer, false));
    json_add_real(json, "check_median_error", median_error(question, answer, true));
    struct json_object *settings = json_add_object(json, "settings");
    guess_list(question, &answer->prediction.guess, FEATURES_ALL, "", &words);
    for (size_t i = 0; i < words.count; i++) {
        const char *value = value_cut(words.items[i]);
        json_add_text(settings, words.items[i], value);
    }
    struct json_object *names = json_add_array(json, "undetermined");
    for (size_t i = 0; i < undetermined.count; i++)
        json_add_text(names, NULL, undetermined.items[i]);
    struct json_object *rows = json_add_array(json, "rows");
    for (size_t i = 0; i < question->table->count; i++) {
        const struct measurement *row = &question->table->rows[i];
        struct json_object *object = json_add_object(rows, NULL);
        struct words name = load_name(row->load);
        json_add_count(object, "line", row->line);
        json_add_text(object, "load", name.items[0]);
        json_add_text(object, "metric", metric_name(row->metric).text);
        json_add_text(object, "use", row->is_check ? "check" : "fit");
        json_add_real(object, "measured", row->value);
        json_add_real(object, "predicted", answer->prediction.reported[i]);
        json_add_real(object, "error", error_of(question, answer, i));
        words_free(&name);
    }
    words_free(&words);
    words_free(&undetermined);
    return json;
}
