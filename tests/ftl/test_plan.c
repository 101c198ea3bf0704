// SPDX-License-Identifier: GPL-2.0-or-later
// PLAN, worked by hand.
#include "ftl/drive.h"
#include "ftl/placement/plan_predictor.h"
#include "tests/ftl/support.h"

#define SECOND (1000ULL * MS)
#define CHUNK (32ULL * 16 * KIB)
#define PLAN "profile=plan-small data=none plan-tick=1s"

TEST(history_is_a_tenth_of_the_old_and_nine_tenths_of_the_last_life)
{
    uint32_t record = predictor_write(0, 5 * TICK);
    assert_int_equal(predictor_class(record), NO_LIFETIME_CLASS);
    record = predictor_write(record, 15 * TICK);
    assert_int_equal(predictor_history(record), 9 * TICK);
    record = predictor_write(record, 19 * TICK); // 0.9 + 3.6
    assert_int_equal(predictor_history(record), 9 * TICK / 2);
    record = predictor_write(record, 19 * TICK); // 0.45, to the nearest sixteenth
    assert_int_equal(predictor_history(record), 7);
}

TEST(time_spent_trimmed_is_no_lifetime)
{
    uint32_t record = predictor_trim(predictor_write(0, 0), 10 * TICK);
    assert_int_equal(predictor_history(record), 9 * TICK);
    record = predictor_write(predictor_trim(record, 300 * TICK), 400 * TICK);
    assert_int_equal(predictor_history(record), 9 * TICK);
    assert_int_equal(predictor_history(predictor_write(record, 404 * TICK)), 9 * TICK / 2);
}

TEST(classes_start_at_1_3_7_15_31_63_and_127_ticks)
{
    const uint64_t starts[] = {1, 3, 7, 15, 31, 63, 127};
    for (unsigned i = 0; i < 7; i++) {
        assert_int_equal(lifetime_class(starts[i] * TICK - 1), i);
        assert_int_equal(lifetime_class(starts[i] * TICK), i + 1);
    }
    assert_int_equal(lifetime_class(1000000), 7);
}

TEST(a_life_across_the_wrap_of_the_timestamp_has_its_length)
{
    uint32_t record = predictor_write(predictor_write(0, 8190 * TICK), 8200 * TICK);
    assert_int_equal(predictor_history(record), 9 * TICK);
}

// The name of the stream that takes the whole of a write.
static const char *stream_of_write(struct ftl *ftl, uint64_t offset, uint64_t length,
                                   uint64_t now_ns)
{
    static struct drive_stats before;
    ftl_stats(ftl, 0, &before);
    write_at(ftl, offset, length, now_ns);
    const struct drive_stats *after = stats_of(ftl);
    for (unsigned i = 0; i < after->stream_count; i++)
        if (after->streams[i].host_units - before.streams[i].host_units ==
            after->counters.host_units_written - before.counters.host_units_written)
            return after->streams[i].name;
    return "several";
}

// Pushes every other chunk off the list of recent ones.
static void others_touch(struct ftl *ftl, uint64_t now_ns)
{
    static uint64_t next = 0;
    for (int i = 0; i < 32; i++)
        write_at(ftl, (100 + next++) * CHUNK, 16 * KIB, now_ns);
}

TEST(eight_pages_make_a_request_large)
{
    struct ftl *ftl = drive_open(PLAN);
    assert_string_equal(stream_of_write(ftl, 0, 7 * 16 * KIB, 0), "narrow");
    assert_string_equal(stream_of_write(ftl, CHUNK, 8 * 16 * KIB, 0), "wide");
    assert_string_equal(stream_of_write(ftl, 2 * CHUNK + 512, 7 * 16 * KIB, 0), "wide");
    assert_string_equal(stream_of_write(ftl, 3 * CHUNK + 16 * KIB - 512, 6 * 16 * KIB + 512, 0),
                        "narrow");
    assert_string_equal(stream_of_write(ftl, 4 * CHUNK + 16 * KIB - 512, 6 * 16 * KIB + 1024, 0),
                        "wide");
    drive_close(ftl);
}

TEST(a_write_goes_to_the_class_of_its_first_chunk)
{
    struct ftl *ftl = drive_open(PLAN);
    write_at(ftl, 0, 16 * KIB, 0);
    assert_string_equal(stream_of_write(ftl, 16 * KIB, 16 * KIB, SECOND), "narrow"); // the same run
    others_touch(ftl, SECOND);
    assert_string_equal(stream_of_write(ftl, 0, 16 * KIB, 10 * SECOND), "narrow-3"); // 9 s
    others_touch(ftl, 10 * SECOND);
    assert_string_equal(stream_of_write(ftl, 0, 3 * CHUNK, 12 * SECOND), "wide-1"); // 2.7 s
    assert_int_equal(stats_of(ftl)->lifetimes[3][1], 1);

    trim_at(ftl, 0, CHUNK, 52 * SECOND); // 36.3 s
    assert_string_equal(stream_of_write(ftl, 0, 16 * KIB, 900 * SECOND), "narrow-5");
    drive_close(ftl);
}

TEST(a_chunk_left_alone_for_a_whole_wrap_is_still_old)
{
    for (uint64_t step = 1000; step <= 8192; step += 7192) {
        struct ftl *ftl = drive_open(PLAN);
        write_at(ftl, 0, 16 * KIB, 0);
        for (uint64_t second = 0; second < 8192; second += step)
            others_touch(ftl, second * SECOND);
        assert_string_equal(stream_of_write(ftl, 0, 16 * KIB, 8192 * SECOND), "narrow-7");
        drive_close(ftl);
    }
}

TEST(the_papers_drive_has_19_streams_and_4_bytes_a_chunk)
{
    struct ftl *ftl = drive_open("profile=plan");
    assert_int_equal(settings_raw_bytes(ftl_settings(ftl)), 256ULL << 30);
    assert_int_equal(ftl_settings(ftl)->user_bytes, 240ULL << 30);
    assert_int_equal(stats_of(ftl)->stream_count, 19);
    assert_int_equal(ftl->placement->drive.record_count * sizeof *ftl->placement->drive.records,
                     (240ULL << 30) / CHUNK * 4);
    drive_close(ftl);
    ftl = drive_open(PLAN " plan-predictor=off");
    assert_int_equal(stats_of(ftl)->stream_count, 3);
    drive_close(ftl);
}

TEST(narrow_superblocks_use_all_channels_and_rotate_over_the_dies)
{
    struct ftl *ftl = drive_open(PLAN " plan-predictor=off");
    for (logical_unit unit = 0; unit < 8 * 64; unit++) {
        write_at(ftl, unit * 16ULL * KIB, 16 * KIB, 0);
        uint32_t block = geometry_block_of(&ftl->nand.geometry, map_get(&ftl->map, unit));
        assert_int_equal(geometry_plane_of(&ftl->nand.geometry, block),
                         unit / 64 % 4 * 16 + unit % 16);
    }
    drive_close(ftl);
}

// With the paper's blocks, a superblock is far longer than the buffer, so its dies set the pace.
TEST(a_superblock_writes_as_fast_as_its_dies)
{
    for (unsigned dies = 8; dies <= 64; dies *= 2) {
        for (int by_plan = 0; by_plan < 2; by_plan++) {
            struct ftl *ftl = drive_open("profile=plan blocks-per-plane=400 %s=%u/64",
                                         by_plan ? "plan-predictor=off small-width"
                                                 : "placement=single superblock-width",
                                         dies);
            for (uint64_t page = 0; page < dies * 256ULL; page++)
                write_at(ftl, page * 16 * KIB, 16 * KIB, 0);
            assert_int_equal(ftl_settle(ftl), 256 * 200 * US);
            drive_close(ftl);
        }
    }
}

TEST(gc_frees_blocks_on_the_dies_that_lack_them)
{
    struct ftl *ftl =
        drive_open(PLAN " blocks-per-plane=256 spare=0.12 plan-tick=0 small-width=1/8 prefill=1");
    struct random random = random_make(1, "mixed");
    for (int i = 0; i < 100000; i++)
        write_at(ftl, random_below(&random, i % 2 ? 5000 : 50000) * 16 * KIB,
                 i % 20 ? 16 * KIB : 256 * KIB, 0);
    const struct superblocks *set = &ftl->superblocks;
    for (uint32_t id = 0; id < ftl->nand.geometry.blocks; id++)
        if (set->table[id].state != SUPERBLOCK_UNUSED)
            assert_int_equal(set->table[id].block_count,
                             layout_stream_blocks(set->layout, set->table[id].stream));
    assert_true(ftl_counters(ftl)->gc_victims > 1000);
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(history_is_a_tenth_of_the_old_and_nine_tenths_of_the_last_life),
        cmocka_unit_test(time_spent_trimmed_is_no_lifetime),
        cmocka_unit_test(classes_start_at_1_3_7_15_31_63_and_127_ticks),
        cmocka_unit_test(a_life_across_the_wrap_of_the_timestamp_has_its_length),
        cmocka_unit_test(eight_pages_make_a_request_large),
        cmocka_unit_test(a_write_goes_to_the_class_of_its_first_chunk),
        cmocka_unit_test(a_chunk_left_alone_for_a_whole_wrap_is_still_old),
        cmocka_unit_test(the_papers_drive_has_19_streams_and_4_bytes_a_chunk),
        cmocka_unit_test(narrow_superblocks_use_all_channels_and_rotate_over_the_dies),
        cmocka_unit_test(a_superblock_writes_as_fast_as_its_dies),
        cmocka_unit_test(gc_frees_blocks_on_the_dies_that_lack_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
