// SPDX-License-Identifier: GPL-2.0-or-later
// The firmware's side of <ssdlab/policy.h>: the policies of one drive, and how it asks them.
//
// A policy may be a user's plug-in, so every answer is checked. A wrong one stops the drive's
// writes, and the run then fails with a message that names it.
#pragma once

#include "common/archive.h"
#include "ftl/gc/victim_index.h"
#include "ftl/io/writer.h"
#include "ftl/policy/table.h"

// What the policies of a drive may look at.
struct policy_world {
    const struct settings *settings;
    struct superblocks *superblocks;
    const struct map *map;
    struct writer *writer;
    struct victim_index *index;
    struct random *random;
    uint64_t (*lifetimes)[LIFETIME_CLASSES]; // the meter's
    uint64_t (*now_ns)(const void *clock);
    const void *clock;
    struct problem failure; // the first wrong answer; its text is empty while there is none
};

struct policy {
    struct ssdlab_drive drive; // first, so that the calls can get from it to the rest
    const struct ssdlab_policy *code;
    struct policy_world *world;
    struct victim_filter filter; // what GC needs of the victim that is being chosen
    struct arena arena;          // what it has allocated
    uint64_t allocated_bytes;
    bool has_started; // since the last power cut
};

struct policies {
    struct policy_world world;
    struct policy *roles[POLICY_ROLES]; // a policy with several roles stands here several times
    struct policy each[POLICY_ROLES];   // `count` different ones, the placement first
    unsigned count;
};

// calls.c
extern const struct ssdlab_calls policy_calls;
struct ssdlab_superblock policy_describe_superblock(const struct superblocks *set, uint32_t id);

// Makes the policies that the settings name. `world` must be filled in, though the parts that it
// points to need only be ready for policies_start.
void policies_init(struct policies *policies, struct arena *arena, const struct layout *layout);
void policies_start(struct policies *policies);
void policies_free(struct policies *policies);

// What a power cut does to them. policies_start must follow, once the map is whole again.
void policies_forget(struct policies *policies);

// Fills in the policies' memory and their counters.
void policies_report(const struct policies *policies, struct drive_stats *stats);
void policies_reset_counters(struct policies *policies);

static inline bool policies_have_failed(const struct policies *policies)
{
    return policies->world.failure.text[0];
}

// Passes the policy's own state to the archive, as that version of it.
void policy_serialize(struct policy *policy, struct archive *archive, uint32_t version);

// The version that the policy writes.
uint32_t policy_state_version(const struct policy *policy);

// Reports a wrong answer, and stops the drive's writes.
SELDOM __attribute__((format(printf, 2, 3))) void policy_fail(struct policy *policy,
                                                              const char *format, ...);

// Returns `stream`, which `function` gave, or stream 0 after reporting that there is no such
// stream.
static inline unsigned policy_check_stream(struct policy *placement, const char *function,
                                           unsigned stream)
{
    if (stream < placement->drive.stream_count)
        return stream;
    policy_fail(placement, "%s returned stream %u, and lay_out added streams 0 to %u", function,
                stream, placement->drive.stream_count - 1);
    return 0;
}

// The policy's choice among the closed superblocks that pass the filter. There must be one.
uint32_t policy_choose_victim(struct policy *policy, struct victim_filter filter);

// For struct dies; `policy` is the scheduler.
uint64_t policy_rank(void *policy, const struct nand_operation *operation);
