// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <string.h>

#include "common/check.h"
#include "tools/result/result.h"

static struct problem problem;
static struct snapshot before;
static struct snapshot after;
static struct json_object *result;

static int start_idle(void **state)
{
    (void)state;
    snapshot_make_idle(&before);
    snapshot_make_idle(&after);
    return 0;
}

static void create(void)
{
    json_object_put(result);
    result = result_create(&before, &after, &problem);
}

// The member at a JSON pointer, as JSON.
static const char *at(const char *pointer)
{
    struct json_object *member;
    assert_int_equal(json_pointer_get(result, pointer, &member), 0);
    return json_object_to_json_string(member);
}

static const char *printed(void)
{
    static char text[16384];
    FILE *stream = fmemopen(text, sizeof text, "w");
    result_print_summary(stream, result);
    result_print_details(stream, result);
    fclose(stream);
    return text;
}

TEST(an_idle_drive_has_no_ratios)
{
    static const char *const nulls[] = {
        "/wa",
        "/gc_wa",
        "/ra",
        "/pe_fairness",
        "/endurance",
        "/iops",
        "/predictor",
        "/read_latency_ns/mean",
        "/write_latency_ns/p99",
        "/write_latency_ns/max",
        "/lateness_ns/mean",
        "/lateness_ns/max",
    };
    create();
    for (size_t i = 0; i < COUNT_OF(nulls); i++)
        assert_string_equal(at(nulls[i]), "null");
    assert_string_equal(at("/warnings"), "[ ]");
    assert_contains(printed(),
                    "3.50 GiB user, 4.00 GiB raw (spare 12.5%, over-provisioning 14.3%)");
    assert_contains(printed(), "nothing was written");
}

TEST(figures_are_of_the_change)
{
    before.stats.counters = (struct drive_counters){
        .host_bytes_written = 1000, .nand_bytes_programmed = 1000, .host_writes = 5};
    before.stats.end_ns = 1000000000;
    latency_record(&before.stats.write_latency, 9000000);
    before.lateness = (struct lateness){5, 500, 300};
    after = before;
    after.stats.counters = (struct drive_counters){.host_bytes_written = 3000,
                                                   .nand_bytes_programmed = 8000,
                                                   .host_writes = 7,
                                                   .host_units_written = 4,
                                                   .gc_units_moved = 5,
                                                   .host_reads = 3,
                                                   .host_bytes_read = 100,
                                                   .nand_bytes_read_for_host = 400};
    after.stats.end_ns = 3000000000;
    latency_record(&after.stats.write_latency, 10000);
    latency_record(&after.stats.write_latency, 30000);
    after.lateness = (struct lateness){10, 600, 300};
    create();
    assert_string_equal(at("/wa"), "3.5");
    assert_string_equal(at("/gc_wa"), "2.25");
    assert_string_equal(at("/ra"), "4");
    assert_string_equal(at("/elapsed_ns"), "2000000000");
    assert_string_equal(at("/iops"), "2.5");
    assert_string_equal(at("/write_bytes_per_second"), "1000");
    assert_string_equal(at("/write_latency_ns"),
                        "{ \"mean\": 20000, \"p50\": 10000, "
                        "\"p99\": 30000, \"p999\": 30000, \"p9999\": 30000, \"max\": 30000 }");
    assert_string_equal(at("/lateness_ns"), "{ \"mean\": 20, \"max\": null }");
}

TEST(a_counter_that_fell_is_an_error)
{
    before.stats.counters.blocks_erased = 1;
    create();
    assert_null(result);
    assert_contains(problem.text, "blocks_erased went backwards");
}

TEST(endurance_waits_for_a_worn_block)
{
    after.settings.pe_limit = 100;
    after.stats.gauges = (struct drive_gauges){.raw_bytes = 1000,
                                               .blocks = 11,
                                               .factory_bad_blocks = 1,
                                               .erase_count_most = 99,
                                               .erase_count_total = 900,
                                               .wear_bytes_written = 25000};
    create();
    assert_string_equal(at("/endurance"), "null");
    after.stats.gauges.erase_count_most = 100;
    create();
    assert_string_equal(at("/endurance"), "25");
    assert_string_equal(at("/pe_fairness"), "0.9");
}

static void write_in_halves(uint64_t first_nand_bytes, uint64_t second_nand_bytes)
{
    uint64_t total = first_nand_bytes + second_nand_bytes;
    after.stats.counters.host_bytes_written = 2000;
    after.stats.counters.nand_bytes_programmed = total;
    after.stats.series_count = 3;
    after.stats.series[1] = (struct series_sample){1000, 1, 1000, 0, first_nand_bytes, 9, 0, 7, 0};
    after.stats.series[2] = (struct series_sample){3000, 2, 2000, 0, total, 8, 0, 7, 0};
    create();
}

TEST(wa_is_flagged_until_it_settles)
{
    write_in_halves(1000, 1000);
    assert_string_equal(at("/warnings/0/code"), "\"no_gc\"");
    assert_contains(printed(), "Warning: no GC ran");
    assert_contains(printed(), "--age");

    after.stats.counters.gc_victims = 1;
    write_in_halves(3700, 4000);
    assert_string_equal(at("/warnings/0/code"), "\"wa_not_settled\"");
    assert_contains(printed(), "3.70 in the first half of the writes, 4.00 in the second");
    write_in_halves(3900, 4000);
    assert_string_equal(at("/warnings"), "[ ]");
    assert_string_equal(at("/series/1/wa"), "4");
    assert_string_equal(at("/series/1/iops"), "500000");
    assert_string_equal(at("/series/1/write_p99_ns"), "7000");
    assert_string_equal(at("/series/1/read_p99_ns"), "null");

    after.stats.series[1] = after.stats.series[2];
    after.stats.series_count = 2;
    create();
    assert_contains(printed(), "too short to tell");
}

TEST(an_overruled_policy_is_flagged)
{
    after.stats.counters.gc_units_moved = after.stats.counters.gc_victims = 1000;
    after.stats.counters.diverted_units = after.stats.counters.fallback_victims = 10;
    create();
    assert_string_equal(at("/warnings"), "[ ]");
    after.stats.counters.diverted_units = 25;
    after.stats.counters.fallback_victims = 11;
    create();
    assert_string_equal(at("/warnings/0/code"), "\"survivors_diverted\"");
    assert_string_equal(at("/warnings/1/code"), "\"fallback_victims\"");
    assert_contains(printed(), "2.5% of GC's survivors went to another stream");
    assert_contains(printed(), "1.1% of the victims");
}

TEST(unwritten_reads_and_lateness_are_flagged)
{
    after.stats.counters.host_bytes_read = 100;
    after.stats.counters.unwritten_bytes_read = 50;
    latency_record(&after.stats.read_latency, 50000);
    after.lateness = (struct lateness){1, 5000, 5000};
    create();
    assert_string_equal(at("/warnings"), "[ ]");
    assert_contains(printed(), "Late by  mean 5.00 us, max 5.00 us");
    after.stats.counters.unwritten_bytes_read++;
    after.lateness.total_ns++;
    create();
    assert_string_equal(at("/warnings/0/code"), "\"unwritten_reads\"");
    assert_string_equal(at("/warnings/1/code"), "\"late\"");
}

TEST(histograms_and_the_predictor_are_decoded)
{
    after.stats.gauges.erase_count_least = 100;
    after.stats.erase_bucket_width = 4;
    after.stats.erase_counts[2] = 7;
    after.stats.victim_valid_ratios[100] = 3;
    after.stats.lifetimes[1][1] = 3;
    after.stats.lifetimes[1][2] = 1;
    latency_record(&after.stats.read_latency, 5000);
    create();
    assert_string_equal(at("/histograms/erase_count"), "[ { \"from\": 108, \"count\": 7 } ]");
    assert_string_equal(at("/histograms/victim_valid_percent/0/from"), "100");
    assert_string_equal(at("/histograms/read_latency_ns/0/mean"), "5000");
    assert_string_equal(at("/predictor/accuracy"), "0.75");
    assert_string_equal(at("/predictor/lifetimes/1"), "[ 0, 3, 1, 0, 0, 0, 0, 0 ]");
    assert_contains(printed(), "from      108            7 ####");
    assert_contains(printed(), "from  4.10 us            1 ####");
}

TEST(a_strange_result_prints_harmlessly)
{
    json_object_put(result);
    result = json_tokener_parse(
        "{\"wa\": \"x\", \"raw_bytes\": 1e300, \"user_bytes\": 1, \"iops\": 1e999,"
        " \"settings\": {\"placement\": \"\\u001b[2J\"}, \"streams\": [1, null], \"warnings\": [3],"
        " \"histograms\": {\"erase_count\": [{\"from\": 1e19, \"count\": -1}, {\"from\": 0}]}}");
    assert_contains(printed(), "placement=\\x1b[2J");
    assert_null(strchr(printed(), '\033'));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(an_idle_drive_has_no_ratios, start_idle),
        cmocka_unit_test_setup(figures_are_of_the_change, start_idle),
        cmocka_unit_test_setup(a_counter_that_fell_is_an_error, start_idle),
        cmocka_unit_test_setup(endurance_waits_for_a_worn_block, start_idle),
        cmocka_unit_test_setup(wa_is_flagged_until_it_settles, start_idle),
        cmocka_unit_test_setup(an_overruled_policy_is_flagged, start_idle),
        cmocka_unit_test_setup(unwritten_reads_and_lateness_are_flagged, start_idle),
        cmocka_unit_test_setup(histograms_and_the_predictor_are_decoded, start_idle),
        cmocka_unit_test(a_strange_result_prints_harmlessly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
