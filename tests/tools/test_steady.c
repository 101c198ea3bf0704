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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_level_wa_settles_once_the_drive_is_written_twice_before_three_rounds),
        cmocka_unit_test(a_slow_drift_never_settles),
        cmocka_unit_test(a_wa_that_wanders_a_little_settles_two_rounds_later),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
