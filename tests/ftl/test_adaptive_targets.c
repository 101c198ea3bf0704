// SPDX-License-Identifier: GPL-2.0-or-later
// What the adaptive placement must reach. scripts/adaptive-table has the full comparison, and
// tests/cli/adaptive_endurance.sh its endurance.
#include "common/check.h"
#include "tests/ftl/support.h"
#include "tools/sim/distribution.h"

#define TABLE_DRIVE                                                                                \
    "channels=1 dies-per-channel=1 page-size=4K blocks-per-plane=1024 pages-per-block=512 "        \
    "spare=0.125 timing=off data=none prefill=1 "
#define SMALLER_DRIVE TABLE_DRIVE "pages-per-block=64 "
#define ADAPTIVE "placement=adaptive"

#define assert_at_most(label, measured, most)                                                      \
    do {                                                                                           \
        double got = (measured), limit = (most);                                                   \
        print_message("%s: %.4f, at most %.4f\n", label, got, limit);                              \
        require(got <= limit, "%s is too high", label);                                            \
    } while (0)

static uint64_t units_of(const struct ftl *ftl)
{
    return ftl_settings(ftl)->user_bytes / 4096;
}

// `workload` is zones, as "90/10,10/90", or a Zipf's exponent.
static double wa_over(struct ftl *ftl, const char *workload, double drives, uint64_t seed)
{
    struct distribution_spec spec = {.kind = DISTRIBUTION_ZIPF};
    struct problem problem;
    assert_true(strchr(workload, '/') ? distribution_parse_zones(workload, &spec, &problem)
                                      : distribution_parse_exponent(workload, &spec, &problem));
    struct distribution *distribution = distribution_create(&spec, units_of(ftl), 0, &problem);
    struct random random = random_make(seed, "targets");
    uint64_t coming[FTL_PREFETCH_DISTANCE], writes = (uint64_t)(drives * (double)units_of(ftl));
    ftl_stats_reset(ftl, 0);
    for (uint64_t i = 0; i < writes; i++) {
        uint64_t *offset = &coming[i % FTL_PREFETCH_DISTANCE];
        if (i >= FTL_PREFETCH_DISTANCE)
            write_at(ftl, *offset, 4096, 0);
        *offset = distribution_draw(distribution, &random) * 4096;
        ftl_prefetch(ftl, *offset);
    }
    distribution_free(distribution);
    return gc_wa_of(ftl);
}

static double steady_wa(const char *settings, const char *workload)
{
    struct ftl *ftl = drive_open("%s", settings);
    wa_over(ftl, workload, 16, 1);
    double wa = wa_over(ftl, workload, 8, 2);
    drive_close(ftl);
    return wa;
}

// The best possible is that of known temperatures and the best split of the spare space.
TEST(two_zones_are_near_the_best_possible_and_soon_again_after_they_move)
{
    static const struct {
        const char *workload, *moved;
        double best;
    } cases[] = {
        {"80/20,20/80", "10/40,80/20,10/40", 2.92},
        {"90/10,10/90", "5/45,90/10,5/45", 1.98},
        {"95/5,5/95", "2.5/47.5,95/5,2.5/47.5", 1.43},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ftl *ftl = drive_open(TABLE_DRIVE ADAPTIVE);
        wa_over(ftl, cases[i].workload, 16, 1);
        double steady = wa_over(ftl, cases[i].workload, 8, 2);
        assert_at_most(cases[i].workload, steady, 1.1 * cases[i].best);
        wa_over(ftl, cases[i].moved, 2.5, 3);
        assert_at_most(cases[i].moved, wa_over(ftl, cases[i].moved, 0.5, 4), 1.1 * steady);
        drive_close(ftl);
    }
}

TEST(zipf_is_well_below_sepbit)
{
    static const char *const exponents[] = {"0.8", "1.0"};
    for (size_t i = 0; i < COUNT_OF(exponents); i++)
        assert_at_most(exponents[i], steady_wa(TABLE_DRIVE ADAPTIVE, exponents[i]),
                       0.85 *
                           steady_wa(TABLE_DRIVE "placement=sepbit gc=cost-benefit", exponents[i]));
}

// scripts/zone-mixes.py works out the best possible.
TEST(static_data_beside_warm_zones_is_near_the_best_possible)
{
    assert_at_most("static",
                   steady_wa(SMALLER_DRIVE
                             "blocks-per-plane=1500 spare=0.1 gc-pacing=off " ADAPTIVE,
                             "25/1,25/4,25/12,25/27,0/56"),
                   1.06 * 2.168);
}

TEST(half_a_byte_a_unit_keeps_three_quarters_of_the_gain)
{
    static const char *const exponents[] = {"0.8", "1.0"};
    for (size_t i = 0; i < COUNT_OF(exponents); i++) {
        double plain = steady_wa(SMALLER_DRIVE "gc=cost-benefit", exponents[i]);
        double full = steady_wa(SMALLER_DRIVE ADAPTIVE, exponents[i]);
        assert_at_most(exponents[i],
                       steady_wa(SMALLER_DRIVE ADAPTIVE " adaptive-bits=4", exponents[i]),
                       plain - 0.75 * (plain - full));
    }
}

TEST(uniform_writes_lose_nothing)
{
    assert_at_most("uniform", steady_wa(TABLE_DRIVE ADAPTIVE, "100/100"),
                   1.02 * steady_wa(TABLE_DRIVE "placement=dwf", "100/100"));
}

// A share of the writes goes in order through the first `space` of the drive, the rest at random
// to the rest.
static double mixed_wa(const char *settings, double share, double space)
{
    struct ftl *ftl = drive_open("%s", settings);
    struct random random = random_make(1, "mixed");
    uint64_t units = units_of(ftl), in_order = (uint64_t)(space * (double)units), next = 0;
    for (uint64_t i = 0; i < 24 * units; i++) {
        if (i == 16 * units)
            ftl_stats_reset(ftl, 0);
        uint64_t unit = random_fraction(&random) < share
                            ? next++ % in_order
                            : in_order + random_below(&random, units - in_order);
        write_at(ftl, unit * 4096, 4096, 0);
    }
    double wa = gc_wa_of(ftl);
    drive_close(ftl);
    return wa;
}

// At best the sequential half is never copied, and the other has all the spare: 2 / 9 of its space.
TEST(sequential_writes_cost_next_to_nothing)
{
    assert_at_most("sequential", mixed_wa(TABLE_DRIVE ADAPTIVE, 1, 1), 1.01);
    double random_half = steady_wa(SMALLER_DRIVE "blocks-per-plane=576 spare=0.2222", "100/100");
    assert_at_most("half sequential", mixed_wa(SMALLER_DRIVE ADAPTIVE, 0.5, 0.5),
                   1.1 * (1 + random_half) / 2);
}

TEST(shared_records_serve_zones_and_do_no_harm_where_heat_is_scattered)
{
    const char *coarse = SMALLER_DRIVE ADAPTIVE " temperature-chunk=64K";
    assert_at_most("90/10", steady_wa(coarse, "90/10,10/90"), 1.1 * 1.98);
    assert_at_most("Zipf", steady_wa(coarse, "1.0"),
                   1.03 * steady_wa(SMALLER_DRIVE "gc=cost-benefit", "1.0"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_zones_are_near_the_best_possible_and_soon_again_after_they_move),
        cmocka_unit_test(zipf_is_well_below_sepbit),
        cmocka_unit_test(static_data_beside_warm_zones_is_near_the_best_possible),
        cmocka_unit_test(half_a_byte_a_unit_keeps_three_quarters_of_the_gain),
        cmocka_unit_test(uniform_writes_lose_nothing),
        cmocka_unit_test(sequential_writes_cost_next_to_nothing),
        cmocka_unit_test(shared_records_serve_zones_and_do_no_harm_where_heat_is_scattered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
