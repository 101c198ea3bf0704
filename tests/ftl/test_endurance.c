// SPDX-License-Identifier: GPL-2.0-or-later
// Wear and endurance against the d-choices paper; see docs/results/validation.md.
#include "tests/ftl/skew.h"

#include <stdio.h>

struct life {
    double wa, fairness, endurance;
};

static struct life wear_out(struct skew skew, const char *settings)
{
    char text[256];
    struct workload workload;
    snprintf(text, sizeof text,
             ONE_DIE
             " blocks-per-plane=10000 pages-per-block=32 spare=0.10 gc=d-choices pe-limit=500 %s",
             settings);
    struct ftl *ftl = workload_open(&workload, skew, text);
    while (!ftl_health(ftl).worn_out)
        workload_run(&workload, ftl, 16);
    struct drive_gauges gauges = stats_of(ftl)->gauges;
    struct life life = {wa_of(ftl),
                        (double)gauges.erase_count_total / (double)gauges.blocks /
                            (double)gauges.erase_count_most,
                        (double)gauges.wear_bytes_written / (double)gauges.raw_bytes};
    print_message("%s %s: WA %.3f, endurance %.1f\n", skew.name, settings, life.wa, life.endurance);
    workload_close(&workload, ftl);
    return life;
}

TEST(endurance_matches_the_d_choices_paper)
{
    struct life life = wear_out((struct skew){.name = "uniform"}, "gc-choices=10");
    assert_within("PE fairness", life.fairness, 0.9351, 0.005);
    assert_within("endurance", life.endurance, 98.69, 0.005);
}

// On a fifth of the paper's drive. `scripts/reproduce d-choices` runs the whole.
#define FIFTH "blocks-per-plane=2000 "

TEST(the_best_d_is_finite_and_near_the_papers)
{
    struct skew skew = {.name = "zones:95/5", .hot_space = 0.05};
    struct life few = wear_out(skew, FIFTH "gc-choices=3"),
                papers = wear_out(skew, FIFTH "gc-choices=9"),
                many = wear_out(skew, FIFTH "gc-choices=27");
    assert_true(papers.wa < few.wa && papers.wa < many.wa);
    assert_true(papers.endurance > few.endurance && papers.endurance > many.endurance);
}

// Over only 500 cycles the wear has no time to even out, and dwf wins both.
#define LONG_LIFE "blocks-per-plane=1000 pe-limit=5000 temperatures=oracle "

TEST(dwf_outlasts_hotcold_only_on_very_hot_data)
{
    struct skew warm = {.name = "zones:80/20", .hot_space = 0.2},
                hot = {.name = "zones:99/1", .hot_space = 0.01};
    assert_true(wear_out(warm, LONG_LIFE "placement=dwf").endurance <
                wear_out(warm, LONG_LIFE "placement=hotcold hot-share=20%").endurance);
    assert_true(wear_out(hot, LONG_LIFE "placement=dwf").endurance >
                wear_out(hot, LONG_LIFE "placement=hotcold hot-share=1%").endurance);
}

// A queue passes the blocks between hot and cold data, which levels their wear.
TEST(a_queue_of_free_blocks_makes_hotcold_last_longer)
{
    struct skew hot = {.name = "zones:99/1", .hot_space = 0.01};
#define HOTCOLD "blocks-per-plane=1000 placement=hotcold temperatures=oracle hot-share=1% "
    struct life reused = wear_out(hot, HOTCOLD),
                queued = wear_out(hot, HOTCOLD "free-block-order=queue");
    assert_within("WA with a queue", queued.wa, reused.wa, 0.05);
    assert_true(queued.endurance > 2 * reused.endurance);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(endurance_matches_the_d_choices_paper),
        cmocka_unit_test(the_best_d_is_finite_and_near_the_papers),
        cmocka_unit_test(a_queue_of_free_blocks_makes_hotcold_last_longer),
    };
    const struct CMUnitTest long_tests[] = {
        cmocka_unit_test(dwf_outlasts_hotcold_only_on_very_hot_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL) +
           (RUNS_LONG_CASES ? cmocka_run_group_tests(long_tests, NULL, NULL) : 0);
}
