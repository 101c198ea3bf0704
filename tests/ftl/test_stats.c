// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/support.h"

TEST(latency_buckets_hold_what_their_bounds_say)
{
    for (unsigned bucket = 1; bucket < LATENCY_BUCKETS; bucket++) {
        struct latency_histogram histogram = {0};
        latency_record(&histogram, latency_bucket_start_ns(bucket));
        latency_record(&histogram, latency_bucket_start_ns(bucket) - 1);
        assert_int_equal(histogram.counts[bucket], 1);
        assert_int_equal(histogram.counts[bucket - 1], 1);
    }
    assert_int_equal(latency_bucket_start_ns(16), 2048);
    assert_int_equal(latency_bucket_start_ns(32), 4096);
}

TEST(percentiles_are_exact_for_distinct_values)
{
    struct latency_histogram histogram = {0};
    assert_int_equal(latency_percentile_ns(&histogram, 0.5), 0);
    for (int i = 0; i < 1000; i++)
        latency_record(&histogram, i < 990 ? 63040 : i < 999 ? 263040 : 2000001);
    assert_int_equal(latency_percentile_ns(&histogram, 0.99), 63040);
    assert_int_equal(latency_percentile_ns(&histogram, 0.999), 263040);
    assert_int_equal(latency_percentile_ns(&histogram, 1), 2000001);
    assert_true(fabs(latency_mean_ns(&histogram) - 66776.961) < 1e-6);
}

TEST(a_difference_of_snapshots_is_what_a_reset_would_have_counted)
{
    static struct drive_stats earlier, difference;
    struct ftl *whole = drive_open("size=112M age=1x"), *reset = drive_open("size=112M age=1x");
    write_uniform(whole, 1, 1);
    write_uniform(reset, 1, 1);
    uint64_t now_ns = 1000ULL * 1000 * MS;
    ftl_catch_up(whole, now_ns);
    ftl_stats(whole, now_ns, &earlier);
    ftl_stats_reset(reset, now_ns);
    for (uint64_t i = 0; i < 20000; i++) {
        write_at(whole, i * 7919 % 28000 * 4096, 4096, now_ns);
        now_ns = write_at(reset, i * 7919 % 28000 * 4096, 4096, now_ns);
    }
    ftl_stats(whole, now_ns, &difference);
    drive_stats_subtract(&difference, &earlier);
    const struct drive_stats *expected = stats_of(reset);
    assert_int_equal(difference.start_ns, expected->start_ns);
    assert_memory_equal(&difference.counters, &expected->counters, sizeof expected->counters);
    assert_memory_equal(difference.write_latency.sums_ns, expected->write_latency.sums_ns,
                        sizeof expected->write_latency.sums_ns);
    assert_memory_equal(difference.victim_valid_ratios, expected->victim_valid_ratios,
                        sizeof expected->victim_valid_ratios);
    assert_memory_equal(difference.streams, expected->streams, sizeof expected->streams);
    assert_int_equal(difference.series[0].host_bytes_written, 0);
    assert_int_equal(difference.series[difference.series_count - 1].commands, 20000);
    drive_close(whole);
    drive_close(reset);
}

TEST(busy_time_counts_overlapping_commands_once)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M prefill=1 t-byte=0");
    submit_at(ftl, FTL_READ, 0, 4096, 0, 0);
    submit_at(ftl, FTL_READ, 16 * KIB, 4096, 10 * US, 0);
    completions_await(ftl);
    read_at(ftl, 0, 4096, MS);
    assert_int_equal(ftl_counters(ftl)->busy_ns, 90 * US);
    assert_int_equal(ftl_counters(ftl)->die_busy_ns, 120 * US);
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(latency_buckets_hold_what_their_bounds_say),
        cmocka_unit_test(percentiles_are_exact_for_distinct_values),
        cmocka_unit_test(a_difference_of_snapshots_is_what_a_reset_would_have_counted),
        cmocka_unit_test(busy_time_counts_overlapping_commands_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
