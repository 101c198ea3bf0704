// SPDX-License-Identifier: GPL-2.0-or-later
// A drive's life: ftl_open makes its parts and then loads or ages it, and ftl_close saves it and
// frees them.
#include "common/host_memory.h"
#include "ftl/configure.h"
#include "ftl/state/state.h"

#include <stdlib.h>

void ftl_abandon(struct ftl *ftl)
{
    struct problem ignored;
    if (!ftl)
        return;
    recorder_close(&ftl->recorder, &ignored);
    if (ftl->insight)
        insight_free(ftl->insight);
    state_target_discard(&ftl->state_target);
    ring_free(&ftl->completions);
    writer_free(&ftl->writer);
    spoiled_free(&ftl->spoiled);
    schedule_free(&ftl->schedule);
    policies_free(&ftl->policies);
    nand_close(&ftl->nand);
    arena_free(&ftl->arena);
    free(ftl);
}

// The tables take host memory only as the drive fills. A drive that would run out during prefill is
// refused here, with a message, before the kernel has to kill the process.
static bool memory_check(const struct ftl *ftl, struct problem *problem)
{
    const struct settings *settings = &ftl->settings;
    struct geometry geometry = geometry_make(settings);
    // Each unit has an entry in the map, an owner in the spare area, and a share of its page's
    // sequence number.
    double unit_bytes = sizeof(physical_unit) + sizeof(logical_unit) +
                        (double)SEQUENCE_BYTES / geometry.page_units.value;
    if (settings->data.mode != DATA_NONE)
        unit_bytes += sizeof(store_handle);
    uint64_t needed = (uint64_t)(unit_bytes * settings->prefill * layout_user_units(&ftl->layout));
    uint64_t available = needed > 64 << 20 ? host_memory_available_bytes() : needed;
    return needed <= available ||
           problem_set(problem,
                       "prefill: the tables of this drive would take %s, and the host has %s free; "
                       "lower size or prefill, or raise map-unit",
                       quantity_describe_size(needed).text, quantity_describe_size(available).text);
}

// Each use of chance has a generator of its own, so that one does not disturb the draws of another.
static void drive_seed(struct ftl *ftl)
{
    ftl->gc.random = random_make(ftl->settings.seed, "victims");
    ftl->nand.fault_random = random_make(ftl->settings.seed, "media faults");
    ftl->cut_random = random_make(ftl->settings.seed, "power cuts");
}

static void mapper_make(struct ftl *ftl)
{
    const struct mapper_kind *kind = mapper_kind_of(&ftl->settings);
    ftl->mapper = (struct mapper){
        .kind = kind,
        .layout = &ftl->layout,
        .geometry = &ftl->nand.geometry,
        .map = &ftl->map,
        .superblocks = &ftl->superblocks,
        .writer = &ftl->writer,
        .reader = &ftl->reader,
        .placement = ftl->placement,
        .gc = &ftl->gc,
        .zones = &ftl->zones,
        .schedule = &ftl->schedule,
        .counters = &ftl->meter.counters,
        .state = ARENA_NEW(&ftl->arena, uint8_t, kind->state_bytes),
    };
    if (kind->init && !ftl->arena.failed)
        kind->init(&ftl->mapper, &ftl->arena);
}

static uint64_t policy_now_ns(const void *clock)
{
    const struct ftl *ftl = clock;
    return drive_policy_time_ns(ftl, max_u64(ftl->latest_arrival_ns, ftl->schedule.now_ns));
}

static void policies_make(struct ftl *ftl)
{
    ftl->policies.world = (struct policy_world){
        .settings = &ftl->settings,
        .superblocks = &ftl->superblocks,
        .map = &ftl->map,
        .writer = &ftl->writer,
        .index = &ftl->gc.index,
        .random = &ftl->gc.random,
        .lifetimes = ftl->meter.lifetimes,
        .now_ns = policy_now_ns,
        .clock = ftl,
    };
    policies_init(&ftl->policies, &ftl->arena, &ftl->layout);
    ftl->placement = ftl->policies.roles[ROLE_PLACEMENT];
    struct policy *scheduler = ftl->policies.roles[ROLE_SCHEDULER];
    ftl->schedule.dies.rank = scheduler->code->rank ? policy_rank : NULL;
    ftl->schedule.dies.scheduler = scheduler;
}

// The order matters: a part may look into those that were made before it. Allocations are not
// checked one by one, since the arena remembers a failure.
static bool parts_make(struct ftl *ftl, struct problem *problem)
{
    const struct settings *settings = &ftl->settings;
    struct arena *arena = &ftl->arena;
    // Huge pages pay if most of the tables will be written, or if they are small anyway.
    arena->dense =
        settings->prefill >= 0.5 || settings_raw_bytes(settings) / settings->unit_bytes <= 1 << 20;
    if (!memory_check(ftl, problem) || !nand_open(&ftl->nand, arena, settings, problem))
        return false;

    const struct geometry *geometry = &ftl->nand.geometry;
    struct drive_counters *counters = &ftl->meter.counters;
    meter_init(&ftl->meter, arena);
    soc_init(&ftl->soc, settings);
    schedule_init(&ftl->schedule, arena, &ftl->nand, counters);
    superblocks_init(&ftl->superblocks, arena, &ftl->nand, &ftl->layout);
    if (settings->is_scaled)
        ftl->schedule.scaled_owners = ftl->superblocks.owners;
    map_init(&ftl->map, arena, layout_address_units(&ftl->layout) + ftl->layout.map_units);
    writer_init(&ftl->writer, arena, &ftl->superblocks, &ftl->map, &ftl->schedule, counters);
    reader_init(&ftl->reader, arena, &ftl->nand, &ftl->schedule, counters);
    policies_make(ftl);
    gc_init(&ftl->gc, arena, &ftl->writer, &ftl->policies, ftl->meter.valid_ratios);
    zones_init(&ftl->zones, arena, &ftl->writer);
    ftl->address_bytes = zoning_address_bytes(&ftl->zones.zoning);
    ftl->spoiled.sectors = ftl->address_bytes / SECTOR_BYTES;
    mapper_make(ftl);
    ftl->zeros = ARENA_NEW(arena, uint8_t, geometry->unit_bytes);
    ftl->untimed_unit_ns =
        settings->program_ns / geometry->planes.value / geometry->page_units.value;
    drive_seed(ftl);
    if (arena->failed)
        return problem_set(problem, "out of memory for the tables of a %s drive",
                           quantity_describe_size(settings->user_bytes).text);
    policies_start(&ftl->policies);
    return true;
}

// Gives the workload's write rates to a placement that runs with temperatures=oracle.
static bool oracle_teach(struct ftl *ftl, struct problem *problem)
{
    if (!ftl->layout.oracle)
        return true;
    if (!ftl->hooks.write_rates)
        return problem_set(problem, "temperatures: oracle must know the workload beforehand, so it "
                                    "works only in `ssdlab sim`; use temperatures=online");
    return ftl->placement->code->learn(&ftl->placement->drive, ftl->hooks.write_rates) ||
           problem_set(problem, "out of memory for the oracle");
}

static bool foresight_check(struct ftl *ftl, struct problem *problem)
{
    if (!ftl->layout.needs_lives)
        ftl->hooks.foresee = NULL;
    return !ftl->layout.needs_lives || ftl->hooks.foresee ||
           problem_set(problem,
                       "placement: %s must know the workload beforehand, so it works only in "
                       "`ssdlab sim`",
                       ftl->settings.placement);
}

bool ftl_check_policies(const struct ftl *ftl, struct problem *problem)
{
    if (policies_have_failed(&ftl->policies))
        *problem = ftl->policies.world.failure;
    return !policies_have_failed(&ftl->policies);
}

// Starts a new drive.
static bool drive_prepare(struct ftl *ftl, struct problem *problem)
{
    for (unsigned stream = 0; stream < ftl->layout.held_streams; stream++)
        CHECK(writer_open(&ftl->writer, stream, false));
    bool is_aged = oracle_teach(ftl, problem) && drive_age(ftl, problem);
    if (!ftl_check_policies(ftl, problem) || !is_aged)
        return false;
    ftl_stats_reset(ftl, 0);
    drive_plan_power_cut(ftl);
    return true;
}

// Starts a saved drive. With the same seed, its random generators go on from where they were.
static bool drive_load(struct ftl *ftl, struct archive *archive, const struct state_header *saved,
                       struct problem *problem)
{
    if (!state_load(ftl, archive, saved->version, problem))
        return false;
    if (saved->settings.seed != ftl->settings.seed)
        drive_seed(ftl);
    if (saved->settings.seed != ftl->settings.seed ||
        saved->settings.power_cut_interval != ftl->settings.power_cut_interval)
        drive_plan_power_cut(ftl);
    drive_note_wear(ftl);
    if (!ftl_verify(ftl, problem))
        return problem_prefix(problem, "it is damaged: ");
    zones_power_on(&ftl->zones);
    return true;
}

static bool drive_start(struct ftl *ftl, struct problem *problem)
{
    const struct settings *settings = &ftl->settings;
    struct archive archive = {0};
    struct state_header saved;
    struct settings_source unused = {0};
    // The header is checked again: the file may have been replaced since ftl_configure read it.
    bool ok = state_target_open(&ftl->state_target, settings, problem) &&
              state_header_read(&archive, settings->state, &saved, &unused, problem) &&
              (!archive.file || state_settings_check(settings, &saved.settings, problem)) &&
              drive_lay_out(&ftl->layout, settings, &saved, problem) &&
              foresight_check(ftl, problem) && parts_make(ftl, problem);
    if (!archive.file)
        return ok && drive_prepare(ftl, problem);
    ok = ok &&
         (drive_load(ftl, &archive, &saved, problem) || state_refuse(settings->state, problem));
    fclose(archive.file);
    return ok;
}

struct ftl *ftl_open(const struct settings *settings, const struct ftl_hooks *hooks,
                     struct problem *problem)
{
    struct ftl *ftl = calloc(1, sizeof *ftl);
    if (!ftl) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    ftl->settings = *settings;
    ftl->tuning = ftl_tuning_of(settings);
    if (hooks)
        ftl->hooks = *hooks;
    if (!drive_start(ftl, problem) || !insight_open(ftl, problem) ||
        !recorder_open(&ftl->recorder, ftl->settings.record, problem)) {
        ftl_abandon(ftl);
        return NULL;
    }
    ftl->hooks.write_rates = NULL;
    ftl->nand.faults_armed = true;
    ftl->may_have_idle_work = gc_uses_idle_time(&ftl->gc);
    return ftl;
}

bool ftl_close(struct ftl *ftl, struct problem *problem)
{
    if (!ftl)
        return true;
    if (ftl->writer.power_lost)
        ftl_power_cycle(ftl, 0);
    ftl_settle(ftl);
    bool ok = recorder_close(&ftl->recorder, problem);
    ok &= !ftl->insight || insight_write_timeline(ftl, problem);
    ok &= ftl_check_policies(ftl, problem) && (!ftl->state_target.file || state_save(ftl, problem));
    ftl_abandon(ftl);
    return ok;
}

const struct settings *ftl_settings(const struct ftl *ftl)
{
    return &ftl->settings;
}

uint32_t ftl_host_streams(const struct ftl *ftl)
{
    return ftl->layout.host_streams;
}

uint8_t *ftl_host_area(struct ftl *ftl)
{
    return ftl->host_area;
}
