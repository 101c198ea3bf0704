// SPDX-License-Identifier: GPL-2.0-or-later
// The rule of --run=steady, on made-up series of rounds.
#include "tests/tools/support.h"

#include "tools/result/steady.h"

enum {
    ROUNDS = 20
};

// The first round writes the capacity once. Returns the number of rounds after which WA had
// settled, or 0.
static size_t rounds_to_settle(double (*wa_of)(double doublings, size_t round), bool gc_runs)
{
    struct steady steady = {.user_bytes = 1};
    while (steady.count < ROUNDS) {
        size_t round = steady.count++;
        double wa = wa_of((double)round / 2, round);
        steady.rounds[round] =
            (struct steady_round){steady_round_length(round), wa, 0.002 * wa, gc_runs};
        if (steady_has_settled(&steady, &(struct problem){0}))
            return steady.count;
    }
    return 0;
}

#define SERIES(name, formula)                                                                      \
    static double name(double doublings, size_t round)                                             \
    {                                                                                              \
        (void)doublings, (void)round;                                                              \
        return formula;                                                                            \
    }

SERIES(level, 2)
SERIES(slowly_rising, 2 * pow(1.012, doublings))
SERIES(slowly_falling, 2 * pow(0.988, doublings))
SERIES(wandering, 2 + (round % 2 ? 0.015 : -0.015))
SERIES(wandering_upwards, 2 * pow(1.012, doublings) + (round % 2 ? 0.015 : -0.015))
// It falls in steps, and rests on each for three rounds.
SERIES(stepping, 2 * pow(0.975, floor((double)round / 3)))
SERIES(swinging, 2 + (round % 2 ? 0.1 : -0.1))

TEST(a_level_wa_settles_once_the_drive_is_written_twice_before_three_rounds)
{
    // The first three rounds write the capacity twice, but for rounding.
    assert_in_range(rounds_to_settle(level, true), 6, 7);
    assert_int_equal(rounds_to_settle(level, false), 0);
}

TEST(a_slow_drift_never_settles)
{
    assert_int_equal(rounds_to_settle(slowly_rising, true), 0);
    assert_int_equal(rounds_to_settle(slowly_falling, true), 0);
    assert_int_equal(rounds_to_settle(wandering_upwards, true), 0);
    assert_int_equal(rounds_to_settle(stepping, true), 0);
}

TEST(a_wa_that_wanders_a_little_settles_two_rounds_later)
{
    assert_int_equal(rounds_to_settle(wandering, true), rounds_to_settle(level, true) + 2);
    assert_int_equal(rounds_to_settle(swinging, true), 0);
}

// Whether a run of at most 13 rounds goes on after rounds that wrote at these paces. A pace is in
// capacities for the length of the first round, and a tenth is just enough to settle in time.
static bool goes_on_after(const double paces[], size_t count)
{
    struct steady steady = {.user_bytes = 1, .count = count};
    for (size_t round = 0; round < count; round++)
        steady.rounds[round] =
            (struct steady_round){paces[round] * steady_round_length(round), 2, 0.004, true};
    return steady_goes_on(&steady, 13, &(struct problem){0});
}

TEST(one_quiet_round_does_not_end_a_run_that_writes_in_bursts)
{
    assert_true(goes_on_after((double[]){0.16, 0.05}, 2));
    assert_true(goes_on_after((double[]){0.16, 0.05, 0.2}, 3));
    assert_true(goes_on_after((double[]){0.16, 0.05, 0.2, 0}, 4));
}

TEST(two_quiet_rounds_in_a_row_end_a_run)
{
    assert_true(goes_on_after((double[]){0.05}, 1));
    assert_false(goes_on_after((double[]){0.05, 0.05}, 2));
    // This workload wrote only as it started.
    assert_false(goes_on_after((double[]){1, 0, 0}, 3));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_level_wa_settles_once_the_drive_is_written_twice_before_three_rounds),
        cmocka_unit_test(a_slow_drift_never_settles),
        cmocka_unit_test(a_wa_that_wanders_a_little_settles_two_rounds_later),
        cmocka_unit_test(one_quiet_round_does_not_end_a_run_that_writes_in_bursts),
        cmocka_unit_test(two_quiet_rounds_in_a_row_end_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
