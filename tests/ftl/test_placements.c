// SPDX-License-Identifier: GPL-2.0-or-later
// Where each placement sends a write, worked by hand.
#include "ftl/drive.h"
#include "tests/ftl/support.h"

#include <stdio.h>

#define DRIVE                                                                                      \
    "data=none timing=off channels=1 dies-per-channel=1 page-size=4K pages-per-block=16 "          \
    "blocks-per-plane=500 spare=0.2"
enum {
    UNITS = 6400
};

static unsigned stream_holding(const struct ftl *ftl, logical_unit unit)
{
    const struct superblocks *set = &ftl->superblocks;
    return set->table[superblock_holding(set, map_get(&ftl->map, unit))].stream;
}

static unsigned stream_of_write(struct ftl *ftl, logical_unit unit)
{
    write_at(ftl, unit * 4096ULL, 4096, 0);
    return stream_holding(ftl, unit);
}

TEST(dac_goes_one_hotter_with_each_overwrite)
{
    struct ftl *ftl = drive_open(DRIVE " placement=dac");
    for (unsigned i = 0; i < 8; i++)
        assert_int_equal(stream_of_write(ftl, 7), i < 5 ? i : 5);
    trim_at(ftl, 7 * 4096, 4096, 0);
    assert_int_equal(stream_of_write(ftl, 7), 0);
    drive_close(ftl);
}

TEST(segmented_gives_each_part_of_the_space_a_log)
{
    struct ftl *ftl = drive_open(DRIVE " placement=segmented streams=3");
    // A third of 6,400 units is 2,133 and a third.
    static const logical_unit units[] = {0, 2133, 2134, 4266, 4267, UNITS - 1};
    for (unsigned i = 0; i < COUNT_OF(units); i++)
        assert_int_equal(stream_of_write(ftl, units[i]), i / 2);
    write_uniform(ftl, 3, 1);
    assert_true(ftl_counters(ftl)->gc_units_moved > 0);
    MAP_FOR_EACH (unit, &ftl->map, 0, 2134)
        assert_int_equal(stream_holding(ftl, unit), 0);
    drive_close(ftl);
}

TEST(streams_follows_the_host)
{
    struct ftl *ftl = drive_open(DRIVE " placement=streams streams=3");
    assert_int_equal(ftl_host_streams(ftl), 3);
    for (uint32_t stream = 0; stream < 6; stream++) {
        ftl_write(ftl, &(struct ftl_request){.length_bytes = 4096, .stream = stream});
        assert_int_equal(stream_holding(ftl, 0), stream < 4 ? stream : stream - 3);
    }
    drive_close(ftl);
}

TEST(autostream_counts_decays_and_follows_runs)
{
    struct ftl *ftl = drive_open(DRIVE " placement=autostream streams=4 autostream-decay=400K");
    for (unsigned count = 1; count <= 20; count++)
        assert_int_equal(stream_of_write(ftl, 2 * count), count < 2   ? 0
                                                          : count < 4 ? 1
                                                          : count < 8 ? 2
                                                                      : 3);
    assert_int_equal(stream_of_write(ftl, 511), 3);
    assert_int_equal(stream_of_write(ftl, 512), 3); // a new chunk, but the same run
    assert_int_equal(stream_of_write(ftl, 600), 0);
    write_at(ftl, 4 * MIB, 800 * KIB, 0);
    assert_int_equal(stream_of_write(ftl, 9), 2); // two periods later: 21 / 4 + 1
    drive_close(ftl);
}

TEST(sepbit_separates_short_lives)
{
    struct ftl *ftl = drive_open(DRIVE " placement=sepbit");
    write_at(ftl, 0, 100 * 4096, 0);
    assert_int_equal(stream_holding(ftl, 50), 1);
    assert_int_equal(stream_of_write(ftl, 0), 1); // it lived 100 writes, and 100 units are live
    assert_int_equal(stream_of_write(ftl, 2), 0); // 99
    drive_close(ftl);
}

static struct ftl *oracle_open(const char *settings, float (*rate)(logical_unit))
{
    static float rates[UNITS];
    char text[512];
    for (logical_unit unit = 0; unit < UNITS; unit++)
        rates[unit] = rate(unit);
    snprintf(text, sizeof text, DRIVE " prefill=1 temperatures=oracle %s", settings);
    return drive_open_with(text, &(struct ftl_hooks){.write_rates = rates});
}

static float listed_rate(logical_unit unit)
{
    static const float rates[] = {100, 50, 49, 25, 24, 5, 1, 0};
    return rates[unit % 8];
}

static void assert_partitions(const char *settings, const char *expected)
{
    struct ftl *ftl = oracle_open(settings, listed_rate);
    write_uniform(ftl, 2, 1);
    for (logical_unit unit = 0; unit < UNITS; unit++)
        assert_int_equal(stream_holding(ftl, unit), expected[unit % 8] - '0');
    drive_close(ftl);
}

TEST(the_oracle_cuts_greedily_and_survivors_stay)
{
    assert_partitions("placement=partitions partitions=8 partition-ratio=2", "00112345");
    assert_partitions("placement=partitions partitions=3 partition-ratio=2", "00112222");
    // The lowest ratio that gives three is 100/24, and that gives two, 5.
    assert_partitions("placement=partitions partitions=3", "00000122");
    assert_partitions("placement=partitions partitions=2", "00000111");
    assert_partitions("placement=hotcold hot-share=25%", "00111111");
    assert_refused("placement=hotcold temperatures=oracle", "only in `ssdlab sim`");
}

TEST(the_hot_and_cold_oracle_errs_as_told)
{
    struct ftl *ftl = oracle_open(
        "placement=hotcold hot-share=50% hot-false-positives=10% hot-false-negatives=30%",
        listed_rate);
    double called_hot[2] = {0};
    for (logical_unit unit = 0; unit < UNITS; unit++)
        called_hot[unit % 8 < 4] += stream_holding(ftl, unit) == 0;
    assert_within("hot units called hot", called_hot[1] / 3200, 0.7, 0.05);
    assert_within("cold units called hot", called_hot[0] / 3200, 0.1, 0.2);
    drive_close(ftl);
}

// The share of the units that lie on the right side: the hot tenth in streams below `first_cold`.
static double online_accuracy(const char *settings, unsigned first_cold)
{
    struct ftl *ftl = drive_open(DRIVE " prefill=1 %s", settings);
    write_zones(ftl, 40, 0.9, 0.1, 1);
    unsigned right = 0;
    for (logical_unit unit = 0; unit < UNITS; unit++)
        right += (unit < UNITS / 10) == (stream_holding(ftl, unit) < first_cold);
    drive_close(ftl);
    return (double)right / UNITS;
}

TEST(online_temperatures_find_the_hot_zone)
{
    assert_true(online_accuracy("placement=partitions partitions=2", 1) > 0.99);
    assert_true(online_accuracy("placement=partitions partitions=8", 4) > 0.99);
    assert_true(online_accuracy("placement=partitions partitions=4 partition-ratio=8", 3) > 0.99);
    assert_true(online_accuracy("placement=partitions partitions=2 temperature-chunk=512K", 1) >
                0.99);
    assert_true(online_accuracy("placement=hotcold hot-share=10%", 1) > 0.95);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dac_goes_one_hotter_with_each_overwrite),
        cmocka_unit_test(segmented_gives_each_part_of_the_space_a_log),
        cmocka_unit_test(streams_follows_the_host),
        cmocka_unit_test(autostream_counts_decays_and_follows_runs),
        cmocka_unit_test(sepbit_separates_short_lives),
        cmocka_unit_test(the_oracle_cuts_greedily_and_survivors_stay),
        cmocka_unit_test(the_hot_and_cold_oracle_errs_as_told),
        cmocka_unit_test(online_temperatures_find_the_hot_zone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
