// SPDX-License-Identifier: GPL-2.0-or-later
// Write amplification against analytic models and published figures; see
// docs/results/validation.md.
#include "tests/ftl/skew.h"

#include <stdio.h>

static void assert_wa(struct skew skew, const char *geometry, const char *policies,
                      unsigned warm_up, unsigned measured, double expected, double tolerance)
{
    char text[256], label[256];
    snprintf(text, sizeof text, ONE_DIE " %s %s", geometry, policies);
    snprintf(label, sizeof label, "%s %s", skew.name, policies);
    struct workload workload;
    struct ftl *ftl = workload_open(&workload, skew, text);
    workload_run(&workload, ftl, (uint64_t)warm_up * workload.units);
    ftl_stats_reset(ftl, 0);
    workload_run(&workload, ftl, (uint64_t)measured * workload.units);
    double wa = wa_of(ftl);
    workload_close(&workload, ftl);
    assert_within(label, wa, expected, tolerance);
}

static const struct skew uniform = {.name = "uniform"};

TEST(uniform_writes_match_the_analytic_models)
{
    static const struct {
        const char *policies;
        double wa;
    } rows[] = {
        {"spare=0.07 gc=fifo", 7.318},
        {"spare=0.10 gc=fifo", 5.179},
        {"spare=0.20 gc=fifo", 2.693},
        {"spare=0.07 gc=greedy", 6.600},
        {"spare=0.10 gc=greedy", 4.816},
        {"spare=0.20 gc=greedy", 2.598},
        {"spare=0.07 gc=random", 14.286},
        {"spare=0.14 gc=random", 7.143},
        {"spare=0.21 gc=random", 4.762},
        {"spare=0.07 gc=d-choices gc-choices=2", 9.635},
        {"spare=0.14 gc=d-choices gc-choices=2", 4.965},
        {"spare=0.21 gc=d-choices gc-choices=2", 3.373},
        {"spare=0.07 gc=d-choices gc-choices=4", 7.718},
        {"spare=0.14 gc=d-choices gc-choices=4", 4.067},
        {"spare=0.21 gc=d-choices gc-choices=4", 2.802},
        {"spare=0.07 gc=d-choices gc-choices=8", 7.004},
        {"spare=0.14 gc=d-choices gc-choices=8", 3.737},
        {"spare=0.21 gc=d-choices gc-choices=8", 2.593},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        assert_wa(uniform, "blocks-per-plane=10000 pages-per-block=64", rows[i].policies, 2, 2,
                  rows[i].wa, 0.006);
}

TEST(skewed_writes_match_the_independent_simulation)
{
    static const char *const columns[] = {
        "placement=single",
        "placement=dwf",
        "placement=dwf gc=cost-benefit",
        "placement=dac gc=cost-benefit",
        "placement=sepbit gc=cost-benefit",
        "placement=partitions temperatures=oracle partitions=32 partition-ratio=2",
        "placement=partitions temperatures=oracle partitions=32 partition-ratio=2 gc=cost-benefit",
    };
    static const struct {
        struct skew skew;
        double wa[7]; // the simulation has no figures for the oracle under Zipf
    } rows[] = {
        {{.name = "uniform"}, {4.21, 4.22, 4.23, 4.31, 4.31, 4.24, 4.24}},
        {{.name = "zones:80/20", .hot_space = 0.2}, {4.56, 4.50, 3.90, 3.82, 3.67, 4.22, 3.13}},
        {{.name = "zones:90/10", .hot_space = 0.1}, {5.17, 4.79, 2.98, 2.68, 2.58, 4.16, 2.23}},
        {{.name = "zones:95/5", .hot_space = 0.05}, {5.99, 4.91, 2.20, 1.75, 1.82, 4.01, 1.66}},
        {{.name = "zipf:0.8", .zipf = 0.8}, {5.29, 4.51, 3.92, 3.41, 3.66}},
        {{.name = "zipf:1.0", .zipf = 1.0}, {6.38, 4.46, 2.92, 2.35, 2.61}},
    };
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        if (!RUNS_LONG_CASES && rows[row].skew.hot_space != 0.1 && rows[row].skew.zipf != 1.0)
            continue;
        for (size_t column = 0; column < 7 && rows[row].wa[column] > 0; column++) {
            // In these three columns, paced GC gains up to 3.5% on the sharpest skews.
            bool gains_by_pacing = column == 1 || column == 2 || column == 5;
            assert_wa(rows[row].skew, "blocks-per-plane=1024 pages-per-block=512 spare=0.125",
                      columns[column], 16, 8, rows[row].wa[column], gains_by_pacing ? 0.04 : 0.01);
        }
    }
}

TEST(plans_fio_mix_matches_the_independent_simulation)
{
    static const char drive[] = "blocks-per-plane=1024 pages-per-block=512 spare=0.0625";
    const struct skew files = {.name = "four files", .four_files = true};
    assert_wa(files, drive, "placement=single", 4, 4, 4.55, 0.03);
    assert_wa(files, drive, "placement=dwf", 4, 4, 4.17, 0.03);
    assert_wa(files, drive, "placement=partitions temperatures=oracle", 4, 4, 3.99, 0.03);
    assert_wa(files, drive, "placement=partitions temperatures=oracle gc=cost-benefit", 4, 4, 3.31,
              0.03);
}

TEST(very_hot_data_matches_the_d_choices_paper)
{
    assert_wa((struct skew){.name = "zones:99/1", .hot_space = 0.01},
              "blocks-per-plane=10000 pages-per-block=32 spare=0.10", "gc=d-choices gc-choices=10",
              40, 20, 1.575, 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_writes_match_the_analytic_models),
        cmocka_unit_test(skewed_writes_match_the_independent_simulation),
        cmocka_unit_test(plans_fio_mix_matches_the_independent_simulation),
        cmocka_unit_test(very_hot_data_matches_the_d_choices_paper),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
