// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's clock, and the order in which its tasks may run. It hands an operation to its die
// when these rules allow:
//
//   - The programs and erases of a block go in the order in which they were issued.
//   - A read waits for the program of its page.
//   - An erase waits for every read issued before it, and for the programs that make it safe.
//   - Whatever else its maker told it to wait for.
//
// Time passes only in schedule_step, so a pointer to a task is good until then.
#pragma once

#include "ftl/schedule/admission.h"
#include "ftl/schedule/timers.h"
#include "ftl/stats/stats.h"
#include "hw/nand/dies.h"
#include "hw/nand/nand.h"

struct task_list {
    struct task *first, *last;
};

struct schedule {
    bool enabled;          // if not, nothing takes time, and no task may be made
    uint64_t now_ns;       // the drive's clock
    uint64_t command_ns;   // when the controller has decoded the command that is being run
    uint64_t reads_end_ns; // the earliest at which that command's reads of data could all end
    uint64_t operations;   // gives each its `order`
    const struct geometry *geometry;
    const struct nand_block *slc_modes; // the array's blocks; NULL if none can be SLC
    const uint32_t *scaled_owners;      // each block's superblock; NULL unless the drive is scaled

    struct task_pool pool;
    struct admission admission;
    struct timers timers;
    struct dies dies;
    struct task_list *blocks; // by block: its programs and erases that have not ended

    // The ready tasks that are no operations.
    struct task_list joins, commands;

    // Joins that are held open. The first waits for all that the next erase must follow, and the
    // second for all that the next flush must.
    struct task *before_erase, *before_flush;
};

// The write buffer resets the admission, both at first and after schedule_clear.
void schedule_init(struct schedule *schedule, struct arena *arena, const struct nand *nand,
                   struct drive_counters *counters);
void schedule_free(struct schedule *schedule);

// Discards every task, as a power cut does.
void schedule_clear(struct schedule *schedule);

// For a task that has no unmet need.
void schedule_ready(struct schedule *schedule, struct task *task);

// Meets one of a task's needs.
static inline void schedule_signal(struct schedule *schedule, struct task *task)
{
    if (--task->unmet == 0)
        schedule_ready(schedule, task);
}

// Lets go of a new task. An operation's age counts from here, or from its admission if that is
// later.
static inline void schedule_release(struct schedule *schedule, struct task *task)
{
    task->operation.order = ++schedule->operations;
    schedule_signal(schedule, task);
}

// A task that ends when both have. Any of the three may be NULL.
struct task *schedule_join(struct schedule *schedule, struct task *one, struct task *other);

// A task that ends when every claim made so far has been granted, or NULL if they all have been.
struct task *schedule_admitted(struct schedule *schedule);

// Returns one of the two joins that are held open, and puts a new one in its place.
struct task *schedule_close_fence(struct schedule *schedule, struct task **fence);

// The program of a page, if it has been issued and has not ended.
struct task *schedule_find_program(const struct schedule *schedule, struct page_address at);

// The read is held.
struct task *schedule_read(struct schedule *schedule, struct page_address at, uint32_t sectors,
                           enum work_class work);

// A read for the host of the page that `source`, a read of GC's, has yet to fetch. It is held. NULL
// if that page cannot be read now.
struct task *schedule_read_source(struct schedule *schedule, const struct task *source,
                                  uint32_t sectors);

// Makes a held task the program of one page.
void schedule_program(struct schedule *schedule, struct task *task, struct page_address at,
                      enum work_class work);

// The erase follows `fence`. `waiter` is a held task that is to wait for it, or NULL.
void schedule_erase(struct schedule *schedule, uint32_t block, struct task *fence,
                    struct task *waiter);

// Starts all that the tasks made since the last call allow.
void schedule_start(struct schedule *schedule);

static inline uint64_t schedule_next_ns(const struct schedule *schedule)
{
    return min_u64(events_next_ns(&schedule->dies.events), schedule->timers.next_ns);
}

// Runs the next event. False if there is none by `until_ns`.
bool schedule_step(struct schedule *schedule, uint64_t until_ns);

// Runs events until a command is ready, and returns it; NULL if none is by `until_ns`. The caller
// discards it, or gives it a later `ready_ns` and passes it to schedule_ready.
struct task *schedule_next_command(struct schedule *schedule, uint64_t until_ns);
