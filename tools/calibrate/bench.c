// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/bench.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "ftl/stats/stats.h"
#include "tools/sim/sim.h"

// A rough model has at least these word lines on each plane, and these bytes. A fine one has eight
// times the bytes.
static const double ROUGH_ROWS = 112, ROUGH_BYTES = 0x1p29;
// A rough run has so many of its rarer kind of request, within these bounds on all of them.
static const double ROUGH_SAMPLES = 12e3, ROUGH_LEAST_REQUESTS = 30e3, ROUGH_MOST_REQUESTS = 200e3;
static const double ROUGH_READS_BY_DEPTH = 2e3;
static const double FINE_FACTOR = 8;
// Capacities that a skewed load writes before it is measured. Ageing is uniform, so it cannot help.
static const double SKEWED_WARMUP = 12;

struct bench_run {
    struct words words; // the command line of `sim`
    bool has_failed;
    struct problem failure;
    double reported[METRICS], smooth[METRICS];
};

void bench_free(struct bench *bench)
{
    for (size_t i = 0; i < bench->run_count; i++) {
        words_free(&bench->runs[i]->words);
        free(bench->runs[i]);
    }
    free(bench->runs);
}

// ---- What to run

static double model_scale(const struct question *question, const struct guess *guess,
                          enum precision precision)
{
    double user_bytes = (double)question->user_bytes;
    double scale =
        precision == PRECISION_ROUGH
            ? fmax(ROUGH_BYTES, ROUGH_ROWS * guess_row_bytes(question, guess)) / user_bytes
            : fmax(FINE_FACTOR * ROUGH_BYTES / user_bytes,
                   1 / guess_block_word_lines(question, guess));
    return fmin(fmax(scale, 0x1p-16), 1);
}

static void steady_length_add(const struct load *load, unsigned features, double model_bytes,
                              enum precision precision, struct words *words)
{
    double reads = load->read_share, writes = 1 - reads;
    double rarer = reads > 0 && writes > 0 ? fmin(reads, writes) : 1;
    double requests = fmin(fmax(ROUGH_SAMPLES / rarer, ROUGH_LEAST_REQUESTS), ROUGH_MOST_REQUESTS);
    requests =
        fmax(requests, 20 * (double)load->depth) * (precision == PRECISION_FINE ? FINE_FACTOR : 1);
    double bytes = fmin(requests * (double)load->request_bytes, 2 * model_bytes);
    // The tail of deep reads follows the dies' queues, which take long to drift apart.
    if (writes == 0)
        bytes = fmax(bytes, fmin(ROUGH_READS_BY_DEPTH * (double)load->depth, ROUGH_MOST_REQUESTS) *
                                4096 * (precision == PRECISION_FINE ? FINE_FACTOR : 1));
    // WA is even only over many victims. Under a rate it matters less, as it sets no speed.
    if (writes > 0)
        bytes = fmax(bytes, model_bytes / (load->rate > 0 ? 4 : 2));
    double warmup_bytes = bytes / 8;
    if (features & FEATURE_SKEW)
        warmup_bytes = SKEWED_WARMUP * model_bytes / fmax(writes, 0.25);
    if (writes > 0 && strcmp(load->workload, "sequential") != 0)
        words_add(words, "--age=3x");
    words_add(words, "--warmup=%.0fB", warmup_bytes);
    words_add(words, "--run=%.0fB", bytes);
}

// As a multiple of the capacity, so that it shrinks with the drive.
static void amount_add(const struct question *question, const char *option, struct amount amount,
                       struct words *words)
{
    double user_bytes = (double)question->user_bytes;
    words_add(words, "--%s=%.9fx", option, amount.drives + (double)amount.bytes / user_bytes);
}

static struct words command_for(const struct question *question, const struct guess *guess,
                                const struct load *load, enum precision precision)
{
    struct words words = {0};
    unsigned features = question_load_features(question, load);
    // On a rough model, the planes of a die would too often be asked for the same page at once.
    double scale =
        model_scale(question, guess, features & FEATURE_WRITES ? precision : PRECISION_FINE);
    guess_list(question, guess, features, "--", &words);
    words_add(&words, "--scale=%s", quantity_format_real(scale).text);
    words_add(&words, "--workload=%s", load->workload);
    words_add(&words, "--bs=%" PRIu64, load->request_bytes);
    words_add(&words, "--reads=%s", quantity_format_real(load->read_share).text);
    words_add(&words, "--depth=%" PRIu64, load->depth);
    words_add(&words, "--span=%s", quantity_format_real(load->span).text);
    if (load->rate > 0)
        words_add(&words, "--rate=%s", quantity_format_real(load->rate).text);
    if (!isnan(load->prefill))
        words_add(&words, "--prefill=%s", quantity_format_real(load->prefill).text);
    if (load_is_steady(load)) {
        steady_length_add(load, features, scale * (double)question->user_bytes, precision, &words);
    } else {
        amount_add(question, "warmup", load->warmup, &words);
        amount_add(question, "run", load->run, &words);
    }
    return words;
}

bool bench_check(const struct bench *bench, const char *path, struct problem *problem)
{
    const struct question *question = bench->question;
    const struct measurements *table = question->table;
    // This load is always valid, so a problem with it is one of the settings.
    const struct load plain = {"uniform", 4096, 1, .span = 1, .prefill = NAN};
    for (size_t i = 0; i <= table->count; i++) {
        const struct load *load = i == 0 ? &plain : table->rows[i - 1].load;
        struct words words = command_for(question, &question->start, load, PRECISION_ROUGH);
        bool ok = sim_accepts((int)words.count, words.items, problem);
        words_free(&words);
        if (!ok)
            return i > 0 &&
                   problem_prefix(problem, "%s:%" PRIu64 ": ", path, table->rows[i - 1].line);
    }
    return true;
}

// ---- Running it

static double bucket_end_ns(double from_ns)
{
    unsigned bucket = 1;
    while (bucket + 1 < LATENCY_BUCKETS && (double)latency_bucket_start_ns(bucket) <= from_ns)
        bucket++;
    return (double)latency_bucket_start_ns(bucket);
}

// The latencies of a bucket are taken to lie evenly about their mean, as widely as it allows.
static double smooth_quantile(struct json_object *buckets, double quantile)
{
    double rank = 0;
    for (size_t i = 0; i < json_length(buckets); i++)
        rank += quantile * json_get_number(json_object_array_get_idx(buckets, i), "count");
    for (size_t i = 0; i < json_length(buckets); i++) {
        struct json_object *bucket = json_object_array_get_idx(buckets, i);
        double count = json_get_number(bucket, "count"), mean = json_get_number(bucket, "mean");
        double from = json_get_number(bucket, "from");
        if (rank <= count)
            return mean + (2 * rank / count - 1) * fmin(mean - from, bucket_end_ns(from) - mean);
        rank -= count;
    }
    return NAN;
}

static void run_make(struct bench_run *run)
{
    struct json_object *result = sim_result((int)run->words.count, run->words.items, &run->failure);
    struct json_object *histograms = json_get_object(result, "histograms");
    run->has_failed = !result;
    for (size_t i = 0; i < METRICS; i++) {
        const struct metric *metric = &metrics[i];
        run->reported[i] =
            metric->member ? json_get_number(json_get_object(result, metric->key), metric->member)
                           : json_get_number(result, metric->key);
        run->smooth[i] =
            metric->quantile > 0
                ? smooth_quantile(json_get_array(histograms, metric->key), metric->quantile)
                : run->reported[i];
    }
    json_object_put(result);
}

struct batch {
    struct bench *bench;
    atomic_size_t next;        // in the bench's runs
    pthread_t progress_thread; // the one thread that shows progress
};

static void *batch_work(void *context)
{
    struct batch *batch = context;
    struct bench *bench = batch->bench;
    for (size_t i; (i = atomic_fetch_add(&batch->next, 1)) < bench->run_count;) {
        if (pthread_equal(pthread_self(), batch->progress_thread))
            progress_show(&bench->progress, 0, "%s; simulation %zu", bench->activity.text, i + 1);
        run_make(bench->runs[i]);
    }
    return NULL;
}

// Each run depends on its words alone, so the order in which threads take them changes nothing.
static void batch_run(struct bench *bench, size_t first)
{
    struct batch batch = {bench, first, pthread_self()};
    pthread_t *threads = check_memory(calloc(bench->threads, sizeof *threads));
    unsigned started = 0;
    while (started + 1 < bench->threads &&
           pthread_create(&threads[started], NULL, batch_work, &batch) == 0)
        started++;
    batch_work(&batch);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    free(threads);
}

static bool words_are_equal(const struct words *one, const struct words *other)
{
    bool equal = one->count == other->count;
    for (size_t i = 0; equal && i < one->count; i++)
        equal = strcmp(one->items[i], other->items[i]) == 0;
    return equal;
}

// It takes the words over. A run that is new has yet to be made.
static const struct bench_run *run_for(struct bench *bench, struct words words)
{
    for (size_t i = bench->run_count; i-- > 0;) {
        if (words_are_equal(&bench->runs[i]->words, &words)) {
            words_free(&words);
            return bench->runs[i];
        }
    }
    struct bench_run *run = check_memory(calloc(1, sizeof *run));
    run->words = words;
    bench->runs = check_memory(reallocarray(bench->runs, bench->run_count + 1, sizeof(void *)));
    bench->runs[bench->run_count++] = run;
    return run;
}

static void row_predict(struct prediction *prediction, size_t index, const struct measurement *row,
                        const struct bench_run *run)
{
    static const struct problem no_figure = {"a run was too short to give its row a figure"};
    prediction->reported[index] = run ? run->reported[row->metric] : NAN;
    prediction->smooth[index] = run ? run->smooth[row->metric] : NAN;
    if (run && !prediction->failure && !(prediction->smooth[index] > 0))
        prediction->failure = run->has_failed ? &run->failure : &no_figure;
}

void bench_predict(struct bench *bench, struct prediction *predictions, size_t count,
                   enum precision precision, unsigned kinds)
{
    const struct measurements *table = bench->question->table;
    const struct bench_run **runs = check_memory(calloc(count * table->count + 1, sizeof(void *)));
    size_t first_new = bench->run_count;
    for (size_t i = 0; i < count * table->count; i++) {
        const struct measurement *row = &table->rows[i % table->count];
        if (bench->question->kinds[i % table->count] & kinds)
            runs[i] =
                run_for(bench, command_for(bench->question, &predictions[i / table->count].guess,
                                           row->load, precision));
    }
    batch_run(bench, first_new);
    for (size_t i = 0; i < count; i++) {
        predictions[i].failure = NULL;
        for (size_t row = 0; row < table->count; row++)
            row_predict(&predictions[i], row, &table->rows[row], runs[i * table->count + row]);
    }
    free(runs);
}
