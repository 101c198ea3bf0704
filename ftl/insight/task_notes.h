// SPDX-License-Identifier: GPL-2.0-or-later
// A note for each task, kept outside it. A task fills two cache lines exactly, and the drive's
// speed rests on that, so what only an observer needs lies here.
#pragma once

#include "common/check.h"
#include "ftl/schedule/task.h"

#include <stdlib.h>

// It starts zeroed, and all its notes are of one size. Release it with free(notes->bytes).
struct task_notes {
    char *bytes;
    size_t count;
};

// The note holds what was last written for a task in this memory, so a new task's must be written
// before it is read. The pointer is good until the next call.
static inline void *task_note(struct task_notes *notes, const struct task *task, size_t note_bytes)
{
    size_t number = task->ticket % (1U << TASK_NUMBER_BITS);
    if (number >= notes->count) {
        notes->count = 2 * number + 1;
        notes->bytes = check_memory(reallocarray(notes->bytes, notes->count, note_bytes));
    }
    return notes->bytes + number * note_bytes;
}
