// SPDX-License-Identifier: GPL-2.0-or-later
// The submission and completion queues in the guest's memory, and the arbitration among them.
//
// A command is fetched only once an entry of its completion queue is reserved for it. So a
// completion never waits for room, and a guest that neglects one queue holds up no other.
#pragma once

#include "hostif/core/inflight.h"
#include "hostif/core/protocol.h"
#include "hostif/pci/interrupts.h"

struct ring {
    uint64_t address;
    uint32_t entries; // 0 when the queue does not exist
    uint32_t head;
    uint32_t tail;
};

struct submission_queue {
    struct ring ring;
    uint16_t cq_id;
};

struct completion_queue {
    struct ring ring;
    uint32_t reserved; // entries promised to commands in flight
    uint16_t vector;
    uint16_t users; // submission queues that complete here
    bool interrupts_enabled;
    bool phase;
};

// Doorbell Buffer Config's two pages, each laid out as the doorbell registers are. The guest writes
// a doorbell's value to the first, and to the register only if it passes the index in the second.
struct shadow {
    bool active;
    bool dormant;           // active before the last reset, and perhaps still in the guest's use
    uint64_t admin_address; // of the admin submission queue, when the pages were given
    uint64_t doorbells;
    uint64_t event_indexes;
};

struct queues {
    const struct pci_machine *host;
    struct interrupts *interrupts;
    struct shadow shadow;
    bool failed;      // a queue could not be reached, which is fatal to the controller
    uint64_t present; // bit n - 1: I/O submission queue n exists
    uint64_t backlog; // and has commands to fetch
    unsigned turn;    // the bit of `backlog` where arbitration resumes
    struct submission_queue submission[QUEUE_IDS];
    struct completion_queue completion[QUEUE_IDS];
};

enum doorbell_outcome {
    DOORBELL_ACCEPTED,
    DOORBELL_NO_SUCH_QUEUE,
    DOORBELL_BAD_VALUE,
};

// Deletes every queue.
void queues_reset(struct queues *queues);

// Any `id` may be asked about.
bool queues_has_submission(const struct queues *queues, uint32_t id);
bool queues_has_completion(const struct queues *queues, uint32_t id);
bool queues_has_io(const struct queues *queues);

// The caller has checked the arguments against the queues that exist.
void queues_create_completion(struct queues *queues, uint16_t id, struct ring ring, uint16_t vector,
                              bool interrupts_enabled);
void queues_create_submission(struct queues *queues, uint16_t id, struct ring ring, uint16_t cq_id);
void queues_delete_completion(struct queues *queues, uint16_t id);
void queues_delete_submission(struct queues *queues, uint16_t id);

// Starts to use shadow doorbells. False, and nothing changes, if either page cannot be written.
bool queues_shadow(struct queues *queues, uint64_t doorbells, uint64_t event_indexes);

// A write to the doorbell register that is `index` dwords from the first. Any values are safe.
enum doorbell_outcome queues_ring_doorbell(struct queues *queues, uint32_t index, uint32_t value);

// Bit n - 1: I/O submission queue n has a shadow doorbell.
uint64_t queues_shadowed(const struct queues *queues);

// Takes such a queue's tail from its shadow without asking the guest to ring at its next move, as
// queues_ring_doorbell() does. A bad value is left for that call to find.
void queues_glance(struct queues *queues, uint16_t sq_id);

// The I/O submission queue whose turn it is, among those that queues_fetch() would serve; then the
// turn passes on. ADMIN_QUEUE when there is none.
uint16_t queues_arbitrate(struct queues *queues);

// Takes the next command of a queue, and reserves its completion entry. False when there is no
// command, no entry, or the queues have failed.
bool queues_fetch(struct queues *queues, uint16_t sq_id, struct submission *submission);

// For an admin command that is held: gives its entry back, and later tries for another.
void queues_release_admin_entry(struct queues *queues);
bool queues_reserve_admin_entry(struct queues *queues);

// Writes a completion to the entry reserved for it.
void queues_post(struct queues *queues, const struct completion *completion, uint64_t now_ns);
