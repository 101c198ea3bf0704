// SPDX-License-Identifier: GPL-2.0-or-later
// Finds what the user probably meant by a name that is not known.
#pragma once

#include "common/problem.h"

struct suggestion {
    const char *typed; // set this and leave the rest zero
    const char *best;  // the nearest name offered, or NULL if none was near
    unsigned distance; // the edit distance from `typed` to `best`
};

// Call this with each valid name. It keeps the nearest.
void suggestion_offer(struct suggestion *suggestion, const char *name);

// Says that `subject` does not know the name typed, and that it takes `names`. Returns false.
bool suggestion_refuse(const struct suggestion *suggestion, const char *subject, const char *names,
                       struct problem *problem);
