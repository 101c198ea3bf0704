// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a state file that hold what the policies have learnt and counted.
#include "ftl/state/parts.h"

#include <stdio.h>

void state_policy(struct state_body *body)
{
    policy_serialize(body->ftl->placement, body->archive, body->version);
}

void state_records(struct state_body *body)
{
    const struct ssdlab_drive *drive = &body->ftl->placement->drive;
    archive_sparse(body->archive, drive->records, drive->record_count * sizeof(uint32_t));
}

bool state_has_role(const struct ftl *ftl, enum policy_role role)
{
    const struct policy *policy = ftl->policies.roles[role];
    for (unsigned earlier = 0; earlier < role; earlier++)
        if (ftl->policies.roles[earlier] == policy)
            return false;
    return policy->code->counters[0] || (role != ROLE_PLACEMENT && policy->code->serialize);
}

// The victim policy and the scheduler may differ from run to run. If the part was saved by another
// policy it is skipped, and this run's policy starts afresh. The placement's state is not here, but
// in the section PLCY.
static void role_serialize(struct state_body *body, enum policy_role role)
{
    struct archive *archive = body->archive;
    struct policy *policy = body->ftl->policies.roles[role];
    char name[SSDLAB_NAME_BYTES] = {0};
    uint32_t version = policy_state_version(policy);
    snprintf(name, sizeof name, "%s", policy->code->name);
    archive_bytes(archive, name, sizeof name);
    if (strncmp(name, policy->code->name, sizeof name) != 0) {
        archive_skip(archive, body->length - min_u64(body->length, archive->bytes));
        return;
    }
    archive_u64s(archive, policy->drive.counters, SSDLAB_COUNTERS_MOST);
    archive_u32(archive, &version);
    if (version > policy_state_version(policy))
        archive_fail(archive, "it was saved by a newer version of its plug-in");
    else if (role != ROLE_PLACEMENT)
        policy_serialize(policy, archive, version);
}

void state_placement_role(struct state_body *body)
{
    role_serialize(body, ROLE_PLACEMENT);
}

void state_victim_role(struct state_body *body)
{
    role_serialize(body, ROLE_VICTIMS);
}

void state_scheduler_role(struct state_body *body)
{
    role_serialize(body, ROLE_SCHEDULER);
}
