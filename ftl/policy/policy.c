// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/policy/policy.h"

#include "common/plugin.h"
#include "ftl/policy/streams.h"

#include <stdarg.h>
#include <stdio.h>

_Static_assert((int)SSDLAB_LIFETIME_CLASSES == LIFETIME_CLASSES &&
                   (int)SSDLAB_NAME_BYTES == POLICY_COUNTER_NAME_BYTES,
               "the header and the statistics agree");
_Static_assert((int)SSDLAB_READ == OPERATION_READ && (int)SSDLAB_PROGRAM == OPERATION_PROGRAM &&
                   (int)SSDLAB_ERASE == OPERATION_ERASE &&
                   (int)SSDLAB_FOR_HOST_READ == WORK_HOST_READ &&
                   (int)SSDLAB_FOR_HOST_WRITE == WORK_HOST_WRITE && (int)SSDLAB_FOR_GC == WORK_GC &&
                   (int)SSDLAB_FOR_MAP == WORK_MAP,
               "the header and the dies agree");

// Returns the drive's instance of `code`, which is made when its first role needs it.
static struct policy *policy_add(struct policies *policies, struct arena *arena,
                                 const struct layout *layout, const struct ssdlab_policy *code)
{
    for (unsigned i = 0; i < policies->count; i++)
        if (policies->each[i].code == code)
            return &policies->each[i];
    struct policy_world *world = &policies->world;
    struct policy *policy = &policies->each[policies->count++];
    *policy = (struct policy){
        .drive = {.shape = policy_shape(world->settings),
                  .stream_count = layout->placed_streams,
                  .state = ARENA_NEW(arena, uint8_t, code->state_bytes),
                  .lifetimes = world->lifetimes,
                  .write_clock = &world->superblocks->write_clock,
                  .calls = &policy_calls},
        .code = code,
        .world = world,
        .filter = NO_FILTER,
    };
    plugin_values_for(code, world->settings, policy->drive.settings);
    return policy;
}

void policies_init(struct policies *policies, struct arena *arena, const struct layout *layout)
{
    for (unsigned role = 0; role < POLICY_ROLES; role++)
        policies->roles[role] =
            policy_add(policies, arena, layout, policy_in_role(layout->settings, role));
    struct ssdlab_drive *drive = &policies->roles[ROLE_PLACEMENT]->drive;
    if (!layout->record_units)
        return;
    drive->record_units = layout->record_units;
    drive->record_reciprocal = divisor_make(layout->record_units).reciprocal;
    drive->record_count = (uint32_t)divide_up(drive->shape.user_units, layout->record_units);
    drive->records = ARENA_NEW(arena, uint32_t, drive->record_count);
}

// An oracle is a placement that was told the write rates before the run. It could not learn them
// again after a power cut, so its state is taken to lie in NAND.
static bool policy_is_oracle(const struct policy *policy)
{
    return policy->code->lay_out && policy->world->superblocks->layout->oracle;
}

void policies_start(struct policies *policies)
{
    for (struct policy *each = policies->each; each < policies->each + policies->count; each++) {
        if (each->code->start && !each->has_started)
            each->code->start(&each->drive);
        each->has_started = true;
    }
}

void policies_free(struct policies *policies)
{
    for (unsigned i = 0; i < policies->count; i++)
        arena_free(&policies->each[i].arena);
}

void policies_forget(struct policies *policies)
{
    for (struct policy *each = policies->each; each < policies->each + policies->count; each++) {
        if (policy_is_oracle(each))
            continue;
        arena_free(&each->arena);
        each->allocated_bytes = 0;
        each->has_started = false;
        memset(each->drive.state, 0, each->code->state_bytes);
        // Writing a zero over a zero would make the host back a page that was never used.
        for (uint32_t i = 0; i < each->drive.record_count; i++)
            if (each->drive.records[i])
                each->drive.records[i] = 0;
    }
}

void policies_report(const struct policies *policies, struct drive_stats *stats)
{
    for (const struct policy *each = policies->each; each < policies->each + policies->count;
         each++) {
        uint64_t record_bytes = (uint64_t)each->drive.record_count * sizeof(uint32_t);
        stats->gauges.policy_record_bytes += record_bytes;
        stats->gauges.policy_memory_bytes +=
            record_bytes + each->code->state_bytes + each->allocated_bytes;
        for (unsigned i = 0; i < SSDLAB_COUNTERS_MOST && each->code->counters[i]; i++) {
            CHECK(stats->policy_counter_count < POLICY_COUNTERS_MOST);
            struct policy_counter *counter = &stats->policy_counters[stats->policy_counter_count++];
            snprintf(counter->name, sizeof counter->name, "%s", each->code->counters[i]);
            counter->value = each->drive.counters[i];
        }
    }
}

void policies_reset_counters(struct policies *policies)
{
    for (unsigned i = 0; i < policies->count; i++)
        memset(policies->each[i].drive.counters, 0, sizeof policies->each[i].drive.counters);
}

static void bytes_pass(struct ssdlab_archive *archive, void *bytes, size_t count)
{
    archive_bytes(archive->firmware, bytes, count);
}

void policy_serialize(struct policy *policy, struct archive *archive, uint32_t version)
{
    if (policy->code->serialize)
        policy->code->serialize(&policy->drive,
                                &(struct ssdlab_archive){version, bytes_pass, archive});
}

uint32_t policy_state_version(const struct policy *policy)
{
    return (uint32_t)max_u64(1, policy->code->state_version);
}

void policy_fail(struct policy *policy, const char *format, ...)
{
    struct problem *failure = &policy->world->failure;
    policy->world->writer->out_of_room = true;
    if (failure->text[0])
        return;
    va_list values;
    va_start(values, format);
    vsnprintf(failure->text, sizeof failure->text, format, values);
    va_end(values);
    problem_prefix(failure, "the policy '%s' gave an answer out of range: ", policy->code->name);
}

uint32_t policy_choose_victim(struct policy *policy, struct victim_filter filter)
{
    policy->filter = filter;
    uint32_t id = policy->code->choose_victim(&policy->drive);
    if (!ssdlab_may_collect(&policy->drive, id)) {
        bool is_closed = ssdlab_superblock(&policy->drive, id).state == SSDLAB_CLOSED;
        policy_fail(policy, "choose_victim returned %u, %s", id,
                    is_closed ? "for which ssdlab_may_collect is false"
                              : "which is not the number of a closed superblock");
        id = ssdlab_emptiest(&policy->drive);
    }
    policy->filter = NO_FILTER;
    return id;
}

uint64_t policy_rank(void *policy, const struct nand_operation *operation)
{
    struct policy *scheduler = policy;
    struct ssdlab_operation shown = {
        .order = operation->order,
        .kind = operation->kind,
        .work = operation->work,
        .die = operation->die,
        .block = operation->block,
        .page = operation->page,
        .is_awaited = operation->is_awaited,
    };
    return scheduler->code->rank(&scheduler->drive, &shown);
}
