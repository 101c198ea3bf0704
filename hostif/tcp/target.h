// SPDX-License-Identifier: GPL-2.0-or-later
// The drive as an NVMe/TCP target. It has no socket, no thread and no clock: whoever holds the
// sockets passes it their bytes and the time, which must never go backwards.
//
// That caller gives it what has arrived, calls tcp_target_run, attends to each connection from
// tcp_target_take_changed, and waits for more input or for tcp_target_next_ns. To attend to a
// connection is to send its connection_output and to act on its phase; see connection.h.
#pragma once

#include "hostif/tcp/association.h"

struct tcp_target {
    struct hosts hosts; // the drive, and all that is connected to it
    uint64_t review_ns; // when the connections' deadlines are next looked at
    bool is_stopping;   // the drive is shutting down, and starts no more commands
};

// `ftl` must outlive the target, and the target must not move. `instance` is as in service_open.
bool tcp_target_open(struct tcp_target *target, struct ftl *ftl, unsigned instance,
                     const struct tcp_options *options, uint64_t now_ns, struct problem *problem);

// Frees the connections that are left. Call it before the FTL is saved.
void tcp_target_close(struct tcp_target *target, uint64_t now_ns);

// A host has opened a connection. That may end another: see TCP_STRANGERS_MOST.
struct connection *tcp_target_accept(struct tcp_target *target, const struct tcp_address *local,
                                     uint64_t now_ns);

// As receiver_take.
size_t tcp_target_receive(struct tcp_target *target, struct connection *connection,
                          const uint8_t *bytes, size_t count, uint64_t now_ns);

// The connection's socket has failed or is closed, in whatever phase. This frees the connection.
void tcp_target_release(struct tcp_target *target, struct connection *connection, uint64_t now_ns);

// Completes the commands whose time has come, runs those that are ready, and ends the connections
// that have been silent too long.
void tcp_target_run(struct tcp_target *target, uint64_t now_ns);

// The first of those three steps alone. Called after tcp_target_run, it spares the commands that
// took next to no time a second round.
void tcp_target_complete(struct tcp_target *target, uint64_t now_ns);

// When tcp_target_run is next needed, if no socket does anything before. It is 0 for at once, and
// UINT64_MAX for never.
uint64_t tcp_target_next_ns(const struct tcp_target *target);

static inline struct connection *tcp_target_take_changed(struct tcp_target *target)
{
    return connections_take_changed(&target->hosts.connections);
}

// From now on no command is run, and only Keep Alive is answered. A host sends the commands that it
// has no answer to again when it reconnects, and a zone would refuse a write that it has already.
// So the target should be closed only once it is drained: every command that ran has completed, and
// that has been sent.
void tcp_target_stop(struct tcp_target *target);
bool tcp_target_is_drained(const struct tcp_target *target);
