// SPDX-License-Identifier: GPL-2.0-or-later
// Media faults, wear, and a host that runs out of room.
#include "tests/ftl/shadow.h"

#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static char told[1024];

static void tell(void *context, const char *message)
{
    ++*(int *)context;
    snprintf(told, sizeof told, "%s", message);
}

// Runs until the drive is read-only; shadow_close then finds every byte still there.
static struct drive_stats wear_out(const char *settings, uint64_t seed)
{
    static const char *const policies[] = {"placement=single", "placement=dwf gc=random",
                                           "placement=sepbit", "placement=plan",
                                           "mapping=dftl gc-unit=block"};
    char text[1024];
    snprintf(text, sizeof text, "%s spare=0.5 %s %s", geometry_random(seed, 80).text,
             policies[seed % 5], settings);
    struct shadow shadow;
    shadow_open(&shadow, text, seed);
    shadow_fill(&shadow);
    shadow_run(&shadow, 1000, 200);
    struct ftl_health health = ftl_health(shadow.ftl);
    assert_true(health.read_only);
    assert_int_equal(health.spare_percent, 0);
    assert_int_equal(ftl_trim(shadow.ftl, &(struct ftl_request){.length_bytes = 512}).status,
                     FTL_READ_ONLY);
    struct drive_stats stats = *stats_of(shadow.ftl);
    shadow_close(&shadow);
    return stats;
}

TEST(failed_programs_retire_blocks_and_lose_nothing)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        struct drive_stats stats = wear_out(
            seed % 2 ? "program-failures=1%" : "program-failures=10% power-cut-interval=500", seed);
        assert_true(stats.counters.program_failures > 0);
        assert_int_equal(stats.gauges.retired_blocks, stats.counters.program_failures);
    }
}

TEST(failed_erases_retire_blocks_and_lose_nothing)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        struct drive_stats stats = wear_out("erase-failures=5% bad-blocks=2%", seed);
        assert_true(stats.counters.erase_failures > 0);
        assert_int_equal(stats.gauges.retired_blocks, stats.counters.erase_failures);
        assert_int_equal(stats.gauges.factory_bad_blocks,
                         llround(0.02 * (double)stats.gauges.blocks));
    }
}

TEST(faults_lose_nothing_flushed_without_protection)
{
    for (uint64_t seed = 0; seed < 10; seed++)
        wear_out(
            "program-failures=1% erase-failures=2% power-loss-protection=off pages-per-block=64 "
            "channels=2 dies-per-channel=1 planes-per-die=1 power-cut-interval=3000",
            seed);
}

TEST(a_worn_out_drive_is_read_only)
{
    for (uint64_t seed = 0; seed < 10; seed++)
        assert_int_equal(wear_out("pe-limit=8", seed).gauges.erase_count_most, 8);
}

TEST(a_drive_uses_its_spare_before_it_turns_read_only)
{
    int messages = 0;
    struct ftl *ftl = drive_open_with("size=112M spare=0.3 data=none prefill=1 erase-failures=1%",
                                      &(struct ftl_hooks){&messages, .notify = tell});
    struct random random = random_make(1, "spare");
    uint8_t spare_percent = 100;
    for (int refused = 0; refused < 3;) {
        refused +=
            ftl_write(ftl, &(struct ftl_request){.offset_bytes = random_below(&random, 112) * MIB,
                                                 .length_bytes = MIB})
                .status == FTL_READ_ONLY;
        assert_true(ftl_health(ftl).spare_percent <= spare_percent);
        spare_percent = ftl_health(ftl).spare_percent;
    }
    // 12 superblocks of 8 blocks are spare: 2 are open and 2 in reserve.
    assert_in_range(stats_of(ftl)->gauges.retired_blocks, 65, 66);
    assert_int_equal(messages, 1);
    assert_contains(told, "read-only");
    drive_close(ftl);
}

TEST(reads_fail_at_their_rate_and_by_their_seed)
{
    uint64_t first_failure[3] = {0};
    for (int run = 0; run < 3; run++) {
        struct ftl *ftl = drive_open("size=112M prefill=1 read-failures=5%% seed=%d", run / 2);
        for (uint64_t i = 1; i <= 20000; i++)
            if (ftl_read(ftl, &(struct ftl_request){.length_bytes = 4096}).status ==
                    FTL_UNCORRECTABLE &&
                !first_failure[run])
                first_failure[run] = i;
        assert_in_range(ftl_counters(ftl)->uncorrectable_reads, 900, 1100);
        drive_close(ftl);
    }
    assert_int_equal(first_failure[0], first_failure[1]);
    assert_int_not_equal(first_failure[0], first_failure[2]);
}

static double fairness_with(const char *settings)
{
    struct ftl *ftl = drive_open("data=none timing=off channels=1 dies-per-channel=1 page-size=4K "
                                 "pages-per-block=16 blocks-per-plane=256 spare=0.2 prefill=1 %s",
                                 settings);
    write_zones(ftl, 150, 1, 0.2, 1);
    struct drive_gauges gauges = stats_of(ftl)->gauges;
    double fairness =
        (double)gauges.erase_count_total / (double)gauges.blocks / (double)gauges.erase_count_most;
    print_message("%s: fairness %.3f, WA %.3f\n", settings, fairness, wa_of(ftl));
    drive_close(ftl);
    return fairness;
}

// Four fifths of the data never change, so without levelling most blocks are never erased.
TEST(levelling_spreads_wear_over_still_data)
{
    double unlevelled = fairness_with("wear-leveling=off");
    assert_true(unlevelled < 0.4);
    assert_true(fairness_with("wear-leveling=static") > 2 * unlevelled);
    assert_true(fairness_with("wear-leveling=static wear-threshold=4") >
                fairness_with("wear-leveling=static wear-threshold=64"));
    assert_true(fairness_with("wear-leveling=ban wear-interval=10") > unlevelled);
}

TEST(static_levelling_lets_no_block_run_away)
{
    const char *const placements[] = {"single", "dwf", "sepbit", "adaptive"};
    for (int i = 0; i < 4; i++) {
        struct ftl *ftl = drive_open(
            "data=none timing=off channels=1 dies-per-channel=1 page-size=4K pages-per-block=16 "
            "blocks-per-plane=256 prefill=1 wear-leveling=static wear-threshold=8 placement=%s",
            placements[i]);
        write_zones(ftl, 40, 0.9, 0.1, 1);
        struct drive_gauges gauges = stats_of(ftl)->gauges;
        assert_in_range(gauges.erase_count_most - gauges.erase_count_least, 1, 2 * 8);
        drive_close(ftl);
    }
}

TEST(ban_takes_one_victim_in_each_interval)
{
    struct ftl *ftl = drive_open("size=112M prefill=1 wear-leveling=ban wear-interval=10");
    write_uniform(ftl, 3, 1);
    assert_int_equal(ftl_counters(ftl)->wear_victims, ftl_counters(ftl)->gc_victims / 10);
    drive_close(ftl);
}

// With many blocks free, the least worn are a real choice.
TEST(dynamic_levelling_evens_the_blocks_in_use)
{
    const char *const kinds[] = {"off", "dynamic"};
    uint64_t most[2];
    for (int i = 0; i < 2; i++) {
        struct ftl *ftl = drive_open(
            "data=none timing=off channels=1 dies-per-channel=1 page-size=4K pages-per-block=16 "
            "blocks-per-plane=256 spare=0.3 gc-reserve=30 prefill=1 wear-leveling=%s",
            kinds[i]);
        write_zones(ftl, 150, 0.9, 0.1, 1);
        most[i] = stats_of(ftl)->gauges.erase_count_most;
        drive_close(ftl);
    }
    assert_true(most[1] < most[0]);
}

// Returns the bytes that the drive took before its store was full.
static uint64_t store_fill(const char *text, const char *message)
{
    int messages = 0;
    struct ftl *ftl = drive_open_with(text, &(struct ftl_hooks){&messages, .notify = tell});
    struct ftl_request request = {.length_bytes = 64 * MIB, .transfer = ones_give};
    assert_int_equal(ftl_write(ftl, &request).status, FTL_STORE_FAILED);
    assert_int_equal(ftl_write(ftl, &request).status, FTL_STORE_FAILED);
    assert_int_equal(messages, 1);
    assert_contains(told, message);
    uint64_t taken = ftl_valid_bytes(ftl, 0, 64 * MIB);
    trim_at(ftl, 0, MIB, 0);
    request.length_bytes = MIB;
    assert_int_equal(ftl_write(ftl, &request).status, FTL_OK);
    drive_close(ftl);
    return taken;
}

TEST(a_full_store_fails_the_write_and_says_so)
{
    assert_int_equal(store_fill("size=112M data-limit=2M", "data-limit=2M"), 2 * MIB);

    char text[256];
    const char *path = scratch_path("full");
    struct rlimit usual, small;
    getrlimit(RLIMIT_FSIZE, &usual);
    small = (struct rlimit){3 * MIB, usual.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
    snprintf(text, sizeof text, "size=112M data=file:%s", path);
    assert_int_equal(store_fill(text, "File too large"), 3 * MIB - 4096);
    setrlimit(RLIMIT_FSIZE, &usual);
    unlink(path);
}

TEST(a_data_file_holds_the_bytes_and_stays_sparse)
{
    char text[256];
    struct stat status;
    const char *path = scratch_path("data");
    snprintf(text, sizeof text, "size=14M pages-per-block=4 data=file:%s", path);
    struct shadow shadow;
    shadow_open(&shadow, text, 1);
    shadow_fill(&shadow);
    shadow_run(&shadow, 2, 1000);
    shadow_read_all(&shadow);
    assert_refused(text, "in use by another drive");
    trim_at(shadow.ftl, 0, 14 * MIB, shadow.now_ns);
    memset(shadow.sectors, 0, shadow.sector_count * sizeof *shadow.sectors);
    assert_int_equal(stat(path, &status), 0);
    assert_true(status.st_size > 10 * MIB && status.st_blocks * 512 < 2 * MIB);
    shadow_close(&shadow);

    drive_close(drive_open("%s", text));
    FILE *file = fopen(path, "w");
    fputs("a thesis", file);
    fclose(file);
    assert_refused(text, "holds something else");
    assert_true(stat(path, &status) == 0 && status.st_size == 8);
    unlink(path);
    assert_refused("data=file:/dev/null", "not a regular file");
    assert_refused("data=file:/no/such/folder/data", "No such file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failed_programs_retire_blocks_and_lose_nothing),
        cmocka_unit_test(failed_erases_retire_blocks_and_lose_nothing),
        cmocka_unit_test(faults_lose_nothing_flushed_without_protection),
        cmocka_unit_test(a_worn_out_drive_is_read_only),
        cmocka_unit_test(a_drive_uses_its_spare_before_it_turns_read_only),
        cmocka_unit_test(reads_fail_at_their_rate_and_by_their_seed),
        cmocka_unit_test(levelling_spreads_wear_over_still_data),
        cmocka_unit_test(static_levelling_lets_no_block_run_away),
        cmocka_unit_test(ban_takes_one_victim_in_each_interval),
        cmocka_unit_test(dynamic_levelling_evens_the_blocks_in_use),
        cmocka_unit_test(a_full_store_fails_the_write_and_says_so),
        cmocka_unit_test(a_data_file_holds_the_bytes_and_stays_sparse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
