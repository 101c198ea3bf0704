// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/core/inflight.h"

#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    TAG_PLACE_BITS = 16
};

static uint32_t place_count(const struct inflight *inflight)
{
    return inflight->io_slots + INFLIGHT_ADMIN_SLOTS;
}

bool inflight_init(struct inflight *inflight, uint32_t io_slots)
{
    *inflight = (struct inflight){.io_slots = io_slots};
    uint32_t places = place_count(inflight);
    CHECK(places < (1U << TAG_PLACE_BITS) - 1);
    inflight->heap = calloc(places, sizeof(*inflight->heap));
    inflight->waiting = calloc(places, sizeof(*inflight->waiting));
    inflight->vacant = calloc(places, sizeof(*inflight->vacant));
    if (inflight->heap == NULL || inflight->waiting == NULL || inflight->vacant == NULL) {
        inflight_free(inflight);
        return false;
    }
    for (uint32_t place = places; place-- > 0;)
        inflight_forget(inflight, place);
    return true;
}

void inflight_free(struct inflight *inflight)
{
    free(inflight->heap);
    free(inflight->waiting);
    free(inflight->vacant);
}

static uint32_t place_of(uint64_t tag)
{
    return tag % (1U << TAG_PLACE_BITS);
}

uint64_t inflight_begin(struct inflight *inflight)
{
    CHECK(inflight->vacant_count > 0);
    return inflight->waiting[inflight->vacant[--inflight->vacant_count]].tag;
}

// The place gets a new tag, so a request that completes after its command has gone finds nothing.
void inflight_forget(struct inflight *inflight, uint64_t tag)
{
    inflight->waiting[place_of(tag)].tag = tag + (1U << TAG_PLACE_BITS);
    inflight->waiting[place_of(tag)].requests = 0;
    inflight->vacant[inflight->vacant_count++] = place_of(tag);
}

bool inflight_has_admin_slot(const struct inflight *inflight)
{
    return inflight->admin_count < INFLIGHT_ADMIN_SLOTS;
}

bool inflight_has_io_slot(const struct inflight *inflight)
{
    return inflight->count - inflight->admin_count < inflight->io_slots;
}

bool inflight_awaits_requests(const struct inflight *inflight)
{
    return inflight->count > inflight->heap_count;
}

static bool precedes(const struct completion *a, const struct completion *b)
{
    return a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->order < b->order;
}

// Puts `completion` in the heap, whose one vacant place is `hole`. The hole moves up or down until
// the completion fits there.
static void heap_fill(struct inflight *inflight, uint32_t hole, struct completion completion)
{
    struct completion *heap = inflight->heap;

    while (hole > 0 && precedes(&completion, &heap[(hole - 1) / 2])) {
        heap[hole] = heap[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    for (uint32_t child = 2 * hole + 1; child < inflight->heap_count; child = 2 * hole + 1) {
        if (child + 1 < inflight->heap_count && precedes(&heap[child + 1], &heap[child]))
            child++;
        if (!precedes(&heap[child], &completion))
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = completion;
}

// Takes a command off the counts of those in flight, and passes its completion through.
static struct completion count_out(struct inflight *inflight, struct completion completion)
{
    inflight->count--;
    inflight->admin_count -= completion.sq_id == 0;
    return completion;
}

static struct completion heap_remove(struct inflight *inflight, uint32_t index)
{
    struct completion removed = inflight->heap[index];

    if (index < --inflight->heap_count)
        heap_fill(inflight, index, inflight->heap[inflight->heap_count]);
    return count_out(inflight, removed);
}

static void command_stop_waiting(struct inflight *inflight, const struct waiting_command *command)
{
    heap_fill(inflight, inflight->heap_count++, command->completion);
    inflight_forget(inflight, command->tag);
}

void inflight_add(struct inflight *inflight, uint64_t tag, uint32_t requests,
                  struct completion completion)
{
    struct waiting_command *command = &inflight->waiting[place_of(tag)];

    CHECK(completion.sq_id == 0 ? inflight_has_admin_slot(inflight)
                                : inflight_has_io_slot(inflight));
    completion.order = inflight->next_order++;
    inflight->count++;
    inflight->admin_count += completion.sq_id == 0;
    command->completion = completion;
    command->requests = requests;
    if (requests == 0)
        command_stop_waiting(inflight, command);
}

void inflight_end_request(struct inflight *inflight, uint64_t tag, uint64_t end_ns,
                          uint16_t failure)
{
    struct waiting_command *command = &inflight->waiting[place_of(tag)];

    if (command->tag != tag)
        return;
    command->completion.due_ns = max_u64(command->completion.due_ns, end_ns);
    if (command->completion.status == 0)
        command->completion.status = failure;
    if (--command->requests == 0)
        command_stop_waiting(inflight, command);
}

uint64_t inflight_next_ns(const struct inflight *inflight)
{
    return inflight->heap_count > 0 ? inflight->heap[0].due_ns : UINT64_MAX;
}

bool inflight_take_due(struct inflight *inflight, uint64_t now_ns, struct completion *completion)
{
    if (inflight->heap_count == 0 || inflight->heap[0].due_ns > now_ns)
        return false;
    *completion = heap_remove(inflight, 0);
    return true;
}

#define NOT_FOUND UINT32_MAX

// Finds a command of this controller and submission queue. With a `command_id` it must be that
// command, and abortable. Returns an index into the heap, or heap_count plus a place in `waiting`,
// or NOT_FOUND.
static uint32_t command_find(const struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                             const uint16_t *command_id)
{
    for (uint32_t i = 0; inflight->count > 0 && i < inflight->heap_count + place_count(inflight);
         i++) {
        const struct waiting_command *waiting =
            i < inflight->heap_count ? NULL : &inflight->waiting[i - inflight->heap_count];
        const struct completion *found = waiting ? &waiting->completion : &inflight->heap[i];
        if ((!waiting || waiting->requests > 0) && found->controller_id == controller_id &&
            (sq_id == INFLIGHT_ANY_QUEUE || found->sq_id == sq_id) &&
            (!command_id || (found->command_id == *command_id && found->abortable)))
            return i;
    }
    return NOT_FOUND;
}

static bool command_take(struct inflight *inflight, uint32_t index, struct completion *completion)
{
    if (index == NOT_FOUND)
        return false;
    if (index < inflight->heap_count) {
        *completion = heap_remove(inflight, index);
        return true;
    }
    const struct waiting_command *waiting = &inflight->waiting[index - inflight->heap_count];
    *completion = count_out(inflight, waiting->completion);
    inflight_forget(inflight, waiting->tag);
    return true;
}

bool inflight_has_from(const struct inflight *inflight, uint8_t controller_id)
{
    return command_find(inflight, controller_id, INFLIGHT_ANY_QUEUE, NULL) != NOT_FOUND;
}

bool inflight_take_from(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                        struct completion *completion)
{
    return command_take(inflight, command_find(inflight, controller_id, sq_id, NULL), completion);
}

// `sq_id` comes from the host's Abort command, so it must not be taken for the wildcard.
bool inflight_take_abortable(struct inflight *inflight, uint8_t controller_id, uint16_t sq_id,
                             uint16_t command_id, struct completion *completion)
{
    return sq_id != INFLIGHT_ANY_QUEUE &&
           command_take(inflight, command_find(inflight, controller_id, sq_id, &command_id),
                        completion);
}
