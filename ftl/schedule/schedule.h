// SPDX-License-Identifier: GPL-2.0-or-later
// The schedule: the drive's clock, and the rules for when its tasks (see task.h) may run. It is a
// discrete-event simulation, whose events are a die finishing a step and a timer running out.
//
// An operation goes to its die when all of these allow it:
//   - The programs and erases of a block run in the order in which they were issued.
//   - A read waits for the program of its page.
//   - An erase waits for every read issued before it, and for the programs that make it safe.
//   - Any task waits for whatever its maker added with task_wait_for.
//
// To add work, make tasks, say what they wait for, release them, and then call schedule_start.
// Tasks end only in schedule_start, schedule_step and schedule_next_command, so a pointer to a task
// is good until the next of those calls. To keep it longer, use its ticket.
#pragma once

#include "ftl/schedule/admission.h"
#include "ftl/schedule/timers.h"
#include "ftl/stats/stats.h"
#include "hw/nand/dies.h"
#include "hw/nand/nand.h"

struct task_list {
    struct task *first, *last; // the ends of a list that is linked by `next`
};

struct schedule {
    bool enabled;          // false with timing off: no task may then be made
    uint64_t now_ns;       // the drive's clock
    uint64_t command_ns;   // when the controller has decoded the command that is being run
    uint64_t reads_end_ns; // the earliest at which that command's reads of data could all end
    uint64_t operations;   // counts the releases, and so gives each operation its `order`
    const struct geometry *geometry; // the array's shape
    // The array's blocks, for `is_slc`; NULL without an SLC cache.
    const struct nand_block *slc_modes;
    const uint32_t *scaled_owners; // each block's superblock; NULL unless the drive is scaled

    struct task_pool pool;      // the memory of all tasks
    struct admission admission; // makes work wait for room in the buffer
    struct timers timers;       // the tasks that wait for a moment to come
    struct dies dies;           // the dies and channels, which run the operations
    struct task_list *blocks;   // by block: its programs and erases that have not ended

    // Ready tasks that need no die: joins and gathers about to end, and commands that wait for
    // schedule_next_command.
    struct task_list joins, commands;

    // The fences: joins that stay held, and collect what later work must follow. The first waits
    // for all that the next erase must follow, and the second for all that the next flush must. See
    // schedule_close_fence.
    struct task *before_erase, *before_flush;
};

// This leaves the admission without room. The write buffer gives it that, both at first and after
// schedule_clear.
void schedule_init(struct schedule *schedule, struct arena *arena, const struct nand *nand,
                   struct drive_counters *counters);
void schedule_free(struct schedule *schedule);

// Discards every task, as a power cut does.
void schedule_clear(struct schedule *schedule);

// Passes on a task that has no unmet need: to the timers if its `ready_ns` has not come, and
// otherwise to its die or to the list of joins or of commands.
void schedule_ready(struct schedule *schedule, struct task *task);

// Meets one of a task's needs.
static inline void schedule_signal(struct schedule *schedule, struct task *task)
{
    if (--task->unmet == 0)
        schedule_ready(schedule, task);
}

// Lets go of a held task, which may then become ready. The dies serve older operations first, and
// an operation's age counts from here, or from when its claim is granted if that is later.
static inline void schedule_release(struct schedule *schedule, struct task *task)
{
    task->operation.order = ++schedule->operations;
    schedule_signal(schedule, task);
}

// A task that ends when both of these have ended. Either may be NULL, and the result is NULL if
// both are.
struct task *schedule_join(struct schedule *schedule, struct task *one, struct task *other);

// A task that ends when every claim made so far has been granted, or NULL if they all have been.
struct task *schedule_admitted(struct schedule *schedule);

// Releases a fence and returns it, for the caller to wait for. A new fence takes its place, and
// itself waits for the old one.
struct task *schedule_close_fence(struct schedule *schedule, struct task **fence);

// The program of a page, if it has been issued and has not ended.
struct task *schedule_find_program(const struct schedule *schedule, struct page_address at);

// Makes the read of `sectors` of a page. It is returned held.
struct task *schedule_read(struct schedule *schedule, struct page_address at, uint32_t sectors,
                           enum work_class work);

// Makes a read for the host of the same page that `source`, a read of GC's, has yet to fetch. It is
// returned held. The result is NULL if `source` is no single read, or if its page was not yet
// programmed.
struct task *schedule_read_source(struct schedule *schedule, const struct task *source,
                                  uint32_t sectors);

// Turns a held task into the program of one page. It stays held.
void schedule_program(struct schedule *schedule, struct task *task, struct page_address at,
                      enum work_class work);

// Issues the erase of a block, which waits for `fence`. `waiter` is a held task that is to wait for
// the erase, or NULL.
void schedule_erase(struct schedule *schedule, uint32_t block, struct task *fence,
                    struct task *waiter);

// Starts whatever can start now, after new tasks have been released. No time passes.
void schedule_start(struct schedule *schedule);

// The time of the next event, or NEVER.
static inline uint64_t schedule_next_ns(const struct schedule *schedule)
{
    return min_u64(events_next_ns(&schedule->dies.events), schedule->timers.next_ns);
}

// Runs the next event. False if there is none by `until_ns`.
bool schedule_step(struct schedule *schedule, uint64_t until_ns);

// Runs events until a command is ready, and returns it; NULL if none is by `until_ns`. The caller
// discards it, or gives it a later `ready_ns` and passes it to schedule_ready.
struct task *schedule_next_command(struct schedule *schedule, uint64_t until_ns);
