// SPDX-License-Identifier: GPL-2.0-or-later
// Seeded runs on drives of many shapes, each with every operation audited.
#include "common/arithmetic.h"
#include "hw/nand/geometry.h"
#include "tests/ftl/audit.h"
#include "tests/ftl/shadow.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    DRIVES = 400,
    REQUESTS = 2500,
    CHOICES = 6
};

// A drive takes one from each row. A choice that is left out changes nothing.
static const char *const choices[][CHOICES] = {
    {"placement=single", "placement=sepbit", "placement=plan", "mapping=hybrid",
     "mapping=dftl map-cache=2K"},
    {"gc-unit=block", "superblock-width=1/2"},
    {"cell=mlc", "cell=tlc", "cell=qlc", "cell=tlc slc-cache=256K slc-static=16K"},
    {"planes-per-die=4"},
    {"scheduler=oldest", "scheduler=host-first", "scheduler=gc-first"},
    {"read-priority=off", "read-priority-limit=1", "suspend=off", "suspend=erase", "t-suspend=0"},
    {"t-pulse=30us t-finish=80us", "t-pulse=150us t-pipeline=7us", "write-overhead=1/4"},
    {"gc-pacing=off", "gc-read-ahead=1"},
    {"t-byte=0", "t-byte=40ns", "t-byte=10ns partial-reads=on"},
    {"link=none t-command=0", "link=20M", "t-command=30us"},
    {"write-buffer=0", "write-buffer=1M"},
    {"power-loss-protection=off"},
    {"gc-background=0.5 gc-background-gain=0.1 gc-idle-time=100us"},
    {"wear-leveling=ban wear-interval=5", "read-cache=64K"},
};

// False if those settings do not go together.
static bool drive_text_make(uint64_t seed, char *text, size_t size)
{
    struct random random = random_make(seed, "choices");
    size_t used = (size_t)snprintf(text, size, "%s data=none prefill=1 pages-per-block=%" PRIu64,
                                   geometry_random(seed, 64).text, 4 + random_below(&random, 9));
    for (size_t row = 0; row < sizeof choices / sizeof *choices; row++) {
        const char *choice = choices[row][random_below(&random, CHOICES)];
        if (choice)
            used += (size_t)snprintf(text + used, size - used, " %s", choice);
    }
    struct settings settings;
    struct problem problem;
    snprintf(text + used, size - used, " spare=0.8");
    if (!settings_from_text(text, &settings, &problem))
        return false;
    snprintf(text + used, size - used, " spare=%g", least_spare(text) + 0.08);
    return true;
}

static struct ftl_request request_draw(struct random *random, const struct settings *settings,
                                       uint64_t now_ns)
{
    uint64_t kind = random_below(random, 100), sectors = settings->user_bytes / SECTOR_BYTES;
    uint64_t unit_sectors = settings->unit_bytes / SECTOR_BYTES;
    uint64_t first = random_below(random, random_below(random, 4) ? sectors : sectors / 50 + 1);
    uint64_t count = 1 + random_below(random, (random_below(random, 8) ? 2 : 32) * unit_sectors);
    // Only some writes start inside a unit.
    if (kind >= 20) {
        first -= first % unit_sectors;
        count = divide_up(count, unit_sectors) * unit_sectors;
    }
    return (struct ftl_request){
        .offset_bytes = first * SECTOR_BYTES,
        .length_bytes = min_u64(count, sectors - first) * SECTOR_BYTES,
        .arrival_ns = now_ns,
        .kind = kind < 60   ? FTL_WRITE
                : kind < 98 ? FTL_READ
                : kind < 99 ? FTL_TRIM
                            : FTL_FLUSH,
    };
}

// The host comes in bursts, so the drive is by turns swamped and idle. Returns a digest of the
// completions. `extra_looks` lets time pass in more and smaller steps.
static uint64_t drive_run(const char *text, uint64_t seed, bool extra_looks,
                          struct audit_tally *tally)
{
    struct ftl *ftl = drive_open("%s", text);
    struct audit *audit = audit_open(ftl, text);
    struct random random = random_make(seed, "requests");
    uint64_t depth = 1 + random_below(&random, 64), outstanding = 0, now_ns = 0, digest = 0;
    for (uint64_t left = REQUESTS; left > 0 || outstanding > 0;) {
        struct ftl_completion completion;
        bool must_wait = left == 0 || outstanding == depth;
        uint64_t soonest_ns = ftl_next_event_ns(ftl);
        if (extra_looks && (must_wait || soonest_ns < now_ns))
            ftl_catch_up(ftl, soonest_ns);
        if (ftl_advance(ftl, must_wait ? FTL_PENDING : now_ns, &completion)) {
            assert_true(completion.completion_ns >= soonest_ns);
            audit_complete(audit, completion);
            now_ns = max_u64(now_ns, completion.completion_ns);
            digest += random_mix(completion.tag << 44 ^ completion.completion_ns);
            outstanding--;
            continue;
        }
        require(!must_wait, "%s: a request never completes", text);
        audit_submit(audit, request_draw(&random, ftl_settings(ftl), now_ns));
        now_ns += random_below(&random, left / 250 % 2 ? 5 * US : 2 * MS);
        outstanding++;
        left--;
    }
    audit_close(audit, tally);
    drive_close(ftl);
    return digest;
}

TEST(every_operation_keeps_the_rules)
{
    struct audit_tally tally = {0};
    char text[1024];
    for (uint64_t seed = 1, drives = 0; drives < DRIVES; seed++) {
        if (!drive_text_make(seed, text, sizeof text))
            continue;
        drive_run(text, seed, false, &tally);
        drives++;
    }
    print_message("%" PRIu64 " commands and %" PRIu64 " operations, with %" PRIu64
                  " suspends, %" PRIu64 " multi-plane commands, %" PRIu64
                  " waits for a channel and %" PRIu64 " survivors\n",
                  tally.commands, tally.operations, tally.suspends, tally.multi_plane_commands,
                  tally.channel_waits, tally.survivors);
    assert_int_equal(tally.commands, DRIVES * REQUESTS);
    assert_true(tally.suspends > 10000 && tally.multi_plane_commands > 10000 &&
                tally.channel_waits > 10000 && tally.survivors > 10000);
}

// A VM looks at the drive whenever the host lets it run, and must still repeat exactly.
TEST(how_often_the_caller_looks_changes_no_completion)
{
    struct audit_tally tally = {0};
    char text[1024];
    for (uint64_t seed = 5000; seed < 5060; seed++)
        if (drive_text_make(seed, text, sizeof text))
            require(drive_run(text, seed, false, &tally) == drive_run(text, seed, true, &tally),
                    "%s: the two runs differ", text);
    assert_true(tally.commands > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operation_keeps_the_rules),
        cmocka_unit_test(how_often_the_caller_looks_changes_no_completion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
