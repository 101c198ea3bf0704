// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/replay/sender.h"

#include <errno.h>
#include <inttypes.h>
#include <liburing.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/random.h"
#include "tools/cli/clock.h"
#include "tools/cli/progress.h"

enum {
    // A larger request names the buffer several times, so that it stays one request.
    BUFFER_BYTES = 2 << 20,
    MOST_PIECES = TRACE_MOST_REQUEST_BYTES / BUFFER_BYTES + 1,
    BUFFER_ALIGNMENT = 1 << 16,
    NS_PER_SECOND = 1000000000,
};

// A request in flight, or a free place for one.
struct flight {
    struct trace_request request;
    uint64_t sent_ns;
    struct flight *next_free;
};

struct sender {
    const struct target *target;
    struct playback *playback;
    struct sender_totals *totals;
    struct problem *problem;
    bool failed;

    struct io_uring ring;
    uint8_t *buffers; // what writes send, and then where reads land
    struct iovec pieces[MOST_PIECES];
    struct flight flights[SENDER_MOST_DEPTH];
    struct flight *free_flight;
    uint32_t in_flight;
    uint32_t writes_in_flight, flushes_in_flight;
    uint64_t start_ns;
    struct progress progress;
};

static uint64_t elapsed_ns(const struct sender *sender)
{
    return clock_now_ns() - sender->start_ns;
}

static void fail_request(struct sender *sender, const struct trace_request *request,
                         const char *cause)
{
    static const char *const kinds[] = {"read", "write", "trim", "flush"};
    if (!sender->failed)
        problem_set(sender->problem, "%s:%" PRIu64 ": the %s failed on %s: %s",
                    sender->playback->summary->name, request->line,
                    request->command ? trace_command_name(request->command) : kinds[request->kind],
                    sender->target->path, cause);
    sender->failed = true;
}

static void count_done(struct sender *sender, const struct trace_request *request)
{
    sender->totals->requests[request->kind]++;
    sender->totals->bytes[request->kind] += request->length_bytes;
}

static void collect(struct sender *sender)
{
    for (struct io_uring_cqe *done; io_uring_peek_cqe(&sender->ring, &done) == 0;) {
        struct flight *flight = io_uring_cqe_get_data(done);
        const struct trace_request *request = &flight->request;
        if (done->res < 0 || (uint64_t)done->res != request->length_bytes)
            fail_request(sender, request,
                         done->res < 0 ? strerror(-done->res) : "it was cut short");
        count_done(sender, request);
        if (request->kind <= TRACE_WRITE)
            latency_record(&sender->totals->latencies[request->kind],
                           elapsed_ns(sender) - flight->sent_ns);
        io_uring_cqe_seen(&sender->ring, done);
        flight->next_free = sender->free_flight;
        sender->free_flight = flight;
        sender->in_flight--;
        sender->writes_in_flight -= request->kind == TRACE_WRITE;
        sender->flushes_in_flight -= request->kind == TRACE_FLUSH;
    }
}

// Returns at a completion, or after at most this long.
static void await(struct sender *sender, uint64_t ns)
{
    const struct playback *playback = sender->playback;
    const uint64_t *requests = sender->totals->requests;
    double done = (double)(requests[TRACE_READ] + requests[TRACE_WRITE] + requests[TRACE_TRIM] +
                           requests[TRACE_FLUSH]);
    double total = (double)trace_request_count(playback->summary) * (double)playback->loops;
    progress_show(&sender->progress, playback->loops == PLAYBACK_FOREVER ? 0 : done / total,
                  "Replaying: %.0f requests", done);

    struct io_uring_cqe *first;
    struct __kernel_timespec limit = {.tv_nsec = (long long)min_u64(ns, NS_PER_SECOND / 2)};
    io_uring_wait_cqe_timeout(&sender->ring, &first, &limit);
    collect(sender);
}

// Reads and writes grow to whole logical blocks, and trims shrink to them.
static void resize_to_blocks(struct sender *sender, struct trace_request *request)
{
    uint64_t block = sender->target->block_bytes;
    uint64_t start = request->offset_bytes, end = start + request->length_bytes;
    if (start % block == 0 && end % block == 0)
        return;
    sender->totals->resized_requests++;
    bool shrinks = request->kind == TRACE_TRIM;
    start = (shrinks ? divide_up(start, block) : start / block) * block;
    end = (shrinks ? end / block : divide_up(end, block)) * block;
    request->offset_bytes = start;
    request->length_bytes = end > start ? end - start : 0;
}

static void send_trim(struct sender *sender, const struct trace_request *request)
{
    if (request->length_bytes == 0)
        return;
    int error = target_trim(sender->target, request->offset_bytes, request->length_bytes);
    if (error == EOPNOTSUPP)
        sender->totals->unsupported_trims++;
    else if (error)
        fail_request(sender, request, strerror(error));
    else
        count_done(sender, request);
}

static void send_command(struct sender *sender, const struct trace_request *request)
{
    int error = target_manage(sender->target, request);
    if (error && error != EOPNOTSUPP)
        fail_request(sender, request, strerror(error));
    sender->totals->unsupported_commands += error == EOPNOTSUPP;
    sender->totals->commands += error == 0;
}

static void prepare(struct sender *sender, struct io_uring_sqe *entry,
                    const struct trace_request *request)
{
    int descriptor = sender->target->descriptor;
    if (request->kind == TRACE_FLUSH) {
        io_uring_prep_fsync(entry, descriptor, IORING_FSYNC_DATASYNC);
        return;
    }
    bool is_read = request->kind == TRACE_READ;
    unsigned count = 0;
    for (uint64_t done = 0; done < request->length_bytes; done += BUFFER_BYTES)
        sender->pieces[count++] =
            (struct iovec){sender->buffers + (is_read ? BUFFER_BYTES : 0),
                           min_u64(BUFFER_BYTES, request->length_bytes - done)};
    if (is_read)
        io_uring_prep_readv(entry, descriptor, sender->pieces, count, request->offset_bytes);
    else
        io_uring_prep_writev2(entry, descriptor, sender->pieces, count, request->offset_bytes,
                              request->force_unit_access ? RWF_DSYNC : 0);
    // Linux 6.16 takes a write's stream from the first byte of this field.
    if (!is_read && request->stream <= sender->target->write_streams)
        entry->splice_fd_in = (int32_t)htole32(request->stream);
}

// Each is submitted alone: the kernel would merge neighbours within a batch.
static void send_queued(struct sender *sender, const struct trace_request *request)
{
    struct flight *flight = sender->free_flight;
    struct io_uring_sqe *entry = io_uring_get_sqe(&sender->ring);
    CHECK(flight && entry);
    prepare(sender, entry, request);
    io_uring_sqe_set_data(entry, flight);
    flight->request = *request;
    flight->sent_ns = elapsed_ns(sender);
    int status = io_uring_submit(&sender->ring);
    if (status != 1) {
        fail_request(sender, request, strerror(status < 0 ? -status : EAGAIN));
        return;
    }
    sender->free_flight = flight->next_free;
    sender->in_flight++;
    sender->writes_in_flight += request->kind == TRACE_WRITE;
    sender->flushes_in_flight += request->kind == TRACE_FLUSH;
}

// Whether a request must wait for a completion: because the queue is full, or to keep a flush in
// order. A flush covers only the writes that have completed. The kernel also lets later writes pass
// a flush, and merges flushes that wait together. So a flush waits for earlier writes, and all but
// reads wait for an earlier flush.
static bool must_wait(const struct sender *sender, const struct trace_request *request)
{
    return !sender->free_flight || (request->kind != TRACE_READ && sender->flushes_in_flight > 0) ||
           (request->kind == TRACE_FLUSH && sender->writes_in_flight > 0);
}

static void send_request(struct sender *sender, struct trace_request *request)
{
    collect(sender);
    uint64_t now_ns;
    while ((now_ns = elapsed_ns(sender)) < request->arrival_ns && !sender->failed)
        await(sender, request->arrival_ns - now_ns);
    while (must_wait(sender, request))
        await(sender, UINT64_MAX);
    if (sender->failed)
        return;
    if (sender->playback->is_paced)
        latency_record(&sender->totals->delays, elapsed_ns(sender) - request->arrival_ns);
    sender->totals->had_streams |= request->stream > sender->target->write_streams;
    resize_to_blocks(sender, request);
    (request->command > TRACE_APPEND ? send_command
     : request->kind == TRACE_TRIM   ? send_trim
                                     : send_queued)(sender, request);
}

static void send_all(struct sender *sender)
{
    // By default the kernel may let each wait run 50 us over.
    prctl(PR_SET_TIMERSLACK, 1UL);
    progress_start(&sender->progress);
    struct trace_request request;
    enum trace_status status = playback_next(sender->playback, &request, sender->problem);
    sender->start_ns = elapsed_ns(sender);
    while (status == TRACE_REQUEST) {
        send_request(sender, &request);
        status = sender->failed ? TRACE_FAILED
                                : playback_next(sender->playback, &request, sender->problem);
    }
    sender->failed = status == TRACE_FAILED;
    while (sender->in_flight > 0)
        await(sender, UINT64_MAX);
    sender->totals->elapsed_ns = elapsed_ns(sender);
    progress_clear(&sender->progress);
}

static bool start_ring(struct sender *sender, uint32_t depth)
{
    struct io_uring_params parameters = {0};
    int status = io_uring_queue_init_params(depth, &sender->ring, &parameters);
    if (status < 0)
        return problem_set(sender->problem,
                           "cannot start io_uring: %s. A container or the sysctl "
                           "kernel.io_uring_disabled may forbid it",
                           strerror(-status));
    if (!(parameters.features & IORING_FEAT_SUBMIT_STABLE)) {
        io_uring_queue_exit(&sender->ring);
        return problem_set(sender->problem, "replay needs the io_uring of Linux 5.5 or later");
    }
    for (uint32_t i = 0; i < depth; i++) {
        sender->flights[i].next_free = sender->free_flight;
        sender->free_flight = &sender->flights[i];
    }
    return true;
}

// Random bytes, so that a drive which compresses gains nothing.
static void fill_buffers(uint8_t *buffers, bool with_zeros)
{
    memset(buffers, 0, 2 * (size_t)BUFFER_BYTES);
    struct random random = random_make(1, "replay");
    for (size_t at = 0; !with_zeros && at < BUFFER_BYTES; at += sizeof(uint64_t))
        memcpy(buffers + at, &(uint64_t){random_next(&random)}, sizeof(uint64_t));
}

bool sender_run(const struct target *target, struct playback *playback,
                struct sender_options options, struct sender_totals *totals,
                struct problem *problem)
{
    struct sender *sender = calloc(1, sizeof *sender);
    uint8_t *buffers = aligned_alloc(BUFFER_ALIGNMENT, 2 * (size_t)BUFFER_BYTES);
    CHECK(sender && buffers);
    fill_buffers(buffers, options.writes_zeros);
    sender->target = target;
    sender->playback = playback;
    sender->totals = totals;
    sender->problem = problem;
    sender->buffers = buffers;
    bool started = start_ring(sender, options.depth);
    if (started) {
        send_all(sender);
        io_uring_queue_exit(&sender->ring);
    }
    bool ok = started && !sender->failed;
    free(buffers);
    free(sender);
    return ok;
}
