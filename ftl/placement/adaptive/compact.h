// SPDX-License-Identifier: GPL-2.0-or-later
// Compact records: four bits a unit, for adaptive-bits=4.
//
// The four bits, called a code, give the unit's usual life to the nearest doubling. The unit's age
// is not stored, but estimated:
//
//   age = the time since it was put in its superblock (ssdlab_placed_at)
//         + the mean age at which data of its code enters that stream (`entry_ages`)
//
// These functions turn a code into a full record (history.h) and back, so the rest of the policy
// works alike with either form.
#pragma once

#include "ftl/placement/adaptive/state.h"

// The unit's code and estimated age as a full record. Its kind is KIND_NONE if the unit holds no
// data.
uint32_t compact_load(const struct ssdlab_drive *drive, uint32_t unit);

// Stores as the unit's code a history that life_end has returned. Returns the record of a life that
// begins now, with the class that compact_load will give.
uint32_t compact_store(struct ssdlab_drive *drive, uint32_t unit, uint32_t past);

// Call this when GC moves a unit of this age. If the unit has lived far longer than its code says,
// the code is raised at once, since the age will be known less well by the time that the unit dies.
void compact_note_survival(struct ssdlab_drive *drive, uint32_t unit, uint32_t age_ticks);

// Updates `entry_ages` when a unit of this age goes to a stream. Call it after compact_store or
// compact_note_survival, since they may change the code.
void compact_note_entry(struct ssdlab_drive *drive, uint32_t unit, unsigned stream,
                        uint32_t age_ticks);
