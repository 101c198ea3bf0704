// SPDX-License-Identifier: GPL-2.0-or-later
// A scheduler decides the order in which a die does its ready operations. It is one file here and
// one row of table.c.
//
// The die itself applies read priority and the limit on it, so no scheduler can starve a write by
// favouring reads. The scheduler orders everything else.
#pragma once

#include "hw/nand/operation.h"

#include <stddef.h>

struct scheduler_policy {
    const char *name;
    const char *help;

    // Called as an operation becomes ready. The lowest rank goes first, and of equals the one that
    // was ready first. NULL gives them all the same rank.
    uint64_t (*rank)(const struct nand_operation *operation);
};

extern const struct scheduler_policy *const scheduler_policies[];
extern const size_t scheduler_policy_count;

// NULL if there is none of that name.
const struct scheduler_policy *scheduler_policy_find(const char *name);
