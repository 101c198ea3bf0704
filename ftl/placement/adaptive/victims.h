// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive policy's choice of victims.
#pragma once

#include <ssdlab/policy.h>

uint32_t adaptive_choose_victim(struct ssdlab_drive *drive);
