// SPDX-License-Identifier: GPL-2.0-or-later
// What zones cost in time and wear: worked out by hand on a small drive, and as measured on a real
// one.
#include <math.h>

#include "common/check.h"
#include "common/random.h"
#include "common/zoning.h"
#include "tests/ftl/support.h"

// Eight dies with blocks of 512 KiB, so a zone is two superblocks.
#define SMALL NAND_ALONE "zoned=on zone-size=8M t-byte=0 data=none "

static uint64_t time_of(struct ftl *ftl, struct ftl_request request)
{
    request.arrival_ns = ftl_settle(ftl);
    assert_int_equal(ftl_submit(ftl, &request).status, FTL_OK);
    return completion_of(ftl, 0) - request.arrival_ns;
}

static uint64_t action_time(struct ftl *ftl, enum ftl_request_kind kind)
{
    return time_of(ftl, (struct ftl_request){.kind = kind});
}

static void zone_fill(struct ftl *ftl, uint64_t bytes)
{
    for (uint64_t at = 0, now_ns = ftl_settle(ftl); at < bytes; at += MIB)
        now_ns = write_at(ftl, at, min_u64(MIB, bytes - at), now_ns);
}

TEST(a_reset_erases_the_blocks_that_were_programmed_and_no_others)
{
    const uint64_t cases[][3] = {
        {4ULL * KIB, 0, 0}, {32ULL * KIB, 2, 2}, {4ULL * MIB, 8, 2}, {8ULL * MIB, 16, 4}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ftl *ftl = drive_open(SMALL "t-zone=1ms t-zone-unmap=10ns");
        zone_fill(ftl, cases[i][0]);
        assert_int_equal(action_time(ftl, FTL_ZONE_RESET),
                         (1 + cases[i][2]) * MS + cases[i][0] / 4096 * 10);
        assert_int_equal(stats_of(ftl)->gauges.erase_count_total, cases[i][1]);
        assert_int_equal(stats_of(ftl)->gauges.free_blocks, stats_of(ftl)->gauges.blocks);
        drive_close(ftl);
    }
}

TEST(a_finish_programs_the_rest_of_the_open_blocks_and_counts_in_wa)
{
    struct ftl *ftl = drive_open(SMALL "t-zone=1ms");
    zone_fill(ftl, MIB);
    assert_int_equal(action_time(ftl, FTL_ZONE_FINISH), MS + 24 * 200 * US);
    assert_int_equal(ftl_counters(ftl)->padding_bytes, 3 * MIB);
    assert_true(wa_of(ftl) == 4);
    drive_close(ftl);
}

TEST(a_zone_writes_as_fast_as_the_dies_that_it_spans)
{
    for (unsigned dies = 1; dies <= 8; dies *= 2) {
        struct ftl *ftl = drive_open(SMALL "zone-width=%u/8", dies);
        zone_fill(ftl, 8ULL * MIB);
        assert_int_equal(stats_of(ftl)->counters.nand_bytes_programmed, 8 * MIB);
        // A narrow zone goes on to other dies with each superblock, while the buffer still holds
        // the last.
        assert_in_range(ftl_settle(ftl), 512 / dies * 200 * US / 3, 512 / dies * 200 * US);
        assert_int_equal(stats_of(ftl)->streams[1].width_dies, dies);
        drive_close(ftl);
    }
}

TEST(prefill_fills_whole_zones_and_the_conventional_part)
{
    struct ftl *ftl = drive_open(
        SMALL "size=128M pages-per-block=4 conventional-size=32M zone-capacity=6M prefill=50%%");
    assert_int_equal(zoning_of(ftl_settings(ftl)).count, 16);
    assert_int_equal(stats_of(ftl)->gauges.valid_bytes, (16 + 8 * 6) * MIB);
    assert_int_equal(ftl_zone(ftl, 7).state, ZONE_FULL);
    assert_int_equal(ftl_zone(ftl, 8).state, ZONE_EMPTY);
    drive_close(ftl);
}

// Keeps `depth` requests in flight, and returns how many complete in a second. Writes fill the
// first zone in order, and reads go anywhere in it.
static double rate_of(struct ftl *ftl, struct ftl_request request, unsigned depth, uint64_t count)
{
    struct random random = random_make(1, "reads");
    struct ftl_completion completion = {.completion_ns = ftl_settle(ftl)};
    uint64_t start_ns = completion.completion_ns, written = ftl_zone(ftl, 0).written_bytes;
    for (uint64_t i = 0; i < count + depth; i++) {
        if (i >= depth)
            assert_true(ftl_advance(ftl, FTL_PENDING, &completion));
        request.arrival_ns = completion.completion_ns;
        request.offset_bytes = request.kind == FTL_READ
                                   ? 4096 * random_below(&random, written / 4096)
                                   : written + i * request.length_bytes;
        if (i < count)
            assert_int_equal(ftl_submit(ftl, &request).status, FTL_OK);
    }
    return (double)count * 1e9 / (double)(completion.completion_ns - start_ns);
}

// The figures are from Doekemeijer et al., "Performance Characterization of NVMe Flash Devices with
// Zoned Namespaces" (2023). docs/reference/zones.md says which of them the profile was fitted to.
TEST(the_profile_zns_is_within_a_fifth_of_the_real_drive)
{
    const struct ftl_request write = {.kind = FTL_WRITE, .length_bytes = 4096},
                             read = {.kind = FTL_READ, .length_bytes = 4096};
    const struct ftl_request append = {.kind = FTL_WRITE, .length_bytes = 4096, .is_append = true};
    const uint64_t capacity = 1077ULL * MIB;
    const double fills[][3] = {
        {0, 1.7, 908}, {0.125, 6.0, 792}, {0.25, 7.7, 681}, {0.5, 11.2, 457}, {1, 15.5, 2.6}};
    struct ftl *ftl = drive_open("profile=zns data=none");
    struct zoning zoning = zoning_of(ftl_settings(ftl));
    assert_true(zoning.count == 904 && zoning.zone_bytes == 2048ULL * MIB &&
                zoning.capacity_bytes == capacity);

    assert_within("write, us", 1e6 / rate_of(ftl, write, 1, 20000), 11.4, 0.2);
    assert_within("append, us", 1e6 / rate_of(ftl, append, 1, 20000), 14.8, 0.2);
    assert_within("appends a second", rate_of(ftl, append, 32, 20000), 132000, 0.2);
    assert_within(
        "written, MiB/s",
        rate_of(ftl, (struct ftl_request){.kind = FTL_WRITE, .length_bytes = MIB}, 4, 800), 1146,
        0.2);
    assert_within("read, us", 1e6 / rate_of(ftl, read, 1, 20000), 72.6, 0.2);
    assert_within("reads a second", rate_of(ftl, read, 128, 100000), 424000, 0.2);
    action_time(ftl, FTL_ZONE_RESET);
    for (size_t i = 0; i < COUNT_OF(fills); i++) {
        uint64_t bytes = max_u64(4096, (uint64_t)(fills[i][0] * (double)capacity));
        print_message("filled %g\n", fills[i][0]);
        zone_fill(ftl, bytes);
        assert_within("reset, ms", (double)action_time(ftl, FTL_ZONE_RESET) / MS, fills[i][1], 0.2);
        zone_fill(ftl, min_u64(bytes, capacity - 4096));
        assert_within("finish, ms", (double)action_time(ftl, FTL_ZONE_FINISH) / MS, fills[i][2],
                      0.2);
        action_time(ftl, FTL_ZONE_RESET);
    }
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reset_erases_the_blocks_that_were_programmed_and_no_others),
        cmocka_unit_test(a_finish_programs_the_rest_of_the_open_blocks_and_counts_in_wa),
        cmocka_unit_test(a_zone_writes_as_fast_as_the_dies_that_it_spans),
        cmocka_unit_test(prefill_fills_whole_zones_and_the_conventional_part),
        cmocka_unit_test(the_profile_zns_is_within_a_fifth_of_the_real_drive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
