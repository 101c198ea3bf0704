// SPDX-License-Identifier: GPL-2.0-or-later
// Files that version 1 wrote must open, whole, in every later release. Never write them anew.
//
// Each is a drive of 512 units of 512 bytes that took 2,049 writes, a trim of its first 32 units
// and one read. Every sixteenth unit holds bytes other than zero.
#include "tests/ftl/support.h"

static bool unit_check(void *context, uint64_t position, void *bytes, size_t length)
{
    (void)context;
    uint64_t unit = position / 512;
    uint8_t expected[512];
    memset(expected, unit >= 32 && unit % 16 == 1 ? 1 + (int)(unit % 251) : 0, sizeof expected);
    assert_memory_equal(bytes, expected, length);
    return true;
}

TEST(version_1_files_open_whole_and_go_on)
{
    static const struct {
        const char *name;
        uint64_t nand_bytes_programmed, erases;
    } files[] = {
        {"dwf", 1258496, 96},
        {"plan-dftl", 1937408, 178},
        {"hybrid", 2590720, 264},
        {"adaptive", 1189888, 84},
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        struct ftl *ftl = drive_open("state-save=off state=%s.ssd", files[i].name);
        const struct drive_stats *stats = stats_of(ftl);
        assert_int_equal(stats->counters.host_writes, 2049);
        assert_int_equal(latency_count(&stats->write_latency), 2049);
        assert_int_equal(stats->counters.nand_bytes_programmed, files[i].nand_bytes_programmed);
        assert_int_equal(stats->gauges.erase_count_total, files[i].erases);
        assert_int_equal(stats->gauges.valid_bytes, 480 * 512);
        assert_memory_equal(ftl_host_area(ftl) + 8000, "kept", 4);

        // GC then moves the data, and it must still be right.
        struct ftl_request all = {.length_bytes = 512 * 512, .transfer = unit_check};
        assert_int_equal(ftl_read(ftl, &all).status, FTL_OK);
        for (uint64_t write = 0; write < 2000; write++)
            write_at(ftl, write * 37 % 256 * 1024, 512, 0);
        assert_int_equal(ftl_read(ftl, &all).status, FTL_OK);
        drive_close(ftl);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_files_open_whole_and_go_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
