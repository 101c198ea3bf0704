// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a drive, put together. Only the files that implement ftl.h include this; each part
// is given just the others that it needs.
#pragma once

#include "ftl/ftl.h"
#include "ftl/insight/insight.h"
#include "ftl/io/recorder.h"
#include "ftl/io/spoiled.h"
#include "ftl/mapping/mapper.h"
#include "ftl/state/target.h"
#include "ftl/stats/meter.h"
#include "hw/soc/soc.h"

struct ftl {
    struct settings settings;
    struct ftl_tuning tuning;
    struct ftl_hooks hooks;
    struct arena arena;
    struct layout layout;

    struct nand nand;
    struct soc soc;
    struct schedule schedule;
    struct superblocks superblocks;
    struct map map;
    struct writer writer;
    struct reader reader;
    struct policies policies;
    struct policy *placement; // one of those
    struct gc gc;
    struct zones zones;
    struct spoiled spoiled;
    struct mapper mapper;
    struct meter meter;
    struct recorder recorder;
    struct state_target state_target;
    struct insight *insight; // NULL unless the settings ask for one

    uint64_t clock_origin_ns;       // the drive's clock at the caller's zero: a saved drive goes on
    uint64_t latest_arrival_ns;     // on the drive's clock, as are all times here
    uint64_t idle_since_ns;         // the latest completion
    uint64_t soonest_completion_ns; // no outstanding command can complete before this
    bool may_have_idle_work;        // background GC has not yet found that there is nothing to do
    struct ring_queue completions;  // of struct ftl_completion, that the caller has yet to take

    uint64_t untimed_units; // written with timing off; the placement sees time pass for them
    double untimed_unit_ns;
    uint64_t wear_bytes_written;
    uint64_t endurance_bytes; // that, as it was when the first block wore out
    uint64_t failed_position; // for the result of the request that is being run
    uint64_t address_bytes;
    task_ticket inside_reads; // ends with the latest reads that stay inside, all of one tag
    uint64_t inside_tag;
    struct random cut_random;

    struct hint {
        logical_unit unit;
        uint32_t block;             // that held it
    } hints[FTL_PREFETCH_DISTANCE]; // the latest from ftl_prefetch, in a ring
    unsigned hint_count;

    bool shutdown_is_unrecorded;
    bool told_read_only;
    bool told_store_failed;
    const uint8_t *zeros; // a unit of them
    uint8_t host_area[FTL_HOST_AREA_BYTES];
};

// io/host.c: each does a request's work, and makes `command` wait for what that takes. `command` is
// a held task whose `ready_ns` is when the host's data has arrived, or NULL with timing off.
enum ftl_status host_read(struct ftl *ftl, const struct ftl_request *request, struct task *command);
enum ftl_status host_write(struct ftl *ftl, const struct ftl_request *request,
                           struct task *command);
enum ftl_status host_trim(struct ftl *ftl, const struct ftl_request *request, struct task *command);
enum ftl_status host_flush(struct ftl *ftl, struct task *command);

// io/manage.c: the same for the kinds of request from FTL_HANDLE_UPDATE on.
enum ftl_status host_manage(struct ftl *ftl, const struct ftl_request *request,
                            struct task *command);

// A time on the drive's clock, as policies see it: writes that took no time count at NAND's speed.
static inline uint64_t drive_policy_time_ns(const struct ftl *ftl, uint64_t ns)
{
    return ns + (uint64_t)(int64_t)((double)(int64_t)ftl->untimed_units * ftl->untimed_unit_ns);
}

// Why the drive cannot write, or FTL_OK.
static inline enum ftl_status drive_write_hindrance(const struct ftl *ftl)
{
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    return gc_is_read_only(&ftl->gc) ? FTL_READ_ONLY : FTL_OK;
}

// To be called after anything that may have worn the drive out.
static inline void drive_note_wear(struct ftl *ftl)
{
    if (ftl->zones.zoning.count && gc_is_read_only(&ftl->gc))
        zones_turn_read_only(&ftl->zones);
}

// io/host.c: a write that only puts its units in the buffer, and is not counted as a command.
enum ftl_status host_write_units(struct ftl *ftl, const struct ftl_request *request,
                                 struct task *command);

// io/commands.c: completes every outstanding command with FTL_POWER_LOST.
void commands_fail(struct ftl *ftl);

// ageing.c: prefill and age.
bool drive_age(struct ftl *ftl, struct problem *problem);

// recovery.c: makes the map and the valid counts anew from the spare areas and the open pages.
void drive_rebuild_map(struct ftl *ftl);

// recovery.c: draws the moment of the next seeded power cut.
void drive_plan_power_cut(struct ftl *ftl);

// insight/watching.c: to be called once the drive has been aged or loaded, so that all its data so
// far is static data. It leaves `ftl->insight` NULL if the settings ask for none.
bool insight_open(struct ftl *ftl, struct problem *problem);

// The rest of that file is for a drive that has one.

// Writes the timeline, if there is one. The drive must be idle.
bool insight_write_timeline(struct ftl *ftl, struct problem *problem);
void insight_free(struct insight *insight);

// Counts afresh, as ftl_stats_reset does.
void insight_reset(struct ftl *ftl);

// A piece of a write, which starts at `position` in the request, has gone to a stream.
SELDOM void insight_note_write(struct ftl *ftl, const struct ftl_request *request,
                               uint64_t position, uint32_t bytes, unsigned stream);

// The stages of a command, with timing on.
SELDOM void insight_begin_command(struct ftl *ftl, const struct task *command,
                                  const struct ftl_request *request);
SELDOM void insight_send_data(struct ftl *ftl, const struct task *command);
SELDOM void insight_end_command(struct ftl *ftl, const struct task *command);
