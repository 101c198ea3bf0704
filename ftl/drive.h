// SPDX-License-Identifier: GPL-2.0-or-later
// The inside of a drive: struct ftl, which owns all the parts, and the calls between the files that
// implement ftl.h.
//
// Only those files and the tests include this header. A part, such as the writer or GC, never sees
// struct ftl. It holds pointers to the other parts that it uses, which life.c gives it.
//
// To follow one write, read io/commands.c, io/host.c, mapping/page.c, io/writer.c and
// io/write_buffer.c, in that order. gc/gc.c makes the room for it, and schedule/ gives it its time.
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
    struct settings settings; // as the drive was opened; they never change
    struct ftl_tuning tuning; // what the host has changed since
    struct ftl_hooks hooks;   // what the front end has lent to the drive
    struct arena arena;       // owns the parts' tables, and frees them all at once
    struct layout layout;     // the streams

    struct nand nand;                 // the array, with the data
    struct soc soc;                   // the time that the link and the processor take
    struct schedule schedule;         // the drive's clock, and NAND's work that has not ended
    struct superblocks superblocks;   // the blocks: free, open and closed
    struct map map;                   // logical unit to physical unit
    struct writer writer;             // puts units into the streams' open pages
    struct reader reader;             // reads pages, through the read cache
    struct policies policies;         // the placement, the victim policy and the scheduler
    struct policy *placement;         // the one of `policies` that chooses streams
    struct gc gc;                     // garbage collection and wear levelling
    struct zones zones;               // used only on a zoned drive
    struct spoiled spoiled;           // sectors marked by Write Uncorrectable
    struct mapper mapper;             // the mapping scheme: page, DFTL, hybrid or zoned
    struct meter meter;               // counters and histograms
    struct recorder recorder;         // record=FILE
    struct state_target state_target; // the file that the drive will be saved to
    struct insight *insight;          // NULL unless explain or timeline is set

    // All times here are on the drive's clock, which is the caller's plus this origin. The origin
    // is 0 for a new drive. A loaded drive's clock goes on from where it was saved.
    uint64_t clock_origin_ns;
    uint64_t latest_arrival_ns;     // of any request so far
    uint64_t idle_since_ns;         // when the latest command completed
    uint64_t soonest_completion_ns; // no outstanding command can complete before this
    bool may_have_idle_work;        // background GC has not yet run out of work
    struct ring_queue completions;  // of struct ftl_completion, not yet given by ftl_advance

    uint64_t untimed_units;      // host units written with timing off: see drive_policy_time_ns
    double untimed_unit_ns;      // the time that a unit takes when all planes program at once
    uint64_t wear_bytes_written; // by the host in the drive's life, with age but without prefill
    uint64_t endurance_bytes;    // follows wear_bytes_written until the first block wears out
    uint64_t failed_position;    // see ftl_failed_position
    uint64_t address_bytes;      // the size of the host's address space, zones included
    task_ticket inside_reads;    // a task that ends with the latest reads that had `stays_inside`
    uint64_t inside_tag;         // the tag of those reads
    struct random cut_random;    // draws the moments of seeded power cuts

    // The latest calls of ftl_prefetch, in a ring.
    struct hint {
        logical_unit unit; // that a request will soon touch
        uint32_t block;    // where that unit lies; filled in a few calls later
    } hints[FTL_PREFETCH_DISTANCE];
    unsigned hint_count; // calls so far

    bool shutdown_is_unrecorded; // an FTL_SHUTDOWN will be recorded if another request follows
    bool told_read_only;         // the user has been notified of this, and is not again
    bool told_store_failed;      // likewise
    const uint8_t *zeros;        // one unit of zeros, for reads of unmapped units
    uint8_t host_area[FTL_HOST_AREA_BYTES]; // see ftl_host_area
};

// io/host.c: each of these does a request's work at once, and makes `command` wait for the NAND
// operations that the work needs. `command` is a held task (see schedule/task.h) whose `ready_ns`
// is when the host's data has arrived. It is NULL with timing off.
enum ftl_status host_read(struct ftl *ftl, const struct ftl_request *request, struct task *command);
enum ftl_status host_write(struct ftl *ftl, const struct ftl_request *request,
                           struct task *command);
enum ftl_status host_trim(struct ftl *ftl, const struct ftl_request *request, struct task *command);
enum ftl_status host_flush(struct ftl *ftl, struct task *command);

// io/manage.c: the same, for FTL_HANDLE_UPDATE and the kinds of request that follow it.
enum ftl_status host_manage(struct ftl *ftl, const struct ftl_request *request,
                            struct task *command);

// Turns a time on the drive's clock into the time that policies see. With timing off, as during
// ageing, writes take no time, and a policy that measures lifetimes could find them all zero. So
// each unit written then adds the time that NAND would need for it. The casts go through signed
// integers, which convert faster.
static inline uint64_t drive_policy_time_ns(const struct ftl *ftl, uint64_t ns)
{
    return ns + (uint64_t)(int64_t)((double)(int64_t)ftl->untimed_units * ftl->untimed_unit_ns);
}

// Why the drive cannot write, or FTL_OK.
static inline enum ftl_status drive_write_refusal(const struct ftl *ftl)
{
    if (ftl->writer.power_lost)
        return FTL_POWER_LOST;
    return gc_is_read_only(&ftl->gc) ? FTL_READ_ONLY : FTL_OK;
}

// Makes the zones read-only if the drive has become so. Call it after anything that may have lost
// blocks.
static inline void drive_note_wear(struct ftl *ftl)
{
    if (ftl->zones.zoning.count && gc_is_read_only(&ftl->gc))
        zones_turn_read_only(&ftl->zones);
}

// io/host.c: the part of a write that puts its units in the buffer. It does not flush them, and
// does not count as a command. Ageing writes through it.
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

// insight/watching.c: starts the observers. Call it once the drive has been aged or loaded, since
// all data that the drive then holds counts as static data. It leaves `ftl->insight` NULL if the
// settings ask for no observer.
bool insight_open(struct ftl *ftl, struct problem *problem);

// The functions below may be called only if `ftl->insight` is set.

// Writes the timeline, if there is one. The drive must be idle.
bool insight_write_timeline(struct ftl *ftl, struct problem *problem);
void insight_free(struct insight *insight);

// Counts afresh, as ftl_stats_reset does.
void insight_reset(struct ftl *ftl);

// A piece of a write, which starts at `position` in the request, has gone to a stream.
SELDOM void insight_note_write(struct ftl *ftl, const struct ftl_request *request,
                               uint64_t position, uint32_t bytes, unsigned stream);

// The stages of a command, with timing on: it has arrived, its data goes to the link (only for a
// read), and it has completed.
SELDOM void insight_begin_command(struct ftl *ftl, const struct task *command,
                                  const struct ftl_request *request);
SELDOM void insight_send_data(struct ftl *ftl, const struct task *command);
SELDOM void insight_end_command(struct ftl *ftl, const struct task *command);
