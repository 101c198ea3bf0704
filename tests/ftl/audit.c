// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/audit.h"

#include "ftl/drive.h"
#include "tests/ftl/occupancy.h"

#include <inttypes.h>

// Operations and commands are numbered from 1, so that 0 can stand for none.
struct seen_operation {
    struct nand_operation as_issued;
    uint64_t ready_ns, start_ns, done_ns; // NEVER until then
    uint64_t cells_ns;
    bool holds_survivors;
    uint64_t command;              // that waits for it
    uint64_t first_need, need_end; // in the audit's list of needs
};

struct seen_command {
    uint64_t decoded_ns;
    uint64_t link_ns;     // that its data takes after NAND has given it
    uint64_t earliest_ns; // for its completion, by what has been seen so far
    uint32_t operations_left;
    bool is_complete;
};

struct seen_block {
    uint32_t programmed_pages; // by operations that have ended
    uint64_t last_change;      // the latest program or erase to be issued
    uint64_t first_unfenced;   // the first operation that was issued after its last erase
};

struct audit {
    struct ftl *ftl;
    const struct settings *settings;
    const struct geometry *geometry;
    const char *label;
    struct occupancy occupancy;
    struct ring_queue operations, commands, needs; // nothing is ever taken from these
    struct seen_block *blocks;
    uint64_t *by_task;          // the operation that each of the drive's tasks now is
    uint64_t *survivor_reads;   // by logical unit: the read by which GC is fetching it
    struct ftl_request request; // that is being submitted; its tag is 0 if none is
    uint64_t decoded_ns;
    uint64_t host_programs_on_dies;
    struct audit_tally tally;
};

enum {
    TASKS_MOST = 1 << 20
};

#define check(condition)                                                                           \
    require(condition, "%s: at %" PRIu64 " ns: %s", audit->label, audit->ftl->schedule.now_ns,     \
            #condition)

struct need {
    uint64_t operation;
};

static struct seen_operation *operation_numbered(const struct audit *audit, uint64_t number)
{
    return RING_AT(&audit->operations, seen_operation, number);
}

static struct seen_command *command_numbered(const struct audit *audit, uint64_t number)
{
    return RING_AT(&audit->commands, seen_command, number);
}

static uint64_t *number_of(const struct audit *audit, const struct nand_operation *operation)
{
    uint64_t task = ((const struct task *)operation)->ticket % (1U << TASK_NUMBER_BITS);
    check(task < TASKS_MOST);
    return &audit->by_task[task];
}

static struct seen_operation *seen(const struct audit *audit,
                                   const struct nand_operation *operation)
{
    return operation_numbered(audit, *number_of(audit, operation));
}

// ---- What an operation needs

static void need_add(struct audit *audit, uint64_t number)
{
    if (number)
        *RING_PUSH(&audit->needs, need) = (struct need){number};
}

static physical_unit first_unit_of(const struct audit *audit,
                                   const struct nand_operation *operation)
{
    return geometry_first_unit(audit->geometry,
                               (struct page_address){operation->block, operation->page});
}

static void survivors_note_read(struct audit *audit, const struct nand_operation *read,
                                uint64_t number)
{
    physical_unit first = first_unit_of(audit, read);
    for (physical_unit at = first; at < first + audit->geometry->page_units.value; at++)
        if (bitmap_test(audit->ftl->superblocks.valid, at))
            audit->survivor_reads[audit->ftl->nand.owners[at]] = number;
}

// A page that holds nothing of the host's can be programmed only once its units have been read.
static void survivors_need_reads(struct audit *audit, const struct nand_operation *program)
{
    physical_unit first = first_unit_of(audit, program);
    for (physical_unit at = first; at < first + audit->geometry->page_units.value; at++) {
        logical_unit unit = audit->ftl->nand.owners[at];
        if (unit == NO_UNIT)
            continue;
        check(audit->survivor_reads[unit]);
        need_add(audit, audit->survivor_reads[unit]);
        audit->tally.survivors++;
    }
}

// A merge also programs pages that are all padding.
static bool holds_survivors(const struct audit *audit, const struct nand_operation *operation)
{
    physical_unit first = first_unit_of(audit, operation);
    bool holds_units = false;
    for (physical_unit at = first; at < first + audit->geometry->page_units.value; at++)
        holds_units |= audit->ftl->nand.owners[at] != NO_UNIT;
    return holds_units && operation->kind == OPERATION_PROGRAM && operation->work == WORK_GC;
}

// An erase needs the reads of its block, and the programs of survivors. With power-loss protection
// a survivor is also safe among the pages that a stream gathers for its die.
static void erase_needs_add(struct audit *audit, uint32_t block, uint64_t number)
{
    bool needs_programs = !audit->ftl->writer.gathers || !audit->settings->power_loss_protection;
    for (uint64_t earlier = audit->blocks[block].first_unfenced; earlier < number; earlier++) {
        const struct seen_operation *each = operation_numbered(audit, earlier);
        const struct nand_operation *operation = &each->as_issued;
        if (each->done_ns == NEVER &&
            (operation->kind == OPERATION_READ ? operation->block == block
                                               : needs_programs && each->holds_survivors))
            need_add(audit, earlier);
    }
    audit->blocks[block].first_unfenced = number;
}

// With no buffer, a write waits for the pages that hold its units.
static bool command_waits_for(const struct audit *audit, const struct nand_operation *operation)
{
    if (operation->work != WORK_HOST_READ && operation->work != WORK_HOST_WRITE)
        return false;
    if (operation->kind == OPERATION_READ || audit->settings->write_buffer_bytes > 0)
        return operation->kind == OPERATION_READ;
    const struct ftl_request *request = &audit->request;
    physical_unit first = first_unit_of(audit, operation);
    for (physical_unit at = first; at < first + audit->geometry->page_units.value; at++) {
        uint64_t offset = (uint64_t)audit->ftl->nand.owners[at] * audit->geometry->unit_bytes;
        if (request->kind == FTL_WRITE && offset < request->offset_bytes + request->length_bytes &&
            offset + audit->geometry->unit_bytes > request->offset_bytes)
            return true;
    }
    return false;
}

static void operation_issue(struct audit *audit, const struct nand_operation *operation)
{
    uint64_t number = *number_of(audit, operation) = audit->operations.tail;
    uint64_t first_need = audit->needs.tail;
    struct seen_block *block = &audit->blocks[operation->block];
    // The hybrid map's merges also take units that are still in the controller's memory.
    bool relocates = operation->work == WORK_GC && audit->settings->mapping != MAPPING_HYBRID;
    if (operation->kind != OPERATION_READ) {
        need_add(audit, block->last_change);
        block->last_change = number;
    }
    if (operation->kind == OPERATION_ERASE)
        erase_needs_add(audit, operation->block, number);
    else if (relocates && operation->kind == OPERATION_READ)
        survivors_note_read(audit, operation, number);
    else if (relocates)
        survivors_need_reads(audit, operation);

    uint64_t command = command_waits_for(audit, operation) ? audit->request.tag : 0;
    command_numbered(audit, command)->operations_left++;
    *RING_PUSH(&audit->operations, seen_operation) = (struct seen_operation){
        .as_issued = *operation,
        .ready_ns = NEVER,
        .start_ns = NEVER,
        .done_ns = NEVER,
        .holds_survivors = holds_survivors(audit, operation),
        .command = command,
        .first_need = first_need,
        .need_end = audit->needs.tail,
    };
}

// ---- An operation's life

static bool holds_buffer_slot(const struct audit *audit, const struct nand_operation *operation)
{
    return operation->kind == OPERATION_PROGRAM && operation->work == WORK_HOST_WRITE &&
           audit->settings->write_buffer_bytes > 0;
}

static void operation_ready(struct audit *audit, const struct nand_operation *operation,
                            uint64_t now_ns)
{
    struct seen_operation *it = seen(audit, operation);
    check(it->ready_ns == NEVER);
    it->ready_ns = now_ns;
    occupancy_want(&audit->occupancy, operation->die, +1, now_ns);
    audit->host_programs_on_dies += holds_buffer_slot(audit, operation);
    check(audit->host_programs_on_dies * audit->settings->page_bytes <=
          audit->settings->write_buffer_bytes);
    if (!it->command)
        return;
    uint64_t decoded_ns = command_numbered(audit, it->command)->decoded_ns;
    check(now_ns >= decoded_ns);
    // With the whole map in memory, nothing but its die may hold up a read of the host's.
    if (operation->work == WORK_HOST_READ && audit->settings->mapping == MAPPING_PAGE)
        check(now_ns == decoded_ns);
}

static void operation_start(struct audit *audit, const struct nand_operation *operation,
                            uint64_t start_ns)
{
    struct seen_operation *it = seen(audit, operation);
    if (it->start_ns != NEVER)
        return;
    it->start_ns = start_ns;
    check(it->ready_ns <= start_ns);
    for (uint64_t i = it->first_need; i < it->need_end; i++)
        check(operation_numbered(audit, RING_AT(&audit->needs, need, i)->operation)->done_ns <=
              start_ns);
    uint32_t programmed_pages = audit->blocks[operation->block].programmed_pages;
    if (operation->kind == OPERATION_READ)
        check(operation->page < programmed_pages);
    if (operation->kind == OPERATION_PROGRAM)
        check(operation->page == programmed_pages);
}

// The operations of one command are alike but for their planes, and all start with the first.
static void command_work(struct audit *audit, struct activity activity)
{
    const struct nand_operation *first = activity.operation;
    unsigned planes = 0;
    audit->tally.multi_plane_commands += first->next && seen(audit, first)->start_ns == NEVER;
    for (const struct nand_operation *each = first; each; each = each->next) {
        check(each->die == first->die && each->kind == first->kind && each->page == first->page);
        check(!(planes >> each->plane & 1));
        planes |= 1U << each->plane;
        operation_start(audit, each, activity.start_ns);
        check(seen(audit, each)->start_ns == seen(audit, first)->start_ns);
        if (activity.kind == ACTIVITY_CELLS)
            seen(audit, each)->cells_ns += activity.end_ns - activity.start_ns;
    }
    occupancy_add(&audit->occupancy, first->die, activity.kind == ACTIVITY_TRANSFER,
                  activity.start_ns, activity.end_ns);
}

static uint64_t program_ns(const struct settings *settings, const struct nand_operation *program)
{
    return (uint64_t)((program->is_slc ? settings->slc_program_ns : settings->program_ns) *
                      (1 + settings->write_overhead));
}

static void operation_end(struct audit *audit, const struct nand_operation *operation,
                          uint64_t now_ns)
{
    const struct settings *settings = audit->settings;
    struct seen_operation *it = seen(audit, operation);
    check(it->done_ns == NEVER && it->start_ns <= now_ns);
    it->done_ns = now_ns;
    occupancy_want(&audit->occupancy, operation->die, -1, now_ns);
    audit->host_programs_on_dies -= holds_buffer_slot(audit, operation);

    // However often it was suspended, the cells took their whole time.
    uint32_t *programmed_pages = &audit->blocks[operation->block].programmed_pages;
    if (operation->kind == OPERATION_PROGRAM) {
        check(it->cells_ns == operation->size * program_ns(settings, operation));
        *programmed_pages += operation->size;
    } else if (operation->kind == OPERATION_ERASE) {
        check(it->cells_ns == (uint64_t)settings->erase_ns);
        *programmed_pages = 0;
    } else {
        // No page of a word line takes less than two thirds of the mean to sense.
        check((double)(now_ns - it->start_ns) + 1 >=
              (operation->is_slc ? settings->slc_read_ns : settings->read_ns * 2 / 3) +
                  operation->size * (SECTOR_BYTES + settings->ecc_bytes) * settings->byte_ns);
    }
    struct seen_command *command = command_numbered(audit, it->command);
    command->operations_left--;
    command->earliest_ns = max_u64(command->earliest_ns, now_ns + command->link_ns);
}

static void activity_observe(void *context, struct activity activity)
{
    struct audit *audit = context;
    audit->tally.suspends += activity.kind == ACTIVITY_SUSPEND;
    if (activity.kind == ACTIVITY_ISSUED)
        operation_issue(audit, activity.operation);
    else if (activity.kind == ACTIVITY_READY)
        operation_ready(audit, activity.operation, activity.start_ns);
    else if (activity.kind == ACTIVITY_DONE)
        operation_end(audit, activity.operation, activity.start_ns);
    else if (activity.kind != ACTIVITY_TAKEN)
        command_work(audit, activity);
}

// ---- The host's commands

void audit_submit(struct audit *audit, struct ftl_request request)
{
    const struct settings *settings = audit->settings;
    bool has_data = request.kind == FTL_READ || request.kind == FTL_WRITE;
    uint64_t link_ns = has_data && settings->link_bytes_per_second
                           ? request.length_bytes * 1000000000 / settings->link_bytes_per_second
                           : 0;
    audit->decoded_ns =
        max_u64(audit->decoded_ns, request.arrival_ns) + (uint64_t)settings->command_ns;
    uint64_t decoded_ns = audit->decoded_ns + (uint64_t)settings->pipeline_ns;
    ftl_catch_up(audit->ftl, request.arrival_ns);
    request.tag = audit->commands.tail;
    audit->request = request;
    *RING_PUSH(&audit->commands, seen_command) = (struct seen_command){
        .decoded_ns = decoded_ns,
        .link_ns = request.kind == FTL_READ ? link_ns : 0,
        .earliest_ns = decoded_ns + link_ns,
    };
    check(ftl_submit(audit->ftl, &request).status == FTL_OK);
    audit->request.tag = 0;
}

void audit_complete(struct audit *audit, struct ftl_completion completion)
{
    check(completion.tag > 0 && completion.tag < audit->commands.tail);
    struct seen_command *command = command_numbered(audit, completion.tag);
    check(!command->is_complete);
    check(command->operations_left == 0 && completion.completion_ns >= command->earliest_ns);
    command->is_complete = true;
}

// ---- The whole run

struct audit *audit_open(struct ftl *ftl, const char *label)
{
    const struct geometry *geometry = &ftl->nand.geometry;
    struct audit *audit = check_memory(malloc(sizeof *audit));
    *audit = (struct audit){
        .ftl = ftl,
        .settings = &ftl->settings,
        .geometry = geometry,
        .label = label,
        .blocks = check_memory(calloc(geometry->blocks, sizeof *audit->blocks)),
        .by_task = check_memory(calloc(TASKS_MOST, sizeof(uint64_t))),
        .survivor_reads = check_memory(calloc(ftl->map.units, sizeof(uint64_t))),
    };
    occupancy_init(&audit->occupancy, geometry->dies, geometry->channels);
    *RING_PUSH(&audit->operations, seen_operation) = (struct seen_operation){0};
    *RING_PUSH(&audit->commands, seen_command) = (struct seen_command){.is_complete = true};
    for (uint32_t block = 0; block < geometry->blocks; block++)
        while (audit->blocks[block].programmed_pages < geometry->pages_per_block &&
               nand_is_programmed(
                   &ftl->nand, (struct page_address){block, audit->blocks[block].programmed_pages}))
            audit->blocks[block].programmed_pages++;
    ftl->schedule.dies.observe = activity_observe;
    ftl->schedule.dies.observer_context = audit;
    return audit;
}

void audit_close(struct audit *audit, struct audit_tally *tally)
{
    ftl_settle(audit->ftl);
    audit->ftl->schedule.dies.observe = NULL;
    for (uint64_t i = 1; i < audit->operations.tail; i++)
        check(operation_numbered(audit, i)->done_ns != NEVER);
    for (uint64_t i = 1; i < audit->commands.tail; i++)
        check(command_numbered(audit, i)->is_complete);
    struct occupancy_totals totals = occupancy_check(&audit->occupancy, audit->label);
    check(totals.wanted_ns == ftl_counters(audit->ftl)->die_busy_ns);
    check(audit->tally.suspends == ftl_counters(audit->ftl)->suspends);

    tally->operations += audit->operations.tail - 1;
    tally->commands += audit->commands.tail - 1;
    tally->suspends += audit->tally.suspends;
    tally->multi_plane_commands += audit->tally.multi_plane_commands;
    tally->channel_waits += totals.channel_waits;
    tally->survivors += audit->tally.survivors;
    occupancy_free(&audit->occupancy);
    ring_free(&audit->operations);
    ring_free(&audit->commands);
    ring_free(&audit->needs);
    free(audit->blocks);
    free(audit->by_task);
    free(audit->survivor_reads);
    free(audit);
}
