// SPDX-License-Identifier: GPL-2.0-or-later
// The time that pages spend between the writer and NAND.
//
// A page of host data takes a slot of the buffer with its first unit, and keeps it until its
// program ends. Each stream gathers the pages that one die can program with one command, which are
// a word line on each of its planes, and then sends them together. None of this changes where data
// lies, so the writer leaves it out when timing is off.
#pragma once

#include "ftl/blocks/layout.h"
#include "ftl/schedule/schedule.h"

struct gather {
    // What the pages wait for: their admission and their data. NULL until there is a unit. On a die
    // of one plane it becomes the program itself.
    struct task *task;
    struct task *programs[DIE_PLANES_MOST];
    unsigned program_count;
    uint32_t slots; // of those programs

    struct open_page {
        task_ticket source; // the read that brings its latest survivor
        uint32_t survivors;
        uint16_t slots;
        bool is_claimed; // it has been through the admission's queue, or is in it
    } page;
};

struct write_buffer {
    struct schedule *schedule;
    struct gather *gathers; // by stream
    unsigned stream_count;
    uint32_t slots;      // 0: there is no buffer
    uint32_t held_slots; // by pages that have not been sent
    uint32_t gc_units;   // room for survivors; 0 if they need none, as when GC is not paced
    bool is_volatile;
    bool has_planes;

    // A command that waits for each page of host data that is sent from now on, or NULL.
    struct task *watcher;
};

void write_buffer_init(struct write_buffer *buffer, struct arena *arena, struct schedule *schedule,
                       const struct layout *layout);

// Forgets every page, after schedule_clear.
void write_buffer_clear(struct write_buffer *buffer);

// A unit of the host's joins a stream's open page. Its bytes are at hand once `needs` has ended and
// `ready_ns` has come.
void write_buffer_add_host_unit(struct write_buffer *buffer, unsigned stream, struct task *needs,
                                uint64_t ready_ns);

static inline struct task *write_buffer_inputs(struct write_buffer *buffer, struct gather *gather)
{
    if (!gather->task) {
        gather->task = task_make(&buffer->schedule->pool, TASK_GATHER);
        gather->task->operation.next = NULL;
    }
    return gather->task;
}

// The same for a survivor, which `read` brings.
static inline void write_buffer_add_survivor(struct write_buffer *buffer, unsigned stream,
                                             struct task *read)
{
    struct gather *gather = &buffer->gathers[stream];
    struct task *inputs = write_buffer_inputs(buffer, gather);
    if (gather->page.source != read->ticket)
        task_wait_for(&buffer->schedule->pool, inputs, read);
    gather->page.source = read->ticket;
    gather->page.survivors++;
}

// The open page is full, and goes to `at`. Returns its program.
struct task *write_buffer_add_page(struct write_buffer *buffer, unsigned stream,
                                   struct page_address at, enum work_class work);

// The open page's program at `at` will fail. It takes its time, and the next attempt follows it.
void write_buffer_add_failure(struct write_buffer *buffer, unsigned stream, struct page_address at,
                              enum work_class work);

// Lets a stream's full pages go to their die.
void write_buffer_send(struct write_buffer *buffer, unsigned stream);

// The same as write_buffer_add_page and then write_buffer_send, for dies that program one page with
// each command.
struct task *write_buffer_send_page(struct write_buffer *buffer, unsigned stream,
                                    struct page_address at, enum work_class work);

// The open page gives back the room that it holds.
void write_buffer_drop_page(struct write_buffer *buffer, unsigned stream);

// Sends the full pages of every stream, and has the open ones give back what they hold. Once the
// drive has then fallen idle, the buffer is as that of a drive that has just been loaded.
void write_buffer_drain(struct write_buffer *buffer);
