// SPDX-License-Identifier: GPL-2.0-or-later
// explain=on: the owners of the copies, the parts of a read's time, and the superblocks over time.
#include "tests/ftl/shadow.h"

#include <stdio.h>

// A page crosses the channel in 10,240 ns, as in test_timelines.c.
#define NAND_TIMES                                                                                 \
    NAND_ALONE "explain=on channels=1 page-size=4K ecc-bytes=0 t-byte=2.5ns t-read=50us "          \
               "t-program=500us t-erase=3ms t-suspend=20us placement=single prefill=1 "            \
               "write-buffer=0 "
#define ONE_DIE NAND_TIMES "dies-per-channel=1 blocks-per-plane=10 pages-per-block=4 spare=0.3 "

#define PAGE (4ULL * KIB)

enum {
    SECOND = 1000 * MS,
    SENSE = 50000,
    CROSS = 10240,
};

static const struct explanation *explanation_of(const struct ftl *ftl)
{
    static struct explanation explanation;
    ftl_explain(ftl, &explanation);
    return &explanation;
}

// Waits for all commands, checks the slowest read, and closes the drive.
static void assert_slowest_read(struct ftl *ftl, struct delays expected)
{
    double mean_ns[DELAY_CAUSES];
    completions_await(ftl);
    assert_true(explanation_mean_delays(explanation_of(ftl), 0.01, mean_ns));
    for (unsigned cause = 0; cause < DELAY_CAUSES; cause++)
        require(mean_ns[cause] == (double)expected.ns[cause], "%.0f ns %s, not %ju", mean_ns[cause],
                delay_cause_names[cause].words, (uintmax_t)expected.ns[cause]);
    drive_close(ftl);
}

#define PARTS(...) ((struct delays){.ns = {[DELAY_SENSING] = SENSE, __VA_ARGS__}})

TEST(a_read_of_a_quiet_drive)
{
    // 4 KiB take 1,000 ns on this link.
    struct ftl *ftl = drive_open(ONE_DIE "t-command=3us link=4096000000");
    submit_at(ftl, FTL_READ, 0, PAGE, 0, 1);
    assert_slowest_read(
        ftl, PARTS([DELAY_CHANNEL] = CROSS, [DELAY_CONTROLLER] = 3000, [DELAY_LINK] = 1000));
}

TEST(a_read_behind_another_on_its_die_or_its_channel)
{
    struct ftl *ftl = drive_open(ONE_DIE);
    submit_at(ftl, FTL_READ, 0, PAGE, 0, 1);
    submit_at(ftl, FTL_READ, PAGE, PAGE, 1000, 2);
    assert_slowest_read(ftl,
                        PARTS([DELAY_OTHER_READS] = SENSE + CROSS - 1000, [DELAY_CHANNEL] = CROSS));

    // The two pages lie on two dies, which sense together and then take turns on the channel.
    ftl = drive_open(ONE_DIE "dies-per-channel=2");
    submit_at(ftl, FTL_READ, 0, 2 * PAGE, 0, 1);
    assert_slowest_read(ftl, PARTS([DELAY_CHANNEL] = 2ULL * CROSS));
}

TEST(a_read_behind_a_program_waits_for_its_end_or_its_suspension)
{
    for (unsigned suspends = 0; suspends < 2; suspends++) {
        struct ftl *ftl = drive_open(ONE_DIE "suspend=%s", suspends ? "all" : "off");
        submit_at(ftl, FTL_WRITE, 0, PAGE, 0, 1);
        submit_at(ftl, FTL_READ, PAGE, PAGE, 100000, 2);
        assert_slowest_read(
            ftl, PARTS([DELAY_PROGRAMS] = suspends ? 20000 : 410240, [DELAY_CHANNEL] = CROSS));
    }
}

// As in test_timelines.c, GC reads and programs two survivors until 1,140,960, and erases until
// 4,140,960. The host's program follows. Without priority a read waits for all that is ready.
TEST(a_read_behind_gc_an_erase_and_a_program)
{
    static const unsigned units[] = {0, 1, 4, 8, 12, 16, 20, 24};
    const struct {
        uint64_t arrival_ns;
        struct delays parts;
    } cases[] = {
        {700000, PARTS([DELAY_GC] = 440960, [DELAY_CHANNEL] = CROSS)},
        {2000000,
         PARTS([DELAY_ERASES] = 2140960, [DELAY_PROGRAMS] = 510240, [DELAY_CHANNEL] = CROSS)},
    };
    for (size_t each = 0; each < 2; each++) {
        struct ftl *ftl =
            drive_open(ONE_DIE "gc-pacing=off scheduler=oldest suspend=off read-priority=%s",
                       each ? "off" : "on");
        for (size_t i = 0; i < sizeof units / sizeof *units; i++)
            write_at(ftl, units[i] * PAGE, PAGE, i * MS);
        submit_at(ftl, FTL_WRITE, 25 * PAGE, PAGE, SECOND, 1);
        submit_at(ftl, FTL_READ, 5 * PAGE, PAGE, SECOND + cases[each].arrival_ns, 2);
        assert_slowest_read(ftl, cases[each].parts);
    }
}

// A page of the map covers 4 MiB, and the cache holds only the last that the prefill used. That one
// is dirty, so it is written out behind the read.
TEST(a_read_whose_map_entry_is_in_nand)
{
    struct ftl *ftl = drive_open(
        NAND_TIMES "dies-per-channel=1 size=16M pages-per-block=8 mapping=dftl map-cache=4K "
                   "write-buffer=auto");
    read_at(ftl, 4ULL * MIB, PAGE, 0);
    ftl_stats_reset(ftl, ftl_settle(ftl));
    submit_at(ftl, FTL_READ, 0, PAGE, SECOND, 1);
    assert_slowest_read(ftl, PARTS([DELAY_MAP] = SENSE + CROSS, [DELAY_CHANNEL] = CROSS));
}

static uint32_t label_now(void *context, uint64_t offset_bytes, uint64_t position, uint32_t bytes)
{
    (void)position, (void)bytes, (void)offset_bytes;
    return *(uint32_t *)context;
}

static const char *label_name(const void *context, uint32_t label)
{
    (void)context;
    return label == FILE_LABEL_STATIC ? STATIC_DATA_NAME : label == 1 ? "first" : "second";
}

// FIFO takes the blocks in turn. The prefill has seven blocks, and the first write replaces the
// whole first one. After that the host writes only the last block's data, over and over. So in each
// lap GC copies the four units of the first write, and the twenty that are left of the prefill.
TEST(a_copy_is_charged_to_whoever_wrote_the_unit_last)
{
    uint32_t label = 1;
    struct ftl *ftl = drive_open(ONE_DIE "gc=fifo gc-pacing=off");
    ftl_learn_files(ftl, (struct file_source){label_now, label_name, &label});
    write_at(ftl, 0, 4 * PAGE, 0);
    label = 2;
    while (ftl_counters(ftl)->gc_units_moved < 3 * 24ULL)
        write_at(ftl, 24 * PAGE, 4 * PAGE, 0);
    const struct explanation *explanation = explanation_of(ftl);
    assert_int_equal(explanation->file_kinds[1].counts.copied_bytes, 3 * 4ULL * PAGE);
    assert_int_equal(explanation->file_kinds[2].counts.copied_bytes, 0);
    assert_string_equal(explanation->file_kinds[1].name, "first");
    assert_int_equal(explanation->file_kinds[1].counts.host_bytes, 4 * PAGE);
    assert_int_equal(explanation->file_kinds[0].counts.copied_bytes, 3 * 20ULL * PAGE);
    assert_int_equal(explanation->streams[OWNER_STATIC].copied_bytes, 3 * 20ULL * PAGE);
    assert_int_equal(explanation->ranges[0].copied_bytes, 3 * PAGE);
    assert_int_equal(explanation->ranges[4].copied_bytes, 3 * PAGE);
    drive_close(ftl);
}

// The drive is full and has never been overwritten, until the host overwrites every other unit of
// the first half. That leaves half of its first 128 superblocks half valid.
TEST(the_history_shows_the_superblocks_at_even_steps)
{
    struct ftl *ftl =
        drive_open("explain=on prefill=1 placement=single channels=1 dies-per-channel=1 "
                   "page-size=4K pages-per-block=8 blocks-per-plane=256 spare=0.5");
    for (uint64_t unit = 0; unit < 512; unit += 2)
        write_at(ftl, unit * PAGE, PAGE, 0);
    const struct explanation *explanation = explanation_of(ftl);
    const struct history_sample *last = &explanation->history[explanation->history_count - 1];
    assert_in_range(explanation->history_count, 32, 64);
    for (uint64_t i = 0; i < explanation->history_count; i++)
        assert_int_equal(explanation->history[i].host_bytes_written,
                         i * 256 * PAGE / (explanation->history_count - 1));
    assert_int_equal(explanation->history[0].closed, 128);
    assert_int_equal(explanation->history[0].valid_percents[0], 100);
    assert_int_equal(last->closed, 160);
    assert_int_equal(last->listed, 64);
    // Those 64 of 160 take the first 25.6 of the 64 places.
    assert_int_equal(last->valid_percents[25], 50);
    assert_int_equal(last->valid_percents[26], 100);
    drive_close(ftl);
}

static uint64_t delay_totals[DELAY_CAUSES];

static void assert_parts_add_up(const struct shadow *shadow, const struct explanation *explanation,
                                const struct latency_histogram *reads)
{
    bool has_map = ftl_settings(shadow->ftl)->mapping == MAPPING_DFTL;
    for (unsigned bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
        const struct delays *delays = &explanation->read_delays[bucket];
        uint64_t left_ns = reads->sums_ns[bucket];
        for (unsigned cause = 0; cause < DELAY_CAUSES; cause++) {
            require(delays->ns[cause] <= left_ns, "%s: too long %s", shadow->text,
                    delay_cause_names[cause].words);
            left_ns -= delays->ns[cause];
            delay_totals[cause] += delays->ns[cause];
        }
        require(left_ns == 0 && delays->reads == reads->counts[bucket], "%s: time is missing",
                shadow->text);
        require(has_map || delays->ns[DELAY_MAP] == 0, "%s: it waited for a map", shadow->text);
    }
}

static void assert_owners_add_up(const struct shadow *shadow, const struct owner_counts *owners,
                                 size_t count)
{
    const struct drive_counters *counters = ftl_counters(shadow->ftl);
    struct owner_counts all = {0};
    for (size_t i = 0; i < count; i++) {
        all.host_bytes += owners[i].host_bytes;
        all.copied_bytes += owners[i].copied_bytes;
    }
    assert_int_equal(all.host_bytes, counters->host_bytes_written);
    if (ftl_settings(shadow->ftl)->mapping == MAPPING_DFTL)
        assert_in_range(all.copied_bytes, counters->gc_bytes_copied / 2, counters->gc_bytes_copied);
    else
        assert_int_equal(all.copied_bytes, counters->gc_bytes_copied);
}

static void run_with_and_without(const char *settings, uint64_t seed)
{
    static struct drive_stats stats[2];
    for (unsigned watches = 0; watches < 2; watches++) {
        char text[1200];
        struct shadow shadow;
        snprintf(text, sizeof text, "%s %s", settings,
                 watches ? "explain=on timeline=/dev/null timeline-events=3000" : "");
        shadow_open(&shadow, text, seed);
        shadow_fill(&shadow);
        shadow_run(&shadow, 2, UINT32_MAX);
        ftl_stats(shadow.ftl, 0, &stats[watches]);
        const struct explanation *explanation = explanation_of(shadow.ftl);
        assert_int_equal(explanation->is_on, watches);
        if (watches) {
            assert_parts_add_up(&shadow, explanation, &stats[watches].read_latency);
            assert_owners_add_up(&shadow, explanation->ranges, OWNER_RANGES);
            assert_owners_add_up(&shadow, explanation->streams, OWNER_STATIC + 1);
        }
        shadow_close(&shadow);
    }
    require(memcmp(&stats[0], &stats[1], sizeof *stats) == 0, "%s: watching changed a figure",
            settings);
}

TEST(the_parts_add_up_and_change_nothing_under_every_placement_map_and_fault)
{
    each_kind_of_drive(run_with_and_without);
    for (unsigned cause = 0; cause < DELAY_CAUSES; cause++)
        require(delay_totals[cause] > 0, "no read spent time %s", delay_cause_names[cause].words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_read_of_a_quiet_drive),
        cmocka_unit_test(a_read_behind_another_on_its_die_or_its_channel),
        cmocka_unit_test(a_read_behind_a_program_waits_for_its_end_or_its_suspension),
        cmocka_unit_test(a_read_behind_gc_an_erase_and_a_program),
        cmocka_unit_test(a_read_whose_map_entry_is_in_nand),
        cmocka_unit_test(a_copy_is_charged_to_whoever_wrote_the_unit_last),
        cmocka_unit_test(the_history_shows_the_superblocks_at_even_steps),
        cmocka_unit_test(the_parts_add_up_and_change_nothing_under_every_placement_map_and_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
