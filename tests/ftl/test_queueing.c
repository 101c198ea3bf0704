// SPDX-License-Identifier: GPL-2.0-or-later
// The drive's waiting times against queueing theory, and its WA with and without time.
#include "common/check.h"
#include "common/random.h"
#include "tests/ftl/support.h"

#include <stdio.h>

// With random arrivals, a server that is busy for the share `load` of the time and takes the same
// time S for everything makes them wait S x load / (2 x (1 - load)) on average. That is the
// Pollaczek-Khinchine formula for the M/D/1 queue.
TEST(a_single_die_is_an_m_d_1_queue)
{
    static const double loads[] = {0.2, 0.5, 0.8};
    const double service_ns = 50000 + 4096 * 2.5;
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct ftl *ftl = drive_open(NAND_ALONE "channels=1 dies-per-channel=1 page-size=4K "
                                                "ecc-bytes=0 t-byte=2.5ns t-read=50us size=8M "
                                                "data=none prefill=1");
        struct random random = random_make(1, "arrivals");
        double now_ns = 0;
        for (uint64_t tag = 0; tag < 2000000; tag++) {
            now_ns -= service_ns / loads[i] * log(1 - random_fraction(&random));
            for (struct ftl_completion completion; ftl_advance(ftl, (uint64_t)now_ns, &completion);)
                continue;
            submit_at(ftl, FTL_READ, random_below(&random, 2048) * 4096, 4096, (uint64_t)now_ns,
                      tag);
        }
        completions_await(ftl);
        assert_within("mean wait", latency_mean_ns(&stats_of(ftl)->read_latency) - service_ns,
                      service_ns * loads[i] / (2 * (1 - loads[i])), 0.02);
        drive_close(ftl);
    }
}

// Three in four requests are writes, most of them to a tenth of the drive, with 32 outstanding.
static double mixed_wa(const char *settings, bool is_timed)
{
    struct ftl *ftl = drive_open("size=64M pages-per-block=6 spare=0.2 data=none prefill=1 "
                                 "timing=%s %s",
                                 is_timed ? "on" : "off", settings);
    struct random random = random_make(1, "mixed");
    struct ftl_completion completion = {0};
    uint64_t units = ftl_settings(ftl)->user_bytes / 4096;
    for (uint64_t i = 0; i < 4 * units; i++) {
        uint64_t unit = random_below(&random, random_below(&random, 4) ? units / 10 : units);
        struct ftl_request request = {unit * 4096, 4096, completion.completion_ns,
                                      .kind = i % 4 ? FTL_WRITE : FTL_READ};
        assert_int_equal(ftl_submit(ftl, &request).status, FTL_OK);
        if (is_timed && i >= 31)
            assert_true(ftl_advance(ftl, FTL_PENDING, &completion));
    }
    completions_await(ftl);
    double wa = wa_of(ftl);
    drive_close(ftl);
    return wa;
}

TEST(timing_leaves_wa_as_it_is)
{
    static const char *const drives[] = {
        "placement=single",
        "placement=dwf gc=d-choices",
        "placement=sepbit gc=cost-benefit",
        "placement=adaptive",
        "placement=plan spare=0.3",
        "gc-unit=block",
        "gc-pacing=off",
        "cell=tlc planes-per-die=2",
        "mapping=dftl",
        "mapping=hybrid",
        "power-loss-protection=off",
        "write-buffer=0",
        "wear-leveling=static wear-threshold=2",
    };
    for (size_t i = 0; i < COUNT_OF(drives); i++) {
        double timed = mixed_wa(drives[i], true);
        assert_true(timed > 1.2);
        assert_within(drives[i], mixed_wa(drives[i], false), timed, 0.01);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_single_die_is_an_m_d_1_queue),
        cmocka_unit_test(timing_leaves_wa_as_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
