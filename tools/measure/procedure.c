// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/measure/procedure.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/calibrate/measurements.h"
#include "tools/cli/processors.h"
#include "tools/measure/fio.h"
#include "tools/measure/nand_writes.h"

enum {
    SMALL_BYTES = 4 << 10,
    LARGE_READ_BYTES = 128 << 10,
    LARGE_WRITE_BYTES = 512 << 10,
    LARGE_WRITE_DEPTH = 8,
    JOB_DEPTH = 32, // a deeper load is shared among several jobs, if there are processors for them
    MOST_JOBS = 8,
    PROBE_JOBS = 4,
};

// A load of small reads has a quarter as many as the drive has room for, within these bounds.
static const double LEAST_READS = 10e3, MOST_READS = 1e6;
// The queues of the dies take long to drift apart, and so does the tail of a deep load.
static const double READS_BY_DEPTH = 1000;
static const double LEAST_SEQUENTIAL_BYTES = 256 << 20, SEQUENTIAL_CAPACITIES = 0.125;
static const double RANDOM_WRITE_CAPACITIES = 0.5;
// A job that keeps its processor this busy has measured the processor.
static const double MOST_PROCESSOR_PERCENT = 90;
// In a mix, each reader is busy for at most this share of the time, so its gaps stay exponential.
// The reads are also at most this share of the writes that the drive can do.
static const double PROBE_LOAD = 0.25;

#define ROW(metric) (1U << METRIC_##metric)
#define DEPTH_ROWS (ROW(IOPS) | ROW(READ_P99))
#define WRITE_ROWS (ROW(IOPS) | ROW(WA))
#define MIX_ROWS (ROW(READ_MEAN) | ROW(READ_P99))

// One load. A check is held out of the calibration's fit, and `span` is the share of the drive that
// the load uses.
struct step {
    const char *workload, *fio_pattern;
    unsigned request_bytes, depth;
    unsigned rows; // a bit for each metric
    bool is_check;
    double span;
    double warmup;     // the capacities that it writes before it is measured
    double write_load; // for a mix: its writes' share of the most that the drive can do
    const char *zones; // as fio has them
};

#define READS(depth_) "uniform", "randread", SMALL_BYTES, depth_, DEPTH_ROWS
#define WRITES(workload) workload, "randwrite", SMALL_BYTES, 128, WRITE_ROWS
#define MIX(rows) "uniform", "randwrite", SMALL_BYTES, 128, rows

// Each step leaves the drive as the next needs it, and the quick ones come first.
static const struct step steps[] = {
    {"sequential", "write", LARGE_WRITE_BYTES, LARGE_WRITE_DEPTH, ROW(WRITE_BYTES), .span = 1},
    {"sequential", "read", LARGE_READ_BYTES, 32, ROW(READ_BYTES), .span = 1},
    {READS(1), .span = 1},
    {READS(4), .is_check = true, .span = 1},
    {READS(16), .span = 1},
    {READS(64), .is_check = true, .span = 1},
    {READS(256), .span = 1},
    {WRITES("uniform"), .span = 1, .warmup = 3},
    {MIX(MIX_ROWS | ROW(READ_P999) | ROW(WRITE_P50)), .span = 1, .write_load = 0.15},
    {MIX(MIX_ROWS), .is_check = true, .span = 1, .write_load = 0.35},
    {MIX(MIX_ROWS), .is_check = true, .span = 1, .write_load = 0.55},
    {MIX(MIX_ROWS | ROW(READ_P999)), .span = 1, .write_load = 0.75},
    {WRITES("zones:80/20,20/80"), .span = 1, .warmup = 6, .zones = "80/20:20/80"},
    {WRITES("uniform"), .span = 0.5, .warmup = 2.5},
    {WRITES("uniform"), .is_check = true, .span = 0.75, .warmup = 2.5},
};

static bool step_is_sequential(const struct step *step)
{
    return step->request_bytes > SMALL_BYTES;
}

static bool step_only_reads(const struct step *step)
{
    return strstr(step->fio_pattern, "read");
}

size_t procedure_step_count(void)
{
    return COUNT_OF(steps);
}

double procedure_capacities_written(void)
{
    double sum = SEQUENTIAL_CAPACITIES;
    for (const struct step *step = steps; step < steps + COUNT_OF(steps); step++)
        sum += (step == steps || step->span != step[-1].span ? step->span : 0) + step->warmup +
               (step->rows & ROW(WA) ? RANDOM_WRITE_CAPACITIES : 0);
    return sum;
}

struct problem procedure_describe_next(const struct procedure *procedure)
{
    const struct step *step = &steps[procedure->steps_done];
    struct problem name;
    if (step->write_load > 0)
        problem_set(&name, "reads among writes at %.0f%% of their most", 100 * step->write_load);
    else
        problem_set(&name, "%s %s at depth %u, on %.0f%% of the drive", step->workload,
                    step_only_reads(step) ? "reads" : "writes", step->depth, 100 * step->span);
    return name;
}

void procedure_init(struct procedure *procedure, const struct target *target)
{
    *procedure = (struct procedure){.target = target};
    words_add(&procedure->lines, "workload,bs,reads,depth,rate,span,metric,value,use");
    if (target->is_partition)
        words_add(
            &procedure->warnings,
            "This is a partition, so the figures depend on what the rest of the drive holds.");
    if (isnan(nand_writes_bytes(target)))
        words_add(&procedure->warnings,
                  "The drive has no OCP log page C0h, so the table has no WA.");
}

void procedure_free(struct procedure *procedure)
{
    words_free(&procedure->lines);
    words_free(&procedure->warnings);
}

// ---- The jobs

static double span_bytes(const struct procedure *procedure, const struct step *step)
{
    return floor((double)procedure->target->bytes * step->span / SMALL_BYTES) * SMALL_BYTES;
}

static double read_count(const struct procedure *procedure)
{
    return fmin(fmax((double)procedure->target->bytes / SMALL_BYTES / 4, LEAST_READS), MOST_READS);
}

static double measured_bytes(const struct procedure *procedure, const struct step *step)
{
    double capacity = (double)procedure->target->bytes;
    if (step_is_sequential(step))
        return fmax(LEAST_SEQUENTIAL_BYTES, SEQUENTIAL_CAPACITIES * capacity);
    if (step_only_reads(step))
        return SMALL_BYTES * fmax(read_count(procedure), READS_BY_DEPTH * step->depth);
    return RANDOM_WRITE_CAPACITIES * capacity;
}

// A power of two, so that it divides the depth.
static unsigned job_count(const struct step *step)
{
    unsigned most = processors_count(MOST_JOBS), jobs = 1;
    while (2 * jobs <= most && 2 * jobs * JOB_DEPTH <= step->depth)
        jobs *= 2;
    return jobs;
}

static struct words load_words(struct procedure *procedure, const struct step *step)
{
    struct words words = fio_words(procedure->target, ++procedure->fio_runs);
    words_add(&words, "--size=%.0f", span_bytes(procedure, step));
    words_add(&words, "--bs=%u", step->request_bytes);
    words_add(&words, "--name=load");
    words_add(&words, "--rw=%s", step->fio_pattern);
    words_add(&words, "--numjobs=%u", job_count(step));
    words_add(&words, "--iodepth=%u", step->depth / job_count(step));
    if (step->zones)
        words_add(&words, "--random_distribution=zoned:%s", step->zones);
    return words;
}

static struct json_object *closed_loop_run(struct procedure *procedure, const struct step *step,
                                           double bytes, struct problem *problem)
{
    struct words words = load_words(procedure, step);
    words_add(&words, "--io_size=%.0f", bytes / job_count(step));
    struct json_object *report = fio_run(procedure->target, &words, problem);
    words_free(&words);
    return report;
}

// The writers go on until a reader has had its reads. Each reader has one in flight at a time,
// since fio would not notice that one had completed while it waited to send the next.
static struct json_object *mix_run(struct procedure *procedure, const struct step *step,
                                   struct problem *problem)
{
    double writes = step->write_load * procedure->most_write_iops / job_count(step);
    double reads =
        PROBE_LOAD * fmin(procedure->lone_read_iops, procedure->most_write_iops / PROBE_JOBS);
    struct words words = load_words(procedure, step);
    words_add(&words, "--rate_process=poisson");
    words_add(&words, "--rate_iops=%.0f", ceil(writes));
    words_add(&words, "--time_based");
    words_add(&words, "--runtime=1d");
    words_add(&words, "--name=probe");
    words_add(&words, "--new_group");
    words_add(&words, "--numjobs=%d", PROBE_JOBS);
    words_add(&words, "--rw=randread");
    words_add(&words, "--rate_process=poisson");
    words_add(&words, "--rate_iops=%.0f", ceil(reads));
    words_add(&words, "--io_size=%.0f", SMALL_BYTES * ceil(read_count(procedure) / PROBE_JOBS));
    words_add(&words, "--exitall");
    words_add(&words, "--exit_what=all");
    struct json_object *report = fio_run(procedure->target, &words, problem);
    words_free(&words);
    return report;
}

static bool run_unmeasured(struct procedure *procedure, const struct step *step, double bytes,
                           struct problem *problem)
{
    struct json_object *report = closed_loop_run(procedure, step, bytes, problem);
    bool ok = report;
    json_object_put(report);
    return ok;
}

bool procedure_check_fio(struct procedure *procedure, struct problem *problem)
{
    static const struct step one_read = {READS(1), .span = 1};
    return run_unmeasured(procedure, &one_read, SMALL_BYTES, problem);
}

// ---- The rows

// What fio said of the reads and of the writes, and what the drive said.
struct outcome {
    struct json_object *reads, *writes;
    double nand_bytes;
};

static double outcome_iops(struct outcome outcome)
{
    return json_get_number(outcome.reads, "iops") + json_get_number(outcome.writes, "iops");
}

static double figure_of(struct outcome outcome, enum metric_number number)
{
    const struct metric *metric = &metrics[number];
    struct json_object *part = metric->direction == OF_READS ? outcome.reads : outcome.writes;
    struct json_object *latency = json_get_object(part, "lat_ns");
    if (number == METRIC_WA)
        return outcome.nand_bytes / json_get_number(part, "io_bytes");
    if (number == METRIC_IOPS)
        return outcome_iops(outcome);
    if (number < METRIC_READ_MEAN)
        return json_get_number(part, "bw_bytes");
    if (metric->quantile == 0)
        return json_get_number(latency, "mean");
    char key[16];
    snprintf(key, sizeof key, "%f", 100 * metric->quantile);
    return json_get_number(json_get_object(latency, "percentile"), key);
}

// A figure that is not the drive's stays in the table as a comment.
static void row_add(struct procedure *procedure, const struct step *step, struct outcome outcome,
                    enum metric_number number, bool is_comment)
{
    struct words *lines = &procedure->lines;
    double iops = outcome_iops(outcome);
    words_add(lines, "%s\"%s\",%uK,%.3g%%,%u,", is_comment ? "# " : "", step->workload,
              step->request_bytes >> 10, 100 * json_get_number(outcome.reads, "iops") / iops,
              step->depth);
    if (step->write_load > 0)
        words_extend(lines, "%.0f", iops);
    words_extend(lines, ",%.0f%%,%s,%.*f,%s", 100 * step->span, metric_name(number).text,
                 number == METRIC_WA ? 3 : 0, figure_of(outcome, number),
                 step->is_check ? "check" : "fit");
}

static bool rows_add(struct procedure *procedure, const struct step *step,
                     struct json_object *report, double nand_bytes, struct problem *problem)
{
    struct json_object *load = fio_job(report, 0);
    struct outcome outcome = {json_get_object(fio_job(report, step->write_load > 0), "read"),
                              json_get_object(load, "write"), nand_bytes};
    // fio waits for a request's time by spinning, so under a rate a busy processor means nothing.
    bool host_limits = step->write_load == 0 &&
                       json_get_number(load, "usr_cpu") + json_get_number(load, "sys_cpu") >
                           MOST_PROCESSOR_PERCENT;
    if (host_limits)
        words_add(&procedure->warnings,
                  "The host's processor limited the %s, so their speeds are only comments.",
                  procedure_describe_next(procedure).text);
    for (enum metric_number number = 0; number < METRICS; number++) {
        if (!(step->rows >> number & 1) || (number == METRIC_WA && isnan(nand_bytes)))
            continue;
        // Some drives bring their counter up to date only every few minutes.
        if (number == METRIC_WA && figure_of(outcome, number) < metrics[number].least) {
            words_add(
                &procedure->warnings,
                "The drive's count of NAND writes hardly moved in the %s, so they have no WA.",
                procedure_describe_next(procedure).text);
            continue;
        }
        if (!(figure_of(outcome, number) > 0))
            return problem_set(problem, "fio's report gives no %s", metric_name(number).text);
        row_add(procedure, step, outcome, number, host_limits && number != METRIC_WA);
    }
    if (step->depth == 1)
        procedure->lone_read_iops = outcome_iops(outcome);
    if (step->rows & ROW(WA) && procedure->most_write_iops == 0)
        procedure->most_write_iops = outcome_iops(outcome);
    return true;
}

// ---- A step

// Leaves the drive with data in the step's span, written in order, and none elsewhere. A drive that
// takes no trims can be filled only in whole, and otherwise `filled_span` stays as it was.
static bool refill(struct procedure *procedure, const struct step *step, struct problem *problem)
{
    int error = target_trim(procedure->target, 0, procedure->target->bytes);
    if (error && error != EOPNOTSUPP)
        return problem_set(problem, "cannot trim %s: %s", procedure->target->path, strerror(error));
    if (error && step->span < 1)
        return true;
    struct step fill = steps[0];
    fill.span = step->span;
    procedure->filled_span = step->span;
    return run_unmeasured(procedure, &fill, span_bytes(procedure, step), problem);
}

static bool step_measure(struct procedure *procedure, const struct step *step,
                         struct problem *problem)
{
    const struct target *target = procedure->target;
    if (step->warmup > 0 &&
        !run_unmeasured(procedure, step, step->warmup * (double)target->bytes, problem))
        return false;
    double nand_bytes_before = nand_writes_bytes(target);
    struct json_object *report =
        step->write_load > 0
            ? mix_run(procedure, step, problem)
            : closed_loop_run(procedure, step, measured_bytes(procedure, step), problem);
    bool ok = report && rows_add(procedure, step, report,
                                 nand_writes_bytes(target) - nand_bytes_before, problem);
    json_object_put(report);
    return ok;
}

bool procedure_take_step(struct procedure *procedure, struct problem *problem)
{
    const struct step *step = &steps[procedure->steps_done];
    if (step->span != procedure->filled_span && !refill(procedure, step, problem))
        return false;
    if (step->span != procedure->filled_span)
        words_add(&procedure->warnings, "The drive takes no trims, so the %s were left out.",
                  procedure_describe_next(procedure).text);
    else if (!step_measure(procedure, step, problem))
        return false;
    procedure->steps_done++;
    return true;
}
