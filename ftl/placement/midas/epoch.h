// SPDX-License-Identifier: GPL-2.0-or-later
// How MiDAS changes its chain of groups. An epoch is a stretch of host writes over which it
// measures how long data lives. After each epoch it plans a new chain. During an epoch it compares
// each group's victims with the prediction, and cuts the chain at a group that does much worse.
#pragma once

#include "ftl/placement/midas/state.h"

// Call these for each unit that the host writes or trims. A write may end the epoch.
void epoch_note_write(struct ssdlab_drive *drive, uint32_t unit, bool is_hot);
void epoch_note_trim(struct ssdlab_drive *drive, uint32_t unit);

// Call this for each victim. It may cut the chain.
void epoch_note_victim(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim);
