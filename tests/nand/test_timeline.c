// SPDX-License-Identifier: GPL-2.0-or-later
// Exact times. A page is 8 sectors of 512 + 488 bytes at 1 ns a byte: 8 us on the channel.
#include "common/random.h"
#include "hw/nand/timeline.h"
#include "tests/ftl/support.h"

enum {
    READ = 40 * US,
    PROGRAM = 200 * US,
    ERASE = 2 * MS,
    TRANSFER = 8 * US
};

static struct arena arena;
static struct timeline timeline;

static void timeline_open(const char *geometry)
{
    struct settings settings;
    struct problem problem;
    require(settings_from_text(geometry, &settings, &problem), "%s", problem.text);
    settings.page_bytes = 4096;
    settings.byte_ns = 1;
    settings.ecc_bytes = 488;
    arena_free(&arena);
    timeline_init(&timeline, &arena, &settings);
}

TEST(eight_dies_on_a_channel_sense_together)
{
    timeline_open("channels=1 dies-per-channel=8");
    for (uint32_t die = 0; die < 8; die++)
        assert_int_equal(timeline_read(&timeline, die, 0, 8, 0), READ + (die + 1) * TRANSFER);
}

TEST(channels_work_apart_and_a_die_works_in_order)
{
    timeline_open("channels=2 dies-per-channel=1");
    assert_int_equal(timeline_program(&timeline, 0, 0, 0), TRANSFER + PROGRAM);
    assert_int_equal(timeline_program(&timeline, 1, 0, 0), TRANSFER + PROGRAM);
    assert_int_equal(timeline_read(&timeline, 0, 0, 1, 0), TRANSFER + PROGRAM + READ + US);
    assert_int_equal(timeline_erase(&timeline, 1, 0), TRANSFER + PROGRAM + ERASE);
    assert_int_equal(timeline.idle_ns, TRANSFER + PROGRAM + ERASE);
}

TEST(a_read_behind_an_erase_does_not_hold_the_channel)
{
    timeline_open("channels=1 dies-per-channel=2");
    timeline_erase(&timeline, 0, 0);
    assert_int_equal(timeline_read(&timeline, 0, 0, 8, 0), ERASE + READ + TRANSFER);
    assert_int_equal(timeline_read(&timeline, 1, 0, 8, 0), READ + TRANSFER);
    // This one would overlap the first read's transfer, so it follows it.
    assert_int_equal(timeline_read(&timeline, 1, 0, 8, ERASE - US), ERASE + READ + 2 * TRANSFER);
}

TEST(planes_overlap_only_on_the_same_page)
{
    timeline_open("channels=1 dies-per-channel=1 planes-per-die=2");
    assert_int_equal(timeline_program(&timeline, 0, 3, 0), TRANSFER + PROGRAM);
    assert_int_equal(timeline_program(&timeline, 1, 3, 0), 2 * TRANSFER + PROGRAM);
    assert_int_equal(timeline_program(&timeline, 0, 4, 0), 3 * TRANSFER + 2 * PROGRAM);
    assert_int_equal(timeline_program(&timeline, 1, 5, 0), 4 * TRANSFER + 3 * PROGRAM);
}

// The channel is modelled again, as a plain array of microseconds.
TEST(a_transfer_takes_the_first_gap_that_fits)
{
    enum {
        DIES = 6,
        SPAN_US = 4000000
    };
    static bool busy[SPAN_US];
    uint64_t die_free_us[DIES] = {0}, now_us = 0;
    struct random random = random_make(3, "gaps");
    timeline_open("channels=1 dies-per-channel=6");
    for (int i = 0; i < 20000; i++) {
        now_us += random_below(&random, i % 4000 < 2000 ? 8 : 80);
        timeline.now_ns = now_us * US;
        uint32_t die = (uint32_t)random_below(&random, DIES),
                 sectors = 1 + (uint32_t)random_below(&random, 8);
        uint64_t end_us = max_u64(now_us, die_free_us[die]) + READ / US;
        if (random_below(&random, 50) == 0) {
            die_free_us[die] = timeline_erase(&timeline, die, now_us * US) / US;
            continue;
        }
        for (uint32_t run = 0; run < sectors; end_us++)
            run = busy[end_us] ? 0 : run + 1;
        memset(&busy[end_us - sectors], true, sectors);
        die_free_us[die] = end_us;
        assert_int_equal(timeline_read(&timeline, die, 0, sectors, now_us * US), end_us * US);
    }
}

TEST(an_endless_backlog_on_one_die_stays_exact)
{
    timeline_open("channels=1 dies-per-channel=2");
    for (uint64_t i = 1; i <= 200000; i++)
        assert_int_equal(timeline_read(&timeline, 0, 0, 8, 0), i * (READ + TRANSFER));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eight_dies_on_a_channel_sense_together),
        cmocka_unit_test(channels_work_apart_and_a_die_works_in_order),
        cmocka_unit_test(a_read_behind_an_erase_does_not_hold_the_channel),
        cmocka_unit_test(planes_overlap_only_on_the_same_page),
        cmocka_unit_test(a_transfer_takes_the_first_gap_that_fits),
        cmocka_unit_test(an_endless_backlog_on_one_die_stays_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
