// SPDX-License-Identifier: GPL-2.0-or-later
// The admin commands and the features that only PCIe has: those of queues and of interrupts.
#pragma once

#include "hostif/admin/features.h"
#include "hostif/core/command_set.h"

extern const struct command_type pci_admin_commands[OPCODES];
extern const struct feature_type pci_features[FEATURE_IDS];
