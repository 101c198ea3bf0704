// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/placement/placement.h"

const struct placement_policy *placement_policy_find(const char *name)
{
    for (size_t i = 0; i < placement_policy_count; i++)
        if (!strcmp(placement_policies[i]->name, name))
            return placement_policies[i];
    return NULL;
}

void placement_init(struct placement *placement, struct arena *arena,
                    const struct superblocks *superblocks, uint64_t (*lifetimes)[LIFETIME_CLASSES])
{
    const struct layout *layout = superblocks->layout;
    *placement = (struct placement){
        .policy = placement_policy_find(layout->settings->placement),
        .settings = layout->settings,
        .layout = layout,
        .superblocks = superblocks,
        .user_units = layout_user_units(layout),
        .lifetimes = lifetimes,
    };
    placement->state = ARENA_NEW(arena, uint8_t, placement->policy->state_bytes);
    if (layout->record_units) {
        placement->record_units = divisor_make(layout->record_units);
        placement->record_count = (uint32_t)divide_up(placement->user_units, layout->record_units);
        placement->records = ARENA_NEW(arena, uint32_t, placement->record_count);
    }
}

void placement_forget(struct placement *placement)
{
    if (placement->layout->oracle)
        return;
    memset(placement->state, 0, placement->policy->state_bytes);
    // Writing only where there is something keeps untouched memory untouched.
    for (uint32_t i = 0; i < placement->record_count; i++)
        if (placement->records[i])
            placement->records[i] = 0;
}
