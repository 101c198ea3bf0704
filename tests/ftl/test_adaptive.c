// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement and its victim policy, on small drives.
#include "ftl/drive.h"
#include "ftl/placement/adaptive/compact.h"
#include "ftl/placement/adaptive/life.h"
#include "ftl/placement/adaptive/plan.h"
#include "ftl/placement/adaptive/run.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

#define PLAIN "placement=adaptive page-size=4K timing=off data=none "
#define ONE_DIE PLAIN "channels=1 dies-per-channel=1 blocks-per-plane=256 pages-per-block=32 "
#define EIGHT_DIES PLAIN "channels=2 dies-per-channel=4 pages-per-block=16 "

static struct adaptive *state_of(const struct ftl *ftl)
{
    return ftl->placement->drive.state;
}

static void units_write(struct ftl *ftl, uint64_t first, uint64_t count)
{
    write_at(ftl, first * 4096, count * 4096, 0);
}

static uint32_t superblock_of(const struct ftl *ftl, logical_unit unit)
{
    return superblock_holding(&ftl->superblocks, map_get(&ftl->map, unit));
}

static unsigned stream_of(const struct ftl *ftl, logical_unit unit)
{
    return ftl->superblocks.table[superblock_of(ftl, unit)].stream;
}

static unsigned open_streams(const struct ftl *ftl)
{
    unsigned count = 0;
    for (unsigned i = 0; i < ftl->layout.stream_count; i++)
        count += ftl->superblocks.streams[i].is_open;
    return count;
}

static void assert_streams(const char *text, unsigned wide, unsigned narrow)
{
    struct ftl *ftl = drive_open("%s", text);
    unsigned counts[2] = {0};
    for (unsigned i = 0; i < ftl->layout.placed_streams; i++)
        counts[!strncmp(ftl->layout.streams[i].name, "narrow", 6)]++;
    require(counts[0] == wide && counts[1] == narrow, "%s: %u wide and %u narrow", text, counts[0],
            counts[1]);
    drive_close(ftl);
}

// Streams get two thirds of the spare superblocks that are left after two.
TEST(the_spare_decides_how_many_streams_there_are)
{
    assert_streams(ONE_DIE "blocks-per-plane=16", 1, 0);
    assert_streams(ONE_DIE "blocks-per-plane=40", 2, 0);
    assert_streams(ONE_DIE "blocks-per-plane=112", 8, 0);
    assert_streams(ONE_DIE "blocks-per-plane=112 wear-leveling=static", 7, 0);
    assert_streams(ONE_DIE "blocks-per-plane=1024", 16, 0);
    assert_streams(EIGHT_DIES "blocks-per-plane=112", 6, 8);
    assert_streams(EIGHT_DIES "blocks-per-plane=112 small-width=1", 8, 0);
    assert_streams(EIGHT_DIES "blocks-per-plane=1024", 16, 0);
}

TEST(it_needs_no_more_spare_than_a_single_stream)
{
    assert_true(least_spare(ONE_DIE) == least_spare(ONE_DIE "placement=single"));
    // More spare brings more streams, but never more than it has room for.
    for (unsigned reserve = 1; reserve <= 20; reserve++) {
        char text[512];
        snprintf(text, sizeof text, EIGHT_DIES "blocks-per-plane=64 gc-reserve=%u", reserve);
        for (int more = 0; more < 8; more++)
            drive_close(drive_open("%s spare=%g", text, least_spare(text) + more / 200.0));
    }
    assert_refused("placement=dwf gc=adaptive", "works only with placement=adaptive");
}

TEST(a_record_is_four_bytes_a_unit_or_a_chunk_or_else_four_bits)
{
    struct ftl *fine = drive_open(ONE_DIE), *coarse = drive_open(ONE_DIE "temperature-chunk=64K");
    assert_int_equal(fine->placement->drive.record_count, 7168);
    assert_int_equal(coarse->placement->drive.record_count, 7168 / 16);
    drive_close(fine);
    drive_close(coarse);
    struct ftl *compact = drive_open(ONE_DIE "adaptive-bits=4");
    assert_int_equal(stats_of(compact)->gauges.policy_record_bytes, 7168 / 2);
    assert_int_equal(stats_of(compact)->gauges.policy_memory_bytes,
                     7168 / 2 + sizeof(struct adaptive));
    drive_close(compact);
    assert_refused(ONE_DIE "adaptive-bits=4 temperature-chunk=64K", "leave out temperature-chunk");
}

TEST(requests_are_told_apart_by_their_runs)
{
    struct ftl *ftl = drive_open(ONE_DIE);
    const uint32_t *records = ftl->placement->drive.records;
    for (unsigned i = 0; i < 4; i++) {
        units_write(ftl, 100 + i, 1);
        units_write(ftl, 200 + 8 * i, 8);
        units_write(ftl, 50, 1);
        // More than are kept on trial.
        for (unsigned j = 0; i > 0 && j < 20; j++)
            units_write(ftl, 1000 + 200 * i + 5 * j, 1);
    }
    units_write(ftl, 300, 32);
    assert_int_equal(history_kind(records[102]), KIND_SCATTER);
    assert_int_equal(history_kind(records[103]), KIND_APPEND);
    assert_int_equal(history_kind(records[231]), KIND_MEDIUM);
    assert_int_equal(history_kind(records[300]), KIND_BULK);
    assert_int_equal(history_kind(records[50]), KIND_SCATTER);
    drive_close(ftl);
}

TEST(a_trim_ends_a_life_and_the_time_after_it_is_none)
{
    struct ftl *ftl = drive_open(ONE_DIE);
    uint64_t tick_units = adaptive_tick_units(&ftl->placement->drive);
    units_write(ftl, 0, 1);
    units_write(ftl, 100, 63 * tick_units);
    trim_at(ftl, 0, 4096, 0);
    units_write(ftl, 100, 400 * tick_units);
    units_write(ftl, 0, 1);
    assert_int_equal(history_lives(ftl->placement->drive.records[0]), 1);
    assert_int_equal(history_level(ftl->placement->drive.records[0]), 6 * LEVEL_STEPS);
    drive_close(ftl);
}

TEST(still_data_never_grows_young_again)
{
    struct ftl *ftl = drive_open(ONE_DIE "blocks-per-plane=32 pages-per-block=16 prefill=1");
    for (unsigned drives = 1; drives <= 300; drives++) {
        write_zones(ftl, 1, 1, 0.5, drives);
        uint32_t age = history_age(ftl->placement->drive.records[400], state_of(ftl)->now);
        assert_true(age >= min_u64(state_of(ftl)->now - 448, AGE_MOST_TICKS));
    }
    drive_close(ftl);
}

TEST(streams_open_and_close_as_the_workload_changes)
{
    struct ftl *ftl = drive_open(ONE_DIE "blocks-per-plane=128 pages-per-block=128 prefill=1");
    write_zones(ftl, 12, 0.9, 0.1, 1);
    assert_true(open_streams(ftl) >= 2);
    unsigned hot = stream_of(ftl, 0), shared = 0, units = ftl->placement->drive.shape.user_units;
    for (logical_unit unit = units / 10; unit < units; unit++)
        shared += stream_of(ftl, unit) == hot;
    assert_true(shared < units / 50);

    write_uniform(ftl, 24, 2);
    assert_true(open_streams(ftl) <= 1);
    drive_close(ftl);
}

// The unit is rewritten every 100 ticks, and the writes between go round another part of the drive.
TEST(four_bits_keep_a_life_to_its_doubling_and_the_superblock_gives_the_age)
{
    struct ftl *ftl = drive_open(ONE_DIE "adaptive-bits=4");
    const struct ssdlab_drive *drive = &ftl->placement->drive;
    for (int life = 0; life < 3; life++) {
        units_write(ftl, 0, 1);
        units_write(ftl, 100, 100 * adaptive_tick_units(drive));
    }
    uint32_t record = compact_load(drive, 0);
    assert_int_equal(history_level(record) / LEVEL_STEPS, 6);
    assert_in_range(history_age(record, state_of(ftl)->now), 97, 103);
    assert_int_equal(history_kind(compact_load(drive, 1)), KIND_NONE);
    trim_at(ftl, 0, 4096, 0);
    assert_int_equal(compact_load(drive, 0), record & ~(7U << KIND_SHIFT | 0xffff));
    drive_close(ftl);
}

TEST(a_move_of_the_hot_data_is_noticed_and_steady_heat_is_not)
{
    struct ftl *ftl = drive_open(ONE_DIE "prefill=1");
    struct random random = random_make(1, "moved");
    write_zones(ftl, 16, 0.9, 0.1, 1);
    uint64_t calm_at = state_of(ftl)->watch.calm_at;
    write_zones(ftl, 8, 0.9, 0.1, 2);
    assert_int_equal(state_of(ftl)->watch.calm_at, calm_at);
    for (int i = 0; i < 2000; i++)
        units_write(ftl, 3000 + random_below(&random, 700), 1);
    assert_true(state_of(ftl)->watch.calm_at > state_of(ftl)->now);
    drive_close(ftl);
}

TEST(narrow_superblocks_lower_wa_and_the_busiest_stream_stays_wide)
{
    double wa[2];
    for (int narrow = 0; narrow <= 1; narrow++) {
        struct ftl *ftl =
            drive_open(EIGHT_DIES "blocks-per-plane=64 pages-per-block=32 prefill=1 small-width=%s",
                       narrow ? "1/4" : "1");
        write_skewed(ftl, 16, 12);
        ftl_stats_reset(ftl, 0);
        write_skewed(ftl, 8, 12);
        wa[narrow] = gc_wa_of(ftl);
        uint64_t most_units[2] = {0};
        for (unsigned i = 0; i < ftl->layout.stream_count; i++) {
            uint64_t *most = &most_units[ftl->layout.streams[i].width_dies < 8];
            *most =
                max_u64(*most, ftl->writer.streams[i].host_units + ftl->writer.streams[i].gc_units);
        }
        assert_int_equal(most_units[1] > 0, narrow);
        assert_true(most_units[1] < most_units[0]);
        drive_close(ftl);
    }
    assert_true(wa[1] < wa[0]);
}

TEST(long_runs_written_at_once_do_not_share_superblocks)
{
    struct ftl *ftl = drive_open(ONE_DIE "blocks-per-plane=512");
    units_write(ftl, 8000, 4000);
    for (unsigned unit = 0; unit < 320; unit += 4)
        for (unsigned file = 0; file < 3; file++)
            units_write(ftl, 1000 * file + unit, 4);
    for (unsigned unit = 64; unit < 320; unit++)
        for (unsigned file = 0; file < 3; file++)
            assert_int_not_equal(stream_of(ftl, 1000 * file + unit),
                                 stream_of(ftl, 1000 * ((file + 1) % 3) + unit));
    drive_close(ftl);
}

static uint32_t victim_of(struct ftl *ftl)
{
    return policy_choose_victim(ftl->gc.policy, NO_FILTER);
}

static void patience_set(struct ftl *ftl, unsigned stream, double patience)
{
    struct adaptive_stream *plan = &state_of(ftl)->streams[stream];
    *plan = (struct adaptive_stream){.is_planned = true};
    for (unsigned age = 0; age < RUNGS; age++)
        plan->patience[age] = rate_store(patience);
}

TEST(the_victim_is_the_superblock_that_gains_least_by_waiting)
{
    struct ftl *ftl = drive_open(ONE_DIE "prefill=1");
    uint32_t hot = superblock_of(ftl, 31), cold = superblock_of(ftl, 6431);
    require(stream_of(ftl, 31) != stream_of(ftl, 6431), "the first plan changes the stream");
    trim_at(ftl, 0, 16 * 4096, 0);
    trim_at(ftl, 6427 * 4096, 4 * 4096, 0);
    assert_int_equal(ftl->superblocks.table[cold].valid_units, 28);

    // Live to dead they are 1 to 1 and 7 to 1. With no price, their own guesses are the rates at
    // which they have died: ln 2 / 511 and ln(8/7) / 53.5, or 1 to 1.84. They come out even at
    // patiences of (7 x 1.84^(1/4))^(4/3) = 16.4 to 1. The scan needs a few turns to come round.
    state_of(ftl)->price = 0;
    patience_set(ftl, stream_of(ftl, 6431), 0.001);
    patience_set(ftl, stream_of(ftl, 31), 0.017);
    for (int turn = 0; turn < 8; turn++) {
        uint32_t victim = victim_of(ftl);
        assert_true(victim == hot || victim == cold);
        if (victim == cold)
            break;
        assert_true(turn < 7);
    }
    patience_set(ftl, stream_of(ftl, 31), 0.016);
    for (int turn = 0; turn < 8; turn++)
        assert_int_equal(victim_of(ftl), hot);
    drive_close(ftl);
}

TEST(a_superblock_is_left_to_the_run_that_overwrites_it)
{
    struct ftl *ftl = drive_open(ONE_DIE "blocks-per-plane=32 prefill=1");
    uint32_t overwritten = superblock_of(ftl, 0), other = superblock_of(ftl, 50);
    trim_at(ftl, 34 * 4096, 16 * 4096, 0);
    for (unsigned unit = 0; unit < 20; unit++)
        units_write(ftl, unit, 1);
    assert_int_equal(victim_index_emptiest(&ftl->gc.index, NO_FILTER), overwritten);
    patience_set(ftl, stream_of(ftl, 50), 0.001);
    assert_int_equal(victim_of(ftl), other);
    // The run stops.
    for (unsigned i = 0; i < 32; i++)
        units_write(ftl, 100 + 20 * i, 1);
    patience_set(ftl, stream_of(ftl, 50), 0.001);
    assert_int_equal(victim_of(ftl), overwritten);
    drive_close(ftl);
}

// Small numbers pass for streams and superblocks, and large ones overflow.
static void state_scramble(struct ssdlab_drive *drive, struct random *random)
{
    uint64_t *words = drive->state, style = random_below(random, 4);
    for (size_t i = 0; i < sizeof(struct adaptive) / sizeof *words; i++) {
        uint64_t values[] = {random_next(random), random_below(random, 40), UINT64_MAX,
                             random_next(random) >> random_below(random, 64)};
        words[i] = values[random_below(random, 8) ? style : random_below(random, 4)];
    }
    for (uint32_t i = 0; i < drive->record_count; i++)
        drive->records[i] = (uint32_t)random_next(random);
}

TEST(data_is_safe_with_many_streams_and_any_values_in_the_state)
{
    static const char *const options[] = {
        "",
        "temperature-chunk=48K",
        "adaptive-bits=4 cell=mlc slc-cache=64K",
        "adaptive-rules=1",
        "wear-leveling=static wear-threshold=2 mapping=dftl",
        "power-loss-protection=off pages-per-block=40 channels=1 dies-per-channel=2",
        "gc-unit=block gc-background=0.5",
        "gc=greedy bad-blocks=3%",
    };
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(options); seed++) {
        char text[1024];
        snprintf(text, sizeof text, "%s placement=adaptive spare=0.4 %s",
                 geometry_random(seed, 60).text, options[seed / 2]);
        struct shadow shadow;
        struct random random = random_make(seed, "scramble");
        shadow_open(&shadow, text, seed);
        assert_true(shadow.ftl->layout.stream_count > 4);
        shadow_fill(&shadow);
        shadow_run(&shadow, 1, 1000);
        for (int round = 0; round < 4; round++) {
            state_scramble(&shadow.ftl->placement->drive, &random);
            // Half of the rounds meet the values as they are, before any plan.
            if (round % 2)
                plan_make(&shadow.ftl->placement->drive);
            else
                state_of(shadow.ftl)->planned_at = shadow.ftl->superblocks.write_clock;
            shadow_run(&shadow, 0.5, 1000);
        }
        shadow_close(&shadow);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_spare_decides_how_many_streams_there_are),
        cmocka_unit_test(it_needs_no_more_spare_than_a_single_stream),
        cmocka_unit_test(a_record_is_four_bytes_a_unit_or_a_chunk_or_else_four_bits),
        cmocka_unit_test(requests_are_told_apart_by_their_runs),
        cmocka_unit_test(a_trim_ends_a_life_and_the_time_after_it_is_none),
        cmocka_unit_test(still_data_never_grows_young_again),
        cmocka_unit_test(streams_open_and_close_as_the_workload_changes),
        cmocka_unit_test(four_bits_keep_a_life_to_its_doubling_and_the_superblock_gives_the_age),
        cmocka_unit_test(a_move_of_the_hot_data_is_noticed_and_steady_heat_is_not),
        cmocka_unit_test(narrow_superblocks_lower_wa_and_the_busiest_stream_stays_wide),
        cmocka_unit_test(long_runs_written_at_once_do_not_share_superblocks),
        cmocka_unit_test(the_victim_is_the_superblock_that_gains_least_by_waiting),
        cmocka_unit_test(a_superblock_is_left_to_the_run_that_overwrites_it),
        cmocka_unit_test(data_is_safe_with_many_streams_and_any_values_in_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
