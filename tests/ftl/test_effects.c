// SPDX-License-Identifier: GPL-2.0-or-later
// No setting is ignored: for each, there is a run whose statistics it changes.
#include "tests/ftl/shadow.h"

#include <stdio.h>

#define DRIVE "channels=2 dies-per-channel=2 pages-per-block=4 page-size=2K map-unit=512 spare=0.3"
#define HOT_ORACLE "placement=hotcold temperatures=oracle"

// The change, and what it needs to show.
static const char *const changes[][2] = {
    {"adaptive-bits=4", "placement=adaptive"},
    {"adaptive-rules=1", "placement=adaptive"},
    {"profile=tlc", ""},
    {"scale=1/2", ""},
    {"seed=2", "age=1x"},
    {"prefill=0.5", ""},
    {"age=1x", "prefill=1"},
    {"channels=3", ""},
    {"dies-per-channel=3", ""},
    {"planes-per-die=2", ""},
    {"blocks-per-plane=65", ""},
    {"pages-per-block=5", ""},
    {"page-size=4K", ""},
    {"map-unit=1K", ""},
    {"spare=0.35", ""},
    {"t-read=41us", ""},
    {"t-program=201us", ""},
    {"t-erase=3ms", ""},
    {"t-byte=2ns", ""},
    {"ecc-bytes=8", ""},
    {"timing=off", ""},
    {"cell=mlc", ""},
    {"t-suspend=21us", ""},
    {"t-command=2us", ""},
    {"t-pulse=50us", ""},
    {"t-finish=100us", ""},
    {"t-pipeline=5us", ""},
    {"write-overhead=3%", ""},
    {"link=pcie3x4", ""},
    {"read-priority=off", ""},
    {"read-priority-limit=1", ""},
    {"suspend=erase", ""},
    {"scheduler=host-first", ""},
    {"scheduler=gc-first", ""},
    {"gc-pacing=off", ""},
    {"gc-read-ahead=1", ""},
    {"gc-background-gain=0.1", "gc-background=0.5"},
    {"gc-idle-time=100ms", "gc-background=0.5"},
    {"placement=dac", ""},
    {"partitions=3", "placement=partitions"},
    {"partition-ratio=3", "placement=partitions"},
    {"temperatures=oracle", "placement=hotcold"},
    {"temperature-chunk=8K", "placement=partitions"},
    {"hot-share=0.3", "placement=hotcold"},
    {"hot-false-positives=0.1", HOT_ORACLE},
    {"hot-false-negatives=0.1", HOT_ORACLE},
    {"streams=2", "placement=streams"},
    {"autostream-decay=1K", "placement=autostream"},
    {"superblock-width=1/2", ""},
    {"small-width=1/2", "placement=plan"},
    {"plan-predictor=off", "placement=plan"},
    {"plan-tick=1us", "placement=plan page-size=512 blocks-per-plane=256"},
    {"plan-tick-bytes=1M", "placement=plan page-size=512 blocks-per-plane=256"},
    {"gc=fifo", ""},
    {"gc-choices=2", "gc=d-choices"},
    {"gc-age-exponent=1", "gc=cost-benefit"},
    {"gc-unit=block", ""},
    {"gc-reserve=3", ""},
    {"gc-background=0.5", ""},
    {"gc-start=25%", ""},
    {"gc-start-gain=1/2", "gc-start=25%"},
    {"gc-force=20%", ""},
    {"held-superblocks=4", ""},
    {"free-block-order=queue", "gc-reserve=8"},
    {"wear-leveling=dynamic", "gc-reserve=8"},
    {"wear-threshold=1", "wear-leveling=static"},
    {"wear-interval=5", "wear-leveling=ban"},
    {"pe-limit=3", ""},
    {"partial-reads=on", ""},
    {"read-cache=64K", ""},
    {"write-buffer=8K", ""},
    {"mapping=dftl", ""},
    {"map-cache=4K", "mapping=dftl"},
    {"slc-cache=64K", "cell=mlc"},
    {"slc-static=32K", "cell=mlc slc-cache=64K"},
    {"slc-fold-pace=2", "cell=mlc slc-cache=64K"},
    {"t-slc-read=5us", "cell=mlc slc-cache=64K"},
    {"t-slc-program=5us", "cell=mlc slc-cache=64K"},
    {"power-loss-protection=off", ""},
    {"power-cut-interval=1000", ""},
    {"bad-blocks=5%", ""},
    {"program-failures=0.2%", ""},
    {"erase-failures=1%", ""},
    {"read-failures=1%", ""},
};

// These change no statistics of the firmware, or are another name for a setting above.
static const char *const tested_elsewhere[] = {
    "plugin",
    "plugin-settings",
    "data",
    "data-limit", // test_faults.c
    "state",
    "state-save", // test_state.c
    "record",     // test_recorder.c
    "explain",    // test_explain.c
    "timeline",
    "timeline-start",
    "timeline-length",
    "timeline-events", // tests/cli/timeline.sh
    "over-provisioning",
    "size", // test_settings.c
    "lba-size",
    "namespaces",
    "io-queues", // tests/hostif
    "fdp",
    "fdp-handles",
    "fdp-isolation",
    "fdp-unit-size", // test_handles.c
    "zoned",
    "zone-size",
    "zone-capacity",
    "zone-width",
    "zones-open",
    "zones-active",
    "conventional-size",
    "t-append",
    "t-zone",
    "t-zone-unmap", // test_zones.c and test_zone_costs.c
};

static void run(const char *context, const char *change, struct drive_stats *stats)
{
    char text[512];
    struct shadow shadow;
    snprintf(text, sizeof text, DRIVE " blocks-per-plane=64 %s %s", context, change);
    shadow_open(&shadow, text, 1);
    shadow_run(&shadow, 4, 100000);
    ftl_stats(shadow.ftl, 0, stats);
    shadow_close(&shadow);
}

TEST(each_setting_changes_a_run)
{
    static struct drive_stats plain, changed;
    run("", "", &plain);
    run("", "", &changed);
    assert_memory_equal(&plain, &changed, sizeof plain);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        run(changes[i][1], "", &plain);
        run(changes[i][1], changes[i][0], &changed);
        require(memcmp(&plain, &changed, sizeof plain) != 0, "%s changes nothing", changes[i][0]);
    }
}

TEST(no_setting_is_left_out)
{
    for (const struct setting *each = settings_table; each < settings_table + settings_count;
         each++) {
        size_t length = strlen(each->name);
        bool found = false;
        for (size_t i = 0; i < sizeof changes / sizeof *changes; i++)
            found |= !strncmp(changes[i][0], each->name, length) && changes[i][0][length] == '=';
        for (size_t i = 0; i < sizeof tested_elsewhere / sizeof *tested_elsewhere; i++)
            found |= !strcmp(tested_elsewhere[i], each->name);
        require(found, "%s has no test of its effect", each->name);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_setting_changes_a_run),
        cmocka_unit_test(no_setting_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
