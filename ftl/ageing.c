// SPDX-License-Identifier: GPL-2.0-or-later
// Prefill and age: brings a new drive to steady state before a run.
//
// A new drive has so many free blocks that GC never runs, so its first figures say little. Prefill
// writes a share of the addresses once, in order. Age then overwrites random units among those.
// Both take the ordinary write path, with timing off.
#include "ftl/drive.h"

enum {
    PREFILL_REQUEST_BYTES = 1 << 20,
    LOOKAHEAD = FTL_PREFETCH_DISTANCE, // random addresses that are drawn before they are written
    PROGRESS_UNITS = 1 << 20,          // between two calls of the progress hook
};

struct ageing {
    struct ftl *ftl;                  // the drive that is aged
    struct problem *problem;          // is filled in if the ageing fails
    uint64_t done_units, total_units; // host units written so far, and in all
    uint64_t next_progress_units;     // the progress hook is next called when this many are done
};

static bool units_write(struct ageing *ageing, uint64_t first, uint64_t count)
{
    struct ftl *ftl = ageing->ftl;
    uint64_t unit_bytes = ftl->settings.unit_bytes;
    struct ftl_request request = {.offset_bytes = first * unit_bytes,
                                  .length_bytes = count * unit_bytes};
    if (host_write_units(ftl, &request, NULL) != FTL_OK)
        return problem_set(
            ageing->problem,
            "age: the drive wore out while it was being aged; lower age or raise pe-limit");

    ageing->done_units += count;
    if (!ftl->hooks.progress || (ageing->done_units < ageing->next_progress_units &&
                                 ageing->done_units < ageing->total_units))
        return true;
    ageing->next_progress_units = ageing->done_units + PROGRESS_UNITS;
    return ftl->hooks.progress(ftl->hooks.context, ageing->done_units * unit_bytes,
                               ageing->total_units * unit_bytes) ||
           problem_set(ageing->problem, "interrupted during prefill and age");
}

static bool range_fill(struct ageing *ageing, uint64_t first, uint64_t units)
{
    uint64_t step = divide_up(PREFILL_REQUEST_BYTES, ageing->ftl->settings.unit_bytes);
    for (uint64_t unit = 0; unit < units; unit += step)
        if (!units_write(ageing, first + unit, min_u64(step, units - unit)))
            return false;
    return true;
}

// Only whole zones are filled, so that none is left active.
static bool zones_fill(struct ageing *ageing, uint64_t count)
{
    const struct zoning *zoning = &ageing->ftl->zones.zoning;
    uint64_t unit_bytes = ageing->ftl->settings.unit_bytes;
    for (uint64_t zone = 0; zone < count; zone++)
        if (!range_fill(ageing, zoning_start(zoning, zone) / unit_bytes,
                        zoning->capacity_bytes / unit_bytes))
            return false;
    return true;
}

// Overwrites single units at random. Each address waits in the ring `coming` for LOOKAHEAD writes,
// which gives ftl_prefetch time to bring its table entries into the processor's cache.
static bool overwrite(struct ageing *ageing, uint64_t filled_units, uint64_t writes)
{
    struct random random = random_make(ageing->ftl->settings.seed, "age");
    uint64_t coming[LOOKAHEAD];
    for (uint64_t i = 0; writes && i < writes + LOOKAHEAD; i++) {
        if (i >= LOOKAHEAD && !units_write(ageing, coming[i % LOOKAHEAD], 1))
            return false;
        coming[i % LOOKAHEAD] = random_below(&random, filled_units);
        ftl_prefetch(ageing->ftl, coming[i % LOOKAHEAD] * ageing->ftl->settings.unit_bytes);
    }
    return true;
}

bool drive_age(struct ftl *ftl, struct problem *problem)
{
    const struct settings *settings = &ftl->settings;
    const struct zoning *zoning = &ftl->zones.zoning;
    uint64_t conventional_units = zoning->conventional_bytes / settings->unit_bytes;
    // The 1e-6 keeps a product such as 0.29 * 100 from being rounded down to 28.
    uint64_t filled_units = (uint64_t)(settings->prefill * (double)conventional_units + 1e-6);
    uint64_t filled_zones = (uint64_t)(settings->prefill * (double)zoning->count + 1e-6);
    uint64_t writes = amount_bytes(settings->age, settings->user_bytes) / settings->unit_bytes;
    struct ageing ageing = {ftl, problem, 0, filled_units + writes, 0};
    ageing.total_units += filled_zones * zoning->capacity_bytes / settings->unit_bytes;

    ftl->schedule.enabled = false;
    // The drive is to start as after a long rest, with its SLC cache empty.
    ftl->superblocks.cache.is_bypassed = true;
    bool ok = range_fill(&ageing, 0, filled_units) && zones_fill(&ageing, filled_zones);
    ftl->wear_bytes_written = ftl->endurance_bytes = 0; // these leave out prefill
    ok = ok && overwrite(&ageing, filled_units, writes);
    // Without this flush, the run would be charged for programming what ageing left in the buffer.
    writer_flush(&ftl->writer, false);
    ftl->superblocks.cache.is_bypassed = false;
    ftl->schedule.enabled = settings->timing;
    return ok;
}
