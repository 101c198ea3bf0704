// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/unknowns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"

#define USUAL(value, spread_) .usual = (value), .spread = (spread_)
#define RANGE(least_, most_) .least = (least_), .most = (most_)
#define COUNTS(...) .counts = ((const unsigned[]){__VA_ARGS__, 0})
#define NAMES(...) .names = ((const char *const[]){__VA_ARGS__, NULL})
#define MIXED (FEATURE_READS | FEATURE_WRITES)

// The usual values are those of TLC NAND of 2021 to 2024. Times are in nanoseconds.
// clang-format off
const struct unknown unknowns[UNKNOWNS] = {
    {"over-provisioning", FEATURE_WRITES, 0, USUAL(0.15, 0.8), RANGE(0.03, 3)},
    {"write-overhead", FEATURE_WRITES, 0, USUAL(0.03, 0.6), RANGE(0.001, 0.3)},
    {"t-read", 0, 0, USUAL(45e3, 0.4), RANGE(3e3, 300e3)},
    {"t-program", FEATURE_WRITES, 0, USUAL(350e3, 0.6), RANGE(10e3, 20e6)},
    {"t-byte", 0, 0, USUAL(0.6, 0.5), RANGE(0.2, 30)},
    {"t-suspend", MIXED, FEATURE_LATENCY, USUAL(20e3, 0.8), RANGE(1e3, 500e3)},
    {"t-pulse", MIXED, FEATURE_LATENCY, USUAL(50e3, 1.5), RANGE(2e3, 2e6)},
    {"t-finish", MIXED, FEATURE_LATENCY, USUAL(200e3, 1.5), RANGE(2e3, 5e6)},
    {"t-command", 0, 0, USUAL(1e3, 0.8), RANGE(20, 50e3)},
    {"t-pipeline", 0, 0, USUAL(7e3, 0.8), RANGE(100, 100e3)},
    {"link", 0, 0, USUAL(7.2e9, 0.5), RANGE(1e8, 6e10)},
    {"t-slc-program", FEATURE_WRITES, FEATURE_CACHE, USUAL(100e3, 0.8), RANGE(5e3, 2e6)},
    {"slc-fold-pace", FEATURE_WRITES, FEATURE_CACHE, USUAL(0.3, 0.8), RANGE(0.02, 0.95)},
    {"channels", COUNTS(2, 4, 8, 16)},
    {"dies-per-channel", COUNTS(1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 24, 32)},
    {"planes-per-die", COUNTS(1, 2, 4, 6)},
    {"cell", NAMES("tlc", "qlc", "mlc", "slc")},
    {"suspend", MIXED, FEATURE_LATENCY, NAMES("all", "erase", "off")},
    {"placement", FEATURE_WRITES, FEATURE_SKEW, NAMES("dwf", "single")},
    {"gc", FEATURE_WRITES, FEATURE_SKEW, NAMES("greedy", "cost-benefit", "d-choices", "fifo")},
};
// clang-format on

// No steady figure tells these, so they are assumed. A real drive has some hundreds of superblocks,
// and a block of 128 word lines or more takes about 3.5 ms to erase.
static const double LEAST_SUPERBLOCKS = 512, MOST_BLOCK_WORD_LINES = 4096;
static const double ERASE_NS = 3.5e6, ERASE_WORD_LINES = 128;
static const double PAGE_BYTES = 16384;

static const struct setting *known(const char *name)
{
    const struct setting *setting = setting_find(name, &(struct problem){0});
    CHECK(setting);
    return setting;
}

static bool is_given(const struct question *question, const char *name)
{
    return settings_source_layer(&question->given, name) != LAYER_DEFAULT;
}

static bool has_cache(const struct question *question)
{
    return is_given(question, "slc-cache") && question->given.values.slc_cache_bytes > 0;
}

bool question_asks_for(const struct question *question, enum unknown_number number)
{
    if (number == OVER_PROVISIONING && is_given(question, "spare"))
        return false;
    return !is_given(question, unknowns[number].name) &&
           (unknowns[number].revealed_by != FEATURE_CACHE || has_cache(question));
}

unsigned question_load_features(const struct question *question, const struct load *load)
{
    bool writes = load->read_share < 1;
    bool is_even = !strcmp(load->workload, "uniform") || !strcmp(load->workload, "sequential");
    return (load->read_share > 0 ? FEATURE_READS : 0) | (writes ? FEATURE_WRITES : 0) |
           (writes && !is_even ? FEATURE_SKEW : 0) |
           (!load_is_steady(load) && has_cache(question) ? FEATURE_CACHE : 0);
}

// ---- The geometry of a guess

static double page_bytes(const struct question *question)
{
    return is_given(question, "page-size") ? (double)question->given.values.page_bytes : PAGE_BYTES;
}

static double planes_of(const struct guess *guess)
{
    return guess->values[CHANNELS] * guess->values[DIES_PER_CHANNEL] *
           guess->values[PLANES_PER_DIE];
}

static double word_line_pages(const struct guess *guess)
{
    struct settings settings;
    CHECK(setting_parse(known("cell"), unknowns[CELL].names[(int)guess->values[CELL]], &settings,
                        &(struct problem){0}));
    return settings_word_line_pages(&settings);
}

double guess_row_bytes(const struct question *question, const struct guess *guess)
{
    return planes_of(guess) * word_line_pages(guess) * page_bytes(question);
}

// A power of two, so that `scale` can halve it exactly.
double guess_block_word_lines(const struct question *question, const struct guess *guess)
{
    if (is_given(question, "pages-per-block"))
        return (double)question->given.values.pages_per_block / word_line_pages(guess);
    double rows = (double)question->user_bytes / guess_row_bytes(question, guess);
    return fmin(exp2(floor(log2(fmax(1, rows / LEAST_SUPERBLOCKS)))), MOST_BLOCK_WORD_LINES);
}

// ---- Its settings

// Three digits are more than any table can tell.
static double rounded(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.2e", value);
    return strtod(text, NULL);
}

static struct quantity_text value_text(enum unknown_number number, double value)
{
    const struct unknown *unknown = &unknowns[number];
    struct quantity_text out;
    if (unknown->names) {
        snprintf(out.text, sizeof out.text, "%s", unknown->names[(int)value]);
        return out;
    }
    if (number == LINK)
        return quantity_format_size((uint64_t)rounded(value / 0x1p20) << 20);
    return known(unknown->name)->type == SETTING_TIME ? quantity_format_time(rounded(value))
                                                      : quantity_format_real(rounded(value));
}

void guess_list(const struct question *question, const struct guess *guess, unsigned features,
                const char *prefix, struct words *words)
{
    for (size_t row = 0; row < settings_count; row++)
        if (question->given.layers[row] != LAYER_DEFAULT)
            words_add(words, "%s%s=%s", prefix, settings_table[row].name,
                      setting_format(&settings_table[row], &question->given.values).text);
    for (size_t i = 0; i < UNKNOWNS; i++) {
        enum unknown_number number = (i + QUANTITIES) % UNKNOWNS; // the geometry comes first
        const struct guess *from = unknowns[number].affects & ~features ? &question->start : guess;
        if (question_asks_for(question, number))
            words_add(words, "%s%s=%s", prefix, unknowns[number].name,
                      value_text(number, from->values[number]).text);
    }
    double word_lines = guess_block_word_lines(question, guess);
    if (!is_given(question, "pages-per-block"))
        words_add(words, "%spages-per-block=%.0f", prefix, word_lines * word_line_pages(guess));
    if (!is_given(question, "t-erase"))
        words_add(
            words, "%st-erase=%s", prefix,
            quantity_format_time(rounded(ERASE_NS * fmin(1, word_lines / ERASE_WORD_LINES))).text);
    if (!is_given(question, "partial-reads"))
        words_add(words, "%spartial-reads=on", prefix);
}

// ---- Its neighbours

static double nearest_count(enum unknown_number number, double wanted)
{
    const unsigned *count = unknowns[number].counts;
    while (count[1] && wanted * wanted > (double)count[0] * count[1])
        count++;
    return *count;
}

// A name has all the others for its neighbours, and a count the one below it and the one above.
static bool other_value(enum unknown_number number, double value, unsigned index, double *other)
{
    const struct unknown *unknown = &unknowns[number];
    if (unknown->names) {
        *other = index + (index >= value);
        return unknown->names[(int)*other];
    }
    const unsigned *count = unknown->counts;
    while (*count != value)
        count++;
    index += count == unknown->counts;
    *other = index == 0 ? count[-1] : index == 1 ? count[1] : 0;
    return *other > 0;
}

bool guess_neighbour(const struct question *question, const struct guess *guess,
                     enum unknown_number choice, unsigned index, struct guess *neighbour)
{
    *neighbour = *guess;
    double *values = neighbour->values;
    if (!other_value(choice, guess->values[choice], index, &values[choice]))
        return false;
    if (choice == CHANNELS && question->is_open[DIES_PER_CHANNEL])
        values[DIES_PER_CHANNEL] =
            nearest_count(DIES_PER_CHANNEL,
                          values[DIES_PER_CHANNEL] * guess->values[CHANNELS] / values[CHANNELS]);
    static const enum unknown_number programs[] = {T_PROGRAM, T_SLC_PROGRAM};
    for (size_t i = 0; i < COUNT_OF(programs); i++)
        if (question->is_open[programs[i]])
            values[programs[i]] *= planes_of(neighbour) / planes_of(guess);
    return true;
}

// ---- The first answer

// The most that any fitted row shows the drive to do.
struct peaks {
    double iops, read_iops, bytes_per_second, write_bytes_per_second;
};

static struct peaks peaks_of(const struct measurements *table)
{
    struct peaks peaks = {0};
    for (const struct measurement *row = table->rows; row < table->rows + table->count; row++) {
        const struct load *load = row->load;
        double bytes = (double)load->request_bytes, reads = load->read_share;
        double iops = row->metric == METRIC_IOPS          ? row->value
                      : row->metric == METRIC_READ_BYTES  ? row->value / bytes / reads
                      : row->metric == METRIC_WRITE_BYTES ? row->value / bytes / (1 - reads)
                                                          : 0;
        if (row->is_check)
            continue;
        peaks.iops = fmax(peaks.iops, iops);
        peaks.read_iops = fmax(peaks.read_iops, iops * reads);
        peaks.bytes_per_second = fmax(peaks.bytes_per_second, iops * bytes);
        peaks.write_bytes_per_second =
            fmax(peaks.write_bytes_per_second, iops * bytes * (1 - reads));
    }
    return peaks;
}

static void guess_set(const struct question *question, struct guess *guess,
                      enum unknown_number number, double value)
{
    const struct unknown *unknown = &unknowns[number];
    if (question_asks_for(question, number) && value > 0 && isfinite(value))
        guess->values[number] = unknown->counts ? nearest_count(number, value)
                                                : fmin(fmax(value, unknown->least), unknown->most);
}

// Gives the dies of a guess the planes and the program time for the fastest writes of the table.
static void programs_set(const struct question *question, struct guess *guess)
{
    const double *values = guess->values;
    double die_pages = peaks_of(question->table).write_bytes_per_second * 1e-9 /
                       page_bytes(question) /
                       (values[CHANNELS] * values[DIES_PER_CHANNEL]); // in a nanosecond
    guess_set(question, guess, PLANES_PER_DIE, 1.2 * die_pages * unknowns[T_PROGRAM].usual);
    guess_set(question, guess, T_PROGRAM, values[PLANES_PER_DIE] / die_pages / 1.2);
    if (has_cache(question)) // the fastest writes are then the cache's
        guess_set(question, guess, T_SLC_PROGRAM, values[PLANES_PER_DIE] / die_pages);
}

// The link and the controller are taken to be barely fast enough. A setting that limits nothing
// has no slope, and the search could never tell that it should.
static void start_find(struct question *question)
{
    struct peaks peaks = peaks_of(question->table);
    struct guess *start = &question->start;
    guess_set(question, start, LINK, peaks.bytes_per_second);
    guess_set(question, start, T_COMMAND, fmin(0.9e9 / peaks.iops, 2 * unknowns[T_COMMAND].usual));
    question->usual.values[LINK] = start->values[LINK];
    question->usual.values[T_COMMAND] = start->values[T_COMMAND];

    guess_set(question, start, CHANNELS,
              1.5 * peaks.bytes_per_second * 1e-9 * unknowns[T_BYTE].usual);
    double busy_dies = peaks.read_iops * 1e-9 * unknowns[T_READ].usual;
    guess_set(question, start, DIES_PER_CHANNEL, 0.8 * busy_dies / start->values[CHANNELS]);
    programs_set(question, start);
}

// Moves a count on to the next that is larger, if there is one and the table may tell it.
static void count_raise(const struct question *question, struct guess *guess,
                        enum unknown_number number)
{
    struct guess other;
    for (unsigned i = 0;
         question->is_open[number] && guess_neighbour(question, guess, number, i, &other); i++) {
        if (other.values[number] > guess->values[number]) {
            *guess = other;
            return;
        }
    }
}

// The first answer has about the fewest dies and channels that could serve.
struct guess guess_start(const struct question *question, unsigned index)
{
    struct guess start = question->start;
    if (index >= START_DIE_COUNTS)
        count_raise(question, &start, CHANNELS);
    for (unsigned i = 0; i < index % START_DIE_COUNTS; i++)
        count_raise(question, &start, DIES_PER_CHANNEL);
    programs_set(question, &start);
    return start;
}

static enum row_kind kind_of(const struct question *question, const struct measurement *row,
                             bool sets_skew_apart)
{
    unsigned features = question_load_features(question, row->load);
    if (row->is_check)
        return ROWS_CHECKS;
    if (features & FEATURE_SKEW && sets_skew_apart)
        return ROWS_SKEWED;
    return (features & MIXED) == MIXED ? ROWS_MIXED
           : features & FEATURE_WRITES ? ROWS_WRITES
                                       : ROWS_READS;
}

// Skewed rows can be set apart only if others are there to tell the spare and the program
// time.
static void kinds_set(struct question *question)
{
    const struct measurements *table = question->table;
    bool has_even_writes = false;
    for (size_t i = 0; i < table->count; i++)
        has_even_writes |= kind_of(question, &table->rows[i], true) == ROWS_WRITES &&
                           strcmp(table->rows[i].load->workload, "uniform") == 0;
    for (size_t i = 0; i < table->count; i++)
        question->kinds[i] = kind_of(question, &table->rows[i], has_even_writes);
}

static void geometry_take(struct question *question)
{
    const struct settings *given = &question->given.values;
    double *values = question->usual.values;
    values[CHANNELS] = is_given(question, "channels") ? (double)given->channels : 8;
    values[DIES_PER_CHANNEL] =
        is_given(question, "dies-per-channel") ? (double)given->dies_per_channel : 4;
    values[PLANES_PER_DIE] =
        is_given(question, "planes-per-die") ? (double)given->planes_per_die : 2;
    while (is_given(question, "cell") &&
           word_line_pages(&question->usual) != settings_word_line_pages(given))
        values[CELL]++;
}

static bool given_check(const struct question *question, struct problem *problem)
{
    static const char *const refused[] = {
        "profile",  "scale",  "prefill",          "age", "state", "record",
        "timeline", "timing", "blocks-per-plane", "data"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        if (is_given(question, refused[i]))
            return problem_set(problem, "leave out %s: a calibration chooses that for each run",
                               refused[i]);
    return (is_given(question, "size") && question->user_bytes != SETTING_AUTO) ||
           problem_set(problem, "give the drive's user capacity, as with --size=894G");
}

bool question_init(struct question *question, const struct measurements *table,
                   const struct settings_source *given, struct problem *problem)
{
    *question =
        (struct question){.table = table, .given = *given, .user_bytes = given->values.user_bytes};
    if (!given_check(question, problem))
        return false;
    for (enum unknown_number number = 0; number < UNKNOWNS; number++) {
        question->usual.values[number] = unknowns[number].usual;
        unsigned needed = unknowns[number].affects | unknowns[number].revealed_by;
        for (const struct measurement *row = table->rows; row < table->rows + table->count; row++) {
            unsigned features = question_load_features(question, row->load) |
                                (row->metric >= METRIC_READ_MEAN ? FEATURE_LATENCY : 0);
            question->is_open[number] |=
                !row->is_check && !(needed & ~features) && question_asks_for(question, number);
        }
    }
    kinds_set(question);
    geometry_take(question);
    question->start = question->usual;
    start_find(question);
    return true;
}
