// SPDX-License-Identifier: GPL-2.0-or-later
// The time that NAND takes: each die's queues, and the channels that the dies share.
//
// The firmware adds an operation once nothing but its die stands in its way. A die runs one command
// at a time. A command is one operation, or several of one kind on the same page of different
// planes, which start together. It goes through these phases, and each ends with an event:
//
//   read      sense, then send each page over the channel
//   program   load each page over the channel, then program
//   erase     erase
//
// A read that the host waits for can suspend the last phase of a program or an erase.
// docs/timing.md draws all this.
#pragma once

#include "common/inlining.h"
#include "hw/nand/events.h"
#include "hw/nand/geometry.h"
#include "hw/nand/operation.h"

enum die_phase {
    DIE_IDLE,
    DIE_SENSING,
    DIE_AWAITING_CHANNEL,
    DIE_SENDING,
    DIE_LOADING,
    DIE_CHANGING_CELLS, // programming or erasing
    DIE_SUSPENDING,
};

struct operation_queue {
    struct nand_operation *first;
    struct nand_operation **end; // the link after the last
};

struct die {
    enum die_phase phase;
    uint32_t number;
    bool must_decide;       // it is on the list `undecided`
    bool is_shielded;       // what it is doing to the cells cannot be suspended just now
    uint32_t reads_passed;  // in a row, while other work waited
    uint32_t pages_to_load; // of the program under way
    struct nand_operation *command;
    struct operation_queue priority_reads, others;
    struct channel *channel;
    struct die *next_on_channel; // among those that await it
    struct die *next_undecided;

    // A program or an erase changes the cells in one or more stretches.
    uint64_t stretch_start_ns, stretch_end_ns;
    uint64_t remaining_ns; // of it, after this stretch
    struct nand_operation *suspended;

    uint64_t counted_ns; // its busy time up to here is in the count
    uint64_t busy_ns;    // that busy time, since the drive opened
};

// A channel has no event of its own. While dies await it, one of them has an event for the moment
// at which it comes free.
struct channel {
    uint64_t free_ns; // the end of the latest transfer
    uint32_t awaiting;
    uint32_t reads_passed;
    struct die *first[2], *last[2]; // the dies that await it: [true] has those with priority
};

// What an observer is told. The first three and the last take no time.
enum activity_kind {
    ACTIVITY_ISSUED, // the firmware has made the operation, which may still wait for others
    ACTIVITY_READY,
    ACTIVITY_TAKEN, // its die has begun a program or an erase, or has gone back to it
    ACTIVITY_SENSE,
    ACTIVITY_TRANSFER,
    ACTIVITY_CELLS, // one stretch of a program or an erase; it is told when it has ended
    ACTIVITY_SUSPEND,
    ACTIVITY_DONE,
};

struct activity {
    enum activity_kind kind;
    // For ACTIVITY_SENSE and ACTIVITY_CELLS, its `next` leads to the rest of the command.
    const struct nand_operation *operation;
    uint64_t start_ns, end_ns;
};

struct dies {
    struct events_tree events; // one for each die
    struct die *table;
    struct die *undecided; // dies that have something new to consider
    struct channel *channels;
    uint32_t count, channel_count;
    // The scheduler, which the firmware sets. A die takes the lowest rank first, and of equals the
    // one that was ready first. With NULL they all have the same rank.
    uint64_t (*rank)(void *scheduler, const struct nand_operation *operation);
    void *scheduler;

    bool reads_go_first;
    uint32_t reads_passed_most;
    unsigned suspendable; // a bit for each kind of operation
    bool has_planes, has_transfers;
    struct divisor word_line_pages;
    uint64_t sense_ns[WORD_LINE_PAGES_MOST]; // by a page's place in its word line
    uint64_t program_ns, erase_ns, suspend_ns, pulse_ns, finish_ns, shield_ns;
    uint64_t slc_sense_ns, slc_program_ns;
    uint32_t page_sectors;
    uint64_t page_transfer_ns;
    double sector_transfer_ns;

    uint64_t *busy_ns, *suspends; // counters

    // May be NULL.
    void (*observe)(void *context, struct activity activity);
    void *observer_context;
};

void dies_init(struct dies *dies, struct arena *arena, const struct settings *settings,
               uint64_t *busy_ns, uint64_t *suspends);

// Takes t-read, t-program and t-erase from these settings, for the commands that start from now on.
void dies_set_times(struct dies *dies, const struct settings *settings);

// Forgets every operation, as a power cut does.
void dies_clear(struct dies *dies, uint64_t now_ns);

// Queues an operation that is ready. It starts no sooner than the next dies_decide.
void dies_add(struct dies *dies, struct nand_operation *operation, uint64_t now_ns);

// The die whose event is the earliest. There must be one.
static inline struct die *dies_next(const struct dies *dies)
{
    return &dies->table[events_next_source(&dies->events)];
}

// Runs that die's event, whose time is `now_ns`, and returns the operations that it ends, or NULL.
// The caller adds the operations that this makes ready, and then calls dies_go_on, in which the die
// takes its next command if it has come free.
struct nand_operation *dies_step(struct dies *dies, struct die *die, uint64_t now_ns);
void dies_go_on(struct dies *dies, struct die *die, uint64_t now_ns);

// Lets each die that has been given something start a command, or suspend one. It must be called
// before time passes, if `undecided` is not empty.
void dies_decide(struct dies *dies, uint64_t now_ns);

// A die's busy time is counted when it falls idle. The first of these gives what is not in the
// counter yet, and the second puts it there.
uint64_t dies_uncounted_ns(const struct dies *dies, uint64_t now_ns);
void dies_count_busy_time(struct dies *dies, uint64_t now_ns);

// All the time that one die has been busy since the drive opened.
uint64_t dies_busy_ns_of(const struct dies *dies, uint32_t number, uint64_t now_ns);

static inline uint64_t dies_sense_ns(const struct dies *dies, const struct nand_operation *read)
{
    if (read->is_slc)
        return dies->slc_sense_ns;
    return dies->word_line_pages.value == 1
               ? dies->sense_ns[0]
               : dies->sense_ns[divisor_remainder(dies->word_line_pages, read->page)];
}

static inline uint64_t dies_send_ns(const struct dies *dies, uint32_t sectors)
{
    return sectors == dies->page_sectors ? dies->page_transfer_ns
                                         : multiply_rounded(sectors, dies->sector_transfer_ns);
}

void dies_tell_observer(const struct dies *dies, enum activity_kind kind,
                        const struct nand_operation *operation, uint64_t start_ns,
                        uint64_t end_ns) SELDOM;

static inline void dies_tell(const struct dies *dies, enum activity_kind kind,
                             const struct nand_operation *operation, uint64_t start_ns,
                             uint64_t end_ns)
{
    if (dies->observe)
        dies_tell_observer(dies, kind, operation, start_ns, end_ns);
}
