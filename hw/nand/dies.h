// SPDX-License-Identifier: GPL-2.0-or-later
// The time that NAND takes: each die's queues, and the channels that the dies share.
//
// The firmware adds an operation once it is ready, that is, once it waits for nothing but its die.
// A die runs one command at a time. A command is one operation, or several of one kind on the same
// page of different planes, which start together. It goes through these phases, and each ends with
// an event:
//
//   read      sense, then send each page over the channel
//   program   load each page over the channel, then program
//   erase     erase
//
// A read that the host waits for has priority: it passes other work, and can suspend the last phase
// of a program or an erase. docs/how-it-works/timing.md draws all this.
//
// The caller keeps the clock. It repeats dies_next, dies_step and dies_go_on for each event in
// order of time, and calls dies_decide after adding operations. The operations stay the caller's:
// the dies only link them into queues, and dies_step hands them back.
#pragma once

#include "common/inlining.h"
#include "hw/nand/events.h"
#include "hw/nand/geometry.h"
#include "hw/nand/operation.h"

enum die_phase {
    DIE_IDLE,
    DIE_SENSING,          // reading cells into the die's page register
    DIE_AWAITING_CHANNEL, // its next page must cross the channel, which is busy
    DIE_SENDING,          // a read's page is crossing to the controller
    DIE_LOADING,          // a program's page, not its last, is crossing to the die
    DIE_CHANGING_CELLS,   // programming or erasing; it includes loading a program's last page
    DIE_SUSPENDING,       // stopping a program or an erase, to serve a read
};

// A singly linked list, through each operation's `next`.
struct operation_queue {
    struct nand_operation *first; // NULL if it is empty
    struct nand_operation **end;  // the last operation's `next`, or `first` if there is none
};

struct die {
    enum die_phase phase; // what it is doing now
    uint32_t number;      // its index in `table`, and the source number of its event
    bool must_decide;     // it is on the list `undecided`
    bool is_shielded; // the stretch under way may not be suspended, so that reads cannot starve it
    uint32_t reads_passed;          // priority reads served in a row while other work waited
    uint32_t pages_to_load;         // of the program under way, that have yet to cross the channel
    struct nand_operation *command; // the operations under way, one for each plane; or NULL
    struct operation_queue priority_reads, others; // operations that are ready
    struct channel *channel;                       // that it shares with other dies
    struct die *next_on_channel;                   // in the channel's queue of waiting dies
    struct die *next_undecided;                    // in the list `undecided`

    // A stretch is a period of programming or erasing with no break. A command takes more than one
    // if it is suspended, or if only its first part is shielded.
    uint64_t stretch_start_ns, stretch_end_ns;
    uint64_t remaining_ns;            // the command's time that is left after this stretch
    struct nand_operation *suspended; // the command that reads have interrupted, or NULL

    uint64_t counted_ns; // the moment up to which its busy time has been counted
    uint64_t busy_ns;    // the busy time so counted, since the drive opened
};

// A channel has no event of its own. While dies await it, exactly one of them has an event for the
// moment at which it comes free.
struct channel {
    uint64_t free_ns;               // the end of the latest transfer
    uint32_t awaiting;              // the number of dies that wait for it
    uint32_t reads_passed;          // priority reads served in a row while other dies waited
    struct die *first[2], *last[2]; // two queues of those dies: [true] has the priority reads
};

// What an observer is told about an operation. ISSUED, READY, TAKEN and DONE are instants, and the
// rest are intervals.
enum activity_kind {
    ACTIVITY_ISSUED,   // the firmware has made the operation, which may still wait for others
    ACTIVITY_READY,    // it has joined its die's queue
    ACTIVITY_TAKEN,    // its die has begun a program or an erase, or has gone back to it
    ACTIVITY_SENSE,    // its die reads the cells
    ACTIVITY_TRANSFER, // a page crosses the channel
    ACTIVITY_CELLS,    // one stretch of a program or an erase, reported when it has ended
    ACTIVITY_SUSPEND,  // its die is stopping it for a read
    ACTIVITY_DONE,
};

struct activity {
    enum activity_kind kind; // what the die or the channel did
    // For ACTIVITY_SENSE and ACTIVITY_CELLS, its `next` leads to the rest of the command.
    const struct nand_operation *operation;
    uint64_t start_ns, end_ns; // by the drive's clock
};

struct dies {
    struct events_tree events;     // one for each die
    struct die *table;             // `count` dies, by number
    struct die *undecided;         // a list of the dies that must consider new work in dies_decide
    struct channel *channels;      // by number
    uint32_t count, channel_count; // of dies, and of channels
    // The scheduler, which the firmware sets. A die takes the lowest rank first, and a tie goes to
    // the operation that was ready first. With NULL all operations have the same rank.
    uint64_t (*rank)(void *scheduler, const struct nand_operation *operation);
    void *scheduler; // the first argument of `rank`

    bool reads_go_first;            // read-priority
    uint32_t reads_passed_most;     // read-priority-limit
    unsigned suspendable;           // a bit for each enum operation_kind that a read may suspend
    bool has_planes;                // a die has more than one
    bool has_transfers;             // crossing a channel takes time
    struct divisor word_line_pages; // pages that share the same cells
    uint64_t sense_ns[WORD_LINE_PAGES_MOST]; // by a page's place in its word line
    uint64_t program_ns, erase_ns;           // for a page, and for a block
    uint64_t suspend_ns;                     // what a die loses in stopping for a read
    uint64_t pulse_ns;  // a die can stop only between pulses of this length; 0 for at any time
    uint64_t finish_ns; // a stretch with no more than this left is not suspended
    uint64_t shield_ns; // the length of a shielded stretch
    uint64_t slc_sense_ns, slc_program_ns; // in a block of the SLC cache
    uint32_t page_sectors;                 // the sectors in a page
    uint64_t page_transfer_ns;             // for a whole page to cross a channel
    double sector_transfer_ns;             // for a sector, with its error-correcting code

    uint64_t *busy_ns, *suspends; // the caller's counters, summed over the dies

    // Is told of every activity, unless it is NULL.
    void (*observe)(void *context, struct activity activity);
    void *observer_context; // the first argument of `observe`
};

// Takes its tables from `arena`; check `arena->failed` afterwards. The dies add to the two
// counters, which must outlive them.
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

// Runs that die's event, whose time is `now_ns`. Returns the operations that have ended, linked by
// `next`, or NULL. The caller adds the operations that were waiting for them, and then calls
// dies_go_on, in which the die takes its next command if it has come free.
struct nand_operation *dies_step(struct dies *dies, struct die *die, uint64_t now_ns);
void dies_go_on(struct dies *dies, struct die *die, uint64_t now_ns);

// Lets each die that has been given new work start a command, or suspend one. Call it before time
// passes, if `undecided` is not empty. Deciding apart from dies_add lets the operations of one
// instant become the planes of one command.
void dies_decide(struct dies *dies, uint64_t now_ns);

// A die's busy time is added to the counter only when the die falls idle. The first of these
// returns the busy time that is not in the counter yet, and the second adds it.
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

// The time for this many sectors of a read to cross the channel.
static inline uint64_t dies_send_ns(const struct dies *dies, uint32_t sectors)
{
    return sectors == dies->page_sectors ? dies->page_transfer_ns
                                         : multiply_rounded(sectors, dies->sector_transfer_ns);
}

// The slow half of dies_tell, kept out of line.
void dies_tell_observer(const struct dies *dies, enum activity_kind kind,
                        const struct nand_operation *operation, uint64_t start_ns,
                        uint64_t end_ns) SELDOM;

// Reports an activity to the observer, if there is one.
static inline void dies_tell(const struct dies *dies, enum activity_kind kind,
                             const struct nand_operation *operation, uint64_t start_ns,
                             uint64_t end_ns)
{
    if (dies->observe)
        dies_tell_observer(dies, kind, operation, start_ns, end_ns);
}
