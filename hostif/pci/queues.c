// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/queues.h"

#include <stdatomic.h>

#include "common/check.h"

_Static_assert(IO_QUEUES == 64, "the backlog has a bit for each");
_Static_assert((int)QUEUE_IDS == (int)PCI_FUNCTION_VECTORS, "each queue can have its own vector");
_Static_assert(DOORBELL_BASE + QUEUE_IDS * DOORBELL_PAIR_BYTES <= PCI_FUNCTION_BAR_BYTES, "");

// The number of entries from the index `from` forward to `to`.
static uint32_t ring_distance(const struct ring *ring, uint32_t from, uint32_t to)
{
    return to >= from ? to - from : to + ring->entries - from;
}

static uint32_t ring_used(const struct ring *ring)
{
    return ring_distance(ring, ring->head, ring->tail);
}

static uint32_t ring_after(const struct ring *ring, uint32_t index)
{
    return index + 1 < ring->entries ? index + 1 : 0;
}

void queues_reset(struct queues *queues)
{
    struct shadow shadow = queues->shadow;

    shadow.dormant |= shadow.active;
    shadow.active = false;
    *queues = (struct queues){
        .machine = queues->machine, .interrupts = queues->interrupts, .shadow = shadow};
}

bool queues_has_submission(const struct queues *queues, uint32_t id)
{
    return id < QUEUE_IDS && queues->submission[id].ring.entries > 0;
}

bool queues_has_completion(const struct queues *queues, uint32_t id)
{
    return id < QUEUE_IDS && queues->completion[id].ring.entries > 0;
}

// A submission queue cannot exist without a completion queue.
bool queues_has_io(const struct queues *queues)
{
    for (uint32_t id = 1; id < QUEUE_IDS; id++)
        if (queues_has_completion(queues, id))
            return true;
    return false;
}

static uint64_t queue_bit(uint16_t sq_id)
{
    return sq_id == ADMIN_QUEUE ? 0 : UINT64_C(1) << (sq_id - 1);
}

static void backlog_update(struct queues *queues, uint16_t sq_id)
{
    uint64_t mask = queue_bit(sq_id);
    bool waiting = ring_used(&queues->submission[sq_id].ring) > 0;
    queues->backlog = waiting ? queues->backlog | mask : queues->backlog & ~mask;
}

// These two give a doorbell's index. Each queue number has a pair, the submission queue's first.
static uint32_t submission_doorbell(uint32_t id)
{
    return 2 * id;
}

static uint32_t completion_doorbell(uint32_t id)
{
    return 2 * id + 1;
}

static bool dword_store(const struct queues *queues, uint64_t page, uint32_t index, uint32_t value)
{
    const __le32 stored = htole32(value);

    return queues->machine->dma_write(queues->machine->context, page + index * sizeof(stored),
                                      &stored, sizeof(stored));
}

static bool dword_load(const struct queues *queues, uint64_t page, uint32_t index, uint32_t *value)
{
    __le32 stored = 0;
    bool reached = queues->machine->dma_read(
        queues->machine->context, page + index * sizeof(stored), &stored, sizeof(stored));

    *value = le32toh(stored);
    return reached;
}

// Sets a doorbell's shadow and its event index, so that the guest rings at its next move.
static bool shadow_start(const struct queues *queues, struct shadow shadow, uint32_t index,
                         uint32_t value)
{
    return !shadow.active || (dword_store(queues, shadow.doorbells, index, value) &&
                              dword_store(queues, shadow.event_indexes, index, value));
}

bool queues_shadow(struct queues *queues, uint64_t doorbells, uint64_t event_indexes)
{
    const struct shadow shadow = {
        .active = true,
        .admin_address = queues->submission[ADMIN_QUEUE].ring.address,
        .doorbells = doorbells,
        .event_indexes = event_indexes,
    };
    bool reached = true;

    // If these pages are in use already, they may hold a head that is newer than ours, and must not
    // be overwritten.
    if (queues->shadow.active && queues->shadow.doorbells == doorbells &&
        queues->shadow.event_indexes == event_indexes)
        return true;
    for (uint32_t id = 0; id < QUEUE_IDS && reached; id++)
        reached =
            shadow_start(queues, shadow, submission_doorbell(id),
                         queues->submission[id].ring.tail) &&
            shadow_start(queues, shadow, completion_doorbell(id), queues->completion[id].ring.head);
    if (reached)
        queues->shadow = shadow;
    return reached;
}

void queues_create_completion(struct queues *queues, uint16_t id, struct ring ring, uint16_t vector,
                              bool interrupts_enabled)
{
    queues->completion[id] = (struct completion_queue){
        .ring = ring,
        .vector = vector,
        .interrupts_enabled = interrupts_enabled,
        .phase = true,
    };
    queues->failed |= !shadow_start(queues, queues->shadow, completion_doorbell(id), 0);
}

void queues_create_submission(struct queues *queues, uint16_t id, struct ring ring, uint16_t cq_id)
{
    queues->submission[id] = (struct submission_queue){.ring = ring, .cq_id = cq_id};
    queues->completion[cq_id].users++;
    queues->present |= queue_bit(id);
    queues->failed |= !shadow_start(queues, queues->shadow, submission_doorbell(id), 0);
}

static bool completion_move_head(struct queues *queues, uint16_t id, uint32_t head)
{
    struct completion_queue *queue = &queues->completion[id];
    uint32_t taken = ring_distance(&queue->ring, queue->ring.head, head);

    if (head >= queue->ring.entries || taken > ring_used(&queue->ring))
        return false;
    queue->ring.head = head;
    if (queue->interrupts_enabled)
        interrupts_note_consumed(queues->interrupts, queue->vector, taken);
    return true;
}

static bool submission_move_tail(struct queues *queues, uint16_t id, uint32_t tail)
{
    struct ring *ring = &queues->submission[id].ring;

    // Fewer commands than before means that the tail has overrun the head.
    if (tail >= ring->entries || ring_distance(ring, ring->head, tail) < ring_used(ring))
        return false;
    ring->tail = tail;
    backlog_update(queues, id);
    return true;
}

void queues_delete_completion(struct queues *queues, uint16_t id)
{
    struct completion_queue *queue = &queues->completion[id];

    CHECK(queue->users == 0 && queue->reserved == 0);
    completion_move_head(queues, id, queue->ring.tail);
    *queue = (struct completion_queue){0};
}

void queues_delete_submission(struct queues *queues, uint16_t id)
{
    queues->completion[queues->submission[id].cq_id].users--;
    queues->submission[id] = (struct submission_queue){0};
    queues->present &= ~queue_bit(id);
    backlog_update(queues, id);
}

static bool doorbell_move(struct queues *queues, uint32_t index, uint32_t value)
{
    uint16_t id = (uint16_t)(index / 2);

    return index == completion_doorbell(id) ? completion_move_head(queues, id, value)
                                            : submission_move_tail(queues, id, value);
}

// Linux keeps no shadow of the admin queue's doorbells, so those are taken from the registers.
static bool is_shadowed(const struct queues *queues, uint32_t id)
{
    return queues->shadow.active && id != ADMIN_QUEUE;
}

// Reads a doorbell's shadow into `value`, and moves the queue's end there. False if the value is
// not valid, or the page cannot be read.
static bool shadow_take(struct queues *queues, uint32_t index, uint32_t *value)
{
    queues->failed |= !dword_load(queues, queues->shadow.doorbells, index, value);
    atomic_thread_fence(memory_order_acquire);
    return !queues->failed && doorbell_move(queues, index, *value);
}

// Does as shadow_take, and also sets the event index, so that the guest rings at its next move. The
// guest may move just before it sees the new index, so this reads again until the value stays the
// same. A doorbell only moves forward, within its ring, so the loop ends.
static bool shadow_watch(struct queues *queues, uint32_t index)
{
    uint32_t asked = UINT32_MAX, value;

    while (shadow_take(queues, index, &value)) {
        if (value == asked)
            return true;
        asked = value;
        queues->failed |= !dword_store(queues, queues->shadow.event_indexes, index, asked);
        atomic_thread_fence(memory_order_seq_cst);
    }
    return false;
}

// Whether the guest has cleared the dormant pages and gone on using them. They then hold only tails
// of I/O queues, with the value `rung` at `index`, and every event index is zero. The controller
// never leaves an event index behind its tail, so only the guest can have made them so.
static bool shadow_is_fresh(const struct queues *queues, uint32_t index, uint32_t rung)
{
    const struct pci_machine *machine = queues->machine;
    __le32 values[2 * QUEUE_IDS], event_indexes[2 * QUEUE_IDS];

    if (!machine->dma_read(machine->context, queues->shadow.doorbells, values, sizeof(values)) ||
        !machine->dma_read(machine->context, queues->shadow.event_indexes, event_indexes,
                           sizeof(event_indexes)))
        return false;
    for (uint32_t i = 0; i < COUNT_OF(values); i++) {
        bool is_io_tail = i / 2 != ADMIN_QUEUE && i == submission_doorbell(i / 2);
        if (event_indexes[i] != 0 || (values[i] != 0 && !is_io_tail))
            return false;
    }
    return rung != 0 && le32toh(values[index]) == rung;
}

// A workaround for older Linux drivers, 6.1's among them. After a reset they clear their shadow
// pages and go on using them. They send Doorbell Buffer Config again only once the commands that
// the reset interrupted have completed, and until then ring only once for each queue. Later
// commands would never be seen, and Linux would give the drive up. So at the first I/O doorbell
// after a reset, the pages become active again if they look freshly used and the admin queue has
// not moved.
static void shadow_wake(struct queues *queues, uint32_t index, uint32_t rung)
{
    struct shadow *shadow = &queues->shadow;

    shadow->dormant = false;
    shadow->active = shadow->admin_address == queues->submission[ADMIN_QUEUE].ring.address &&
                     shadow_is_fresh(queues, index, rung);
}

// Handles a doorbell write. The guest is always asked to ring for its next command, so that the
// command's time of arrival is true. It is asked to ring for a completion queue's head only if that
// may lower the pin, or a command waits for the room. That saves the guest an exit from the VM for
// each interrupt.
static bool doorbell_take(struct queues *queues, uint32_t index, uint32_t value)
{
    uint32_t id = index / 2;

    if (queues->shadow.dormant && id != ADMIN_QUEUE)
        shadow_wake(queues, index, value);
    if (!is_shadowed(queues, id)) {
        if (queues->shadow.active)
            queues->failed |= !dword_store(queues, queues->shadow.event_indexes, index, value);
        return doorbell_move(queues, index, value);
    }
    if (index == completion_doorbell(id) && queues->interrupts->msix)
        return shadow_take(queues, index, &value);
    return shadow_watch(queues, index);
}

enum doorbell_outcome queues_ring_doorbell(struct queues *queues, uint32_t index, uint32_t value)
{
    uint32_t id = index / 2;

    if (index == completion_doorbell(id) ? !queues_has_completion(queues, id)
                                         : !queues_has_submission(queues, id))
        return DOORBELL_NO_SUCH_QUEUE;
    return doorbell_take(queues, index, bits(value, 15, 0)) ? DOORBELL_ACCEPTED
                                                            : DOORBELL_BAD_VALUE;
}

uint64_t queues_shadowed(const struct queues *queues)
{
    return queues->shadow.active ? queues->present : 0;
}

void queues_poll_tail(struct queues *queues, uint16_t sq_id)
{
    uint32_t tail;

    shadow_take(queues, submission_doorbell(sq_id), &tail);
}

static bool completion_is_full(const struct completion_queue *queue)
{
    return ring_used(&queue->ring) + queue->reserved + 1 >= queue->ring.entries;
}

static bool completion_has_room(struct queues *queues, uint16_t id)
{
    if (completion_is_full(&queues->completion[id]) && is_shadowed(queues, id))
        shadow_watch(queues, completion_doorbell(id));
    return !completion_is_full(&queues->completion[id]);
}

// Takes the first candidate at or after `turn`, wrapping around, whose completion queue has room.
uint16_t queues_arbitrate(struct queues *queues)
{
    for (uint64_t candidates = queues->backlog; candidates != 0;) {
        uint64_t ahead = candidates & (UINT64_MAX << queues->turn);
        unsigned index = (unsigned)__builtin_ctzll(ahead != 0 ? ahead : candidates);

        if (completion_has_room(queues, queues->submission[index + 1].cq_id)) {
            queues->turn = (index + 1) % IO_QUEUES;
            return (uint16_t)(index + 1);
        }
        candidates &= ~(UINT64_C(1) << index);
    }
    return ADMIN_QUEUE;
}

bool queues_fetch(struct queues *queues, uint16_t sq_id, struct submission *submission)
{
    const struct pci_machine *machine = queues->machine;
    struct submission_queue *queue = &queues->submission[sq_id];
    struct ring *ring = &queue->ring;

    if (queues->failed || ring_used(ring) == 0 || !completion_has_room(queues, queue->cq_id))
        return false;
    uint64_t address = ring->address + ((uint64_t)ring->head << SUBMISSION_SHIFT);
    if (!machine->dma_read(machine->context, address, submission, sizeof(*submission))) {
        queues->failed = true;
        return false;
    }
    submission_from_little_endian(submission);
    ring->head = ring_after(ring, ring->head);
    queues->completion[queue->cq_id].reserved++;
    backlog_update(queues, sq_id);
    return true;
}

void queues_release_admin_entry(struct queues *queues)
{
    CHECK(queues->completion[ADMIN_QUEUE].reserved > 0);
    queues->completion[ADMIN_QUEUE].reserved--;
}

bool queues_reserve_admin_entry(struct queues *queues)
{
    if (!completion_has_room(queues, ADMIN_QUEUE))
        return false;
    queues->completion[ADMIN_QUEUE].reserved++;
    return true;
}

// A guest may be polling on another CPU, and must not see the phase tag before the rest.
static bool entry_write(const struct pci_machine *machine, uint64_t address,
                        const struct completion_entry *entry)
{
    const size_t last = offsetof(struct completion_entry, command_id);

    if (!machine->dma_write(machine->context, address, entry, last))
        return false;
    atomic_thread_fence(memory_order_release);
    return machine->dma_write(machine->context, address + last, (const uint8_t *)entry + last,
                              sizeof(*entry) - last);
}

void queues_post(struct queues *queues, const struct completion *completion, uint64_t now_ns)
{
    const struct submission_queue *source = &queues->submission[completion->sq_id];
    struct completion_queue *queue = &queues->completion[source->cq_id];
    struct ring *ring = &queue->ring;
    const struct completion_entry entry = {
        .result = htole64(completion->result),
        .sq_head = htole16((uint16_t)source->ring.head),
        .sq_id = htole16(completion->sq_id),
        .command_id = htole16(completion->command_id),
        .status = htole16((uint16_t)(completion->status << 1 | queue->phase)),
    };
    uint64_t address = ring->address + ((uint64_t)ring->tail << COMPLETION_SHIFT);

    CHECK(queue->reserved > 0);
    queue->reserved--;
    if (!queues->interrupts->msix && is_shadowed(queues, source->cq_id))
        shadow_watch(queues, completion_doorbell(source->cq_id));
    if (queues->failed || !entry_write(queues->machine, address, &entry)) {
        queues->failed = true;
        return;
    }
    ring->tail = ring_after(ring, ring->tail);
    queue->phase ^= ring->tail == 0;
    if (queue->interrupts_enabled)
        interrupts_note_posted(queues->interrupts, queue->vector, source->cq_id == ADMIN_QUEUE,
                               now_ns);
}
