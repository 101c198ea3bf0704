// SPDX-License-Identifier: GPL-2.0-or-later
// Timelines worked by hand, to the nanosecond. docs/how-it-works/timing.md draws some of them.
#include "tests/ftl/support.h"

// A page of 4 KiB crosses the channel in 4096 x 2.5 = 10,240 ns. So on a quiet die a read takes
// 60,240 ns, and a program 510,240 ns.
#define ONE_DIE                                                                                    \
    NAND_ALONE "channels=1 dies-per-channel=1 page-size=4K ecc-bytes=0 t-byte=2.5ns t-read=50us "  \
               "t-program=500us t-erase=3ms t-suspend=20us placement=single "
#define ROOMY ONE_DIE "blocks-per-plane=16 pages-per-block=12 spare=0.5 "

enum {
    PAGE = 4 * KIB,
    SECOND = 1000 * MS,
    WRITE_TAG = 100,
};

// Ten blocks of four pages, of which seven are full and one is GC's reserve. Eight writes fill the
// other two. They leave two survivors in the first block and three in every other, and the next
// write, which comes at SECOND, must wait for GC.
static struct ftl *victim_start(const char *settings)
{
    struct ftl *ftl = drive_open(ONE_DIE "blocks-per-plane=10 pages-per-block=4 spare=0.3 "
                                         "prefill=1 write-buffer=0 gc-pacing=off %s",
                                 settings);
    static const unsigned units[] = {0, 1, 4, 8, 12, 16, 20, 24};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        write_at(ftl, (uint64_t)units[i] * PAGE, PAGE, i * MS);
    assert_int_equal(ftl_counters(ftl)->gc_victims, 0);
    submit_at(ftl, FTL_WRITE, 25 * PAGE, PAGE, SECOND, WRITE_TAG);
    assert_int_equal(ftl_counters(ftl)->gc_victims, 1);
    assert_int_equal(ftl_counters(ftl)->gc_units_moved, 2);
    return ftl;
}

// The two reads end at 120,480 and the two programs at 1,140,960. The host's page is the next of
// their block, so it and the erase become ready together. The erase was issued first.
TEST(one_victim)
{
    struct ftl *ftl = victim_start("scheduler=oldest");
    assert_int_equal(completion_of(ftl, WRITE_TAG), SECOND + 1140960 + 3000000 + 510240);
    drive_close(ftl);

    ftl = victim_start("scheduler=host-first");
    assert_int_equal(completion_of(ftl, WRITE_TAG), SECOND + 1140960 + 510240);
    assert_int_equal(ftl_settle(ftl), SECOND + 4651200);
    assert_int_equal(ftl_counters(ftl)->die_busy_ns, 8 * 510240 + 4651200);
    drive_close(ftl);
}

// The erase runs from 1,140,960 to 4,140,960. A read at 2,000,000 takes the die for 80,240 ns.
TEST(a_read_suspends_an_erase)
{
    struct ftl *ftl = victim_start("scheduler=oldest suspend=erase");
    submit_at(ftl, FTL_READ, 5 * PAGE, PAGE, SECOND + 2000000, 1);
    assert_int_equal(completion_of(ftl, 1), SECOND + 2080240);
    assert_int_equal(completion_of(ftl, WRITE_TAG), SECOND + 4651200 + 80240);
    drive_close(ftl);

    // With priority alone it waits for the erase, and passes the host's program.
    ftl = victim_start("scheduler=oldest suspend=off");
    submit_at(ftl, FTL_READ, 5 * PAGE, PAGE, SECOND + 2000000, 1);
    assert_int_equal(completion_of(ftl, 1), SECOND + 4140960 + 60240);
    assert_int_equal(completion_of(ftl, WRITE_TAG), SECOND + 4651200 + 60240);
    drive_close(ftl);

    ftl = victim_start("scheduler=oldest read-priority=off");
    submit_at(ftl, FTL_READ, 5 * PAGE, PAGE, SECOND + 2000000, 1);
    assert_int_equal(completion_of(ftl, WRITE_TAG), SECOND + 4651200);
    assert_int_equal(completion_of(ftl, 1), SECOND + 4651200 + 60240);
    drive_close(ftl);
}

static struct ftl *program_start(const char *settings, uint64_t start_ns)
{
    struct ftl *ftl = drive_open(ROOMY "prefill=1 write-buffer=0 %s", settings);
    submit_at(ftl, FTL_WRITE, 0, PAGE, start_ns, WRITE_TAG);
    return ftl;
}

// The read comes at 100,000, when 410,240 ns of the program are left. The die has stopped by
// 120,000, has sensed by 170,000, and has sent the page by 180,240.
TEST(a_read_suspends_a_program)
{
    // The events count their times from an epoch, which moves once 2^49 ns have passed.
    static const uint64_t starts[] = {0, (1ULL << 49) - 50000, (1ULL << 49) - 150000, 1ULL << 60};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        struct ftl *ftl = program_start("", starts[i]);
        submit_at(ftl, FTL_READ, PAGE, PAGE, starts[i] + 100000, 1);
        assert_int_equal(completion_of(ftl, 1), starts[i] + 180240);
        assert_int_equal(completion_of(ftl, WRITE_TAG), starts[i] + 180240 + 410240);
        assert_int_equal(ftl_counters(ftl)->suspends, 1);
        drive_close(ftl);
    }
}

// The program's pulses begin at 10,240, so the one under way at 100,000 ends at 160,240. There are
// then 350,000 ns of the program left. A read in the last pulse waits for the program's end.
TEST(a_program_stops_only_between_two_pulses)
{
    struct ftl *ftl = program_start("t-pulse=150us", 0);
    submit_at(ftl, FTL_READ, PAGE, PAGE, 100000, 1);
    assert_int_equal(completion_of(ftl, 1), 160240 + 20000 + 60240);
    submit_at(ftl, FTL_READ, PAGE, PAGE, 240480 + 300001, 2);
    assert_int_equal(completion_of(ftl, WRITE_TAG), 240480 + 350000);
    assert_int_equal(completion_of(ftl, 2), 590480 + 60240);
    assert_int_equal(ftl_counters(ftl)->suspends, 1);
    drive_close(ftl);
}

// The program ends at 510,240, so its last 200,000 ns begin at 310,240.
TEST(a_program_near_its_end_is_left_to_finish)
{
    struct ftl *ftl = program_start("t-finish=200us", 0);
    submit_at(ftl, FTL_READ, PAGE, PAGE, 310239, 1);
    assert_int_equal(completion_of(ftl, 1), 310239 + 20000 + 60240);
    drive_close(ftl);

    ftl = program_start("t-finish=200us", 0);
    submit_at(ftl, FTL_READ, PAGE, PAGE, 310240, 1);
    assert_int_equal(completion_of(ftl, WRITE_TAG), 510240);
    assert_int_equal(completion_of(ftl, 1), 510240 + 60240);
    assert_int_equal(ftl_counters(ftl)->suspends, 0);
    drive_close(ftl);
}

// Reads of unwritten data need no NAND. They are decoded in turn, and then overlap.
TEST(the_pipeline_delays_each_command_and_holds_up_no_other)
{
    struct ftl *ftl = drive_open(ROOMY "t-command=1us t-pipeline=7us");
    for (uint64_t tag = 1; tag <= 3; tag++)
        submit_at(ftl, FTL_READ, tag * PAGE, PAGE, 0, tag);
    for (uint64_t tag = 1; tag <= 3; tag++)
        assert_int_equal(completion_of(ftl, tag), (7 + tag) * US);
    drive_close(ftl);
}

TEST(the_overhead_is_counted_in_whole_pages_and_lengthens_each_program)
{
    struct ftl *ftl = drive_open(ROOMY "write-buffer=0 write-overhead=1/4");
    for (uint64_t page = 1; page <= 9; page++) {
        assert_int_equal(write_at(ftl, page * PAGE, PAGE, page * MS), page * MS + 10240 + 625000);
        assert_int_equal(ftl_counters(ftl)->overhead_bytes, page / 4 * PAGE);
        assert_int_equal(ftl_counters(ftl)->nand_bytes_programmed, (page + page / 4) * PAGE);
    }
    drive_close(ftl);
}

TEST(a_program_is_not_suspended_if_that_is_off_or_would_gain_nothing)
{
    static const struct {
        const char *settings;
        uint64_t read_ns;
    } cases[] = {{"suspend=off", 100000},
                 {"suspend=erase", 100000},
                 {"read-priority=off", 100000},
                 {"suspend=all", 510240 - 20000}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct ftl *ftl = program_start(cases[i].settings, 0);
        submit_at(ftl, FTL_READ, PAGE, PAGE, cases[i].read_ns, 1);
        assert_int_equal(completion_of(ftl, WRITE_TAG), 510240);
        assert_int_equal(completion_of(ftl, 1), 570480);
        assert_int_equal(ftl_counters(ftl)->suspends, 0);
        drive_close(ftl);
    }
}

// After every two reads the program gets 4 x 50,000 ns of the 410,240 that it still needs. The last
// 10,240 are less than a suspend would take.
TEST(reads_cannot_starve_a_program)
{
    struct ftl *ftl = program_start("read-priority-limit=2", 0);
    for (uint64_t tag = 1; tag <= 6; tag++)
        submit_at(ftl, FTL_READ, tag * PAGE, PAGE, 100000, tag);
    assert_int_equal(completion_of(ftl, 1), 180240);
    assert_int_equal(completion_of(ftl, 2), 240480);
    assert_int_equal(completion_of(ftl, 3), 240480 + 200000 + 20000 + 60240);
    assert_int_equal(completion_of(ftl, 4), 580960);
    assert_int_equal(completion_of(ftl, WRITE_TAG), 580960 + 200000 + 10240);
    assert_int_equal(completion_of(ftl, 5), 851440);
    assert_int_equal(completion_of(ftl, 6), 911680);
    drive_close(ftl);
}

// The two pages cross the channel one after the other, and the planes then program together.
TEST(one_multi_plane_program)
{
    struct ftl *ftl = drive_open(ROOMY "planes-per-die=2 write-buffer=0");
    assert_int_equal(write_at(ftl, 0, 2 * PAGE, 0), 2 * 10240 + 500000);
    assert_int_equal(read_at(ftl, 0, 2 * PAGE, MS), MS + 50000 + 2 * 10240);
    drive_close(ftl);
}

TEST(a_plane_cannot_join_a_program_that_has_begun)
{
    struct ftl *ftl = drive_open(ROOMY "planes-per-die=2 write-buffer=0");
    submit_at(ftl, FTL_WRITE, 0, PAGE, 0, 1);
    submit_at(ftl, FTL_WRITE, PAGE, PAGE, 150000, 2);
    assert_int_equal(completion_of(ftl, 1), 510240);
    assert_int_equal(completion_of(ftl, 2), 2 * 510240);
    drive_close(ftl);
}

TEST(the_writer_gathers_a_page_for_each_plane)
{
    struct ftl *ftl = drive_open(ROOMY "planes-per-die=2");
    assert_int_equal(write_at(ftl, 0, PAGE, 0), 0);
    assert_int_equal(write_at(ftl, PAGE, PAGE, 150000), 150000);
    assert_int_equal(ftl_settle(ftl), 150000 + 2 * 10240 + 500000);
    drive_close(ftl);
}

// Each voltage takes the same time to sense, and t-read is the mean over a word line.
TEST(a_word_line_is_programmed_whole_and_its_pages_read_at_different_speeds)
{
    static const struct {
        const char *settings;
        uint64_t pages, sense_us[4];
    } cells[] = {
        {"cell=mlc t-read=75us", 2, {50, 100}},
        {"cell=tlc t-read=70us", 3, {60, 90, 60}},
        {"cell=qlc t-read=75us", 4, {80, 60, 80, 80}},
    };
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) {
        struct ftl *ftl = drive_open(ROOMY "write-buffer=0 %s", cells[i].settings);
        uint64_t pages = cells[i].pages;
        assert_int_equal(write_at(ftl, 0, pages * PAGE, 0), pages * 510240);
        for (uint64_t page = 0, now_ns = 10 * MS; page < pages; page++, now_ns += MS)
            assert_int_equal(read_at(ftl, page * PAGE, PAGE, now_ns) - now_ns,
                             cells[i].sense_us[page] * US + 10240);
        assert_int_equal(write_at(ftl, 0, PAGE, SECOND), SECOND + pages * 510240);
        assert_int_equal(ftl_counters(ftl)->padding_bytes, (pages - 1) * PAGE);
        drive_close(ftl);
    }
}

TEST(the_dies_of_a_channel_sense_together_and_send_in_turn)
{
    struct ftl *ftl = drive_open(ROOMY "prefill=1 dies-per-channel=4");
    assert_int_equal(read_at(ftl, 0, 4 * PAGE, 0), 50000 + 4 * 10240);
    drive_close(ftl);

    ftl = drive_open(ROOMY "prefill=1 channels=4");
    assert_int_equal(read_at(ftl, 0, 4 * PAGE, 0), 50000 + 10240);
    drive_close(ftl);
}

// The link carries 4 KiB in 1,000 ns. Reads of unwritten data, and writes to a buffer with room,
// need nothing but the controller and the link.
TEST(commands_take_turns_in_the_controller_and_on_each_direction_of_the_link)
{
    struct ftl *ftl = drive_open(ROOMY "link=4096000000 t-command=2us write-buffer=1M");
    submit_at(ftl, FTL_READ, 32 * PAGE, 16 * PAGE, 0, 1);
    submit_at(ftl, FTL_READ, 32 * PAGE, 16 * PAGE, 0, 2);
    submit_at(ftl, FTL_WRITE, 0, 8 * PAGE, 0, 3);
    submit_at(ftl, FTL_WRITE, 8 * PAGE, 8 * PAGE, 0, 4);
    submit_at(ftl, FTL_TRIM, 32 * PAGE, 16 * PAGE, 0, 5);
    assert_int_equal(completion_of(ftl, 5), 5 * 2000);
    assert_int_equal(completion_of(ftl, 3), 3 * 2000 + 8000);
    assert_int_equal(completion_of(ftl, 1), 2000 + 16000);
    assert_int_equal(completion_of(ftl, 4), 3 * 2000 + 2 * 8000);
    assert_int_equal(completion_of(ftl, 2), 2000 + 2 * 16000);
    assert_int_equal(ftl_settle(ftl), 14000 + 16 * 510240);
    assert_int_equal(read_at(ftl, 0, PAGE, SECOND), SECOND + 2000 + 60240 + 1000);
    drive_close(ftl);
}

// The buffer holds two pages. The third write gets its slot when the first page is programmed.
TEST(a_write_completes_when_the_buffer_admits_it)
{
    struct ftl *ftl = drive_open(ROOMY "write-buffer=8K");
    for (uint64_t tag = 0; tag < 4; tag++)
        submit_at(ftl, FTL_WRITE, tag * PAGE, PAGE, 0, tag);
    for (uint64_t tag = 0; tag < 4; tag++)
        assert_int_equal(completion_of(ftl, tag), tag < 2 ? 0 : (tag - 1) * 510240);
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_victim),
        cmocka_unit_test(a_read_suspends_an_erase),
        cmocka_unit_test(a_read_suspends_a_program),
        cmocka_unit_test(a_program_stops_only_between_two_pulses),
        cmocka_unit_test(a_program_near_its_end_is_left_to_finish),
        cmocka_unit_test(the_pipeline_delays_each_command_and_holds_up_no_other),
        cmocka_unit_test(the_overhead_is_counted_in_whole_pages_and_lengthens_each_program),
        cmocka_unit_test(a_program_is_not_suspended_if_that_is_off_or_would_gain_nothing),
        cmocka_unit_test(reads_cannot_starve_a_program),
        cmocka_unit_test(one_multi_plane_program),
        cmocka_unit_test(a_plane_cannot_join_a_program_that_has_begun),
        cmocka_unit_test(the_writer_gathers_a_page_for_each_plane),
        cmocka_unit_test(a_word_line_is_programmed_whole_and_its_pages_read_at_different_speeds),
        cmocka_unit_test(the_dies_of_a_channel_sense_together_and_send_in_turn),
        cmocka_unit_test(commands_take_turns_in_the_controller_and_on_each_direction_of_the_link),
        cmocka_unit_test(a_write_completes_when_the_buffer_admits_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
