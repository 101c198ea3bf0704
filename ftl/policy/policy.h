// SPDX-License-Identifier: GPL-2.0-or-later
// The firmware's side of <ssdlab/policy.h>: the policies of one drive, and how the firmware calls
// them. The other files of this folder are:
//
//   table.h     which policies exist
//   choice.h    which of them the user's settings choose
//   streams.h   the streams that the placement lays out
//   calls.c     the functions that a policy calls
//
// A policy may be a user's plug-in, so every answer is checked. A wrong one stops the drive's
// writes, and the run then fails with a message that names the policy.
#pragma once

#include "common/archive.h"
#include "ftl/gc/victim_index.h"
#include "ftl/io/writer.h"
#include "ftl/policy/table.h"

// The parts of the drive that its policies may look at. The pointers are borrowed from the FTL.
struct policy_world {
    const struct settings *settings;         // the drive's
    struct superblocks *superblocks;         // the blocks: free, open and closed
    const struct map *map;                   // tells where a unit lies
    struct writer *writer;                   // tells of the streams, and of the room that is left
    struct victim_index *index;              // finds victims
    struct random *random;                   // GC's generator, which the setting `seed` starts
    uint64_t (*lifetimes)[LIFETIME_CLASSES]; // the meter's table of predicted and actual classes
    uint64_t (*now_ns)(const void *clock);   // reads the drive's time
    const void *clock;                       // the argument of `now_ns`
    struct problem failure; // the first wrong answer; its text is empty while there is none
};

// One policy, running on one drive.
struct policy {
    struct ssdlab_drive drive; // what the policy sees; first, so that calls.c can cast it back
    const struct ssdlab_policy *code; // its functions
    struct policy_world *world;       // what all of the drive's policies share
    struct victim_filter filter;      // what GC needs of the victim that is being chosen
    struct arena arena;               // holds the memory from ssdlab_allocate
    uint64_t allocated_bytes;         // the sum of that memory
    bool has_started;                 // its `start` has been called since the last power cut
};

struct policies {
    struct policy_world world; // the parts of the drive that they may look at
    // By role: points into `each`; a policy may have several roles.
    struct policy *roles[POLICY_ROLES];
    struct policy each[POLICY_ROLES]; // `count` different ones, the placement first
    unsigned count;                   // of `each`
};

// These two are defined in calls.c.
extern const struct ssdlab_calls policy_calls;
struct ssdlab_superblock policy_describe_superblock(const struct superblocks *set, uint32_t id);

// Makes the policies that the settings name, with their state and records in `arena`. Fill in
// `world` first. The parts that it points to need not be ready until policies_start.
void policies_init(struct policies *policies, struct arena *arena, const struct layout *layout);
// Calls the `start` of each policy that has not started yet.
void policies_start(struct policies *policies);
// Frees what the policies took with ssdlab_allocate.
void policies_free(struct policies *policies);

// A power cut: clears the policies' state, records and memory, unless the policy is an oracle.
// policies_start must follow, once the map has been rebuilt.
void policies_forget(struct policies *policies);

// Adds the policies' use of memory, and their counters, to `stats`.
void policies_report(const struct policies *policies, struct drive_stats *stats);
void policies_reset_counters(struct policies *policies);

static inline bool policies_have_failed(const struct policies *policies)
{
    return policies->world.failure.text[0];
}

// Saves or loads the policy's state, in the format of that `state_version`.
void policy_serialize(struct policy *policy, struct archive *archive, uint32_t version);

// The `state_version` that the policy saves, which is at least 1.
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

// The policy's choice among the closed superblocks that pass the filter, of which there must be
// one. After a wrong answer it reports the failure and returns the emptiest.
uint32_t policy_choose_victim(struct policy *policy, struct victim_filter filter);

// The `rank` function of struct dies. `policy` is the struct policy of the scheduler.
uint64_t policy_rank(void *policy, const struct nand_operation *operation);
