// SPDX-License-Identifier: GPL-2.0-or-later
// The adaptive placement's arithmetic, against values worked by hand or known in closed form.
#include "common/check.h"
#include "ftl/placement/adaptive/cluster.h"
#include "ftl/placement/adaptive/life.h"
#include "tests/testing.h"

#define assert_near(got, wanted, tolerance)                                                        \
    require(fabs((got) / (wanted)-1) <= (tolerance), "%s is %g, not %g", #got, (double)(got),      \
            (double)(wanted))

TEST(the_ladder_has_two_rungs_a_doubling)
{
    static const uint32_t starts[] = {0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32};
    for (unsigned rung = 0; rung < COUNT_OF(starts); rung++)
        assert_int_equal(rung_ticks(rung), starts[rung]);
    for (unsigned rung = 0; rung < RUNGS; rung++) {
        assert_int_equal(rung_of(rung_ticks(rung)), rung);
        assert_int_equal(rung_of(rung_ticks(rung + 1) - 1), rung);
    }
    assert_int_equal(rung_ticks(RUNGS), AGE_MOST_TICKS);
    assert_int_equal(rung_of(UINT64_MAX), RUNGS - 1);
}

static unsigned trend_after(uint32_t record, uint32_t life_ticks)
{
    uint32_t next = history_begin_life(history_end_life(record, life_ticks), KIND_SCATTER, 0);
    return (history_class(next) - 1) % TRENDS;
}

// A life of 2^n - 1 ticks has the level 16 n.
TEST(a_record_keeps_the_mean_logarithm_of_its_lives)
{
    uint32_t record = history_end_life(0, 63);
    assert_int_equal(history_level(record), 96);
    record = history_end_life(record, 255);
    assert_int_equal(history_level(record), (96 + 128) / 2);
    record = history_end_life(record, 1023);
    assert_int_equal(history_level(record), (96 + 128 + 160) / 3);
    // The fourth counts for a quarter; a very long one for half, and a short one as 40 below.
    assert_int_equal(history_level(history_end_life(record, 1023)), 128 + 32 / 4);
    assert_int_equal(history_level(history_end_life(record, 4095)), 128 + 64 / 2);
    assert_int_equal(history_level(history_end_life(record, 0)), 128 - 40 / 4);

    assert_int_equal(trend_after(record, 260), TREND_SAME);
    assert_int_equal(trend_after(record, 400), TREND_USUAL);
    assert_int_equal(trend_after(record, 31), TREND_SHORTER);
    assert_int_equal(trend_after(record, 1023), TREND_LONGER);
}

TEST(a_record_tells_its_age_across_the_turn_of_the_clock)
{
    uint32_t record = history_begin_life(history_end_life(0, 63), KIND_BULK, 65530);
    assert_int_equal(history_age(record, 65540), 10);
    assert_int_equal(class_kind(history_class(record)), KIND_BULK);
    assert_int_equal(class_life_ticks(history_class(record)), 128);
    assert_int_equal(history_kind(history_end_life(record, 10)), KIND_NONE);
}

TEST(any_record_has_a_class_or_none)
{
    for (uint32_t high = 0; high <= UINT16_MAX; high++) {
        uint32_t record = high << 16;
        assert_true(history_kind(record) == KIND_NONE || history_class(record) < CLASSES);
        assert_int_equal(history_kind(history_end_life(record, high)), KIND_NONE);
    }
}

TEST(hazards_are_deaths_over_time_lived)
{
    // Class 0 has no past, so the guess is 512 ticks and half the age.
    struct life_table table = {.births = 90000 * COUNT_ONE};
    table.rows[4].deaths = 50000 * COUNT_ONE;
    table.rows[16] = (struct life_row){.deaths = 99 * COUNT_ONE, .sightings = 10 * COUNT_ONE};
    double hazards[RUNGS], least = 1.0 / LIFE_MOST_TICKS;
    life_hazards(&table, 0, 936, hazards);
    // 90,000 fall to 40,000 in two ticks: (90 + 4 x 60 + 40) / 6 thousand on average.
    assert_near(hazards[4], 50001 / (2 * 370000 / 6.0 + 514) + least, 1e-12);
    assert_near(hazards[16], 100 / (9360.0 + 640) + least, 1e-12);
    assert_near(hazards[20], 1 / 1024.0 + least, 1e-12);

    life_fade(&table, COUNT_ONE / 2);
    assert_int_equal(table.births, 45000 * COUNT_ONE);
    assert_int_equal(table.rows[16].sightings, 5 * COUNT_ONE);
}

static struct outlook outlooks[RUNGS];
static unsigned waits[RUNGS];

static void solve(const double hazards[RUNGS], double price)
{
    static struct cost_model model;
    cost_model_init(&model, price, 1);
    cost_solve(&model, hazards, outlooks, waits);
}

static void solve_random_lives(double hazard, double price)
{
    double hazards[RUNGS];
    for (unsigned age = 0; age < RUNGS; age++)
        hazards[age] = hazard;
    solve(hazards, price);
}

// With a constant hazard r the best valid ratio u solves price x (1/u - 1 + ln u) = r, and a live
// unit's patience is price x (1 - u) / u whatever its age.
TEST(random_lives_give_the_closed_form)
{
    static const double ratios[] = {0.1, 0.5, 0.75, 0.9};
    for (size_t i = 0; i < COUNT_OF(ratios); i++) {
        double u = ratios[i], hazard = -log(u) / 256, price = hazard / (1 / u - 1 + log(u));
        solve_random_lives(hazard, price);
        assert_int_equal(rung_ticks(waits[0]), 256);
        assert_int_equal(rung_ticks(waits[20]), 256);
        assert_near(outlooks[0].alive[waits[0]], u, 0.001);
        for (unsigned wait = 10; wait <= 17; wait++)
            assert_near(outlook_patience(&outlooks[0], wait, price), price * (1 - u) / u, 0.01);
    }
}

// A third dies at once, and the rest between 96 and 128 ticks.
TEST(data_that_is_about_to_die_is_waited_for_unless_space_is_dear)
{
    double hazards[RUNGS];
    for (unsigned age = 0; age < RUNGS; age++)
        hazards[age] = age == 0 ? log(1.5) : rung_ticks(age) >= 96 ? 0.25 : 1e-6;
    // Waiting costs about 128 / 3 ticks of space, and a copy now 2 / 3: even near 1 / 64.
    solve(hazards, 1 / 200.0);
    assert_int_equal(rung_ticks(waits[0]), 128);
    // After 64 ticks, waiting 64 more saves each live unit its copy.
    assert_near(outlook_patience(&outlooks[0], rung_of(64), 1 / 200.0), 1 / 64.0, 0.1);
    solve(hazards, 1 / 20.0);
    assert_true(rung_ticks(waits[0]) <= 8);
}

static struct clustering set;

// In a tick come 90 units that live 30 ticks and 10 that live 3,000.
static void hot_and_cold(double wide_units, double narrow_units, unsigned streams_most)
{
    set = (struct clustering){.price = 0.02,
                              .span_ticks = 1,
                              .streams_most = streams_most,
                              .wide_units = wide_units,
                              .narrow_units = narrow_units};
    solve_random_lives(1 / 30.0, set.price);
    clustering_add(&set, group_of(FROM_SCATTER, waits[0]), &outlooks[0], 90, 0);
    solve_random_lives(1 / 3000.0, set.price);
    clustering_add(&set, group_of(FROM_GC, waits[0]), &outlooks[0], 10, 0);
    clustering_finish(&set);
}

static const struct cluster *cluster_of(unsigned group)
{
    return &set.clusters[set.owners[group]];
}

// Sharing costs the cold units about 6 copies a tick; an open superblock, 0.012 for each unit.
TEST(a_stream_is_opened_only_if_it_pays)
{
    hot_and_cold(100, 0, 8);
    assert_int_equal(set.count, 2);
    assert_near(cluster_units(&set.clusters[set.list[0]]), 90, 1e-9);
    assert_near(cluster_units(cluster_of(group_of(FROM_RUN, 2))), 90, 1e-9);
    assert_near(cluster_units(cluster_of(group_of(FROM_RUN, 25))), 10, 1e-9);
    hot_and_cold(1000, 0, 8);
    assert_int_equal(set.count, 1);
    hot_and_cold(100, 0, 1);
    assert_int_equal(set.count, 1);
}

TEST(a_slow_stream_is_narrow_where_a_wide_one_is_dear)
{
    hot_and_cold(1000, 125, 8);
    assert_int_equal(set.count, 2);
    assert_false(set.clusters[set.list[0]].is_narrow);
    assert_true(set.clusters[set.list[1]].is_narrow);
    hot_and_cold(100, 25, 8);
    assert_false(set.clusters[set.list[1]].is_narrow);
}

TEST(survivors_stay_out_of_data_that_dies_together)
{
    solve_random_lives(1 / 500.0, 0.02);
    for (unsigned joint = 0; joint <= 1; joint++) {
        set = (struct clustering){
            .price = 0.02, .span_ticks = 1, .streams_most = 8, .wide_units = 100};
        clustering_add(&set, group_of(FROM_RUN, waits[0]), &outlooks[0], 50, joint);
        clustering_add(&set, group_of(FROM_GC, waits[0]), &outlooks[0], 50, joint);
        clustering_finish(&set);
        assert_int_equal(set.count, 1 + joint);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ladder_has_two_rungs_a_doubling),
        cmocka_unit_test(a_record_keeps_the_mean_logarithm_of_its_lives),
        cmocka_unit_test(a_record_tells_its_age_across_the_turn_of_the_clock),
        cmocka_unit_test(any_record_has_a_class_or_none),
        cmocka_unit_test(hazards_are_deaths_over_time_lived),
        cmocka_unit_test(random_lives_give_the_closed_form),
        cmocka_unit_test(data_that_is_about_to_die_is_waited_for_unless_space_is_dear),
        cmocka_unit_test(a_stream_is_opened_only_if_it_pays),
        cmocka_unit_test(a_slow_stream_is_narrow_where_a_wide_one_is_dear),
        cmocka_unit_test(survivors_stay_out_of_data_that_dies_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
