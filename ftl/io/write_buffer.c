// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/write_buffer.h"

#include <string.h>

void write_buffer_init(struct write_buffer *buffer, struct arena *arena, struct schedule *schedule,
                       const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    // GC may read gc-read-ahead stripes ahead of its programs. Survivors in pages that are still
    // being gathered hold room too, so each stream gets one program command's worth on top of that.
    uint64_t gc_pages =
        settings->gc_read_ahead * layout_widest_blocks(layout) *
            max_u64(layout_stripe_pages(layout), settings_word_line_pages(settings)) +
        (uint64_t)layout->stream_count * layout_command_pages(layout);
    *buffer = (struct write_buffer){
        .schedule = schedule,
        .gathers = ARENA_NEW(arena, struct gather, layout->stream_count),
        .stream_count = layout->stream_count,
        .slots = (uint32_t)(settings->write_buffer_bytes / settings->page_bytes),
        .is_volatile = !settings->power_loss_protection,
        .has_planes = settings->planes_per_die > 1,
    };
    if (settings->gc_pacing)
        buffer->gc_units =
            (uint32_t)min_u64(gc_pages * schedule->geometry->page_units.value, UINT32_MAX);
    if (!arena->failed)
        write_buffer_clear(buffer);
}

void write_buffer_clear(struct write_buffer *buffer)
{
    memset(buffer->gathers, 0, buffer->stream_count * sizeof *buffer->gathers);
    buffer->held_slots = 0;
    admission_reset(&buffer->schedule->admission, (struct room){buffer->slots, buffer->gc_units});
}

// Sends a stream's full pages without waiting for the rest of their die's command. The task that
// goes with them may also hold what the open page waits for, so the gather's next task waits for
// that one.
static void gather_send_early(struct write_buffer *buffer, unsigned stream)
{
    struct gather *gather = &buffer->gathers[stream];
    struct task *inputs = gather->task;
    if (gather->program_count == 0)
        return;
    write_buffer_send(buffer, stream);
    task_wait_for(&buffer->schedule->pool, write_buffer_inputs(buffer, gather), inputs);
}

static SELDOM void gathers_send_early(struct write_buffer *buffer)
{
    for (unsigned stream = 0; stream < buffer->stream_count; stream++)
        gather_send_early(buffer, stream);
}

void write_buffer_add_host_unit(struct write_buffer *buffer, unsigned stream, struct task *needs,
                                uint64_t ready_ns)
{
    struct gather *gather = &buffer->gathers[stream];
    uint32_t slots = buffer->slots > 0;
    // In a small buffer, pages that are still being gathered could hold every slot, and none would
    // ever come free. So they are sent early. That always frees a slot, since there are more slots
    // than streams, and each stream keeps only its open page.
    if (!gather->page.is_claimed && slots && buffer->held_slots == buffer->slots)
        gathers_send_early(buffer);
    struct task *inputs = write_buffer_inputs(buffer, gather);
    if (!gather->page.is_claimed) {
        admission_claim(&buffer->schedule->admission, inputs, (struct room){.slots = slots});
        buffer->held_slots += slots;
        gather->page.slots = slots;
        gather->page.is_claimed = true;
    }
    task_wait_for(&buffer->schedule->pool, inputs, needs);
    inputs->ready_ns = max_u64(inputs->ready_ns, ready_ns);
}

// The program that takes the page at `at`: the one that the gather already has for the same word
// line, or else a new one.
static struct task *program_for(struct write_buffer *buffer, struct gather *gather,
                                struct page_address at, enum work_class work)
{
    for (unsigned i = 0; i < gather->program_count; i++) {
        struct nand_operation *operation = &gather->programs[i]->operation;
        if (operation->block == at.block) {
            operation->size++;
            operation->work = work == WORK_GC ? operation->work : work;
            return gather->programs[i];
        }
    }
    struct task *inputs = write_buffer_inputs(buffer, gather), *program = inputs;
    if (buffer->has_planes) {
        program = task_make(&buffer->schedule->pool, TASK_OPERATION);
        program->operation.next = inputs->operation.next;
        inputs->operation.next = &program->operation;
    }
    program->source = 0;
    schedule_program(buffer->schedule, program, at, work);
    gather->programs[gather->program_count++] = program;
    return program;
}

// The open page's room passes to its program, which gives it back when it ends.
static inline void page_hand_over(struct gather *gather, struct task *program)
{
    program->buffer_slots += gather->page.slots;
    program->gc_units += gather->page.survivors;
    gather->page = (struct open_page){0};
}

struct task *write_buffer_add_page(struct write_buffer *buffer, unsigned stream,
                                   struct page_address at, enum work_class work)
{
    struct gather *gather = &buffer->gathers[stream];
    struct task *program = program_for(buffer, gather, at, work);
    program->source = gather->page.source ? gather->page.source : program->source;
    gather->slots += gather->page.slots;
    page_hand_over(gather, program);
    return program;
}

void write_buffer_add_failure(struct write_buffer *buffer, unsigned stream, struct page_address at,
                              enum work_class work)
{
    struct gather *gather = &buffer->gathers[stream];
    struct task *failing = program_for(buffer, gather, at, work);
    write_buffer_send(buffer, stream);
    task_wait_for(&buffer->schedule->pool, write_buffer_inputs(buffer, gather), failing);
}

// Makes later work wait for a program. An erase destroys the old copies of survivors, so the next
// erase waits for their programs. Without power-loss protection that holds for every program, and
// the next flush also waits for all but GC's.
static inline void program_add_waiters(struct write_buffer *buffer, struct task *program)
{
    struct schedule *schedule = buffer->schedule;
    if (program->gc_units > 0 || buffer->is_volatile)
        task_wait_for(&schedule->pool, schedule->before_erase, program);
    if (program->operation.work == WORK_GC)
        return;
    if (buffer->is_volatile)
        task_wait_for(&schedule->pool, schedule->before_flush, program);
    if (buffer->watcher)
        task_wait_for(&schedule->pool, buffer->watcher, program);
}

void write_buffer_send(struct write_buffer *buffer, unsigned stream)
{
    struct gather *gather = &buffer->gathers[stream];
    if (gather->program_count == 0)
        return;
    for (unsigned i = 0; i < gather->program_count; i++)
        program_add_waiters(buffer, gather->programs[i]);
    schedule_release(buffer->schedule, gather->task);
    buffer->held_slots -= gather->slots;
    gather->task = NULL;
    gather->program_count = gather->slots = 0;
}

struct task *write_buffer_send_page(struct write_buffer *buffer, unsigned stream,
                                    struct page_address at, enum work_class work)
{
    struct gather *gather = &buffer->gathers[stream];
    struct task *program = write_buffer_inputs(buffer, gather);
    gather->task = NULL;
    buffer->held_slots -= gather->page.slots;
    program->source = gather->page.source;
    page_hand_over(gather, program);
    schedule_program(buffer->schedule, program, at, work);
    program_add_waiters(buffer, program);
    schedule_release(buffer->schedule, program);
    return program;
}

void write_buffer_drop_page(struct write_buffer *buffer, unsigned stream)
{
    struct open_page *page = &buffer->gathers[stream].page;
    admission_give(&buffer->schedule->admission, (struct room){page->slots, page->survivors});
    buffer->held_slots -= page->slots;
    *page = (struct open_page){0};
}

void write_buffer_drain(struct write_buffer *buffer)
{
    gathers_send_early(buffer);
    for (unsigned stream = 0; stream < buffer->stream_count; stream++)
        write_buffer_drop_page(buffer, stream);
}
