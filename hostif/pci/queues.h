// SPDX-License-Identifier: GPL-2.0-or-later
// The submission and completion queues in the guest's memory, and the arbitration among them.
//
// Each queue is a ring. The guest adds commands at a submission queue's tail, and takes completions
// from a completion queue's head. It tells the controller of each move by writing the new index to
// the queue's doorbell register, which is called ringing. The controller moves the other two ends.
// The guest recognises a new completion by its phase tag, a bit that flips on each pass round the
// ring.
//
// A command is fetched only once an entry of its completion queue is reserved for it. So a
// completion never waits for room, and a guest that neglects one queue holds up no other.
#pragma once

#include "hostif/core/inflight.h"
#include "hostif/core/protocol.h"
#include "hostif/pci/interrupts.h"

// A ring is empty when head == tail, so one entry always stays unused.
struct ring {
    uint64_t address; // in the guest's memory
    uint32_t entries; // 0 when the queue does not exist
    uint32_t head;    // the next entry to take
    uint32_t tail;    // the next entry to fill
};

struct submission_queue {
    struct ring ring; // the guest fills it, and we take from it
    uint16_t cq_id;   // the completion queue that its commands complete in
};

struct completion_queue {
    struct ring ring;        // we fill it, and the guest takes from it
    uint32_t reserved;       // entries promised to commands in flight
    uint16_t vector;         // the interrupt vector
    uint16_t users;          // submission queues that complete here
    bool interrupts_enabled; // as the host chose when it created the queue
    bool phase;              // the phase tag of the entries of this pass
};

// Shadow doorbells. A write to a register is slow in a VM, because it leaves the guest. So with
// Doorbell Buffer Config the guest gives the controller two pages of its memory, each laid out as
// the doorbell registers are. The guest writes each doorbell's value to the first page. It writes
// to the register as well only if the value passes the event index that the controller has put in
// the second.
struct shadow {
    bool active;            // the guest has given the two pages, and they are in use
    bool dormant;           // active before the last reset, and perhaps still in the guest's use
    uint64_t admin_address; // of the admin submission queue, when the pages were given
    uint64_t doorbells;     // the address of the first page
    uint64_t event_indexes; // the address of the second
};

struct queues {
    const struct pci_machine *machine; // reaches the rings in the guest's memory
    struct interrupts *interrupts;     // announces new completions
    struct shadow shadow;              // the shadow doorbells
    bool failed;      // a queue could not be reached, which is fatal to the controller
    uint64_t present; // bit n - 1: I/O submission queue n exists
    uint64_t backlog; // likewise: the queue has commands to fetch
    unsigned turn;    // the bit of `backlog` where arbitration resumes
    struct submission_queue submission[QUEUE_IDS]; // by queue id; 0 is the admin queue
    struct completion_queue completion[QUEUE_IDS]; // likewise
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

// Reads the tail of such a queue from its shadow doorbell. Unlike queues_ring_doorbell(), this does
// not ask the guest to ring at its next move, and it leaves a bad value for that call to report.
void queues_poll_tail(struct queues *queues, uint16_t sq_id);

// The I/O submission queue whose turn it is, among those that queues_fetch() would serve; then the
// turn passes on. ADMIN_QUEUE when there is none.
uint16_t queues_arbitrate(struct queues *queues);

// Takes the next command of a queue, and reserves its completion entry. False when there is no
// command, no entry, or the queues have failed.
bool queues_fetch(struct queues *queues, uint16_t sq_id, struct submission *submission);

// For an Asynchronous Event Request, which may wait for ever: the first call gives its reserved
// entry back, and the second tries to reserve another.
void queues_release_admin_entry(struct queues *queues);
bool queues_reserve_admin_entry(struct queues *queues);

// Writes a completion to the entry reserved for it.
void queues_post(struct queues *queues, const struct completion *completion, uint64_t now_ns);
