// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive policy's choice of victims.
#pragma once

#include <ssdlab/policy.h>

// Returns the superblock with the lowest break-even price that it finds. It also adds that price to
// the evidence from which the next plan updates the price of spare space.
uint32_t adaptive_choose_victim(struct ssdlab_drive *drive);
