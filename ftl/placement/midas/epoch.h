// SPDX-License-Identifier: GPL-2.0-or-later
// How MiDAS changes its chain of groups: it plans a new one after each epoch, and gives up the part
// of one whose predictions have gone wrong.
#pragma once

#include "ftl/placement/midas/state.h"

// To be called for each unit that the host writes, and for each that it trims.
void epoch_note_write(struct ssdlab_drive *drive, uint32_t unit, bool is_hot);
void epoch_note_trim(struct ssdlab_drive *drive, uint32_t unit);

void epoch_note_victim(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim);
