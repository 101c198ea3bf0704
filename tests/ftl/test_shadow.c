// SPDX-License-Identifier: GPL-2.0-or-later
// Whatever the geometry and the policies, the drive gives back what was written.
#include "tests/ftl/shadow.h"

#include <stdio.h>

static const char *choice(const char *setting_name, size_t index)
{
    struct problem problem;
    const char *name, *help;
    return ftl_setting_choice(setting_find(setting_name, &problem), index, &name, &help) ? name
                                                                                         : NULL;
}

static void run_with(const char *settings, uint64_t seed, unsigned blocks_per_plane,
                     double extra_spare, double drives, unsigned verify_steps)
{
    char text[1024];
    int used = snprintf(text, sizeof text, "%s %s", geometry_random(seed, blocks_per_plane).text,
                        settings);
    snprintf(text + used, sizeof text - (size_t)used, " spare=%g", least_spare(text) + extra_spare);
    struct shadow shadow;
    shadow_open(&shadow, text, seed);
    shadow.never_trims = extra_spare == 0;
    shadow_fill(&shadow);
    shadow_run(&shadow, drives, verify_steps);
    assert_true(ftl_counters(shadow.ftl)->gc_victims > 0);
    shadow_close(&shadow);
}

TEST(structure_holds_after_every_request)
{
    for (uint64_t seed = 1; seed <= 40; seed++)
        run_with(seed % 2 ? "placement=single" : "placement=dwf", seed, 10, 0.1, 3, 1);
}

// Calls `run` with each placement and each victim policy that works with it.
static void each_pairing(void (*run)(const char *settings, uint64_t seed))
{
    uint64_t seed = 100;
    for (size_t p = 0; choice("placement", p); p++) {
        for (size_t v = 0; choice("gc", v); v++) {
            char text[256];
            struct settings settings;
            struct problem problem;
            snprintf(text, sizeof text, "placement=%s gc=%s", choice("placement", p),
                     choice("gc", v));
            if (settings_from_text(text, &settings, &problem))
                run(text, ++seed);
            else
                assert_contains(problem.text, "works only with");
        }
    }
}

static void run_with_room(const char *settings, uint64_t seed)
{
    run_with(settings, seed, 48, 0.1, 3, 500);
}

TEST(every_pairing_of_policies)
{
    each_pairing(run_with_room);
}

static void run_at_least_spare(const char *settings, uint64_t seed)
{
    run_with(settings, seed + 1000, 36, 0, 10, 2000);
}

TEST(every_pairing_survives_ten_overwrites_at_its_least_spare)
{
    each_pairing(run_at_least_spare);
}

TEST(the_other_maps)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        double extra_spare = seed % 2 ? 0.1 : 0;
        run_with(seed % 3 ? "mapping=dftl" : "mapping=dftl placement=sepbit gc=cost-benefit", seed,
                 40, extra_spare, 3, 100);
        run_with(seed % 3 ? "mapping=hybrid"
                          : "mapping=hybrid gc=random channels=2 superblock-width=1/2",
                 seed, 24, extra_spare, 4, 20);
    }
}

static void run_with_options(const char *settings, uint64_t seed)
{
    static const char *const options[] = {
        "superblock-width=1/3",
        "gc-unit=block",
        "write-buffer=0",
        "read-cache=64K",
        "partial-reads=on",
        "gc-background=0.6",
        "wear-leveling=static wear-threshold=2",
        "wear-leveling=ban wear-interval=5",
        "power-loss-protection=off pages-per-block=40 channels=1 dies-per-channel=2",
        "timing=off",
        "prefill=0.7 age=1x",
        "bad-blocks=3%",
        "gc-reserve=3",
        "gc-pacing=off",
        "gc-read-ahead=1",
        "gc-background-gain=0",
        "cell=mlc",
        "scheduler=gc-first",
        "gc-start=20%",
        "gc-force=10%",
        "held-superblocks=7",
        "free-block-order=queue",
    };
    struct random random = random_make(seed, "options");
    char text[512];
    size_t used = (size_t)snprintf(text, sizeof text, "%s", settings);
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (random_below(&random, 4) == 0)
            used += (size_t)snprintf(text + used, sizeof text - used, " %s", options[i]);
    run_with(text, seed + 2000, 64, seed % 3 ? 0.05 : 0, 2, 1000);
}

// With SLC the least buffer cannot hold all the pages that the streams would gather for their dies.
TEST(word_lines_and_planes_with_any_buffer)
{
    static const char *const cells[][2] = {
        {"slc", "28K"}, {"mlc", "224K"}, {"tlc", "336K"}, {"qlc", "448K"}};
    for (uint64_t seed = 0; seed < 48; seed++) {
        const char *const *cell = cells[seed % 4];
        const char *buffers[] = {"0", "auto", cell[1]};
        char text[256];
        snprintf(text, sizeof text,
                 "placement=dac planes-per-die=4 page-size=4K map-unit=1K pages-per-block=%u "
                 "channels=1 cell=%s write-buffer=%s power-loss-protection=%s",
                 16 + (unsigned)seed % 5, cell[0], buffers[seed / 4 % 3],
                 seed / 12 % 2 ? "on" : "off");
        run_with(text, seed + 3000, 40, seed < 24 ? 0.05 : 0, 1.5, 1000);
    }
}

TEST(every_pairing_with_other_settings_at_random)
{
    each_pairing(run_with_options);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(structure_holds_after_every_request),
        cmocka_unit_test(every_pairing_of_policies),
        cmocka_unit_test(every_pairing_survives_ten_overwrites_at_its_least_spare),
        cmocka_unit_test(the_other_maps),
        cmocka_unit_test(word_lines_and_planes_with_any_buffer),
        cmocka_unit_test(every_pairing_with_other_settings_at_random),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
