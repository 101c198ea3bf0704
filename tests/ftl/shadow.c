// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/shadow.h"

#include "ftl/drive.h"
#include "ftl/mapping/hybrid.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    SECTOR = 512,
    WORDS = SECTOR / 8
};

struct transfer {
    struct shadow *shadow;
    uint64_t first_sector;
    uint64_t moved_bytes;
    uint32_t write;     // what a write puts; 0 for zeros
    bool accepts_older; // a read after a power cut
};

static void sector_make(uint64_t words[WORDS], uint64_t sector, uint32_t write)
{
    memset(words, 0, SECTOR);
    if (!write)
        return;
    words[0] = write;
    words[1] = sector;
    words[WORDS - 1] = random_mix(sector << 32 | write);
}

static bool host_gives(void *context, uint64_t position, void *bytes, size_t length)
{
    struct transfer *transfer = context;
    assert_int_equal(position, transfer->moved_bytes);
    for (size_t i = 0; i < length; i += SECTOR) {
        uint64_t words[WORDS];
        sector_make(words, transfer->first_sector + (position + i) / SECTOR, transfer->write);
        memcpy((char *)bytes + i, words, SECTOR);
    }
    transfer->moved_bytes += length;
    return true;
}

static void sector_accept(struct shadow *shadow, uint64_t number, uint32_t found)
{
    struct shadow_sector *sector = &shadow->sectors[number];
    require((found ? found : sector->zeroed) >= sector->promised,
            "%s: sector %" PRIu64 " went back to write %u, before %u", shadow->text, number, found,
            sector->promised);
    shadow->sectors_rolled_back += found != sector->write;
    sector->write = found;
    sector->promised = sector->latest = found ? found : sector->zeroed;
    sector->zeroed = found ? 0 : sector->zeroed;
}

static bool host_takes(void *context, uint64_t position, void *bytes, size_t length)
{
    struct transfer *transfer = context;
    struct shadow *shadow = transfer->shadow;
    assert_int_equal(position, transfer->moved_bytes);
    for (size_t i = 0; i < length; i += SECTOR) {
        uint64_t number = transfer->first_sector + (position + i) / SECTOR, words[WORDS], found;
        memcpy(&found, (char *)bytes + i, sizeof found);
        if (transfer->accepts_older)
            sector_accept(shadow, number, (uint32_t)found);
        sector_make(words, number, shadow->sectors[number].write);
        require(!memcmp(words, (char *)bytes + i, SECTOR),
                "%s: at request %u, sector %" PRIu64 " holds write %" PRIu64 ", not %u",
                shadow->text, shadow->request, number, found, shadow->sectors[number].write);
    }
    transfer->moved_bytes += length;
    return true;
}

static void promise_keep(struct shadow *shadow, const struct shadow_request *request)
{
    struct shadow_sector *sectors = shadow->sectors + request->first_sector;
    for (uint64_t i = 0; i < request->promised_sectors; i++)
        sectors[i].promised = (uint32_t)max_u64(
            sectors[i].promised, request->flushed ? request->flushed[i] : request->number);
}

static void completion_take(struct shadow *shadow, struct ftl_completion completion)
{
    struct shadow_request *request = &shadow->outstanding[completion.tag];
    require(request->number, "%s: a request completed twice", shadow->text);
    assert_true(completion.completion_ns >= request->arrival_ns);
    assert_true(completion.status == request->status || completion.status == FTL_POWER_LOST);
    if (completion.status == FTL_OK)
        promise_keep(shadow, request);
    free(request->flushed);
    *request = (struct shadow_request){0};
    shadow->outstanding_count--;
    shadow->now_ns = max_u64(shadow->now_ns, completion.completion_ns);
}

static void completions_take_due(struct shadow *shadow)
{
    for (struct ftl_completion completion; ftl_advance(shadow->ftl, shadow->now_ns, &completion);)
        completion_take(shadow, completion);
}

static void completion_await(struct shadow *shadow)
{
    struct ftl_completion completion;
    require(ftl_advance(shadow->ftl, FTL_PENDING, &completion), "%s: a request never completes",
            shadow->text);
    completion_take(shadow, completion);
}

void shadow_drain(struct shadow *shadow)
{
    while (shadow->outstanding_count > 0)
        completion_await(shadow);
    assert_int_equal(ftl_next_event_ns(shadow->ftl), FTL_PENDING);
}

// There is always a free place, since this waits for one before it returns.
static enum ftl_status request_submit(struct shadow *shadow, struct ftl_request request,
                                      struct shadow_request noted)
{
    while (shadow->outstanding[request.tag].number)
        request.tag++;
    request.arrival_ns = noted.arrival_ns = shadow->now_ns;
    struct ftl_result result = ftl_submit(shadow->ftl, &request);
    noted.number = (uint32_t)max_u64(shadow->request, 1);
    noted.status = result.status;
    shadow->outstanding[request.tag] = noted;
    shadow->outstanding_count++;
    if (result.completion_ns != FTL_PENDING)
        completion_take(shadow,
                        (struct ftl_completion){request.tag, result.completion_ns, result.status});
    completions_take_due(shadow);
    if (shadow->outstanding_count == SHADOW_DEPTH)
        completion_await(shadow);
    return result.status;
}

static struct ftl_request request_make(struct transfer *transfer, uint64_t count,
                                       ftl_transfer *move)
{
    return (struct ftl_request){
        .offset_bytes = transfer->first_sector * SECTOR,
        .length_bytes = count * SECTOR,
        .transfer = move,
        .context = transfer,
    };
}

static enum ftl_status range_read(struct shadow *shadow, uint64_t first, uint64_t count,
                                  bool accepts_older)
{
    struct transfer transfer = {shadow, first, .accepts_older = accepts_older};
    struct ftl_request request = request_make(&transfer, count, host_takes);
    request.kind = FTL_READ;
    enum ftl_status status = request_submit(shadow, request, (struct shadow_request){0});
    assert_true(status == FTL_POWER_LOST || transfer.moved_bytes == count * SECTOR);
    if (status == FTL_UNCORRECTABLE && ftl_settings(shadow->ftl)->read_failures > 0)
        return FTL_OK;
    return status;
}

// After a request that failed, or a power cut: learns what each sector holds, and checks that it
// may.
static void shadow_learn(struct shadow *shadow)
{
    struct problem problem;
    require(ftl_verify(shadow->ftl, &problem), "%s: at request %u: %s", shadow->text,
            shadow->request, problem.text);
    if (range_read(shadow, 0, shadow->sector_count, true) == FTL_POWER_LOST)
        shadow_power_cycle(shadow);
}

bool drive_has_suspended_program(const struct ftl *ftl)
{
    const struct dies *dies = &ftl->schedule.dies;
    for (const struct die *die = dies->table; die < dies->table + dies->count; die++)
        if (die->suspended && die->suspended->kind == OPERATION_PROGRAM)
            return true;
    return false;
}

void shadow_power_cycle(struct shadow *shadow)
{
    const struct ftl *ftl = shadow->ftl;
    const struct hybrid *hybrid = ftl->mapper.kind == &hybrid_mapper ? ftl->mapper.state : NULL;
    ftl_catch_up(shadow->ftl, shadow->now_ns);
    shadow->cuts++;
    shadow->cuts_in_gc +=
        relocator_is_busy(&ftl->gc.relocator) || (hybrid && hybrid->merging != NO_SEGMENT);
    shadow->cuts_in_suspension += drive_has_suspended_program(ftl);
    ftl_power_cycle(shadow->ftl, shadow->now_ns);
    shadow_drain(shadow);
    shadow_learn(shadow);
}

static void status_handle(struct shadow *shadow, enum ftl_status status)
{
    const struct settings *settings = ftl_settings(shadow->ftl);
    if (status == FTL_OK)
        return;
    if (status == FTL_POWER_LOST && settings->power_cut_interval) {
        shadow_power_cycle(shadow);
        return;
    }
    bool loses_blocks =
        settings->pe_limit || settings->program_failures > 0 || settings->erase_failures > 0;
    require(status == FTL_READ_ONLY && loses_blocks, "%s: request %u has status %d", shadow->text,
            shadow->request, status);
    shadow->read_only = true;
    // What it read may still be only in a volatile buffer.
    shadow_power_cycle(shadow);
}

static void range_note(struct shadow *shadow, uint64_t first, uint64_t count, uint32_t write,
                       bool promised)
{
    for (struct shadow_sector *sector = &shadow->sectors[first]; count--; sector++) {
        sector->write = write;
        sector->latest = shadow->request;
        if (!write)
            sector->zeroed = shadow->request;
        if (promised)
            sector->promised = shadow->request;
    }
}

static void range_change(struct shadow *shadow, uint64_t first, uint64_t count, bool trim)
{
    const struct settings *settings = ftl_settings(shadow->ftl);
    bool zeros = trim || random_below(&shadow->random, 16) == 0;
    struct transfer transfer = {shadow, first, .write = zeros ? 0 : shadow->request};
    struct ftl_request request = request_make(&transfer, count, trim ? NULL : host_gives);
    request.force_unit_access = !trim && random_below(&shadow->random, 32) == 0;
    request.stream = (uint32_t)random_below(&shadow->random, 12);

    request.kind = trim ? FTL_TRIM : FTL_WRITE;

    enum ftl_status status = request_submit(
        shadow, request,
        (struct shadow_request){.first_sector = first,
                                .promised_sectors = request.force_unit_access ? count : 0});
    // A write that cannot read the rest of a unit stops there.
    if (status == FTL_UNCORRECTABLE && settings->read_failures > 0) {
        range_note(shadow, first, ftl_failed_position(shadow->ftl) / SECTOR, transfer.write, false);
        return;
    }
    range_note(shadow, first, count, transfer.write,
               status == FTL_OK && settings->power_loss_protection);
    status_handle(shadow, status);
    if (random_below(&shadow->random, 8) == 0)
        shadow_drain(shadow);
}

static void shadow_flush(struct shadow *shadow)
{
    struct shadow_request noted = {.promised_sectors = shadow->sector_count,
                                   .flushed = malloc(shadow->sector_count * sizeof(uint32_t))};
    require(noted.flushed, "out of memory");
    for (uint64_t i = 0; i < shadow->sector_count; i++)
        noted.flushed[i] = shadow->sectors[i].latest;
    status_handle(shadow, request_submit(shadow, (struct ftl_request){.kind = FTL_FLUSH}, noted));
}

void shadow_step(struct shadow *shadow)
{
    struct random *random = &shadow->random;
    uint64_t unit_sectors = ftl_settings(shadow->ftl)->unit_bytes / SECTOR;
    uint64_t region =
        random_below(random, 2) ? shadow->sector_count : shadow->sector_count / 16 + 1;
    uint64_t first = random_below(random, 4) ? random_below(random, region)
                                             : shadow->next_sector % shadow->sector_count;
    uint64_t count = 1 + random_below(random, (random_below(random, 16) ? 2 : 48) * unit_sectors);
    if (random_below(random, 2)) {
        first -= first % unit_sectors;
        count = divide_up(count, unit_sectors) * unit_sectors;
    }
    count = min_u64(count, shadow->sector_count - first);
    shadow->next_sector = first + count;
    shadow->request++;
    shadow->now_ns += random_below(random, random_below(random, 200) ? 20 * US : 200 * MS);

    uint64_t kind = random_below(random, 100);
    if (kind < 20)
        status_handle(shadow, range_read(shadow, first, count, false));
    else if (kind < 21)
        shadow_flush(shadow);
    else
        range_change(shadow, first, count, kind < 26 && !shadow->never_trims);
}

void shadow_run(struct shadow *shadow, double drives, unsigned verify_steps)
{
    const struct drive_counters *counters = ftl_counters(shadow->ftl);
    uint64_t end =
        counters->host_bytes_written + (uint64_t)(drives * (double)shadow->sector_count * SECTOR);
    while (counters->host_bytes_written < end && !shadow->read_only) {
        shadow_step(shadow);
        struct problem problem;
        if (shadow->request % verify_steps == 0)
            require(ftl_verify(shadow->ftl, &problem), "%s: at request %u: %s", shadow->text,
                    shadow->request, problem.text);
    }
    shadow_drain(shadow);
}

void shadow_fill(struct shadow *shadow)
{
    for (uint64_t first = 0; first < shadow->sector_count && !shadow->read_only; first += 256) {
        shadow->request++;
        range_change(shadow, first, min_u64(256, shadow->sector_count - first), false);
    }
}

void shadow_read_all(struct shadow *shadow)
{
    status_handle(shadow, range_read(shadow, 0, shadow->sector_count, false));
    shadow_drain(shadow);
}

void shadow_open(struct shadow *shadow, const char *text, uint64_t seed)
{
    struct settings settings;
    struct problem problem;
    require(settings_from_text(text, &settings, &problem), "%s: %s", text, problem.text);
    *shadow = (struct shadow){.random = random_make(seed, "shadow"),
                              .sector_count = settings.user_bytes / SECTOR};
    snprintf(shadow->text, sizeof shadow->text, "%s", text);

    uint64_t units = settings.user_bytes / settings.unit_bytes;
    float *rates = calloc(units, sizeof *rates);
    shadow->sectors = calloc(shadow->sector_count, sizeof *shadow->sectors);
    require(rates && shadow->sectors, "out of memory");
    for (uint64_t unit = 0; unit < units; unit++)
        rates[unit] = 1 / (float)(1 + unit);
    shadow->ftl = drive_open_with(text, &(struct ftl_hooks){.write_rates = rates});
    free(rates);
}

void shadow_close(struct shadow *shadow)
{
    shadow_read_all(shadow);
    drive_close(shadow->ftl);
    free(shadow->sectors);
}

struct geometry_text geometry_random(uint64_t seed, unsigned blocks_per_plane)
{
    static const unsigned unit_sizes[] = {512, 1024, 1536, 4096};
    struct random random = random_make(seed, "geometry");
    unsigned draws[6], bounds[6] = {3, 3, 2, 4, 4, 4};
    for (int i = 0; i < 6; i++)
        draws[i] = (unsigned)random_below(&random, bounds[i]);
    struct geometry_text out;
    snprintf(out.text, sizeof out.text,
             "seed=%" PRIu64 " channels=%u dies-per-channel=%u planes-per-die=%u "
             "pages-per-block=%u map-unit=%u page-size=%u blocks-per-plane=%u",
             seed, 1 + draws[0], 1 + draws[1], 1 + draws[2], 2 + draws[3], unit_sizes[draws[4]],
             unit_sizes[draws[4]] * (1 + draws[5]), blocks_per_plane);
    return out;
}

static void drive_offer(void (*run)(const char *settings, uint64_t seed), const char *policy,
                        const char *feature, uint64_t seed)
{
    char text[1024];
    struct settings settings;
    struct problem problem;
    snprintf(text, sizeof text,
             "channels=2 dies-per-channel=2 planes-per-die=%d page-size=4K map-unit=%s "
             "pages-per-block=4 blocks-per-plane=80 spare=0.45 %s %s",
             seed % 3 ? 1 : 2, seed % 2 ? "1K" : "2K", policy, feature);
    if (settings_from_text(text, &settings, &problem))
        run(text, seed);
    else
        require(strstr(problem.text, "hybrid keeps"), "%s: %s", text, problem.text);
}

void each_kind_of_drive(void (*run)(const char *settings, uint64_t seed))
{
    static const char *const features[] = {
        "",
        "power-cut-interval=400",
        "power-cut-interval=400 power-loss-protection=off",
        "program-failures=0.1% erase-failures=0.3% bad-blocks=1%",
        "read-failures=1% pe-limit=1000 write-overhead=7% read-cache=32K",
        "wear-leveling=ban wear-interval=4 write-buffer=0",
        "cell=mlc slc-cache=64K gc-background=0.5",
    };
    struct problem problem;
    const struct setting *placement = setting_find("placement", &problem);
    const char *name, *help;
    uint64_t seed = 0;
    for (size_t f = 0; f < sizeof features / sizeof *features; f++) {
        for (size_t i = 0; ftl_setting_choice(placement, i, &name, &help); i++) {
            char policy[64];
            snprintf(policy, sizeof policy, "placement=%s", name);
            drive_offer(run, policy, features[f], ++seed);
        }
        drive_offer(run, "mapping=dftl", features[f], ++seed);
        drive_offer(run, "mapping=hybrid", features[f], ++seed);
        drive_offer(run, "fdp=on fdp-handles=2", features[f], ++seed);
    }
}
