// SPDX-License-Identifier: GPL-2.0-or-later
// MiDAS: its model against values worked by hand, and its filter and groups on a small drive.
// tests/cli/baselines.sh holds it to the figure of its authors' simulator.
#include "ftl/drive.h"
#include "ftl/placement/midas/state.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

#define DRIVE                                                                                      \
    "placement=midas page-size=4K timing=off data=none channels=1 dies-per-channel=1 "             \
    "gc-pacing=off prefill=1 "

enum {
    EPOCH = 1 << 29 // so long that no life needs a correction for it
};

// Half of the writes live 1,024 units, a quarter 16,384, and a quarter 262,144.
static const struct survival *three_lives(void)
{
    static struct survival survival;
    struct intervals intervals = {0};
    static const uint64_t lives[] = {1024, 1024, 16384, 262144};
    for (size_t i = 0; i < COUNT_OF(lives); i++)
        intervals_end_life(&intervals, &(struct interval_stamp){.written_at = 1}, lives[i]);
    survival_estimate(&survival, &intervals, 0, EPOCH / COUNT_OF(lives), EPOCH);
    return &survival;
}

TEST(the_survival_is_that_of_the_lives_counted)
{
    assert_within("young", survival_alive(three_lives(), 1000), 1, 0.001);
    assert_within("middle", survival_alive(three_lives(), 2000), 0.5, 0.001);
    assert_within("old", survival_alive(three_lives(), 100000), 0.25, 0.001);
    assert_true(survival_alive(three_lives(), 300000) == 0);
    // A life is taken to lie in the middle of its bin, a sixteenth above the bin's start.
    assert_within("held", survival_held(three_lives(), 1e6), (512 + 4096 + 65536) * 17 / 16.0,
                  0.001);
    struct heat_split split = survival_split(three_lives(), 2000);
    assert_within("hot writes", split.hot_writes, 0.5, 0.001);
    assert_within("hot space", split.hot_space, 1 / 17.0, 0.001);
}

// The hot group of 10 superblocks takes the short lives. Half of the writes go on, and stay in a
// group of 200 for about 25,000 units, which half of them survive.
TEST(a_chain_predicts_the_survivors_of_each_group)
{
    struct chain_drive drive = {three_lives(), 64, 75000, 1500, CHAIN_GROUPS_MOST, 1, 0.5, 0};
    struct chain chain = {.groups = 3, .sizes = {10, 200}};
    chain_predict(&drive, &chain);
    assert_int_equal(chain.sizes[2], 1290);
    assert_within("valid ratio", chain.valid_ratios[1], 0.5, 0.001);
    double last = chain.valid_ratios[2];
    assert_within("WA", chain.wa, 1 + 0.25 + 0.25 * last / (1 - last), 0.001);
    assert_true(chain_search(&drive).wa <= chain.wa);
    // What is left for the last group cannot hold its data.
    chain.sizes[0] = 29;
    drive.live_units = 96000;
    chain_predict(&drive, &chain);
    assert_true(isinf(chain.wa));
}

static unsigned stream_of(const struct ftl *ftl, logical_unit unit)
{
    return ssdlab_stream_of(&ftl->placement->drive, unit);
}

TEST(a_unit_is_hot_after_three_short_lives)
{
    struct ftl *ftl = drive_open(DRIVE "blocks-per-plane=256 pages-per-block=32");
    for (int life = 1; life <= 4; life++) {
        write_at(ftl, 7000 * 4096, 4096, 0);
        assert_int_equal(stream_of(ftl, 7000), life < 3 ? FIRST : HOT);
    }
    drive_close(ftl);
}

TEST(groups_keep_their_sizes_until_the_workload_changes)
{
    struct ftl *ftl = drive_open(DRIVE "blocks-per-plane=512 pages-per-block=64 spare=0.1");
    const struct ssdlab_drive *drive = &ftl->placement->drive;
    const struct midas *midas = drive->state;
    write_skewed(ftl, 14, 14);
    assert_true(drive->counters[CHAINS_APPLIED] > 0 && midas->sized_groups > 2);
    uint64_t cuts = drive->counters[CHAINS_CUT];
    for (unsigned group = HOT; group <= FIRST + 1; group++) {
        uint64_t held = 0;
        for (uint32_t id = 0; id < drive->shape.superblock_ids; id++) {
            struct ssdlab_superblock superblock = ssdlab_superblock(drive, id);
            held +=
                superblock.state == SSDLAB_CLOSED && midas_group_of(midas, &superblock) == group;
        }
        assert_in_range(held, midas->groups[group].size, midas->groups[group].size + 2);
    }
    write_uniform(ftl, 3, 1);
    assert_true(drive->counters[CHAINS_CUT] > cuts && midas->has_loose_end);
    drive_close(ftl);
}

// A state file may hold anything. Small numbers pass for groups and sizes, and large ones overflow.
TEST(data_is_safe_with_any_values_in_the_state)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        char text[1024];
        struct shadow shadow;
        snprintf(text, sizeof text, "%s placement=midas spare=0.3", geometry_random(seed, 60).text);
        shadow_open(&shadow, text, seed);
        shadow_fill(&shadow);
        struct midas *midas = shadow.ftl->placement->drive.state;
        for (int round = 0; round < 8; round++) {
            uint64_t values[(sizeof *midas - offsetof(struct midas, clock)) / sizeof(uint64_t)];
            for (size_t i = 0; i < COUNT_OF(values); i++)
                values[i] = random_next(&shadow.random) >>
                            (round % 2 ? 60 : random_below(&shadow.random, 64));
            memcpy((char *)midas + offsetof(struct midas, clock), values, sizeof values);
            midas->clock |= 1ULL << 40;
            shadow_run(&shadow, 0.3, 1000);
        }
        shadow_close(&shadow);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_survival_is_that_of_the_lives_counted),
        cmocka_unit_test(a_chain_predicts_the_survivors_of_each_group),
        cmocka_unit_test(a_unit_is_hot_after_three_short_lives),
        cmocka_unit_test(groups_keep_their_sizes_until_the_workload_changes),
        cmocka_unit_test(data_is_safe_with_any_values_in_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
