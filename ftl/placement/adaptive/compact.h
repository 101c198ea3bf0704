// SPDX-License-Identifier: GPL-2.0-or-later
// Compact records: four bits a unit, for adaptive-bits=4.
//
// They hold the unit's usual life to the nearest doubling, and nothing else. Its age is not stored.
// The firmware knows when each superblock was filled, and the policy notes how old data is on
// average when it enters each stream, and the sum of the two stands in for it. These functions turn
// a code into a whole record of history.h and back, so the rest of the policy works alike with
// either kind.
#pragma once

#include "ftl/placement/adaptive/state.h"

// The kind is KIND_NONE if the unit holds no data.
uint32_t compact_load(const struct ssdlab_drive *drive, uint32_t unit);

// Keeps what it can of a past that life_end has returned. Returns the record of a life that begins
// now, with the class that compact_load will give.
uint32_t compact_store(struct ssdlab_drive *drive, uint32_t unit, uint32_t past);

// To be called when GC moves a unit of this age. A life that is far longer than its code says
// raises the code at once, since the age will be known less well by the time that it ends.
void compact_note_survival(struct ssdlab_drive *drive, uint32_t unit, uint32_t age_ticks);

// To be called when a unit of this age goes to a stream, after either of those two.
void compact_note_entry(struct ssdlab_drive *drive, uint32_t unit, unsigned stream,
                        uint32_t age_ticks);
