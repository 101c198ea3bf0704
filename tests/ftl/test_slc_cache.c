// SPDX-License-Identifier: GPL-2.0-or-later
// The SLC cache: its times, when it fills and empties, and that no data is lost in it.
#include "ftl/drive.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

// One die, on which a page takes 600 us to program, or 100 us in the cache. A superblock is one
// block. It holds 12 pages, or 4 in the cache, and the cache is of 5 such blocks.
#define ONE_DIE                                                                                    \
    NAND_ALONE "channels=1 dies-per-channel=1 page-size=4K cell=tlc pages-per-block=12 t-byte=0 "  \
               "blocks-per-plane=100 spare=0.25 t-read=70us t-program=600us t-erase=0 "            \
               "slc-cache=80K gc-idle-time=100ms "

enum {
    PAGE = 4 * KIB,
    CACHE_PAGES = 20,
    SECOND = 1000 * MS,
};

// Writes pages in order, each when the last has completed, and returns when that is.
static uint64_t pages_write(struct ftl *ftl, uint64_t first, uint64_t count, uint64_t now_ns)
{
    for (uint64_t page = first; page < first + count; page++)
        now_ns = write_at(ftl, page * PAGE, PAGE, now_ns);
    return now_ns;
}

static const struct stream_stats *stream_named(const struct ftl *ftl, const char *name)
{
    const struct stream_stats *stream = stats_of(ftl)->streams;
    while (strcmp(stream->name, name) != 0)
        require((++stream)->name[0], "there is no stream %s", name);
    return stream;
}

// With no buffer, a write past the cache pads its word line of three pages.
TEST(writes_are_fast_until_the_cache_is_full_and_again_after_a_rest)
{
    struct ftl *ftl = drive_open(ONE_DIE "write-buffer=0 slc-fold-pace=0");
    assert_int_equal(pages_write(ftl, 0, CACHE_PAGES, 0), CACHE_PAGES * 100 * US);
    assert_int_equal(pages_write(ftl, CACHE_PAGES, 2, 10 * MS), 10 * MS + 2 * 1800 * US);
    assert_int_equal(read_at(ftl, PAGE, PAGE, 20 * MS), 20 * MS + 25 * US);
    assert_int_equal(ftl_counters(ftl)->folded_bytes, 0);

    ftl_catch_up(ftl, SECOND);
    assert_int_equal(ftl_counters(ftl)->folded_bytes, CACHE_PAGES * PAGE);
    assert_int_equal(ftl_counters(ftl)->folded_victims, 5);
    assert_int_equal(stream_named(ftl, "slc")->blocks, 0);
    // The second page of a word line of TLC is the slowest to read.
    assert_int_equal(read_at(ftl, PAGE, PAGE, SECOND), SECOND + 90 * US);
    assert_int_equal(pages_write(ftl, 100, CACHE_PAGES, SECOND + MS),
                     SECOND + MS + CACHE_PAGES * 100 * US);
    drive_close(ftl);
}

TEST(folding_counts_in_wa_and_wear_and_leaves_out_what_has_died)
{
    struct ftl *ftl = drive_open(ONE_DIE);
    pages_write(ftl, 0, 12, pages_write(ftl, 0, 8, 0));
    ftl_catch_up(ftl, SECOND);
    assert_int_equal(ftl_counters(ftl)->folded_bytes, 12 * PAGE);
    assert_int_equal(ftl_counters(ftl)->gc_bytes_copied, 12 * PAGE);
    assert_int_equal(ftl_counters(ftl)->nand_bytes_programmed, (20 + 12) * PAGE);
    assert_int_equal(stats_of(ftl)->gauges.erase_count_total, 5);
    drive_close(ftl);
}

TEST(a_full_cache_is_folded_at_its_pace_and_passed_by)
{
    struct ftl *ftl = drive_open(ONE_DIE "slc-fold-pace=0.25");
    uint64_t now_ns = pages_write(ftl, 0, CACHE_PAGES + 40, 0);
    assert_in_range(ftl_counters(ftl)->folded_bytes / PAGE, 40 / 4 - 4, 40 / 4 + 4);
    pages_write(ftl, CACHE_PAGES + 40, 200, now_ns);
    assert_int_equal(ftl_counters(ftl)->folded_bytes, CACHE_PAGES * PAGE);
    assert_int_equal(stream_named(ftl, "slc")->host_units, CACHE_PAGES);
    drive_close(ftl);
}

TEST(from_a_pace_of_one_every_write_goes_through_the_cache)
{
    struct ftl *ftl = drive_open(ONE_DIE "slc-fold-pace=1 slc-static=80K age=3x timing=off");
    write_uniform(ftl, 5, 1);
    assert_int_equal(stream_named(ftl, "host")->host_units, 0);
    assert_true(stream_named(ftl, "slc")->blocks >= 4);
    assert_true(ftl_counters(ftl)->folded_bytes > ftl_counters(ftl)->host_bytes_written * 9 / 10);
    drive_close(ftl);
}

// Returns the pages of a burst that the cache took, on a full drive that has rested.
static uint64_t burst_on_a_full_drive(const char *settings)
{
    struct ftl *ftl = drive_open(ONE_DIE "age=3x slc-fold-pace=0 %s", settings);
    uint64_t now_ns = pages_write(ftl, 0, 100, 0) + 2 * SECOND;
    uint64_t before = stream_named(ftl, "slc")->host_units;
    pages_write(ftl, 200, 100, now_ns);
    uint64_t taken = stream_named(ftl, "slc")->host_units - before;
    drive_close(ftl);
    return taken;
}

TEST(a_full_drive_has_only_the_static_part_unless_gc_frees_more)
{
    assert_int_equal(burst_on_a_full_drive(""), 0);
    assert_int_equal(burst_on_a_full_drive("slc-static=48K"), 12);
    assert_int_equal(burst_on_a_full_drive("gc-background=0.5 gc-background-gain=0"), CACHE_PAGES);
}

TEST(the_static_part_comes_out_of_the_spare)
{
    // The cache's open block, and then its five.
    assert_within("the least spare", least_spare(ONE_DIE "slc-static=80K"),
                  least_spare(ONE_DIE "slc-cache=0") + 0.06, 0.01);
    assert_refused(ONE_DIE "slc-static=84K", "a part of slc-cache");
    assert_refused(ONE_DIE "cell=slc", "give cell=mlc, tlc or qlc");
    assert_refused(ONE_DIE "mapping=hybrid", "rules out slc-cache");
}

TEST(data_is_folded_into_the_stream_that_the_host_chose)
{
    struct ftl *ftl = drive_open(ONE_DIE "placement=streams streams=2");
    for (uint32_t page = 0; page < 12; page++) {
        struct ftl_request request = {.offset_bytes = (uint64_t)page * PAGE,
                                      .length_bytes = PAGE,
                                      .stream = 1 + (page % 3 == 0)};
        assert_int_equal(ftl_write(ftl, &request).status, FTL_OK);
    }
    ftl_catch_up(ftl, SECOND);
    assert_int_equal(stream_named(ftl, "stream-1")->valid_units, 8);
    assert_int_equal(stream_named(ftl, "stream-2")->valid_units, 4);
    drive_close(ftl);
}

enum {
    CHOICES = 5
};

// A drive takes one from each row. A choice that is left out changes nothing.
static const char *const choices[][CHOICES] = {
    {"cell=mlc", "cell=qlc"},
    {"slc-static=1K", "slc-static=24K"},
    {"slc-fold-pace=0", "slc-fold-pace=1", "slc-fold-pace=3"},
    {"gc-unit=block", "superblock-width=1/2"},
    {"gc-pacing=off", "gc-background=0.5"},
    {"mapping=dftl", "write-buffer=0", "wear-leveling=static wear-threshold=2"},
    {"power-loss-protection=off", "power-loss-protection=off", "program-failures=0.02%"},
    {"power-cut-interval=300", "power-cut-interval=300", "power-cut-interval=300"},
};

static void drive_text_make(uint64_t seed, char *text, size_t size)
{
    struct random random = random_make(seed, "choices");
    size_t used = (size_t)snprintf(
        text, size, "%s channels=1 cell=tlc slc-cache=1M pages-per-block=%u placement=%s",
        geometry_random(seed, 96).text, 12 + (unsigned)(seed % 3),
        policy_nth(ROLE_PLACEMENT, seed)->name);
    for (size_t row = 0; row < sizeof choices / sizeof *choices; row++) {
        const char *choice = choices[row][random_below(&random, CHOICES)];
        if (choice)
            used += (size_t)snprintf(text + used, size - used, " %s", choice);
    }
    // A flush pads a word line, and with little else in a block no spare would be enough.
    if (strstr(text, "protection=off"))
        used += (size_t)snprintf(text + used, size - used,
                                 " pages-per-block=96 planes-per-die=1 dies-per-channel=1 "
                                 "page-size=1K map-unit=512");
    double least = least_spare(text);
    snprintf(text + used, size - used, " spare=%g",
             least + (seed % 4 ? fmin(0.1, (1 - least) / 2) : 0));
}

TEST(no_data_is_lost_with_any_placement_and_any_power_cut)
{
    uint64_t cuts_in_folding = 0, folded_victims = 0;
    for (uint64_t drive = 0; drive <= 60; drive++) {
        // With seed 220, a write waits for a fold that moves its old copy, and then misses the
        // cache.
        uint64_t seed = drive ? drive : 220;
        char text[1024];
        struct shadow shadow;
        drive_text_make(seed, text, sizeof text);
        shadow_open(&shadow, text, seed);
        shadow_fill(&shadow);
        for (int leg = 0; leg < 15; leg++) {
            shadow_run(&shadow, 0.1, 500);
            const struct ftl *ftl = shadow.ftl;
            cuts_in_folding += relocator_is_busy(&ftl->gc.relocator) &&
                               ftl->nand.blocks[ftl->gc.relocator.victims[0]].is_slc;
            shadow_power_cycle(&shadow);
        }
        require(!shadow.read_only || strstr(text, "failures"), "%s: it ran out of room", text);
        folded_victims += ftl_counters(shadow.ftl)->folded_victims;
        shadow_close(&shadow);
    }
    print_message("%lu folds, and %lu cuts in the middle of one\n", folded_victims,
                  cuts_in_folding);
    assert_true(folded_victims > 1000 && cuts_in_folding > 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_are_fast_until_the_cache_is_full_and_again_after_a_rest),
        cmocka_unit_test(folding_counts_in_wa_and_wear_and_leaves_out_what_has_died),
        cmocka_unit_test(a_full_cache_is_folded_at_its_pace_and_passed_by),
        cmocka_unit_test(from_a_pace_of_one_every_write_goes_through_the_cache),
        cmocka_unit_test(a_full_drive_has_only_the_static_part_unless_gc_frees_more),
        cmocka_unit_test(the_static_part_comes_out_of_the_spare),
        cmocka_unit_test(data_is_folded_into_the_stream_that_the_host_chose),
        cmocka_unit_test(no_data_is_lost_with_any_placement_and_any_power_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
