// SPDX-License-Identifier: GPL-2.0-or-later
// One TCP connection, which carries one queue: the commands that it holds, and the bytes that wait
// to be sent on it. It knows nothing of sockets, nor of what the commands do.
#pragma once

#include <sys/queue.h>
#include <sys/uio.h>

#include "hostif/tcp/limits.h"
#include "hostif/tcp/pdu.h"

struct association;
struct capsule;

// Bytes that wait to be sent: `head`, then `data`, then `tail`.
struct message {
    STAILQ_ENTRY(message) link;                  // in its connection's `output`
    struct capsule *capsule;                     // that it speaks of, or NULL
    const uint8_t *data;                         // is sent from where it lies, with no copy
    uint32_t head_bytes, data_bytes, tail_bytes; // the length of each part; any may be 0
    // The head is the first PDU's header. The tail is the data's digest, and the completion.
    uint8_t head[sizeof(struct pdu_termination) + sizeof(union pdu_header)];
    uint8_t tail[sizeof(struct pdu_completion) + 2 * PDU_DIGEST_BYTES]; // has room for two digests
};

// The steps of a command's life, in order. Most commands skip some.
enum capsule_state {
    CAPSULE_ARRIVING,  // its PDU is being received
    CAPSULE_WAITING,   // it needs a buffer, and its host holds too many
    CAPSULE_ASKING,    // the request for its data waits to be sent
    CAPSULE_RECEIVING, // that data is on its way
    CAPSULE_BEHIND,    // it has its data, and a write that was sent before it has not
    CAPSULE_READY,     // it waits for its turn in the drive
    CAPSULE_RUNNING,
    CAPSULE_ANSWERED, // its completion waits to be sent
    CAPSULE_STATES,
};

// A command with its data. It is freed once its completion has been sent.
struct capsule {
    TAILQ_ENTRY(capsule) link; // among those of its connection that are in the same state
    enum capsule_state state;  // how far it has come
    struct submission entry;   // the command itself
    uint16_t refusal;          // if not STATUS_OK, it completes with this and never runs
    uint16_t tag;              // of the request for its data
    uint16_t place;            // among its queue's commands that keep their order

    uint8_t *memory;        // what was allocated for its data, or NULL
    uint8_t *buffer;        // the part of that which the command's data pointer describes
    uint32_t buffer_bytes;  // 0 if it has no buffer
    uint32_t filled_bytes;  // by the host if data comes in, and otherwise by the drive
    bool data_goes_out;     // to the host, as a read's does
    bool is_charged;        // the buffer counts towards TCP_HOST_BUFFER_BYTES
    struct message message; // what is being sent for it
};

// How far the PDU that is being received has come. Only receiver.c uses it.
struct reception {
    union pdu_header header; // as much of it as has come
    uint32_t bytes;          // of the PDU so far
    uint32_t header_end;     // where the header's digest ends; 0 until the common fields have come
    uint32_t data_start, data_end;    // where its data lies, counted from the PDU's start
    uint32_t end;                     // of the whole PDU; 0 until the header has been accepted
    struct capsule *capsule;          // that the PDU brings, or brings data for
    uint8_t *data;                    // where that data goes
    uint8_t digest[PDU_DIGEST_BYTES]; // the checksum that came after the header or the data
};

// The address at which a host has reached us, as the discovery log gives it.
struct tcp_address {
    bool is_ipv6;  // and otherwise IPv4
    char host[64]; // the IP address, as text
    char port[8];  // as text too
};

enum connection_phase {
    CONNECTION_GREETING, // the host has yet to send its first PDU
    CONNECTION_OPEN,
    CONNECTION_ENDING, // send what is left, throw input away, and let the host close
    CONNECTION_ENDED,  // close the socket now
};

// The buffers of one host's commands, over all of its queues.
struct buffer_share {
    uint64_t held_bytes; // that count towards TCP_HOST_BUFFER_BYTES
    uint32_t waiting;    // commands in the state CAPSULE_WAITING
};

// All the connections of one target.
struct connections {
    TAILQ_HEAD(, connection) all;     // the oldest first
    TAILQ_HEAD(, connection) changed; // those whose sockets need attention
    // Those with commands that are ready, in the order of their turns: admin queues, and I/O
    // queues.
    TAILQ_HEAD(turns, connection) turns[2];
};

struct connection {
    struct connections *group;                                 // that it belongs to
    TAILQ_ENTRY(connection) all_link, changed_link, turn_link; // in the group's three lists
    bool is_changed;             // it is on the group's list `changed`
    void *owner;                 // whoever holds the socket may keep a pointer here
    struct tcp_address local;    // our end of the socket
    enum connection_phase phase; // how far it is between its greeting and its end
    uint64_t since_ns;           // when it was opened, or began to end
    struct pdu_terms terms;      // what the greetings have agreed on

    // The Connect command makes it a queue, and sets these four.
    struct association *association;
    struct buffer_share *share; // its host's; NULL unless it is a queue of the drive
    uint16_t queue_id;          // 0 for the admin queue
    uint16_t entries;           // the most commands that it may hold

    TAILQ_HEAD(, capsule) capsules[CAPSULE_STATES]; // by state, the oldest first
    uint32_t capsule_count;                         // in all of those lists
    uint16_t sq_head;                 // the count of commands received, modulo `entries`
    uint16_t next_tag;                // for the next request for a write's data
    uint16_t next_place, ready_place; // the `place` to give next, and the one to become ready next
    uint32_t turn_length;             // the commands that it has sent in its present turn
    struct reception reception;       // the PDU that is coming in

    STAILQ_HEAD(, message) output;        // what waits to be sent, in order
    size_t sent_bytes;                    // of the first message
    struct message greeting, termination; // the two messages that belong to no command
};

void connections_init(struct connections *group);

// Takes the next connection that has new output, or has changed its phase. NULL if there is none.
struct connection *connections_take_changed(struct connections *group);

struct connection *connection_create(struct connections *group, uint64_t now_ns);
void connection_free(struct connection *connection);

// Moves on to CONNECTION_ENDING or CONNECTION_ENDED, and frees the commands that have nothing to
// send. The drive must have forgotten those that were running.
void connection_stop(struct connection *connection, enum connection_phase phase, uint64_t now_ns);

// Queue the answer to the greeting, and the PDU that says why the connection ends.
void connection_greet(struct connection *connection);
void connection_say_error(struct connection *connection, enum pdu_error error,
                          uint32_t information);

// Points up to `most` pieces, at least 3, at what waits to be sent, and returns how many it used.
// They hold until any other call for this target.
size_t connection_output(const struct connection *connection, struct iovec *pieces, size_t most);

// The first `bytes` of that output have been sent.
void connection_sent(struct connection *connection, size_t bytes);

// Gives buffers to the commands that wait for them, as far as the host's share allows, and asks for
// the data of those that write.
void connection_admit(struct connection *connection);

// Frees the commands that are in one state, unanswered. They must have no message queued.
void connection_free_capsules(struct connection *connection, enum capsule_state state);

// Lets the other queues that have commands go first.
void connection_end_turn(struct connection *connection);

// A new capsule is zeroed, and in the state CAPSULE_ARRIVING.
struct capsule *capsule_create(struct connection *connection);
void capsule_move(struct connection *connection, struct capsule *capsule, enum capsule_state state);

// Queues a command's completion, and before it the data of one that has succeeded.
void capsule_answer(struct connection *connection, struct capsule *capsule, uint16_t status,
                    uint64_t result);

// The status for a command that would move `bytes` through its buffer, in the given direction.
static inline uint16_t capsule_check_buffer(const struct capsule *capsule, uint64_t bytes,
                                            bool goes_out)
{
    return bytes <= capsule->buffer_bytes && goes_out == capsule->data_goes_out
               ? STATUS_OK
               : REFUSED(NVME_SC_SGL_INVALID_DATA);
}

// Fabrics commands share one opcode, and this field tells them apart.
static inline uint8_t capsule_fabrics_type(const struct capsule *capsule)
{
    return (uint8_t)capsule->entry.nsid;
}
