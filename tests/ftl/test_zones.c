// SPDX-License-Identifier: GPL-2.0-or-later
// Random requests to a zoned drive, held to a plain model of the zones' state machine and of the
// data.
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/check.h"
#include "common/random.h"
#include "common/zoning.h"
#include "tests/ftl/support.h"

#define DRIVE                                                                                      \
    "zoned=on channels=2 dies-per-channel=2 blocks-per-plane=64 pages-per-block=6 page-size=8K "   \
    "spare=0.3 zone-size=256K zones-open=2 zones-active=4 "

enum {
    SECTOR = 512,
    ZONES_MOST = 256,
};

struct model {
    struct ftl *ftl;
    const char *text;
    struct zoning zoning;
    struct random random;
    uint64_t now_ns, turn;
    struct model_zone {
        enum zone_state state;
        uint64_t written_bytes, turn;
        bool has_extension;
    } zones[ZONES_MOST];
    uint32_t *stamps; // by sector: the write that it holds, or 0
    uint32_t stamp;
    uint64_t offset_bytes, moved_bytes; // of the request under way
    uint64_t answers[FTL_ZONE_BAD_TRANSITION + 1];
};

static bool piece_stamp(void *context, uint64_t position, void *bytes, size_t length)
{
    struct model *model = context;
    for (size_t i = 0; i < length / sizeof(uint32_t); i++)
        ((uint32_t *)bytes)[i] = model->stamp;
    for (size_t i = 0; i < length; i += SECTOR)
        model->stamps[(model->offset_bytes + position + i) / SECTOR] = model->stamp;
    model->moved_bytes += length;
    return true;
}

static bool piece_check(void *context, uint64_t position, void *bytes, size_t length)
{
    const struct model *model = context;
    for (size_t i = 0; i < length; i += SECTOR)
        require(((const uint32_t *)bytes)[i / sizeof(uint32_t)] ==
                    model->stamps[(model->offset_bytes + position + i) / SECTOR],
                "%s: wrong data", model->text);
    return true;
}

static bool is_open(enum zone_state state)
{
    return state == ZONE_IMPLICITLY_OPEN || state == ZONE_EXPLICITLY_OPEN;
}

static unsigned count_in(const struct model *model, enum zone_state state)
{
    unsigned count = 0;
    for (unsigned i = 0; i < model->zoning.count; i++)
        count += model->zones[i].state == state;
    return count;
}

static unsigned count_open(const struct model *model)
{
    return count_in(model, ZONE_IMPLICITLY_OPEN) + count_in(model, ZONE_EXPLICITLY_OPEN);
}

static bool can_activate(const struct model *model)
{
    return count_open(model) + count_in(model, ZONE_CLOSED) <
           ftl_settings(model->ftl)->zones_active;
}

static enum ftl_status model_open(struct model *model, struct model_zone *zone,
                                  enum zone_state state)
{
    if (zone->state == ZONE_EMPTY && !can_activate(model))
        return FTL_ZONES_TOO_MANY_ACTIVE;
    if (!is_open(zone->state) && count_open(model) == ftl_settings(model->ftl)->zones_open) {
        struct model_zone *idlest = NULL;
        for (struct model_zone *each = model->zones; each < model->zones + model->zoning.count;
             each++)
            if (each->state == ZONE_IMPLICITLY_OPEN && (!idlest || each->turn < idlest->turn))
                idlest = each;
        if (!idlest)
            return FTL_ZONES_TOO_MANY_OPEN;
        idlest->state = ZONE_CLOSED;
    }
    zone->state = zone->state == ZONE_EXPLICITLY_OPEN ? zone->state : state;
    return FTL_OK;
}

static void model_clear(struct model *model, uint32_t index, enum zone_state state)
{
    model->zones[index] = (struct model_zone){.state = state};
    memset(model->stamps + zoning_start(&model->zoning, index) / SECTOR, 0,
           model->zoning.zone_bytes / SECTOR * sizeof(uint32_t));
}

static enum ftl_status model_act(struct model *model, uint32_t index, enum ftl_request_kind kind)
{
    struct model_zone *zone = &model->zones[index];
    bool is_active = is_open(zone->state) || zone->state == ZONE_CLOSED;
    if ((zone->state >= ZONE_READ_ONLY) != (kind == FTL_ZONE_OFFLINE) ||
        (kind == FTL_ZONE_OPEN && zone->state == ZONE_FULL) ||
        (kind == FTL_ZONE_CLOSE && !is_active) ||
        (kind == FTL_ZONE_DESCRIBE && zone->state != ZONE_EMPTY))
        return FTL_ZONE_BAD_TRANSITION;
    if (kind == FTL_ZONE_OPEN)
        return model_open(model, zone, ZONE_EXPLICITLY_OPEN);
    if (kind == FTL_ZONE_DESCRIBE && !can_activate(model))
        return FTL_ZONES_TOO_MANY_ACTIVE;
    if (kind == FTL_ZONE_RESET || kind == FTL_ZONE_OFFLINE)
        model_clear(model, index, kind == FTL_ZONE_RESET ? ZONE_EMPTY : ZONE_OFFLINE);
    else
        zone->state = kind == FTL_ZONE_FINISH ? ZONE_FULL : ZONE_CLOSED;
    zone->has_extension |= kind == FTL_ZONE_DESCRIBE;
    return FTL_OK;
}

static enum ftl_status model_admit(struct model *model, uint32_t index,
                                   const struct ftl_request *request)
{
    struct model_zone *zone = &model->zones[index];
    if (zone->state >= ZONE_FULL)
        return zone->state == ZONE_FULL        ? FTL_ZONE_IS_FULL
               : zone->state == ZONE_READ_ONLY ? FTL_ZONE_IS_READ_ONLY
                                               : FTL_ZONE_IS_OFFLINE;
    if (model->offset_bytes != zoning_start(&model->zoning, index) + zone->written_bytes)
        return FTL_ZONE_NOT_AT_POINTER;
    if (zone->written_bytes + request->length_bytes > model->zoning.capacity_bytes)
        return FTL_ZONE_BOUNDARY;
    return model_open(model, zone, ZONE_IMPLICITLY_OPEN);
}

static void model_power_on(struct model *model)
{
    for (struct model_zone *zone = model->zones; zone < model->zones + model->zoning.count; zone++)
        if (is_open(zone->state))
            zone->state = zone->written_bytes || zone->has_extension ? ZONE_CLOSED : ZONE_EMPTY;
}

// A fault may end a request that the model allows, and nothing else may differ. Some are left in
// flight.
static void request_send(struct model *model, struct ftl_request request, enum ftl_status expected)
{
    struct ftl_completion completion;
    request.context = model;
    request.arrival_ns = model->now_ns += random_below(&model->random, 200 * (uint64_t)US);
    model->moved_bytes = 0;
    enum ftl_status status = ftl_submit(model->ftl, &request).status;
    bool is_fault = status == FTL_POWER_LOST || status == FTL_READ_ONLY;
    require(status == expected || (is_fault && expected == FTL_OK), "%s: kind %d gave %d, not %d",
            model->text, request.kind, status, expected);
    model->answers[status]++;
    if (request.kind == FTL_WRITE && expected == FTL_OK &&
        request.offset_bytes >= model->zoning.conventional_bytes) {
        struct model_zone *zone =
            &model->zones[zoning_zone_at(&model->zoning, request.offset_bytes)];
        assert_true(is_fault || model->moved_bytes == request.length_bytes);
        zone->written_bytes += model->moved_bytes;
        zone->turn = ++model->turn;
        zone->state = zone->written_bytes == model->zoning.capacity_bytes ? ZONE_FULL : zone->state;
    }
    if (status == FTL_POWER_LOST) {
        ftl_power_cycle(model->ftl, model->now_ns);
        model_power_on(model);
    }
    while (ftl_advance(model->ftl, model->now_ns, &completion))
        continue;
}

// Mostly an active zone, so that zones fill.
static uint32_t zone_draw(struct model *model)
{
    for (unsigned tries = random_below(&model->random, 3) ? 100 : 0;; tries--) {
        uint32_t index = (uint32_t)random_below(&model->random, model->zoning.count);
        if (tries == 0 ||
            (model->zones[index].state != ZONE_EMPTY && model->zones[index].state < ZONE_FULL))
            return index;
    }
}

static void zone_write(struct model *model, uint32_t index)
{
    uint64_t written = model->zones[index].written_bytes,
             left = model->zoning.capacity_bytes - written;
    struct ftl_request request = {.kind = FTL_WRITE,
                                  .transfer = piece_stamp,
                                  .offset_bytes = zoning_start(&model->zoning, index),
                                  .length_bytes = SECTOR * (1 + random_below(&model->random, 150)),
                                  .is_append = random_below(&model->random, 3) == 0};
    if (left > 0 && request.length_bytes > left && random_below(&model->random, 4))
        request.length_bytes = left;
    model->offset_bytes = request.offset_bytes + (left ? written : 0);
    if (!request.is_append && random_below(&model->random, 20) == 0)
        model->offset_bytes = request.offset_bytes + SECTOR * random_below(&model->random, 8);
    if (!request.is_append)
        request.offset_bytes = model->offset_bytes;
    model->stamp++;
    request_send(model, request, model_admit(model, index, &request));
}

static void range_read(struct model *model, uint64_t offset_bytes, uint64_t length_bytes,
                       enum ftl_status expected)
{
    model->offset_bytes = offset_bytes;
    request_send(model,
                 (struct ftl_request){.kind = FTL_READ,
                                      .transfer = piece_check,
                                      .offset_bytes = offset_bytes,
                                      .length_bytes = length_bytes},
                 expected);
}

static void zone_read(struct model *model, uint32_t index)
{
    range_read(model, zoning_start(&model->zoning, index), model->zoning.zone_bytes,
               model->zones[index].state == ZONE_OFFLINE ? FTL_ZONE_IS_OFFLINE : FTL_OK);
}

static void conventional_write(struct model *model)
{
    model->stamp++;
    model->offset_bytes =
        SECTOR * random_below(&model->random, model->zoning.conventional_bytes / SECTOR - 24);
    request_send(model,
                 (struct ftl_request){.kind = FTL_WRITE,
                                      .transfer = piece_stamp,
                                      .offset_bytes = model->offset_bytes,
                                      .length_bytes = 24ULL * SECTOR},
                 FTL_OK);
}

static void step(struct model *model)
{
    static const enum ftl_request_kind actions[] = {
        FTL_ZONE_OPEN,  FTL_ZONE_CLOSE, FTL_ZONE_CLOSE,   FTL_ZONE_FINISH,
        FTL_ZONE_RESET, FTL_ZONE_RESET, FTL_ZONE_OFFLINE, FTL_ZONE_DESCRIBE};
    uint32_t index = zone_draw(model);
    uint64_t draw = random_below(&model->random, 100);
    enum ftl_request_kind kind = actions[random_below(&model->random, COUNT_OF(actions))];
    if (draw < 20)
        request_send(
            model,
            (struct ftl_request){.kind = kind, .offset_bytes = zoning_start(&model->zoning, index)},
            model_act(model, index, kind));
    else if (draw < 24)
        zone_read(model, index);
    else if (draw < 55 && model->zoning.conventional_bytes)
        conventional_write(model);
    else
        zone_write(model, index);
}

static void zones_compare(struct model *model)
{
    bool is_worn_out = ftl_health(model->ftl).read_only;
    for (uint32_t i = 0; i < model->zoning.count; i++) {
        struct model_zone *expected = &model->zones[i];
        struct ftl_zone zone = ftl_zone(model->ftl, i);
        if (is_worn_out && expected->state != ZONE_OFFLINE)
            expected->state = ZONE_READ_ONLY;
        require(zone.state == expected->state && zone.written_bytes == expected->written_bytes &&
                    !zone.extension == !expected->has_extension,
                "%s: zone %u is in state %d, not %d, or at another pointer", model->text, i,
                zone.state, expected->state);
    }
}

static void drive_finish(struct model *model)
{
    for (struct ftl_completion completion; ftl_advance(model->ftl, FTL_PENDING, &completion);)
        continue;
    drive_close(model->ftl);
}

// The drive is saved and loaded again on the way. Returns how often each status came.
static struct model run(const char *text, uint64_t seed)
{
    char folder[] = P_tmpdir "/ssdlab-zones.XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/state", folder);
    struct model model = {.ftl =
                              drive_open(DRIVE "%s seed=%u state=%s", text, (unsigned)seed, path),
                          .text = text,
                          .random = random_make(seed, "zones")};
    model.zoning = zoning_of(ftl_settings(model.ftl));
    assert_in_range(model.zoning.count, 5, ZONES_MOST);
    model.stamps =
        check_memory(calloc(zoning_address_bytes(&model.zoning) / SECTOR, sizeof(uint32_t)));
    for (unsigned i = 1; i <= 9000; i++) {
        step(&model);
        zones_compare(&model);
        if (i % 1500 == 0) {
            drive_finish(&model);
            model.ftl = drive_open("state=%s", path);
            model_power_on(&model);
            zones_compare(&model);
        }
    }
    for (uint32_t i = 0; i < model.zoning.count; i++)
        zone_read(&model, i);
    if (model.zoning.conventional_bytes)
        range_read(&model, 0, model.zoning.conventional_bytes, FTL_OK);
    // GC serves the conventional part alone, unless the drive has worn out before it had to.
    if (!ftl_health(model.ftl).read_only)
        assert_int_equal(stats_of(model.ftl)->counters.gc_victims > 0,
                         model.zoning.conventional_bytes > 0);
    drive_finish(&model);
    free(model.stamps);
    assert_int_equal(unlink(path) | rmdir(folder), 0);
    return model;
}

TEST(zones_follow_the_model_on_every_shape_of_drive)
{
    static const char *const drives[] = {
        "",
        "timing=off zone-capacity=148K",
        "zone-width=1/4 zones-open=4",
        "cell=tlc planes-per-die=2 zone-capacity=200K",
        "conventional-size=3M",
        "conventional-size=2M gc-unit=block gc-pacing=off zone-width=1/2",
        "conventional-size=2M placement=adaptive gc-background=0.5 gc-idle-time=10us",
        "conventional-size=2M cell=mlc slc-cache=300K wear-leveling=static wear-threshold=2",
        "conventional-size=2M fdp=on fdp-handles=2 fdp-isolation=persistent",
    };
    uint64_t too_many_open = 0;
    for (size_t i = 0; i < COUNT_OF(drives); i++) {
        struct model model = run(drives[i], i + 1);
        assert_true(model.answers[FTL_ZONE_BOUNDARY] && model.answers[FTL_ZONE_IS_FULL] &&
                    model.answers[FTL_ZONE_NOT_AT_POINTER] &&
                    model.answers[FTL_ZONES_TOO_MANY_ACTIVE] &&
                    model.answers[FTL_ZONE_BAD_TRANSITION]);
        too_many_open += model.answers[FTL_ZONES_TOO_MANY_OPEN];
        assert_int_equal(model.answers[FTL_READ_ONLY] + model.answers[FTL_ZONE_IS_READ_ONLY], 0);
    }
    assert_true(too_many_open > 0);
}

TEST(zones_follow_the_model_through_faults_and_power_cuts)
{
    static const char *const drives[] = {
        "power-cut-interval=40",
        "power-cut-interval=90 conventional-size=3M cell=tlc",
        "power-cut-interval=200 program-failures=0.1% erase-failures=0.2% bad-blocks=2%",
        "power-cut-interval=200 program-failures=0.1% conventional-size=2M planes-per-die=2",
    };
    uint64_t cuts = 0;
    for (uint64_t seed = 1; cuts < cuts_wanted(1000); seed++) {
        for (size_t i = 0; i < COUNT_OF(drives); i++) {
            uint64_t more = run(drives[i], seed).answers[FTL_POWER_LOST];
            assert_true(more > 0);
            cuts += more;
        }
    }
    print_message("%llu cuts, on zoned drives\n", (unsigned long long)cuts);
}

TEST(a_drive_that_wears_out_keeps_its_zones_read_only_until_they_go_offline)
{
    static const char *const drives[] = {
        "pe-limit=4", "program-failures=2%",
        "program-failures=1% conventional-size=2M power-cut-interval=300"};
    for (uint64_t seed = 1; seed <= 3; seed++) {
        for (size_t i = 0; i < COUNT_OF(drives); i++) {
            struct model model = run(drives[i], seed);
            assert_true(model.answers[FTL_ZONE_IS_READ_ONLY] && model.answers[FTL_ZONE_IS_OFFLINE]);
        }
    }
}

TEST(settings_that_zones_rule_out_are_refused_with_the_reason)
{
    assert_refused("zoned=on zone-size=48M", "give 64M, and zone-capacity=48M");
    assert_refused("zoned=on zone-capacity=17M", "part of zone-size=16M");
    assert_refused("zoned=on zone-capacity=6K", "multiple of 4K");
    assert_refused("zoned=on zone-size=8G", "no room for a zone");
    assert_refused("zoned=on zone-size=1T zone-capacity=1M", "too many");
    assert_refused("zoned=on mapping=dftl", "mapping=page");
    assert_refused("zoned=on power-loss-protection=off", "outgrow its blocks");
    assert_refused("zoned=on write-buffer=0", "outgrow its blocks");
    assert_refused("zoned=on age=1x", "prefill alone");
    assert_refused("zoned=on namespaces=2", "conventional-size");
    assert_refused("zoned=on fdp=on", "conventional-size");
    assert_refused("zoned=on conventional-size=1G zones-active=32 fdp=on", "at most 40 streams");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zones_follow_the_model_on_every_shape_of_drive),
        cmocka_unit_test(zones_follow_the_model_through_faults_and_power_cuts),
        cmocka_unit_test(a_drive_that_wears_out_keeps_its_zones_read_only_until_they_go_offline),
        cmocka_unit_test(settings_that_zones_rule_out_are_refused_with_the_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
