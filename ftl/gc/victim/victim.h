// SPDX-License-Identifier: GPL-2.0-or-later
// A victim policy chooses the superblock that GC collects next. It is one file here and one row of
// table.c.
#pragma once

#include "ftl/gc/victim_index.h"
#include "ftl/placement/placement.h"

struct victim_search {
    struct superblocks *superblocks;
    struct victim_index *index;
    struct victim_filter filter; // GC may need blocks on one plane; some superblock passes
    const struct settings *settings;
    struct placement *placement;
    struct random *random;
};

struct victim_policy {
    const char *name;
    const char *help;
    const char *placement; // the only placement that it works with; NULL for any

    // Returns a closed superblock that passes the filter. It may be full, but in the long run the
    // policy must reach those that are not.
    uint32_t (*choose)(const struct victim_search *search);
};

extern const struct victim_policy *const victim_policies[];
extern const size_t victim_policy_count;

// NULL if there is none of that name.
const struct victim_policy *victim_policy_find(const char *name);
