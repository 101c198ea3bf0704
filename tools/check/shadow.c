// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/check/shadow.h"

#include "common/arithmetic.h"
#include "common/check.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SECTOR = 512,
    WORDS = SECTOR / 8,
    PAUSE_NS = 20000,          // between two requests, at most
    LONG_PAUSE_NS = 200000000, // now and then, so that the drive falls idle
};

struct transfer {
    struct shadow *shadow;
    uint64_t first_sector;
    uint64_t moved_bytes;
    uint32_t write;     // what a write puts; 0 for zeros
    bool accepts_older; // a read after a power cut
};

// Reports a failure unless the condition holds. If a policy has given a wrong answer, that is
// reported instead: it makes the drive read-only, and so is the real cause of whatever follows.
__attribute__((format(printf, 3, 4))) static void require(struct shadow *shadow, bool condition,
                                                          const char *format, ...)
{
    if (condition)
        return;
    struct problem problem;
    va_list values;
    va_start(values, format);
    vsnprintf(problem.text, sizeof problem.text, format, values);
    va_end(values);
    ftl_check_policies(shadow->ftl, &problem);
    problem_prefix(&problem, "at request %u: ", shadow->request);
    shadow->fail(shadow, problem.text);
    abort();
}

static void structure_verify(struct shadow *shadow)
{
    struct problem problem;
    require(shadow, ftl_verify(shadow->ftl, &problem), "%s", problem.text);
}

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
    CHECK(position == transfer->moved_bytes);
    for (size_t i = 0; i < length; i += SECTOR) {
        uint64_t words[WORDS];
        sector_make(words, transfer->first_sector + (position + i) / SECTOR, transfer->write);
        memcpy((char *)bytes + i, words, SECTOR);
    }
    transfer->moved_bytes += length;
    return true;
}

// After a power cut a sector was found to hold write number `found`. This checks that no durable
// write was lost, and then takes that content as the truth.
static void sector_accept(struct shadow *shadow, uint64_t number, uint32_t found)
{
    struct shadow_sector *sector = &shadow->sectors[number];
    require(shadow, (found ? found : sector->zeroed) >= sector->promised,
            "sector %" PRIu64 " went back to write %u, before %u", number, found, sector->promised);
    shadow->sectors_rolled_back += found != sector->write;
    sector->write = found;
    sector->promised = sector->latest = found ? found : sector->zeroed;
    sector->zeroed = found ? 0 : sector->zeroed;
}

static bool host_takes(void *context, uint64_t position, void *bytes, size_t length)
{
    struct transfer *transfer = context;
    struct shadow *shadow = transfer->shadow;
    CHECK(position == transfer->moved_bytes);
    for (size_t i = 0; i < length; i += SECTOR) {
        uint64_t number = transfer->first_sector + (position + i) / SECTOR, words[WORDS], found;
        memcpy(&found, (char *)bytes + i, sizeof found);
        if (transfer->accepts_older)
            sector_accept(shadow, number, (uint32_t)found);
        sector_make(words, number, shadow->sectors[number].write);
        require(shadow, !memcmp(words, (char *)bytes + i, SECTOR),
                "sector %" PRIu64 " holds write %" PRIu64 ", not %u", number, found,
                shadow->sectors[number].write);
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
    require(shadow, request->number, "a request completed twice");
    CHECK(completion.completion_ns >= request->arrival_ns);
    CHECK(completion.status == request->status || completion.status == FTL_POWER_LOST);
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
    require(shadow, ftl_advance(shadow->ftl, FTL_PENDING, &completion),
            "a request never completes");
    completion_take(shadow, completion);
}

void shadow_drain(struct shadow *shadow)
{
    while (shadow->outstanding_count > 0)
        completion_await(shadow);
    CHECK(ftl_next_event_ns(shadow->ftl) == FTL_PENDING);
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
    CHECK(status == FTL_POWER_LOST || transfer.moved_bytes == count * SECTOR);
    if (status == FTL_UNCORRECTABLE && ftl_settings(shadow->ftl)->read_failures > 0)
        return FTL_OK;
    return status;
}

// After a failed request or a power cut: reads every sector, checks that what it holds is allowed,
// and brings the shadow copy up to date.
static void shadow_learn(struct shadow *shadow)
{
    structure_verify(shadow);
    if (range_read(shadow, 0, shadow->sector_count, true) == FTL_POWER_LOST)
        shadow_power_cycle(shadow);
}

void shadow_power_cycle(struct shadow *shadow)
{
    ftl_catch_up(shadow->ftl, shadow->now_ns);
    shadow->cuts++;
    if (shadow->before_cut)
        shadow->before_cut(shadow);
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
    require(shadow, status == FTL_READ_ONLY && loses_blocks, "it failed with status %d", status);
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
    check_memory(noted.flushed);
    for (uint64_t i = 0; i < shadow->sector_count; i++)
        noted.flushed[i] = shadow->sectors[i].latest;
    status_handle(shadow, request_submit(shadow, (struct ftl_request){.kind = FTL_FLUSH}, noted));
}

// Half of the random offsets fall in the first sixteenth of the drive, so that there is hot data,
// and a quarter of the requests follow the one before. Of 100 requests, 20 are reads, 1 is a flush,
// 5 are trims and the rest are writes.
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
    shadow->now_ns += random_below(random, random_below(random, 200) ? PAUSE_NS : LONG_PAUSE_NS);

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
        if (shadow->request % verify_steps == 0)
            structure_verify(shadow);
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

// A placement that is told the future must keep the data safe however wrong that is.
static uint64_t foresee_wrongly(void *foresight, uint32_t unit, bool is_trim)
{
    (void)foresight;
    (void)is_trim;
    return unit % 7 ? random_mix(unit) >> (44 + unit % 20) : UINT64_MAX;
}

struct ftl *shadow_open_drive(const struct settings *settings, struct problem *problem)
{
    uint64_t units = ftl_needs_oracle(settings) ? settings->user_bytes / settings->unit_bytes : 1;
    float *rates = check_memory(calloc(units, sizeof *rates));
    for (uint64_t unit = 0; unit < units; unit++)
        rates[unit] = 1 / (float)(1 + unit);
    struct ftl_hooks hooks = {.write_rates = rates, .foresee = foresee_wrongly};
    struct ftl *ftl = ftl_open(settings, &hooks, problem);
    free(rates);
    return ftl;
}

void shadow_start(struct shadow *shadow, struct ftl *ftl, uint64_t seed, shadow_failure *fail)
{
    uint64_t sector_count = ftl_settings(ftl)->user_bytes / SECTOR;
    *shadow = (struct shadow){
        .ftl = ftl,
        .fail = fail,
        .random = random_make(seed, "shadow"),
        .sectors = check_memory(calloc(sector_count, sizeof *shadow->sectors)),
        .sector_count = sector_count,
    };
}

void shadow_close(struct shadow *shadow)
{
    struct problem problem;
    shadow_read_all(shadow);
    structure_verify(shadow);
    if (!ftl_close(shadow->ftl, &problem))
        shadow->fail(shadow, problem.text);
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
