// SPDX-License-Identifier: GPL-2.0-or-later
// `timeline=FILE`: what the dies, the channels, GC and the host did in a window of time.
//
// The events stay in memory until the drive closes. So writing the file does not slow the run, and
// the events of a warm-up can be dropped. timeline_file.c writes the file.
#pragma once

#include "common/ring.h"
#include "ftl/blocks/superblock.h"
#include "ftl/ftl.h"
#include "ftl/insight/task_notes.h"
#include "ftl/schedule/schedule.h"

struct timeline_event {
    uint64_t start_ns; // by the drive's clock
    uint64_t end_ns;   // NEVER for a command or a victim that has not ended
    enum {
        EVENT_OF_NAND,
        EVENT_OF_VICTIM,
        EVENT_OF_COMMAND
    } type;
    union {
        struct {
            uint32_t block;     // of the first plane, if there are several
            uint16_t page, die; // the page in that block, and the die in the array
            uint8_t activity;   // enum activity_kind
            uint8_t kind;       // enum operation_kind
            uint8_t work;       // enum work_class
            uint8_t planes;     // how many planes work together
        } nand;
        struct {
            uint32_t superblock, valid_units, units; // its id, its live units and its size
            uint32_t erases_left;                    // that have been issued and have not ended
            uint8_t stream;                          // that the victim belongs to
            uint8_t cause;                           // enum program_cause
        } victim;
        struct {
            uint64_t offset_bytes, length_bytes; // on the whole drive
            uint8_t kind;                        // enum ftl_request_kind
        } command;
    };
};

struct timeline {
    const struct settings *settings;       // the drive's
    const struct superblocks *superblocks; // the superblocks that events speak of
    const struct schedule *schedule;       // the tasks that events speak of, and the clock

    uint64_t start_ns, end_ns; // an event is kept if it starts in this window
    bool is_full;              // timeline-events was reached, and `end_ns` is when that happened

    // Of struct timeline_event. An event's name is its position in the ring plus one, and 0 names
    // none. Positions only grow, so a name from before a restart finds nothing.
    struct ring_queue events;
    uint64_t *victims;       // by superblock: the name of its victim event, until it is erased
    struct task_notes notes; // the name of a command's own event, or of an erase's victim's
};

void timeline_init(struct timeline *timeline, struct arena *arena,
                   const struct superblocks *superblocks, const struct schedule *schedule);
void timeline_free(struct timeline *timeline);

// Forgets all events. The settings' window counts from now.
void timeline_restart(struct timeline *timeline);

// To be told of every stage of every NAND operation.
void timeline_observe(struct timeline *timeline, struct activity activity);

// GC has chosen a victim. Its event lasts until the last of its blocks has been erased.
SELDOM void timeline_note_victim(struct timeline *timeline, uint32_t id, enum program_cause cause);

void timeline_begin_command(struct timeline *timeline, const struct task *command,
                            const struct ftl_request *request, uint64_t arrival_ns);
void timeline_end_command(struct timeline *timeline, const struct task *command);
