// SPDX-License-Identifier: GPL-2.0-or-later
// FEMU's two GC thresholds, and superblocks that are held open, worked by hand.
#include "tests/ftl/support.h"

#include <stdio.h>

// 100 blocks of 16 pages, of which the host may fill 80.
#define DRIVE                                                                                      \
    "data=none timing=off channels=1 dies-per-channel=1 page-size=4K pages-per-block=16 "          \
    "blocks-per-plane=100 spare=0.2 gc-pacing=off placement=single "

static uint64_t free_blocks(const struct ftl *ftl)
{
    return stats_of(ftl)->gauges.free_blocks;
}

static uint64_t victims(const struct ftl *ftl)
{
    return ftl_counters(ftl)->gc_victims;
}

static void trim_pages(struct ftl *ftl, uint64_t first, uint64_t count)
{
    trim_at(ftl, first * 4096, count * 4096, 0);
}

static void read_a_page(struct ftl *ftl)
{
    read_at(ftl, 0, 4096, 0);
}

TEST(gc_start_takes_a_victim_once_an_eighth_of_it_is_dead)
{
    // The threshold is above the spare, so this full drive is always under it.
    struct ftl *ftl = drive_open(DRIVE "prefill=1 gc-start=25%%");
    trim_pages(ftl, 16, 1);
    read_a_page(ftl);
    assert_int_equal(victims(ftl), 0);
    trim_pages(ftl, 17, 1);
    read_a_page(ftl);
    assert_int_equal(victims(ftl), 1);
    assert_int_equal(ftl_counters(ftl)->gc_units_moved, 14);
    assert_int_equal(ftl_counters(ftl)->forced_victims, 0);
    drive_close(ftl);
}

TEST(gc_start_takes_one_victim_for_each_request_until_more_than_its_share_is_free)
{
    struct ftl *ftl = drive_open(DRIVE "prefill=1 gc-start=25%%");
    trim_pages(ftl, 16, 160);
    for (uint64_t reads = 1; reads <= 10; reads++) {
        read_a_page(ftl);
        assert_int_equal(free_blocks(ftl), reads < 6 ? 20 + reads : 26);
    }
    drive_close(ftl);
}

TEST(gc_force_makes_a_write_wait_for_every_victim_that_gains)
{
    struct ftl *ftl = drive_open(DRIVE "prefill=1 gc-force=23%%");
    trim_pages(ftl, 16, 160);
    read_a_page(ftl);
    assert_int_equal(victims(ftl), 0);
    write_at(ftl, 0, 4096, 0);
    assert_int_equal(ftl_counters(ftl)->forced_victims, 4);
    drive_close(ftl);

    // No drive this full can have half of its blocks free. Two victims have a dead page each.
    ftl = drive_open(DRIVE "prefill=1 gc-force=50%%");
    trim_pages(ftl, 31, 2);
    write_at(ftl, 0, 4096, 0);
    assert_int_equal(victims(ftl), 2);
    assert_int_equal(ftl_counters(ftl)->gc_units_moved, 30);
    drive_close(ftl);
}

TEST(held_superblocks_take_their_blocks_before_anything_is_written)
{
    static const struct {
        const char *settings;
        uint64_t blocks;
    } cases[] = {
        // The three drives of PLAN's experiment, on 64 dies: 18, 12.25 and 2.25 full superblocks.
        {"placement=dwf", 18 * 64},
        {"placement=plan", 10 * 64 + 9 * 16},
        {"placement=dwf superblock-width=1/8", 18 * 8},
        {"placement=plan plan-predictor=off", 10 * 64 + 9 * 16},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct ftl *ftl =
            drive_open("profile=plan-small held-superblocks=18 %s", cases[i].settings);
        assert_int_equal(64 * 1024 - free_blocks(ftl), cases[i].blocks);
        drive_close(ftl);
    }
    assert_refused(DRIVE "held-superblocks=20", "for its 20 open superblock(s)");
    assert_refused("mapping=hybrid held-superblocks=2", "rules out held-superblocks");
    assert_refused("mapping=hybrid gc-start=25%", "rules out gc-start");
}

TEST(idle_superblocks_cost_what_as_many_in_reserve_would)
{
    struct ftl *held = drive_open(DRIVE "prefill=1 held-superblocks=11");
    struct ftl *reserved = drive_open(DRIVE "prefill=1 gc-reserve=11");
    write_uniform(held, 10, 1);
    write_uniform(reserved, 10, 1);
    assert_true(ftl_counters(held)->gc_units_moved > 0);
    assert_int_equal(ftl_counters(held)->gc_units_moved, ftl_counters(reserved)->gc_units_moved);
    drive_close(held);
    drive_close(reserved);
}

TEST(a_saved_drive_keeps_its_idle_superblocks)
{
    const char *path = scratch_path("held.ssd");
    struct ftl *ftl = drive_open(DRIVE "placement=adaptive held-superblocks=12 state=%s", path);
    write_uniform(ftl, 2, 1);
    uint64_t before = free_blocks(ftl);
    drive_close(ftl);
    ftl = drive_open("state=%s", path);
    assert_int_equal(free_blocks(ftl), before);
    assert_int_equal(stats_of(ftl)->stream_count, 12);
    write_uniform(ftl, 2, 2);
    drive_close(ftl);
    remove(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gc_start_takes_a_victim_once_an_eighth_of_it_is_dead),
        cmocka_unit_test(
            gc_start_takes_one_victim_for_each_request_until_more_than_its_share_is_free),
        cmocka_unit_test(gc_force_makes_a_write_wait_for_every_victim_that_gains),
        cmocka_unit_test(held_superblocks_take_their_blocks_before_anything_is_written),
        cmocka_unit_test(idle_superblocks_cost_what_as_many_in_reserve_would),
        cmocka_unit_test(a_saved_drive_keeps_its_idle_superblocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
