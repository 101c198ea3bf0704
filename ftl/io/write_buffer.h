// SPDX-License-Identifier: GPL-2.0-or-later
// The write buffer: the time that pages spend between the writer and NAND. It makes the tasks of
// all programs. It holds no bytes and never changes where data lies, so the writer does not use it
// when timing is off.
//
// The buffer has one slot for each page. A page of host data claims a slot with its first unit (see
// schedule/admission.h), and keeps it until its program ends. When no slot is free, host writes
// wait, and that is how NAND's speed limits the host's.
//
// A die programs a word line on each of its planes with one command. So each stream gathers the
// pages of one such command, and then sends them to the die together.
#pragma once

#include "ftl/blocks/layout.h"
#include "ftl/schedule/schedule.h"

// The pages that one stream is gathering for a die.
struct gather {
    // A held task that waits for the pages' slots and data, and that the programs wait for. It is
    // NULL until the first unit comes. On a die of one plane, it becomes the program itself.
    struct task *task;
    struct task *programs[DIE_PLANES_MOST]; // one for each plane that has a full page so far
    unsigned program_count;                 // of `programs`
    uint32_t slots;                         // that those pages hold

    // The page that the writer is still filling.
    struct open_page {
        task_ticket source; // the read that fetches its latest survivor
        uint32_t survivors; // units in it that GC has moved
        uint16_t slots;     // 1 if it has claimed a slot
        bool is_claimed;    // its claim has been made, though perhaps not yet granted
    } page;
};

struct write_buffer {
    struct schedule *schedule; // times the programs
    struct gather *gathers;    // by stream
    unsigned stream_count;     // of `gathers`
    uint32_t slots;            // the buffer's size in pages; 0 if there is no buffer
    uint32_t held_slots;       // slots of pages that have not yet been sent to a die
    uint32_t gc_units; // room for survivors on their way; 0 for no limit, with gc-pacing=off
    bool is_volatile;  // there is no power-loss protection
    bool has_planes;   // a die has more than one plane

    // A command that waits for each page of host data that is sent from now on, or NULL.
    struct task *watcher;
};

void write_buffer_init(struct write_buffer *buffer, struct arena *arena, struct schedule *schedule,
                       const struct layout *layout);

// Forgets every page, after schedule_clear.
void write_buffer_clear(struct write_buffer *buffer);

// Notes that a unit of the host's joins a stream's open page. Its bytes are in the controller once
// `needs` has ended and `ready_ns` has come.
void write_buffer_add_host_unit(struct write_buffer *buffer, unsigned stream, struct task *needs,
                                uint64_t ready_ns);

// The gather's task, which is made on first use.
static inline struct task *write_buffer_inputs(struct write_buffer *buffer, struct gather *gather)
{
    if (!gather->task) {
        gather->task = task_make(&buffer->schedule->pool, TASK_GATHER);
        gather->task->operation.next = NULL;
    }
    return gather->task;
}

// Notes that a survivor joins a stream's open page. `read` is the task that fetches it.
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

// The stream's open page is full, and will be programmed at `at`. Adds it to the gather, and
// returns its program.
struct task *write_buffer_add_page(struct write_buffer *buffer, unsigned stream,
                                   struct page_address at, enum work_class work);

// The open page's program at `at` fails. The failed program still takes its time, and the next
// attempt waits for it.
void write_buffer_add_failure(struct write_buffer *buffer, unsigned stream, struct page_address at,
                              enum work_class work);

// Lets a stream's full pages go to their die.
void write_buffer_send(struct write_buffer *buffer, unsigned stream);

// The same as write_buffer_add_page and then write_buffer_send, for dies that program one page with
// each command.
struct task *write_buffer_send_page(struct write_buffer *buffer, unsigned stream,
                                    struct page_address at, enum work_class work);

// Gives back the slot and the room for survivors that the stream's open page holds.
void write_buffer_drop_page(struct write_buffer *buffer, unsigned stream);

// Sends the full pages of every stream, and makes the open pages give back their room. Once NAND
// has then fallen idle, the buffer is in the same state as on a drive that has just been loaded.
void write_buffer_drain(struct write_buffer *buffer);
