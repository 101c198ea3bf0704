// SPDX-License-Identifier: GPL-2.0-or-later
// Power cuts lose nothing that was promised.
#include "ftl/drive.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

struct tally {
    uint64_t cuts, cuts_in_gc, sectors_rolled_back;
};

// Cuts the power of small drives with each placement, map and victim policy in turn.
static struct tally cuts_run(const char *settings, uint64_t wanted)
{
    static const char *const maps[] = {"mapping=page", "gc-unit=block", "mapping=dftl map-cache=4K",
                                       "gc-background=0.5 superblock-width=1/2"};
    struct tally tally = {0};
    for (uint64_t seed = 0; tally.cuts < wanted; seed++) {
        size_t placement = seed % (placement_policy_count + 1);
        const struct victim_policy *victims = victim_policies[seed / 3 % victim_policy_count];
        char text[1024];
        int used = snprintf(text, sizeof text, "%s %s power-cut-interval=150 gc=%s ",
                            geometry_random(seed, 48).text, settings,
                            victims->placement ? "auto" : victims->name);
        if (placement == placement_policy_count)
            used += snprintf(text + used, sizeof text - (size_t)used, "mapping=hybrid");
        else
            used += snprintf(text + used, sizeof text - (size_t)used, "placement=%s %s",
                             placement_policies[placement]->name, maps[seed / 7 % 4]);
        double spare = least_spare(text) + 0.03;
        if (spare > 0.9)
            continue;
        snprintf(text + used, sizeof text - (size_t)used, " spare=%g", spare);

        struct shadow shadow;
        shadow_open(&shadow, text, seed);
        shadow_fill(&shadow);
        for (uint64_t before = shadow.cuts; shadow.cuts < before + 50;)
            shadow_step(&shadow);
        tally.cuts += shadow.cuts;
        tally.cuts_in_gc += shadow.cuts_in_gc;
        tally.sectors_rolled_back += shadow.sectors_rolled_back;
        shadow_close(&shadow);
    }
    print_message("%llu cuts, %llu in the middle of GC or a merge\n",
                  (unsigned long long)tally.cuts, (unsigned long long)tally.cuts_in_gc);
    assert_true(tally.cuts_in_gc > tally.cuts / 4);
    return tally;
}

TEST(with_protection_every_acknowledged_write_survives)
{
    cuts_run("power-loss-protection=on", 5000);
}

TEST(without_protection_every_flushed_write_survives)
{
    assert_true(
        cuts_run("power-loss-protection=off pages-per-block=12 planes-per-die=1 dies-per-channel=1",
                 5000)
            .sectors_rolled_back > 0);
}

TEST(an_unflushed_write_is_lost_and_a_flush_pads)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M t-byte=0 power-loss-protection=off");
    write_at(ftl, 0, 4 * KIB, 0);
    ftl_power_cycle(ftl, 0);
    assert_int_equal(ftl_valid_bytes(ftl, 0, MIB), 0);

    assert_int_equal(write_at(ftl, 0, 4 * KIB, MS), MS);
    assert_int_equal(ftl_flush(ftl, MS).completion_ns, MS + 200 * US);
    assert_int_equal(ftl_counters(ftl)->padding_bytes, 12 * KIB);
    ftl_power_cycle(ftl, 2 * MS);
    assert_int_equal(ftl_valid_bytes(ftl, 0, MIB), 4 * KIB);
    drive_close(ftl);
}

TEST(with_protection_a_flush_is_free)
{
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M");
    write_at(ftl, 0, 4 * KIB, 0);
    assert_int_equal(ftl_flush(ftl, 5).completion_ns, 5);
    ftl_power_cycle(ftl, 5);
    assert_int_equal(ftl_valid_bytes(ftl, 0, MIB), 4 * KIB);
    assert_int_equal(ftl_counters(ftl)->nand_bytes_programmed, 0);
    drive_close(ftl);
}

// If the map were merely kept, this would go unnoticed.
TEST(the_map_comes_from_the_spare_areas)
{
    struct ftl *ftl = drive_open("size=112M");
    write_at(ftl, 0, 16 * KIB, 0);
    ftl->nand.owners[map_get(&ftl->map, 2)] = 1000;
    ftl_power_cycle(ftl, 0);
    assert_int_equal(ftl_valid_bytes(ftl, 2 * 4096, 4096), 0);
    assert_int_equal(ftl_valid_bytes(ftl, 1000 * 4096, 4096), 4096);
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_protection_every_acknowledged_write_survives),
        cmocka_unit_test(without_protection_every_flushed_write_survives),
        cmocka_unit_test(an_unflushed_write_is_lost_and_a_flush_pads),
        cmocka_unit_test(with_protection_a_flush_is_free),
        cmocka_unit_test(the_map_comes_from_the_spare_areas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
