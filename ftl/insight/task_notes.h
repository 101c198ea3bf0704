// SPDX-License-Identifier: GPL-2.0-or-later
// Notes that an observer keeps about tasks, in an array of its own. A task fills exactly two cache
// lines, and the emulator's speed depends on that, so there is no room for them in the task.
#pragma once

#include "common/check.h"
#include "ftl/schedule/task.h"

#include <stdlib.h>

// It starts zeroed, and all its notes are of one size. Release it with free(notes->bytes).
struct task_notes {
    char *bytes;  // the notes, by the task's number in its pool
    size_t count; // notes that there is room for
};

// Returns a task's note. It still holds whatever was written for an earlier task with the same
// number, so write it before reading it. The pointer is good until the next call.
static inline void *task_note(struct task_notes *notes, const struct task *task, size_t note_bytes)
{
    size_t number = task->ticket % (1U << TASK_NUMBER_BITS);
    if (number >= notes->count) {
        notes->count = 2 * number + 1;
        notes->bytes = check_memory(reallocarray(notes->bytes, notes->count, note_bytes));
    }
    return notes->bytes + number * note_bytes;
}
