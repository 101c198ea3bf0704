// SPDX-License-Identifier: GPL-2.0-or-later
// Each choice of a victim policy, against one made by looking at every superblock.
#include "ftl/drive.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

// What GC asks for, as the firmware itself has it.
struct victim_search {
    const struct superblocks *superblocks;
    const struct settings *settings;
    struct victim_filter filter;
};

static const struct ssdlab_policy *policy;
static double (*reference)(const struct victim_search *search, uint32_t id);
static unsigned choices, filtered_choices;

static double ratio_of(const struct victim_search *search, uint32_t id)
{
    const struct superblock *superblock = &search->superblocks->table[id];
    uint64_t block_units = search->settings->pages_per_block * search->settings->page_bytes /
                           search->settings->unit_bytes;
    return superblock->valid_units / (double)(superblock->block_count * block_units);
}

static double emptiest(const struct victim_search *search, uint32_t id)
{
    return -ratio_of(search, id);
}

static double oldest(const struct victim_search *search, uint32_t id)
{
    return -(double)search->superblocks->table[id].closed_at;
}

static double cost_benefit(const struct victim_search *search, uint32_t id)
{
    double age =
        (double)(search->superblocks->write_clock - search->superblocks->table[id].closed_at + 1);
    double u = ratio_of(search, id);
    return u > 0 ? (1 - u) / u * pow(age, search->settings->gc_age_exponent) : INFINITY;
}

static bool is_candidate(const struct victim_search *search, uint32_t id)
{
    return search->superblocks->table[id].state == SUPERBLOCK_CLOSED &&
           (search->filter.plane == ANY ||
            superblock_has_plane(search->superblocks, id, search->filter.plane));
}

static uint32_t choose_checked(struct ssdlab_drive *drive)
{
    const struct policy *asked = (const struct policy *)drive;
    const struct victim_search *search =
        &(struct victim_search){asked->world->superblocks, asked->world->settings, asked->filter};
    uint32_t chosen = policy->choose_victim(drive);
    assert_true(is_candidate(search, chosen));
    double score = reference(search, chosen);
    // sqrt and pow may differ in the last bit.
    for (uint32_t id = 0; id < search->superblocks->nand->geometry.blocks; id++)
        if (is_candidate(search, id))
            assert_true(reference(search, id) <= score + 1e-14 * fabs(score));
    choices++;
    filtered_choices += search->filter.plane != ANY;
    return chosen;
}

static void choices_check(const char *settings,
                          double (*score)(const struct victim_search *, uint32_t))
{
    static const char *const placements[] = {"placement=dwf", "placement=plan", "gc-unit=block"};
    static const struct ssdlab_policy checked = {.choose_victim = choose_checked};
    choices = filtered_choices = 0;
    for (uint64_t seed = 0; seed < 6; seed++) {
        char text[1024];
        struct shadow shadow;
        snprintf(text, sizeof text, "%s dies-per-channel=4 spare=0.3 %s %s",
                 geometry_random(seed, 64).text, placements[seed % 3], settings);
        shadow_open(&shadow, text, seed);
        policy = shadow.ftl->gc.policy->code;
        reference = score;
        shadow.ftl->gc.policy->code = &checked;
        shadow_fill(&shadow);
        shadow_run(&shadow, 2, 100000);
        shadow_close(&shadow);
    }
    assert_true(choices > 1000 && filtered_choices > 0);
}

TEST(greedy_takes_the_lowest_ratio)
{
    choices_check("gc=greedy", emptiest);
}

TEST(fifo_takes_the_oldest)
{
    choices_check("gc=fifo", oldest);
}

TEST(cost_benefit_takes_the_highest_score)
{
    choices_check("gc=cost-benefit", cost_benefit);
    choices_check("gc=cost-benefit gc-age-exponent=1", cost_benefit);
}

TEST(d_choices_draws_full_superblocks_too)
{
    struct ftl *ftl = drive_open("size=224M timing=off prefill=1 gc=d-choices gc-choices=2");
    write_zones(ftl, 1, 1, 0.1, 1);
    // Most superblocks hold only data that never changes, and two draws often find nothing else.
    assert_true(stats_of(ftl)->victim_valid_ratios[100] > 0);
    drive_close(ftl);
}

// Bursts of 16 MiB with long pauses.
static double burst_mean_latency_ns(const char *settings, uint64_t *background_victims)
{
    struct ftl *ftl = drive_open("size=448M data=none age=2x %s", settings);
    struct random random = random_make(1, "bursts");
    for (uint64_t burst = 1; burst <= 10; burst++)
        for (uint64_t i = 0, now_ns = burst * 10000 * MS; i < 4096; i++)
            now_ns = write_at(ftl, random_below(&random, 448 * 256) * 4096, 4096, now_ns);
    double mean_ns = latency_mean_ns(&stats_of(ftl)->write_latency);
    *background_victims = ftl_counters(ftl)->background_victims;
    drive_close(ftl);
    return mean_ns;
}

TEST(background_gc_takes_the_waiting_out_of_bursts)
{
    uint64_t victims;
    double on_demand_ns = burst_mean_latency_ns("", &victims);
    assert_int_equal(victims, 0);
    // Then a burst goes at the speed of the dies: 16 KiB in 200 us and 23 us of transfer, on eight.
    assert_within("with background GC",
                  burst_mean_latency_ns("gc-background=0.5 gc-background-gain=5%", &victims),
                  223040.0 / 32, 0.03);
    assert_true(victims > 0 && on_demand_ns > 4 * 223040.0 / 32);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(greedy_takes_the_lowest_ratio),
        cmocka_unit_test(fifo_takes_the_oldest),
        cmocka_unit_test(cost_benefit_takes_the_highest_score),
        cmocka_unit_test(d_choices_draws_full_superblocks_too),
        cmocka_unit_test(background_gc_takes_the_waiting_out_of_bursts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
