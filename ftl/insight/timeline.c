// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/insight/timeline.h"

void timeline_init(struct timeline *timeline, struct arena *arena,
                   const struct superblocks *superblocks, const struct schedule *schedule)
{
    *timeline = (struct timeline){
        .settings = superblocks->layout->settings,
        .superblocks = superblocks,
        .schedule = schedule,
        .victims = ARENA_NEW(arena, uint64_t, superblocks->nand->geometry.blocks),
    };
}

void timeline_free(struct timeline *timeline)
{
    ring_free(&timeline->events);
    free(timeline->notes.bytes);
}

void timeline_restart(struct timeline *timeline)
{
    uint64_t length_ns = multiply_rounded(1, timeline->settings->timeline_length_ns);
    timeline->start_ns =
        timeline->schedule->now_ns + multiply_rounded(1, timeline->settings->timeline_start_ns);
    timeline->end_ns = length_ns ? timeline->start_ns + length_ns : NEVER;
    timeline->is_full = false;
    timeline->events.head = timeline->events.tail;
}

// Returns the event's name, or 0 if it is not kept.
static uint64_t event_add(struct timeline *timeline, struct timeline_event event)
{
    if (timeline->is_full || event.start_ns < timeline->start_ns ||
        event.start_ns >= timeline->end_ns)
        return 0;
    if (ring_count(&timeline->events) == timeline->settings->timeline_events) {
        timeline->is_full = true;
        timeline->end_ns = min_u64(timeline->end_ns, timeline->schedule->now_ns);
        return 0;
    }
    *RING_PUSH(&timeline->events, timeline_event) = event;
    return timeline->events.tail;
}

static struct timeline_event *event_find(const struct timeline *timeline, uint64_t name)
{
    return name > timeline->events.head ? RING_AT(&timeline->events, timeline_event, name - 1)
                                        : NULL;
}

static uint64_t *note_of(struct timeline *timeline, const void *task_or_operation)
{
    return task_note(&timeline->notes, task_or_operation, sizeof(uint64_t));
}

void timeline_note_victim(struct timeline *timeline, uint32_t id, enum program_cause cause)
{
    const struct superblock *victim = &timeline->superblocks->table[id];
    struct timeline_event event = {
        .start_ns = timeline->schedule->now_ns,
        .end_ns = NEVER,
        .type = EVENT_OF_VICTIM,
        .victim = {.superblock = id,
                   .valid_units = victim->valid_units,
                   .units = superblock_units(timeline->superblocks, id),
                   .stream = victim->stream,
                   .cause = (uint8_t)cause},
    };
    timeline->victims[id] = event_add(timeline, event);
}

// Ties an erase to its victim's event. All the erases of a victim are issued at one moment, while
// its blocks still belong to it. After the last of them the superblock's id may be used again.
static void erase_issue(struct timeline *timeline, const struct nand_operation *erase)
{
    const struct superblocks *set = timeline->superblocks;
    uint64_t *name = &timeline->victims[set->owners[erase->block]];
    struct timeline_event *event = event_find(timeline, *name);
    *note_of(timeline, erase) = *name;
    if (event)
        event->victim.erases_left++;
    uint32_t next = set->next[erase->block];
    while (next != NO_BLOCK && set->nand->blocks[next].health != BLOCK_GOOD)
        next = set->next[next];
    if (next == NO_BLOCK)
        *name = 0;
}

static void erase_end(struct timeline *timeline, const struct nand_operation *erase)
{
    struct timeline_event *event = event_find(timeline, *note_of(timeline, erase));
    if (event && --event->victim.erases_left == 0)
        event->end_ns = timeline->schedule->now_ns;
}

static void work_add(struct timeline *timeline, struct activity activity)
{
    const struct nand_operation *first = activity.operation;
    struct timeline_event event = {
        .start_ns = activity.start_ns,
        .end_ns = activity.end_ns,
        .type = EVENT_OF_NAND,
        .nand = {first->block, first->page, first->die, (uint8_t)activity.kind, first->kind,
                 first->work, 0},
    };
    for (const struct nand_operation *each = first; each; each = each->next)
        event.nand.planes++;
    event_add(timeline, event);
}

void timeline_observe(struct timeline *timeline, struct activity activity)
{
    bool is_erase = activity.operation->kind == OPERATION_ERASE;
    if (activity.kind == ACTIVITY_ISSUED && is_erase)
        erase_issue(timeline, activity.operation);
    else if (activity.kind == ACTIVITY_DONE && is_erase)
        erase_end(timeline, activity.operation);
    else if (activity.end_ns > activity.start_ns)
        work_add(timeline, activity);
}

void timeline_begin_command(struct timeline *timeline, const struct task *command,
                            const struct ftl_request *request, uint64_t arrival_ns)
{
    struct timeline_event event = {
        .start_ns = arrival_ns,
        .end_ns = NEVER,
        .type = EVENT_OF_COMMAND,
        .command = {request->offset_bytes, request->length_bytes, (uint8_t)request->kind},
    };
    uint64_t name = event_add(timeline, event);
    *note_of(timeline, command) = name;
}

void timeline_end_command(struct timeline *timeline, const struct task *command)
{
    struct timeline_event *event = event_find(timeline, *note_of(timeline, command));
    if (event)
        event->end_ns = timeline->schedule->now_ns;
}
