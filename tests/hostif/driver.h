// SPDX-License-Identifier: GPL-2.0-or-later
// A small NVMe driver for the fake host. It speaks only through registers and guest memory, and
// aborts if the controller breaks the queues' rules.
#pragma once

#include "hostif/core/protocol.h"
#include "tests/hostif/fake_host.h"

// Statuses as tests compare them: the type and the code, without the flags.
#define SPECIFIC(code) (0x100 | (code))
#define MEDIA(code) (0x200 | (code))

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
    DRIVER_BUFFER_BYTES = 2 * MIB + 64 * KIB,
    CONFIGURATION_ENABLED = 0x00460001, // 4 KiB pages, and the usual entry sizes
    CONFIGURATION_ALL_SETS = 0x60,
};

struct answer {
    uint16_t status; // type and code
    uint16_t flags;  // Do Not Retry and More
    uint16_t command_id;
    uint16_t sq_id;
    uint16_t sq_head;
    uint64_t result;
    uint64_t time_ns;
};

// A submission queue and the completion queue of the same number and size.
struct queue {
    struct fake_host *host;
    uint16_t id;
    uint32_t entries;
    uint64_t submissions, completions; // addresses
    uint32_t tail, head;
    bool phase;
    uint16_t next_command_id;
};

struct driver {
    struct fake_host host;
    struct queue admin;
    struct queue io; // number 1, on vector 1, with 64 entries
    uint32_t page_bytes;
    uint32_t nsid;      // that driver_blocks() names; starts as 1
    uint64_t buffer;    // DRIVER_BUFFER_BYTES of guest memory
    uint64_t prp_lists; // for driver_point()
    uint8_t *data;      // the buffer
};

// Opens the fake host, enables the controller with MSI-X and makes the I/O queue. The driver lasts
// until the next call, or driver_close(), which has the form of a cmocka teardown.
struct driver *driver_open(const char *options);
int driver_close(void **unused);

// Resets the controller and enables it with a new admin queue; the second also makes the I/O queue.
void driver_enable(struct driver *driver, uint32_t configuration);
void driver_restart(struct driver *driver);

uint32_t driver_read32(struct driver *driver, uint64_t offset);
void driver_write32(struct driver *driver, uint64_t offset, uint32_t value);

// Allocates a pair of queues; the second also has the controller make them, on `vector`.
struct queue queue_allocate(struct driver *driver, uint16_t id, uint32_t entries);
struct queue queue_create(struct driver *driver, uint16_t id, uint32_t entries, uint16_t vector);

// Each step of a command's life. Pushing sets the command's identifier, and returns it.
uint16_t queue_push(struct queue *queue, struct submission entry);
void queue_ring(struct queue *queue);
bool queue_poll(struct queue *queue, struct answer *answer);
void queue_acknowledge(struct queue *queue);

// Push and ring; run the clock until a completion comes, and acknowledge it; both.
uint16_t queue_submit(struct queue *queue, struct submission entry);
struct answer queue_wait(struct queue *queue);
struct answer queue_run(struct queue *queue, struct submission entry);

// Points a command at `bytes` of contiguous guest memory, with PRP entries.
struct submission driver_point(struct driver *driver, struct submission entry, uint64_t address,
                               uint32_t bytes);

// Commands on the driver's buffer. The pointer to blocks takes them to be of 512 bytes.
struct submission driver_blocks(struct driver *driver, uint8_t opcode, uint64_t first,
                                uint32_t count);
uint16_t driver_io(struct driver *driver, uint8_t opcode, uint64_t first, uint32_t count);
uint16_t driver_admin(struct driver *driver, struct submission entry);
uint16_t driver_identify(struct driver *driver, uint8_t what, uint32_t nsid);
uint16_t driver_get_log(struct driver *driver, uint8_t id, uint64_t offset, uint32_t bytes);
struct answer driver_get_feature(struct driver *driver, uint32_t cdw10, uint32_t cdw11);
struct answer driver_set_feature(struct driver *driver, uint32_t cdw10, uint32_t value);

// Bytes that depend on the seed and on their position.
void pattern_fill(void *to, size_t bytes, uint64_t seed);
bool pattern_matches(const void *data, size_t bytes, uint64_t seed);
bool is_all(const void *data, size_t bytes, uint8_t value);
uint64_t le128_low(const uint8_t field[16]);
