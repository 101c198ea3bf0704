// SPDX-License-Identifier: GPL-2.0-or-later
// Read times against the cost formula, t-read + S x (512 + ecc-bytes) x t-byte.
#include "common/random.h"
#include "tests/ftl/support.h"

static const struct {
    const char *profile;
    uint64_t page_sectors, read_ns, sector_ns;
} chips[] = {{"slc", 8, 25000, 13200}, {"mlc", 32, 45000, 14400}, {"tlc", 32, 91000, 10390}};

// One die reads a request's pages one after another, so their costs add up.
TEST(any_read_takes_the_sum_of_its_pages)
{
    struct random random = random_make(1, "reads");
    for (int run = 0; run < 6; run++) {
        bool partial = run % 2;
        uint64_t page = chips[run / 2].page_sectors;
        struct ftl *ftl = drive_open(
            NAND_ALONE
            "profile=%s channels=1 dies-per-channel=1 size=56M prefill=1 partial-reads=%d",
            chips[run / 2].profile, partial);
        for (uint64_t i = 1; i <= 2000; i++) {
            uint64_t first = random_below(&random, 100000),
                     count = 1 + random_below(&random, i % 4 ? 40 : 2000);
            uint64_t pages = (first + count - 1) / page - first / page + 1;
            uint64_t sectors = partial ? count : pages * page;
            uint64_t now_ns = i * 1000 * MS, before = ftl_counters(ftl)->nand_bytes_read_for_host;
            assert_int_equal(read_at(ftl, first * 512, count * 512, now_ns) - now_ns,
                             pages * chips[run / 2].read_ns + sectors * chips[run / 2].sector_ns);
            assert_int_equal(ftl_counters(ftl)->nand_bytes_read_for_host - before, sectors * 512);
        }
        drive_close(ftl);
    }
}

TEST(pages_on_other_channels_are_read_side_by_side)
{
    struct ftl *ftl = drive_open(NAND_ALONE "profile=mlc size=112M prefill=1");
    assert_int_equal(read_at(ftl, 0, 32 * KIB, 0), 45000 + 32 * 14400);
    assert_int_equal(read_at(ftl, 0, 128 * KIB, 10 * MS), 10 * MS + 45000 + 4 * 32 * 14400);
    drive_close(ftl);
}

TEST(partial_reads_can_be_switched_while_running)
{
    struct ftl *ftl = drive_open(NAND_ALONE "profile=mlc size=112M prefill=1");
    struct ftl_tuning tuning = ftl_tuning_of(ftl_settings(ftl));
    tuning.partial_reads = true;
    ftl_tune(ftl, tuning, 0);
    assert_true(ftl_tuned_settings(ftl).partial_reads);
    assert_int_equal(read_at(ftl, 512, 512, 0), 45000 + 14400);
    drive_close(ftl);
}

static uint64_t scan_ns(const char *settings, uint64_t stride)
{
    struct ftl *ftl =
        drive_open(NAND_ALONE "profile=mlc size=112M prefill=1 read-cache=16K %s", settings);
    uint64_t now_ns = 0;
    for (uint64_t i = 0; i < 400; i++)
        now_ns = read_at(ftl, i * stride, 4 * KIB, now_ns);
    drive_close(ftl);
    return now_ns;
}

TEST(with_a_cache_whole_pages_win_on_small_sequential_reads_only)
{
    assert_int_equal(scan_ns("", 4 * KIB), 100 * (45000 + 32 * 14400));
    assert_int_equal(scan_ns("partial-reads=on", 4 * KIB), 400 * (45000 + 8 * 14400));
    assert_int_equal(scan_ns("", 64 * KIB), 400 * (45000 + 32 * 14400));
    assert_int_equal(scan_ns("partial-reads=on", 64 * KIB), 400 * (45000 + 8 * 14400));
}

TEST(a_cached_page_is_not_there_before_it_has_arrived)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M prefill=1 read-cache=64K t-byte=0");
    submit_at(ftl, FTL_READ, 0, 4 * KIB, 0, 1);
    submit_at(ftl, FTL_READ, 4 * KIB, 4 * KIB, 10 * US, 2);
    assert_int_equal(completion_of(ftl, 1), 40 * US);
    assert_int_equal(completion_of(ftl, 2), 40 * US);
    assert_int_equal(ftl_counters(ftl)->cached_bytes_read, 4 * KIB);
    drive_close(ftl);
}

TEST(unwritten_and_buffered_data_are_counted_apart)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M t-byte=0");
    assert_int_equal(read_at(ftl, 0, MIB, 0), 0);
    write_at(ftl, 0, 20 * KIB, 0);
    assert_int_equal(read_at(ftl, 0, 20 * KIB, 199 * US), 199 * US);
    assert_int_equal(read_at(ftl, 0, 20 * KIB, 200 * US), 240 * US);
    assert_int_equal(ftl_counters(ftl)->unwritten_bytes_read, MIB);
    assert_int_equal(ftl_counters(ftl)->buffered_bytes_read, 24 * KIB);
    drive_close(ftl);
}

// Reads the data of each die just after a write has set off GC, and returns the slowest read's
// time.
static uint64_t read_during_gc_ns(const char *settings)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M age=2x t-byte=0 gc-pacing=off %s", settings);
    uint64_t now_ns = 0, slowest_ns = 0;
    while (ftl_counters(ftl)->gc_victims == 0)
        submit_at(ftl, FTL_WRITE, ftl_counters(ftl)->host_writes * 4096 * 7, 4096, now_ns += MS, 0);
    for (uint64_t unit = 1; unit <= 8; unit++)
        submit_at(ftl, FTL_READ, unit * 4096, 4096, now_ns + 3 * MS, 1);
    for (struct ftl_completion each; ftl_advance(ftl, FTL_PENDING, &each);)
        slowest_ns = each.tag ? each.completion_ns - now_ns - 3 * MS : slowest_ns;
    drive_close(ftl);
    return slowest_ns;
}

TEST(a_read_waits_behind_gc_only_without_priority)
{
    assert_true(read_during_gc_ns("read-priority=off") > 2 * MS);
    assert_true(read_during_gc_ns("") <= 20 * US + 8 * 40 * US);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_read_takes_the_sum_of_its_pages),
        cmocka_unit_test(pages_on_other_channels_are_read_side_by_side),
        cmocka_unit_test(partial_reads_can_be_switched_while_running),
        cmocka_unit_test(with_a_cache_whole_pages_win_on_small_sequential_reads_only),
        cmocka_unit_test(a_cached_page_is_not_there_before_it_has_arrived),
        cmocka_unit_test(unwritten_and_buffered_data_are_counted_apart),
        cmocka_unit_test(a_read_waits_behind_gc_only_without_priority),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
