// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/serve/sockets.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "hostif/logs/log_pages.h"
#include "tools/cli/clock.h"
#include "tools/cli/processors.h"
#include "tools/serve/endpoint.h"

enum {
    RING_ENTRIES = 256,
    INPUT_BYTES = 128 << 10,
    SEND_PIECES = 384,
    SPIN_NS = 100000,
    ACCEPT_PAUSE_MS = 100, // after a failure, as when there are no descriptors left
    DRAIN_MS = 5000,       // for the commands in flight at the end
    // Linux stops reading a connection as soon as it is closed, so it gets this long to read the
    // last completions.
    LINGER_MS = 200,
};

// What an operation of the ring is for. Those of a peer have its address added to this number.
enum operation {
    OPERATION_RECEIVE,
    OPERATION_AWAIT_ROOM,
    PEER_OPERATIONS,
    OPERATION_ACCEPT = PEER_OPERATIONS,
    OPERATION_SIGNAL,
    OPERATION_LIVE, // and one more for each socket of the watchers
    OPERATIONS = OPERATION_LIVE + LIVE_SOCKETS,
};

// The socket of one connection.
struct peer {
    int socket;
    struct connection *connection; // NULL once it is over; the peer then waits for its operations
    bool is_under_way[PEER_OPERATIONS];
    bool has_sent_end;
    size_t input_start, input_end; // of the bytes that the target has yet to take
    uint8_t input[INPUT_BYTES];
};

bool sockets_open(struct sockets *sockets, struct problem *problem)
{
    // With these the kernel never interrupts us: it raises a flag, and does its part when we ask.
    struct io_uring_params parameters = {.flags = IORING_SETUP_SINGLE_ISSUER |
                                                  IORING_SETUP_DEFER_TASKRUN |
                                                  IORING_SETUP_TASKRUN_FLAG};

    *sockets = (struct sockets){.listener = -1, .has_spare_processor = processors_count(2) > 1};
    int status = io_uring_queue_init_params(RING_ENTRIES, &sockets->ring, &parameters);
    if (status == -EINVAL) {
        parameters = (struct io_uring_params){0};
        status = io_uring_queue_init_params(RING_ENTRIES, &sockets->ring, &parameters);
    }
    if (status < 0)
        return problem_set(problem,
                           "cannot start io_uring: %s. A container or the sysctl "
                           "kernel.io_uring_disabled may forbid it",
                           strerror(-status));
    if (parameters.features & IORING_FEAT_EXT_ARG)
        return true;
    io_uring_queue_exit(&sockets->ring);
    return problem_set(problem, "serve needs the io_uring of Linux 5.11 or later");
}

void sockets_close(struct sockets *sockets)
{
    io_uring_queue_exit(&sockets->ring);
}

void sockets_start(struct sockets *sockets, struct tcp_target *target)
{
    sockets->target = target;
    sockets->origin_ns = clock_now_ns();
}

static uint64_t sockets_clock_ns(const struct sockets *sockets)
{
    return clock_now_ns() - sockets->origin_ns;
}

// The caller prepares the entry, and then names it.
static struct io_uring_sqe *entry_take(struct sockets *sockets)
{
    struct io_uring_sqe *entry;

    while ((entry = io_uring_get_sqe(&sockets->ring)) == NULL)
        io_uring_submit(&sockets->ring);
    return entry;
}

static void entry_name(struct io_uring_sqe *entry, struct peer *peer, unsigned operation)
{
    if (peer)
        peer->is_under_way[operation] = true;
    io_uring_sqe_set_data64(entry, (uintptr_t)peer + operation);
}

static void poll_start(struct sockets *sockets, struct peer *peer, unsigned operation,
                       int descriptor, unsigned events)
{
    struct io_uring_sqe *entry = entry_take(sockets);

    io_uring_prep_poll_add(entry, descriptor, events);
    entry_name(entry, peer, operation);
}

// ---- A host's socket

// Shutting the socket down ends the operations that are under way, and the last frees the peer.
static void peer_close(struct sockets *sockets, struct peer *peer)
{
    if (peer->connection) {
        tcp_target_release(sockets->target, peer->connection, sockets->now_ns);
        peer->connection = NULL;
        shutdown(peer->socket, SHUT_RDWR);
    }
    if (peer->is_under_way[OPERATION_RECEIVE] || peer->is_under_way[OPERATION_AWAIT_ROOM])
        return;
    close(peer->socket);
    free(peer);
    sockets->peer_count--;
}

// Sends what the socket will take, and returns false if it has failed. This does not go through
// the ring: a send nearly always ends at once, and its completion would cost another round.
static bool peer_send(struct sockets *sockets, struct peer *peer)
{
    struct iovec pieces[SEND_PIECES];
    struct msghdr message = {.msg_iov = pieces};

    while (!peer->is_under_way[OPERATION_AWAIT_ROOM] &&
           (message.msg_iovlen = connection_output(peer->connection, pieces, SEND_PIECES)) > 0) {
        ssize_t sent = sendmsg(peer->socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (sent >= 0)
            connection_sent(peer->connection, (size_t)sent);
        else if (errno == EAGAIN)
            poll_start(sockets, peer, OPERATION_AWAIT_ROOM, peer->socket, POLLOUT);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

// Offers the target what has arrived, and asks for more once it has taken all of that.
static void peer_feed(struct sockets *sockets, struct peer *peer)
{
    if (peer->input_start < peer->input_end)
        peer->input_start +=
            tcp_target_receive(sockets->target, peer->connection, peer->input + peer->input_start,
                               peer->input_end - peer->input_start, sockets->now_ns);
    if (peer->input_start < peer->input_end || peer->is_under_way[OPERATION_RECEIVE])
        return;
    struct io_uring_sqe *entry = entry_take(sockets);
    io_uring_prep_recv(entry, peer->socket, peer->input, sizeof peer->input, 0);
    entry_name(entry, peer, OPERATION_RECEIVE);
}

static void peer_attend(struct sockets *sockets, struct peer *peer)
{
    if (peer->connection->phase == CONNECTION_ENDED || !peer_send(sockets, peer)) {
        peer_close(sockets, peer);
        return;
    }
    // To close now would reset the connection if input is unread, and the host might lose the
    // error.
    if (peer->connection->phase == CONNECTION_ENDING && !peer->has_sent_end &&
        !peer->is_under_way[OPERATION_AWAIT_ROOM])
        peer->has_sent_end = shutdown(peer->socket, SHUT_WR) == 0;
    peer_feed(sockets, peer);
}

static void peer_hear(struct sockets *sockets, struct peer *peer, enum operation operation,
                      int outcome)
{
    peer->is_under_way[operation] = false;
    if (!peer->connection || (outcome <= 0 && outcome != -EINTR && outcome != -EAGAIN)) {
        peer_close(sockets, peer);
    } else if (operation == OPERATION_RECEIVE) {
        peer->input_start = 0;
        peer->input_end = outcome > 0 ? (size_t)outcome : 0;
        peer_feed(sockets, peer);
    } else {
        peer_attend(sockets, peer);
    }
}

// The kernel's own keep-alive notices a machine that has vanished, if its host has set no timeout.
static void peer_open(struct sockets *sockets, int socket)
{
    struct peer *peer = check_memory(malloc(sizeof *peer));
    struct tcp_address local = endpoint_of_socket(socket);
    const int on = 1;

    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    // The input is left untouched, so an idle connection takes no memory for it.
    memset(peer, 0, offsetof(struct peer, input));
    peer->socket = socket;
    peer->connection = tcp_target_accept(sockets->target, &local, sockets->now_ns);
    peer->connection->owner = peer;
    sockets->peer_count++;
    peer_feed(sockets, peer);
}

// ---- The listener and the watchers

static void accept_start(struct sockets *sockets)
{
    struct io_uring_sqe *entry = entry_take(sockets);

    io_uring_prep_accept(entry, sockets->listener, NULL, NULL, SOCK_CLOEXEC);
    entry_name(entry, NULL, OPERATION_ACCEPT);
    sockets->accept_ns = UINT64_MAX;
}

static void accept_hear(struct sockets *sockets, int outcome)
{
    if (sockets->listener < 0) {
        if (outcome >= 0)
            close(outcome);
        return;
    }
    sockets->accept_ns = sockets->now_ns + (outcome < 0 ? ACCEPT_PAUSE_MS * NS_PER_MS : 0);
    if (outcome >= 0)
        peer_open(sockets, outcome);
}

void sockets_read_pages(struct sockets *sockets, struct page_set *pages)
{
    struct tcp_target *target = sockets->target;

    sockets->now_ns = sockets_clock_ns(sockets);
    tcp_target_complete(target, sockets->now_ns);
    memset(pages, 0, sizeof *pages);
    for (unsigned id = PORT_FIRST_PAGE; id < PORT_FIRST_PAGE + PORT_PAGE_COUNT; id++)
        log_pages_build_vendor(&target->hosts.subsystem, (uint8_t)id, sockets->now_ns,
                               pages->bytes + port_page_offset(id));
}

static void live_poll(struct sockets *sockets)
{
    for (unsigned i = 0; i < LIVE_SOCKETS; i++) {
        int socket = sockets->live.sockets[i].fd;
        if (socket >= 0 && !sockets->is_live_polled[i])
            poll_start(sockets, NULL, OPERATION_LIVE + i, socket, POLLIN);
        sockets->is_live_polled[i] = socket >= 0;
    }
}

// A watcher's socket is closed only in answer to its own poll, so none is closed under one.
static void live_hear(struct sockets *sockets, unsigned index, int outcome)
{
    struct pollfd *socket = &sockets->live.sockets[index];

    sockets->is_live_polled[index] = false;
    socket->revents = (short)(outcome < 0 ? POLLERR : outcome);
    if (live_server_hear(&sockets->live, 1)) {
        struct page_set pages;
        sockets_read_pages(sockets, &pages);
        live_server_answer(&sockets->live, 0, &pages);
    }
    socket->revents = 0;
    live_poll(sockets);
}

static void signal_hear(struct sockets *sockets)
{
    struct signalfd_siginfo signal;

    sockets->signal_count += read(sockets->signals, &signal, sizeof signal) > 0;
    poll_start(sockets, NULL, OPERATION_SIGNAL, sockets->signals, POLLIN);
}

// ---- The loop

static void completion_hear(struct sockets *sockets, const struct io_uring_cqe *completion)
{
    uint64_t name = completion->user_data;
    unsigned operation = name % PEER_OPERATIONS;

    if (name >= OPERATIONS)
        peer_hear(sockets, (struct peer *)((char *)io_uring_cqe_get_data(completion) - operation),
                  operation, completion->res);
    else if (name == OPERATION_ACCEPT)
        accept_hear(sockets, completion->res);
    else if (name == OPERATION_SIGNAL)
        signal_hear(sockets);
    else
        live_hear(sockets, (unsigned)name - OPERATION_LIVE, completion->res);
}

// Watches the ring, with no system call, until an operation ends or the time has come.
static void ring_spin(struct sockets *sockets, uint64_t until_ns)
{
    struct io_uring_cqe *completion;

    io_uring_submit(&sockets->ring);
    while (io_uring_peek_cqe(&sockets->ring, &completion) != 0 &&
           sockets_clock_ns(sockets) < until_ns)
        continue;
}

static void ring_sleep(struct sockets *sockets, uint64_t span_ns)
{
    struct __kernel_timespec span = {(int64_t)(span_ns / 1000000000),
                                     (int64_t)(span_ns % 1000000000)};
    struct io_uring_cqe *completion;

    io_uring_submit_and_wait_timeout(&sockets->ring, &completion, 1,
                                     span_ns == UINT64_MAX ? NULL : &span, NULL);
}

// Starts the new operations, waits until one ends or until `deadline_ns`, and hears those that
// have. It may return early.
//
// A read is several events of the drive's, some tens of microseconds apart, and to wake from a
// sleep can take longer than that. So while commands are in flight, the last part of a wait is
// spun.
static void ring_wait(struct sockets *sockets, uint64_t deadline_ns)
{
    bool may_spin =
        sockets->has_spare_processor && sockets->target->hosts.subsystem.inflight.count > 0;
    uint64_t span_ns = deadline_ns;
    struct io_uring_cqe *completion;
    unsigned head, count = 0;

    if (deadline_ns != UINT64_MAX)
        span_ns -= min_u64(deadline_ns, sockets_clock_ns(sockets));
    if (may_spin && span_ns <= SPIN_NS)
        ring_spin(sockets, deadline_ns);
    else
        ring_sleep(sockets, may_spin && span_ns != UINT64_MAX ? span_ns - SPIN_NS : span_ns);
    sockets->now_ns = sockets_clock_ns(sockets);
    io_uring_for_each_cqe (&sockets->ring, head, completion) {
        completion_hear(sockets, completion);
        count++;
    }
    io_uring_cq_advance(&sockets->ring, count);
}

static void round_run(struct sockets *sockets, uint64_t deadline_ns)
{
    struct tcp_target *target = sockets->target;
    struct connection *changed;

    if (sockets->now_ns >= sockets->accept_ns)
        accept_start(sockets);
    ring_wait(sockets,
              min_u64(min_u64(deadline_ns, sockets->accept_ns), tcp_target_next_ns(target)));
    tcp_target_run(target, sockets->now_ns);
    if (target->hosts.subsystem.inflight.count > 0)
        tcp_target_complete(target, sockets->now_ns = sockets_clock_ns(sockets));
    while ((changed = tcp_target_take_changed(target)) != NULL)
        peer_attend(sockets, changed->owner);
}

// A second signal cuts the waiting short.
static void drain(struct sockets *sockets)
{
    uint64_t deadline_ns = sockets->now_ns + DRAIN_MS * NS_PER_MS;

    tcp_target_stop(sockets->target);
    while (!tcp_target_is_drained(sockets->target) && sockets->now_ns < deadline_ns &&
           sockets->signal_count < 2)
        round_run(sockets, deadline_ns);
    deadline_ns = sockets->now_ns + LINGER_MS * NS_PER_MS;
    while (sockets->peer_count > 0 && sockets->now_ns < deadline_ns)
        round_run(sockets, deadline_ns);
}

void sockets_serve(struct sockets *sockets, int listener, int signals)
{
    struct tcp_target *target = sockets->target;

    sockets->listener = listener;
    sockets->signals = signals;
    live_server_open(&sockets->live);
    live_poll(sockets);
    poll_start(sockets, NULL, OPERATION_SIGNAL, signals, POLLIN);
    while (sockets->signal_count == 0)
        round_run(sockets, UINT64_MAX);

    // The ring keeps the listener open until some time after our end, and this frees its port now.
    shutdown(listener, SHUT_RDWR);
    sockets->listener = -1;
    sockets->accept_ns = UINT64_MAX;
    drain(sockets);
    for (struct connection *each = TAILQ_FIRST(&target->hosts.connections.all), *next; each;
         each = next) {
        next = TAILQ_NEXT(each, all_link);
        peer_close(sockets, each->owner);
    }
    while (sockets->peer_count > 0)
        ring_wait(sockets, UINT64_MAX);
    live_server_close(&sockets->live);
}
