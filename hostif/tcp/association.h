// SPDX-License-Identifier: GPL-2.0-or-later
// An association is one host's tie to one controller: a connection for the admin queue, and one for
// each I/O queue. It lasts as long as the first of these. This is also where the controller's calls
// to its transport arrive.
#pragma once

#include "hostif/core/controller.h"
#include "hostif/tcp/connection.h"

// How a target is set up. Its strings must outlive it.
struct tcp_options {
    const char *nqn;                  // the drive's name
    const char *const *allowed_hosts; // their names, and then NULL; if there is none, any may come
    // Is told, in one line, of hosts that come, go or fail. A host's name in it is not to be
    // trusted.
    void (*notify)(void *context, const char *message);
    // Is told of what the user must see, as when the drive's power has been cut.
    void (*warn)(void *context, const char *message);
    void *context; // the first argument of both calls
};

// What all associations share.
struct hosts {
    struct subsystem subsystem;     // the drive
    struct connections connections; // of all hosts
    struct tcp_options options;     // as the target was set up
    uint64_t now_ns;                // of the call that is running
    uint64_t controllers_enabled, protocol_errors, keep_alive_timeouts; // so far
};

struct association {
    struct hosts *hosts;                  // the target that it belongs to
    char host_nqn[NVME_NQN_LENGTH];       // the name that the host gave in Connect
    uint8_t host_id[16];                  // its Host Identifier, likewise
    struct connection *queues[QUEUE_IDS]; // by number; NULL where there is none
    struct buffer_share share;            // the buffers that its commands hold
    unsigned next_admitted;               // the queue that is first to get a buffer
    uint32_t keep_alive_ms;               // 0 if the host may be silent for ever
    uint64_t heard_ns;                    // when it last sent anything
    bool was_enabled;                     // its handshake is over

    // A discovery controller only tells where the drive is. Of `controller` it uses just the
    // register CC, and it is no controller of the subsystem's.
    bool is_discovery;
    struct controller controller; // this host's own
    struct capsule *running;      // whose handler is at work
};

extern const struct transport tcp_transport_calls;

__attribute__((format(printf, 2, 3))) void hosts_notify(const struct hosts *hosts,
                                                        const char *format, ...);

// The association of the drive's controller with this number, which may be any; or NULL.
struct association *hosts_find(const struct hosts *hosts, uint32_t controller_id);

// Ends a connection as connection_stop does. If it is an admin queue, its association ends too.
void hosts_end_connection(struct connection *connection, enum connection_phase phase,
                          uint64_t now_ns);

// Unless it is for discovery, the drive must have room for a controller. The caller must add the
// admin queue at once.
struct association *association_create(struct hosts *hosts, const struct nvmf_connect_data *host,
                                       bool is_discovery);
void association_add_queue(struct association *association, struct connection *connection,
                           uint16_t queue_id, uint16_t entries);

// Rounds the timeout up to what the target can keep.
void association_set_keep_alive(struct association *association, uint32_t timeout_ms);

// Fills in the fields of Identify Controller that tell of the transport.
void association_identify(void *association, struct nvme_id_ctrl *data);
