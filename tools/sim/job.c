// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/job.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/sim/job_places.h"
#include "tools/sim/unverified.h"

// Each pass sends its requests, then flushes, then reads back what it must verify.
enum stage {
    STAGE_SENDING,
    STAGE_FLUSHING,
    STAGE_VERIFYING,
    STAGE_ENDED,
};

struct job {
    struct job_spec spec;
    struct job_places places;
    struct unverified unverified; // writes that have yet to be read back
    enum stage stage;

    uint64_t pass_limit_bytes; // these three are UINT64_MAX where there is no limit
    uint64_t limit_bytes, limit_count;
    uint64_t passes;                 // begun
    uint64_t pass_bytes;             // sent in this one
    uint64_t limited_bytes;          // sent, of those that count towards `limit_bytes`
    uint64_t sent_bytes, sent_count; // of every kind, the reads of verify included
    uint64_t writes;
    uint64_t flushes_left;       // at the end of this pass
    uint64_t backlog_reads_left; // in the current batch of verify_backlog
    enum request_kind last_kind; // of the latest request that was no flush
    bool has_just_flushed;
    bool must_drain;         // the next request waits for the earlier ones
    uint64_t count_at_pause; // `sent_count` at the last pause for thinktime

    struct random pace_random;
    uint64_t paced_bytes[JOB_DIRECTIONS]; // sent under each direction's rate limit
    double due_ns[JOB_DIRECTIONS];        // when each direction's rate allows its next request
    double now_ns;                        // this and `due_ns` count from the end of the start delay
    bool follows_clock;                   // the kind of a request depends on when it is sent
    bool is_plain;                        // job_fill may take its fast path

    struct job_file files[];
};

// Whether the job never ends and no request depends on an earlier one. Most jobs of --workload are
// like that. They have a fast path, because the general one would take a fifteenth of the
// simulator's time.
static bool is_plain(const struct job_spec *spec)
{
    const struct job_pace *pace = &spec->pace;
    uint64_t extras =
        spec->flush_intervals[0] | spec->flush_intervals[1] | pace->start_delay_ns | pace->think_us;
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        extras |= pace->bytes_per_second[i];
    return spec->lane.is_endless && !extras && !spec->has_verify && !spec->trims_first &&
           !spec->forces_unit_access && !spec->stream_count && job_places_are_independent(spec);
}

struct job *job_create(const struct job_spec *spec, struct problem *problem)
{
    size_t files_bytes = spec->file_count * sizeof *spec->files;
    struct job *job = check_memory(calloc(1, sizeof *job + files_bytes));
    job->spec = *spec;
    job->spec.files = memcpy(job->files, spec->files, files_bytes);
    job->pass_limit_bytes = job->limit_bytes = job->limit_count = UINT64_MAX;
    if (spec->counts_pass_bytes && (!spec->lane.is_endless || spec->has_verify))
        job->pass_limit_bytes = job_spec_pass_bytes(spec);
    if (!spec->lane.is_endless) {
        job->limit_bytes = multiply_saturating(job_spec_limit_bytes(spec), spec->loops);
        if (spec->io_count)
            job->limit_count =
                multiply_saturating(spec->io_count, spec->loops << spec->trims_first);
    }
    job->passes = 1;
    job->last_kind = REQUEST_FLUSH;
    job->unverified.is_sorted = !spec->pattern.uses_random_map || spec->pattern.keeps_its_order;
    job->pace_random = random_make(spec->seed, "job pace");
    job->follows_clock =
        spec->read_share > 0 && spec->read_share < 1 &&
        (spec->pace.bytes_per_second[REQUEST_READ] || spec->pace.bytes_per_second[REQUEST_WRITE]);
    job->is_plain = is_plain(spec);
    if (job_places_init(&job->places, &job->spec, problem))
        return job;
    job_free(job);
    return NULL;
}

void job_free(struct job *job)
{
    if (!job)
        return;
    job_places_free(&job->places);
    unverified_free(&job->unverified);
    free(job);
}

const struct job_spec *job_spec(const struct job *job)
{
    return &job->spec;
}

void job_vary(struct job *job, uint64_t history)
{
    job_places_vary(&job->places, history);
    job->pace_random = random_make(job->places.seed, "job pace");
}

bool job_has_repeated(const struct job *job)
{
    return job->places.has_repeated;
}

bool job_add_write_rates(const struct job *job, double bytes, uint64_t unit_bytes, float *rates)
{
    return job_places_add_write_rates(&job->places, bytes, unit_bytes, rates);
}

// ---- The kind of a request

// fio flushes whenever the number of writes so far is a multiple of the interval. So in a mix of
// reads and writes it flushes again after each read, until the next write changes that number.
static bool flush_is_due(const struct job *job)
{
    const uint64_t *intervals = job->spec.flush_intervals;
    return !job->has_just_flushed && job->writes > 0 &&
           ((intervals[0] && job->writes % intervals[0] == 0) ||
            (intervals[1] && job->writes % intervals[1] == 0));
}

// In a mix with a rate, a direction that must wait gives way to one that need wait less. So the
// rates decide the mix, wherever the drive can keep up with them.
static enum request_kind give_way(const struct job *job, enum request_kind kind)
{
    enum request_kind other = kind == REQUEST_READ ? REQUEST_WRITE : REQUEST_READ;
    return job->due_ns[kind] <= fmax(job->now_ns, job->due_ns[other]) ? kind : other;
}

static enum request_kind choose_kind(struct job *job, const struct file_cursor *cursor)
{
    const struct job_spec *spec = &job->spec;
    if (spec->trims_first)
        return job->last_kind == REQUEST_TRIM && cursor->last_start[REQUEST_TRIM] != UINT64_MAX
                   ? REQUEST_WRITE
                   : REQUEST_TRIM;
    double share = spec->read_share;
    bool reads = share > 0 && (share == 1 || random_fraction(&job->places.random) < share);
    enum request_kind kind = reads ? REQUEST_READ : spec->other_kind;
    return job->follows_clock ? give_way(job, kind) : kind;
}

// ---- The time of a request

// Holds a request back until its direction's rate allows it, and works out when the next is due.
// For a Poisson process the gap is exponential: -ln(1 - u) times the mean gap, with u uniform.
static void keep_pace(struct job *job, struct request *request)
{
    const struct job_pace *pace = &job->spec.pace;
    enum request_kind kind = request->kind;
    double rate = (double)pace->bytes_per_second[kind];
    job->now_ns = fmax(job->now_ns, job->due_ns[kind]);
    request->earliest_ns += (uint64_t)fmin(round(job->due_ns[kind]), 0x1p61);
    job->paced_bytes[kind] += request->length_bytes;
    if (pace->is_poisson)
        job->due_ns[kind] -= log1p(-random_fraction(&job->pace_random)) * 1e9 *
                             (double)job->spec.pattern.sizes[kind].least_bytes / rate;
    else
        job->due_ns[kind] = (double)job->paced_bytes[kind] / rate * 1e9;
}

// fio's thinktime: after every so many requests, wait for them to complete and then pause.
static void think(struct job *job, struct request *request)
{
    if (job->sent_count < job->count_at_pause + job->spec.pace.think_requests)
        return;
    job->count_at_pause = job->sent_count;
    request->waits_for_earlier = true;
    request->pause_us = job->spec.pace.think_us;
}

// ---- The stages of a pass. Each returns false at its end.

static void count_transfer(struct job *job, const struct request *request)
{
    job->pass_bytes += request->length_bytes;
    job->sent_bytes += request->length_bytes;
    job->sent_count++;
    job->last_kind = request->kind;
}

static bool take_backlog_read(struct job *job, struct request *request)
{
    const struct job_spec *spec = &job->spec;
    if (job->backlog_reads_left == 0 && job->unverified.count > 0 &&
        job->unverified.count % spec->verify_backlog == 0 && job->last_kind != REQUEST_READ)
        job->backlog_reads_left = spec->verify_batch;
    if (job->backlog_reads_left == 0 || !unverified_take(&job->unverified, request))
        return false;
    job->backlog_reads_left--;
    request->kind = REQUEST_READ;
    return true;
}

static bool place_request(struct job *job, struct request *request)
{
    const struct job_spec *spec = &job->spec;
    for (struct file_cursor *cursor; (cursor = job_places_choose_file(&job->places));) {
        request->kind = flush_is_due(job) ? REQUEST_FLUSH : choose_kind(job, cursor);
        if (request->kind == REQUEST_FLUSH)
            return true;
        if (!job_places_fill(&job->places, cursor, request))
            continue;
        if (request->kind != REQUEST_TRIM || !spec->trims_first)
            job->limited_bytes += request->length_bytes;
        if (request->kind != REQUEST_WRITE)
            return true;
        if (spec->stream_count)
            request->stream =
                spec->streams[(spec->draws_streams ? random_mix(job->places.seed + job->writes)
                                                   : job->writes) %
                              spec->stream_count];
        job->writes++;
        request->force_unit_access = spec->forces_unit_access;
        if (spec->verifies)
            unverified_add(&job->unverified, request);
        return true;
    }
    return false;
}

static bool is_at_limit(const struct job *job)
{
    return job->limited_bytes >= job->limit_bytes || job->sent_count >= job->limit_count;
}

static bool send_next(struct job *job, struct request *request)
{
    const struct job_spec *spec = &job->spec;
    if (is_at_limit(job) || job->pass_bytes >= job->pass_limit_bytes ||
        !((spec->verify_backlog && take_backlog_read(job, request)) || place_request(job, request)))
        return false;
    if (spec->pace.think_us)
        think(job, request);
    job->has_just_flushed = request->kind == REQUEST_FLUSH;
    if (request->kind == REQUEST_FLUSH)
        return true;
    if (spec->pace.bytes_per_second[request->kind])
        keep_pace(job, request);
    count_transfer(job, request);
    return true;
}

static bool flush_next(struct job *job, struct request *request)
{
    if (job->flushes_left == 0)
        return false;
    job->flushes_left--;
    job->must_drain = true;
    request->kind = REQUEST_FLUSH;
    return true;
}

static bool verify_next(struct job *job, struct request *request)
{
    if (!unverified_take(&job->unverified, request))
        return false;
    request->kind = REQUEST_READ;
    count_transfer(job, request);
    return true;
}

// fio makes `loops` passes, and then more for as long as a whole request is left of the job's
// amount.
static bool wants_another_pass(const struct job *job)
{
    const struct job_spec *spec = &job->spec;
    if (job->pass_bytes == 0)
        return false;
    if (spec->lane.is_endless)
        return true;
    if (spec->keeps_files_done)
        return false;
    // Such a pass sends nothing but its closing flushes.
    if (is_at_limit(job))
        return job->passes < spec->loops;
    bool files_are_done = job->places.done_files == spec->file_count && !spec->verifies;
    return job->passes < spec->loops ||
           (job->sent_bytes + job_spec_most_bytes(spec) <= job_spec_limit_bytes(spec) &&
            (spec->io_bytes || !files_are_done));
}

static void end_stage(struct job *job)
{
    const struct job_spec *spec = &job->spec;
    job->must_drain = true;
    if (job->stage == STAGE_SENDING && spec->ends_with_flush && !job->has_just_flushed)
        job->flushes_left = spec->file_count;
    if (job->stage != STAGE_VERIFYING || !wants_another_pass(job)) {
        job->stage++;
        return;
    }
    job->stage = STAGE_SENDING;
    job->passes++;
    job->pass_bytes = 0;
    job->has_just_flushed = false;
    if (!is_at_limit(job))
        job_places_start_pass(&job->places);
}

static bool make_request(struct job *job, struct request *request)
{
    for (; job->stage != STAGE_ENDED; end_stage(job)) {
        *request = (struct request){.earliest_ns = job->spec.pace.start_delay_ns,
                                    .stream = job->spec.stream};
        if (job->stage == STAGE_SENDING    ? !send_next(job, request)
            : job->stage == STAGE_FLUSHING ? !flush_next(job, request)
                                           : !verify_next(job, request))
            continue;
        request->waits_for_earlier |= job->must_drain && job->spec.drains_between_passes;
        job->must_drain = false;
        return true;
    }
    return false;
}

size_t job_fill(struct job *job, uint64_t lane_ns, struct request *requests, size_t room)
{
    if (job->is_plain) {
        for (struct request *request = requests; request < requests + room; request++) {
            *request = (struct request){.kind = choose_kind(job, job->places.cursors),
                                        .stream = job->spec.stream};
            job_places_draw(&job->places, request);
        }
        return room;
    }
    if (job->follows_clock) {
        job->now_ns = fmax(job->now_ns, (double)lane_ns - (double)job->spec.pace.start_delay_ns);
        room = 1;
    }
    size_t count = 0;
    while (count < room && make_request(job, &requests[count]))
        count++;
    return count;
}
