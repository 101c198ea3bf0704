// SPDX-License-Identifier: GPL-2.0-or-later
// What the demand-paged and the hybrid map cost, worked by hand.
#include "common/random.h"
#include "tests/ftl/support.h"

// A map page covers 4 MiB.
#define DFTL NAND_ALONE "size=224M page-size=4K t-byte=0 mapping=dftl"

TEST(dftl_reads_a_map_page_on_a_miss_and_writes_a_dirty_one_back)
{
    struct ftl *ftl = drive_open(DFTL " map-cache=8K");
    const struct drive_counters *counters = ftl_counters(ftl);
    write_at(ftl, 0, 4 * KIB, 0);
    write_at(ftl, 4 * MIB, 4 * KIB, 0);
    assert_int_equal(counters->map_bytes_written, 0);
    write_at(ftl, 8 * MIB, 4 * KIB, 0);
    assert_int_equal(counters->map_bytes_written, 4 * KIB);
    assert_int_equal(counters->nand_bytes_programmed, 16 * KIB);

    assert_int_equal(read_at(ftl, 8 * MIB, 4 * KIB, 10 * MS), 10 * MS + 40 * US);
    assert_int_equal(read_at(ftl, 0, 4 * KIB, 20 * MS), 20 * MS + 80 * US);
    assert_int_equal(counters->map_hits, 1);
    assert_int_equal(counters->map_misses, 4);
    assert_int_equal(counters->map_bytes_read, 4 * KIB);
    assert_int_equal(ftl_valid_bytes(ftl, 0, ftl_settings(ftl)->user_bytes), 12 * KIB);
    drive_close(ftl);
}

static double random_read_us(uint64_t span_mib)
{
    struct ftl *ftl = drive_open(DFTL " map-cache=16K prefill=1");
    struct random random = random_make(1, "locality");
    uint64_t now_ns = 0;
    for (int i = 0; i < 20000; i++)
        now_ns = read_at(ftl, random_below(&random, span_mib * 256) * 4096, 4096, now_ns);
    drive_close(ftl);
    return (double)now_ns / 20000 / US;
}

TEST(poor_locality_slows_dftl)
{
    assert_within("reads within what the cache covers", random_read_us(16), 40, 0.01);
    assert_within("reads over 14 times that", random_read_us(224), 40 + 40 * 13 / 14.0, 0.01);
}

static double uniform_wa(const char *settings)
{
    struct ftl *ftl = drive_open("size=224M page-size=4K data=none timing=off age=2x %s", settings);
    write_uniform(ftl, 1, 1);
    double wa = wa_of(ftl);
    drive_close(ftl);
    return wa;
}

TEST(map_pages_add_to_wa_unless_the_cache_holds_them_all)
{
    double whole_map = uniform_wa("");
    assert_within("dftl with all cached", uniform_wa("mapping=dftl map-cache=1M"), whole_map, 0.01);
    assert_true(uniform_wa("mapping=dftl") > whole_map + 1);
}

// A segment is 1 MiB.
#define HYBRID "size=56M page-size=4K data=none prefill=1 spare=0.2 mapping=hybrid"

static void assert_merges(const struct ftl *ftl, uint64_t switches, uint64_t partial, uint64_t full)
{
    assert_int_equal(ftl_counters(ftl)->switch_merges, switches);
    assert_int_equal(ftl_counters(ftl)->partial_merges, partial);
    assert_int_equal(ftl_counters(ftl)->full_merges, full);
}

TEST(a_whole_segment_in_order_is_a_switch_merge)
{
    struct ftl *ftl = drive_open(HYBRID);
    write_at(ftl, 3 * MIB, MIB, 0);
    assert_merges(ftl, 1, 0, 0);
    assert_true(wa_of(ftl) == 1);
    assert_int_equal(ftl_counters(ftl)->blocks_erased, 8);
    drive_close(ftl);
}

TEST(a_log_that_gives_way_is_a_partial_merge)
{
    struct ftl *ftl = drive_open(HYBRID);
    for (uint64_t segment = 0; segment < 5; segment++)
        write_at(ftl, segment * MIB, 256 * KIB, 0);
    assert_merges(ftl, 0, 1, 0);
    assert_int_equal(ftl_counters(ftl)->gc_bytes_copied, 768 * KIB);
    drive_close(ftl);
}

TEST(a_random_log_takes_a_full_merge_for_each_of_its_segments)
{
    // 70 superblocks: 56 of data, one in reserve, 13 logs. The first log holds three segments.
    struct ftl *ftl = drive_open(HYBRID " gc=fifo");
    write_at(ftl, 10 * MIB + 4096, 4096, 0);
    write_at(ftl, 11 * MIB + 4096, 4096, 0);
    write_at(ftl, 12 * MIB + 4096, 254 * 4096, 0);
    for (uint64_t i = 0; i < 24; i++)
        write_at(ftl, (20 + i) * MIB + 512 * KIB, 512 * KIB, 0);
    assert_merges(ftl, 0, 0, 0);
    write_at(ftl, 50 * MIB + 4096, 4096, 0);
    assert_merges(ftl, 0, 0, 3);
    assert_int_equal(ftl_counters(ftl)->gc_bytes_copied, 3 * MIB);
    drive_close(ftl);
}

static double segment_write_wa(uint64_t shift)
{
    struct ftl *ftl = drive_open(HYBRID);
    struct random random = random_make(1, "alignment");
    for (int i = 0; i < 500; i++)
        write_at(ftl, random_below(&random, 55) * MIB + shift, MIB, 0);
    double wa = wa_of(ftl);
    drive_close(ftl);
    return wa;
}

TEST(unaligned_writes_raise_the_wa_of_hybrid)
{
    assert_true(segment_write_wa(0) == 1);
    assert_true(segment_write_wa(512 * KIB) > 1.5);
}

TEST(hybrid_refuses_what_fixed_offsets_rule_out)
{
    assert_refused("mapping=hybrid placement=plan", "placement other than single");
    assert_refused("mapping=hybrid pe-limit=100", "pe-limit");
    assert_refused("mapping=hybrid superblock-width=3/8", "equal groups");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dftl_reads_a_map_page_on_a_miss_and_writes_a_dirty_one_back),
        cmocka_unit_test(poor_locality_slows_dftl),
        cmocka_unit_test(map_pages_add_to_wa_unless_the_cache_holds_them_all),
        cmocka_unit_test(a_whole_segment_in_order_is_a_switch_merge),
        cmocka_unit_test(a_log_that_gives_way_is_a_partial_merge),
        cmocka_unit_test(a_random_log_takes_a_full_merge_for_each_of_its_segments),
        cmocka_unit_test(unaligned_writes_raise_the_wa_of_hybrid),
        cmocka_unit_test(hybrid_refuses_what_fixed_offsets_rule_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
