// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/insight/delays.h"

#include "ftl/ftl.h"

enum {
    DIE_CLOCKS = DELAY_OTHER_READS + 1 // the first causes are those that a die can be busy with
};

// One die's stopwatches.
struct die_clocks {
    uint64_t ns[DIE_CLOCKS];  // the time on each, so far
    enum delay_cause running; // it runs on while the die is idle, which is harmless: nothing waits
    uint64_t since_ns;        // the running one does not yet include the time from here on
};

// The note of a read of one page, or of a read command.
struct note {
    uint64_t command;          // the number of the command that made the task
    uint64_t start_ns;         // when a page joined its die's queue, or a command had been decoded
    uint64_t known_ns;         // `ns` accounts for the time from `start_ns` up to here
    uint64_t sent_ns;          // when a command went to the link; NEVER until then
    uint64_t ns[DELAY_CAUSES]; // the time by cause; for a page in the queue, its die's stopwatches
};

struct waiting_join {
    const struct task *task; // a join (ftl/schedule/task.h)
};

void delay_meter_init(struct delay_meter *meter, struct arena *arena, uint32_t dies)
{
    *meter = (struct delay_meter){.dies = ARENA_NEW(arena, struct die_clocks, dies)};
}

void delay_meter_free(struct delay_meter *meter)
{
    free(meter->notes.bytes);
    ring_free(&meter->joins);
}

static struct note *note_of(struct delay_meter *meter, const void *task_or_operation)
{
    return task_note(&meter->notes, task_or_operation, sizeof(struct note));
}

static enum delay_cause cause_of(const struct nand_operation *operation)
{
    if (operation->kind == OPERATION_ERASE)
        return DELAY_ERASES;
    if (operation->work == WORK_GC)
        return DELAY_GC;
    return operation->kind == OPERATION_PROGRAM ? DELAY_PROGRAMS : DELAY_OTHER_READS;
}

// Brings a die's stopwatches up to `now_ns`.
static struct die_clocks *clocks_now(struct delay_meter *meter, uint32_t die, uint64_t now_ns)
{
    struct die_clocks *clocks = &meter->dies[die];
    clocks->ns[clocks->running] += now_ns - clocks->since_ns;
    clocks->since_ns = now_ns;
    return clocks;
}

// ---- A page

static void page_join_queue(struct delay_meter *meter, const struct nand_operation *read,
                            uint64_t now_ns)
{
    struct note *note = note_of(meter, read);
    note->start_ns = now_ns;
    memcpy(note->ns, clocks_now(meter, read->die, now_ns)->ns, DIE_CLOCKS * sizeof *note->ns);
}

static void pages_sense(struct delay_meter *meter, struct activity sensing)
{
    struct die_clocks *clocks = clocks_now(meter, sensing.operation->die, sensing.start_ns);
    clocks->running = cause_of(sensing.operation);
    for (const struct nand_operation *read = sensing.operation; read; read = read->next) {
        if (read->work != WORK_HOST_READ)
            continue;
        struct note *note = note_of(meter, read);
        for (unsigned cause = 0; cause < DIE_CLOCKS; cause++)
            note->ns[cause] = clocks->ns[cause] - note->ns[cause];
        note->ns[DELAY_SENSING] = sensing.end_ns - sensing.start_ns;
        note->known_ns = sensing.end_ns;
    }
}

// ---- A command

void delay_meter_begin(struct delay_meter *meter, const struct task *command, uint64_t number)
{
    meter->running_command = number;
    *note_of(meter, command) =
        (struct note){number, command->ready_ns, command->ready_ns, NEVER, {0}};
}

// An operation that the command waited for has ended. Its split of the time replaces that of any
// earlier one, so the last to end decides.
static void command_note_operation(struct delay_meter *meter, const struct task *command,
                                   const struct nand_operation *ended, uint64_t now_ns)
{
    struct note page = ended->work == WORK_HOST_READ ? *note_of(meter, ended) : (struct note){0};
    struct note *note = note_of(meter, command);
    if (now_ns < note->start_ns)
        return;
    note->known_ns = now_ns;
    if (page.command == note->command) {
        memcpy(note->ns, page.ns, sizeof note->ns);
        note->ns[DELAY_CHANNEL] = now_ns - page.known_ns;
        note->ns[DELAY_MAP] = page.start_ns - note->start_ns;
        return;
    }
    // The command needed the map, or a page that GC or another command was already fetching.
    memset(note->ns, 0, sizeof note->ns);
    note->ns[ended->work == WORK_MAP ? DELAY_MAP : cause_of(ended)] = now_ns - note->start_ns;
}

// Finds the read commands that wait for an operation, either directly or through joins that end
// when it does.
static void operation_end(struct delay_meter *meter, const struct nand_operation *operation,
                          uint64_t now_ns)
{
    struct ring_queue *joins = &meter->joins;
    RING_PUSH(joins, waiting_join)->task = (const struct task *)operation;
    for (; ring_count(joins) > 0; joins->head++) {
        const struct task *ended = RING_FIRST(joins, waiting_join)->task;
        for (unsigned i = 0; i < ended->waiter_count; i++) {
            const struct task *waiter = ended->waiters[i];
            if (waiter->kind == TASK_JOIN && waiter->unmet == 1)
                RING_PUSH(joins, waiting_join)->task = waiter;
            else if (waiter->kind == TASK_COMMAND && waiter->command.kind == FTL_READ)
                command_note_operation(meter, waiter, operation, now_ns);
        }
    }
}

void delay_meter_send(struct delay_meter *meter, const struct task *command, uint64_t now_ns)
{
    note_of(meter, command)->sent_ns = now_ns;
}

void delay_meter_count(struct delay_meter *meter, const struct task *command, uint64_t now_ns)
{
    struct note *note = note_of(meter, command);
    uint64_t arrival_ns = command->command.arrival_ns, sent_ns = min_u64(note->sent_ns, now_ns);
    note->ns[DELAY_CONTROLLER] = note->start_ns - arrival_ns;
    note->ns[DELAY_LINK] = now_ns - sent_ns;
    // Any time that is left was spent waiting for the write buffer to take a map page of DFTL's.
    // That is all that a read can wait for besides NAND.
    note->ns[DELAY_MAP] += sent_ns - note->known_ns;

    struct delays *bucket = &meter->buckets[latency_bucket_of(now_ns - arrival_ns)];
    bucket->reads++;
    for (unsigned cause = 0; cause < DELAY_CAUSES; cause++)
        bucket->ns[cause] += note->ns[cause];
}

void delay_meter_observe(struct delay_meter *meter, struct activity activity)
{
    const struct nand_operation *operation = activity.operation;
    bool is_host_read = operation->work == WORK_HOST_READ;
    if (activity.kind == ACTIVITY_ISSUED && is_host_read)
        *note_of(meter, operation) = (struct note){.command = meter->running_command};
    else if (activity.kind == ACTIVITY_READY && is_host_read)
        page_join_queue(meter, operation, activity.start_ns);
    else if (activity.kind == ACTIVITY_TAKEN)
        clocks_now(meter, operation->die, activity.start_ns)->running = cause_of(operation);
    else if (activity.kind == ACTIVITY_SENSE)
        pages_sense(meter, activity);
    else if (activity.kind == ACTIVITY_DONE)
        operation_end(meter, operation, activity.start_ns);
}
