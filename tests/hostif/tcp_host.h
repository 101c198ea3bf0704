// SPDX-License-Identifier: GPL-2.0-or-later
// NVMe/TCP hosts for the target, with no sockets and on a virtual clock. They build and read PDUs
// by the specification's byte offsets, and share no structure and no CRC with the target. They
// abort if the target breaks the protocol.
#pragma once

#include "hostif/tcp/target.h"
#include "tests/hostif/driver.h"

#define DRIVE_NQN "nqn.2026-12.org.ssdlab:test"

enum {
    HEADER_DIGEST = 1,
    DATA_DIGEST = 2,
    LAST_PDU = 4,
    LINKS_MOST = 1400,
};

// The host's end of one connection.
struct link {
    struct network *network;
    struct connection *connection; // NULL once the target has closed it
    uint8_t digests;
    bool is_deaf;       // it reads nothing
    size_t piece_bytes; // the target gets its bytes, and sends its own, in pieces of at most this
    uint16_t next_command_id;
    uint8_t *inbox; // what it has read and not yet looked at
    size_t inbox_bytes;
};

// A drive, its target, and every connection that has been made to it.
struct network {
    struct fake_host drive; // for its FTL
    struct tcp_target target;
    uint64_t now_ns;
    struct link *links[LINKS_MOST];
    size_t link_count;
    char last_message[512];
};

// One PDU from the target. `data` lasts until the next is taken.
struct pdu {
    uint8_t header[128];
    const uint8_t *data;
    uint32_t data_bytes;
};

// The network lasts until the next call, or network_close(), which has the form of a cmocka
// teardown. `allowed_hosts` ends with NULL, and may itself be NULL.
struct network *network_open(const char *options, const char *const *allowed_hosts);
int network_close(void **unused);

// Lets time pass, running the target whenever it asks to be run.
void network_advance(struct network *network, uint64_t ns);

struct link *link_open(struct network *network);
void link_close(struct link *link);

// Returns how many bytes the target took.
size_t link_send(struct link *link, const void *bytes, size_t count);

// Lays out a PDU with the link's digests, and returns its length. `fields` follow the common ones.
size_t link_encode(const struct link *link, uint8_t *to, uint8_t type, uint8_t flags,
                   const void *fields, size_t field_bytes, const void *data, size_t data_bytes);

// Takes the next PDU, waiting for it for up to a tenth of a second. False if none came.
bool link_take(struct link *link, struct pdu *pdu);

// Opens a connection and exchanges greetings.
struct link *link_greet(struct network *network, uint8_t digests, uint8_t alignment);

// Gives a command its data pointer: for data in its own capsule, or in PDUs of their own.
struct submission with_capsule_data(struct submission entry, uint32_t bytes);
struct submission with_buffer(struct submission entry, uint32_t bytes);

// Sends a command, and returns the identifier that it was given. `inside` goes in its capsule.
uint16_t link_submit(struct link *link, struct submission entry, const void *inside, size_t bytes);

// Sends one piece of the data that `request`, an R2T, has asked for.
void link_send_data(struct link *link, const struct pdu *request, const uint8_t *buffer,
                    uint32_t offset, uint32_t bytes);

// Waits for the next completion, and meanwhile moves data to or from `buffer`.
struct answer link_wait(struct link *link, void *buffer);

// Sends a command and waits for it. Its data pointer says how its data moves.
struct answer link_run(struct link *link, struct submission entry, void *buffer);

// The fields of a Connect command.
struct connect {
    const char *subsystem, *host;
    uint16_t queue_id, entries, controller_id;
    uint32_t keep_alive_ms;
    uint8_t host_id;
    bool by_request; // its data is not in its capsule
};
struct connect connect_admin(const char *host);
struct connect connect_io(const char *host, uint16_t controller_id, uint16_t queue_id);
struct answer link_connect(struct link *link, struct connect connect);

struct answer link_get_property(struct link *link, uint32_t offset, bool is_long);
struct answer link_configure(struct link *link, uint32_t value);

// A host whose controller is enabled, with one I/O queue of 256 entries.
struct tcp_host {
    struct link *admin, *io;
    uint16_t controller_id;
};
struct tcp_host tcp_host_join(struct network *network, const char *name, uint8_t digests);

// A command on blocks of 512 bytes in the first namespace, with no data pointer.
struct submission blocks_command(uint8_t opcode, uint64_t first, uint32_t count);

uint32_t le_at(const uint8_t *bytes, unsigned count);
uint32_t crc32c(const void *bytes, size_t count);
