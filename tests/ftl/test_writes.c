// SPDX-License-Identifier: GPL-2.0-or-later
// What writes and trims cost, worked by hand.
#include "tests/ftl/support.h"

enum {
    PROGRAM = 200 * US,
    READ = 40 * US
};

TEST(units_are_packed_into_pages)
{
    struct ftl *ftl = drive_open("size=256M");
    for (uint64_t i = 0; i < 7; i++)
        write_at(ftl, i * MIB, 4 * KIB, 0);
    assert_int_equal(ftl_counters(ftl)->nand_bytes_programmed, 16 * KIB);
    write_at(ftl, 99 * MIB, 4 * KIB, 0);
    assert_true(wa_of(ftl) == 1);
    drive_close(ftl);
}

TEST(a_small_write_reads_and_rewrites_its_unit)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=256M prefill=1 t-byte=0");
    // All on the last die, which neither of the two new pages goes to.
    for (uint64_t i = 0; i < 8; i++)
        assert_int_equal(write_at(ftl, i * MIB + 112 * KIB, 512, i * MS), i * MS + READ);
    assert_int_equal(ftl_counters(ftl)->rmw_units, 8);
    ftl_flush(ftl, 0);
    write_at(ftl, 100 * MIB, 4 * KIB, 0);
    assert_int_equal(ftl_counters(ftl)->nand_bytes_programmed, 32 * KIB);
    drive_close(ftl);
}

TEST(small_writes_in_order_meet_in_the_buffer)
{
    struct ftl *ftl = drive_open("size=256M");
    for (uint64_t offset = 0; offset < MIB; offset += 512)
        write_at(ftl, offset, 512, 0);
    assert_true(wa_of(ftl) == 1);
    assert_int_equal(ftl_counters(ftl)->rmw_units, 0);
    assert_int_equal(ftl_counters(ftl)->coalesced_units, 256 * 7);
    drive_close(ftl);
}

TEST(the_buffer_is_bounded)
{
    struct ftl *ftl =
        drive_open(NAND_ALONE "channels=1 dies-per-channel=1 t-byte=0 write-buffer=64K");
    for (uint64_t page = 0; page < 20; page++)
        assert_int_equal(write_at(ftl, page * 16 * KIB, 16 * KIB, 0),
                         page < 4 ? 0 : (page - 3) * PROGRAM);
    drive_close(ftl);
}

TEST(with_no_buffer_a_write_waits_and_pads)
{
    struct ftl *ftl = drive_open(NAND_ALONE "t-byte=0 write-buffer=0");
    assert_int_equal(write_at(ftl, 0, 4 * KIB, MS), MS + PROGRAM);
    assert_int_equal(ftl_counters(ftl)->padding_bytes, 12 * KIB);
    assert_true(wa_of(ftl) == 4);
    drive_close(ftl);
}

static double write_mib_per_s(const char *text)
{
    struct ftl *ftl = drive_open("data=none %s", text);
    uint64_t now_ns = 0;
    for (uint64_t mib = 0; mib < 400; mib++)
        now_ns = write_at(ftl, mib * MIB, MIB, now_ns);
    drive_close(ftl);
    return 400 / ((double)now_ns / 1e9);
}

TEST(bandwidth_scales_with_dies_planes_and_channels)
{
    double die = 1e9 / PROGRAM / 64;
    assert_within("8 dies", write_mib_per_s("t-byte=0"), 8 * die, 0.002);
    assert_within("8 dies of 2 planes", write_mib_per_s("t-byte=0 planes-per-die=2"), 16 * die,
                  0.002);
    double channel = 1e9 / (20 * 576 * 2048.0);
    assert_within("1 slow channel", write_mib_per_s("t-byte=20ns channels=1"), channel, 0.002);
    assert_within("3 slow channels", write_mib_per_s("t-byte=20ns channels=3"), 3 * channel, 0.002);
}

TEST(sequential_overwrites_copy_nothing)
{
    struct ftl *ftl = drive_open("size=112M prefill=1");
    for (uint64_t mib = 0; mib < 3 * 112; mib++)
        write_at(ftl, mib % 112 * MIB, MIB, 0);
    assert_true(wa_of(ftl) == 1);
    assert_true(ftl_counters(ftl)->blocks_erased > 2 * 224);
    drive_close(ftl);
}

TEST(trimmed_data_is_not_copied)
{
    struct ftl *ftl = drive_open("size=112M age=2x");
    trim_at(ftl, 512, 112 * MIB - 512, 0);
    assert_int_equal(ftl_valid_bytes(ftl, 0, 112 * MIB), 4 * KIB);
    assert_int_equal(ftl_valid_bytes(ftl, 4 * KIB, MIB), 0);
    write_at(ftl, 0, 112 * MIB, 0);
    assert_int_equal(ftl_counters(ftl)->gc_bytes_copied, 0);
    drive_close(ftl);
}

TEST(ageing_leaves_wear_but_no_counts)
{
    struct ftl *ftl = drive_open("size=224M age=3x");
    assert_memory_equal(ftl_counters(ftl), &(struct drive_counters){0},
                        sizeof(struct drive_counters));
    assert_true(stats_of(ftl)->gauges.erase_count_least > 5);
    assert_int_equal(stats_of(ftl)->gauges.valid_bytes, 224 * MIB);
    assert_int_equal(stats_of(ftl)->gauges.wear_bytes_written, 3 * 224 * MIB);

    write_uniform(ftl, 0.5, 1);
    double first = wa_of(ftl);
    write_uniform(ftl, 4, 2);
    assert_within("WA right after ageing, against later", first, wa_of(ftl), 0.02);
    drive_close(ftl);
}

TEST(counters_add_up)
{
    struct ftl *ftl = drive_open("size=112M age=1x page-size=4K pages-per-block=64");
    uint64_t erases = stats_of(ftl)->gauges.erase_count_total;
    write_uniform(ftl, 2, 1);
    const struct drive_stats *stats = stats_of(ftl);
    assert_int_equal(stats->counters.nand_bytes_programmed,
                     stats->counters.host_bytes_written + stats->counters.gc_bytes_copied);
    assert_int_equal(stats->counters.blocks_erased, stats->gauges.erase_count_total - erases);
    assert_int_equal(stats->counters.blocks_erased, 8 * stats->counters.gc_victims);
    assert_int_equal(stats->streams[0].host_units, stats->counters.host_units_written);
    assert_int_equal(stats->streams[1].gc_units, stats->counters.gc_units_moved);
    assert_int_equal(stats->streams[0].survivor_units + stats->streams[1].survivor_units,
                     stats->counters.gc_units_moved);
    assert_int_equal(stats->streams[0].blocks + stats->streams[1].blocks +
                         stats->gauges.free_blocks,
                     stats->gauges.blocks);
    assert_int_equal(latency_count(&stats->write_latency), stats->counters.host_writes);
    assert_in_range(stats->series_count, 32, SERIES_MOST);
    assert_int_equal(stats->series[stats->series_count - 1].host_bytes_written, 2 * 112 * MIB);
    drive_close(ftl);
}

static bool second_piece_fails(void *context, uint64_t position, void *bytes, size_t length)
{
    (void)context;
    memset(bytes, 1, length);
    return position == 0;
}

TEST(a_failed_transfer_keeps_the_earlier_pieces_only)
{
    struct ftl *ftl = drive_open("size=112M");
    struct ftl_request request = {.length_bytes = 12 * KIB, .transfer = second_piece_fails};
    assert_int_equal(ftl_write(ftl, &request).status, FTL_TRANSFER_FAILED);
    assert_int_equal(ftl_valid_bytes(ftl, 0, MIB), 4 * KIB);
    assert_int_equal(ftl_counters(ftl)->host_writes, 0);
    drive_close(ftl);
}

static bool stop_at_once(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    *(uint64_t *)context = total_bytes;
    return done_bytes == 0;
}

TEST(ageing_can_be_interrupted)
{
    struct settings settings;
    struct problem problem;
    uint64_t total_bytes = 0;
    assert_true(settings_from_text("size=112M age=2x", &settings, &problem));
    assert_null(
        ftl_open(&settings, &(struct ftl_hooks){&total_bytes, .progress = stop_at_once}, &problem));
    assert_int_equal(total_bytes, 3 * 112 * MIB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_are_packed_into_pages),
        cmocka_unit_test(a_small_write_reads_and_rewrites_its_unit),
        cmocka_unit_test(small_writes_in_order_meet_in_the_buffer),
        cmocka_unit_test(the_buffer_is_bounded),
        cmocka_unit_test(with_no_buffer_a_write_waits_and_pads),
        cmocka_unit_test(bandwidth_scales_with_dies_planes_and_channels),
        cmocka_unit_test(sequential_overwrites_copy_nothing),
        cmocka_unit_test(trimmed_data_is_not_copied),
        cmocka_unit_test(ageing_leaves_wear_but_no_counts),
        cmocka_unit_test(counters_add_up),
        cmocka_unit_test(a_failed_transfer_keeps_the_earlier_pieces_only),
        cmocka_unit_test(ageing_can_be_interrupted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
