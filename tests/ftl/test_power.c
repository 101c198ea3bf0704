// SPDX-License-Identifier: GPL-2.0-or-later
// Power cuts lose nothing that was promised.
#include "ftl/drive.h"
#include "tests/ftl/shadow.h"

#include <stdio.h>

struct tally {
    uint64_t cuts, cuts_in_gc, cuts_in_suspension, sectors_rolled_back;
};

// Cuts the power of small drives with each placement, map and victim policy in turn.
static struct tally cuts_run(const char *settings, uint64_t wanted)
{
    static const char *const maps[] = {
        "mapping=page", "gc-unit=block", "mapping=dftl map-cache=4K",
        "gc-background=0.5 gc-background-gain=0.1 superblock-width=1/2",
        "gc-start=20% gc-force=8% held-superblocks=4 free-block-order=queue"};
    static const char *const variants[] = {"", "cell=mlc", "gc-pacing=off",
                                           "cell=tlc scheduler=host-first", "gc-read-ahead=1"};
    struct tally tally = {0};
    for (uint64_t seed = 0; tally.cuts < wanted; seed++) {
        size_t placement = seed % (policy_count(ROLE_PLACEMENT) + 1);
        const struct ssdlab_policy *victims = policy_nth(ROLE_VICTIMS, seed / 3);
        char text[1024];
        int used =
            snprintf(text, sizeof text, "%s %s %s power-cut-interval=150 gc=%s ",
                     geometry_random(seed, 48).text, settings, variants[seed % COUNT_OF(variants)],
                     victims->lay_out ? "auto" : victims->name);
        if (placement == policy_count(ROLE_PLACEMENT))
            used += snprintf(text + used, sizeof text - (size_t)used, "mapping=hybrid");
        else
            used += snprintf(text + used, sizeof text - (size_t)used, "placement=%s %s",
                             policy_nth(ROLE_PLACEMENT, placement)->name,
                             maps[seed / 7 % COUNT_OF(maps)]);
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
        tally.cuts_in_suspension += shadow.cuts_in_suspension;
        tally.sectors_rolled_back += shadow.sectors_rolled_back;
        shadow_close(&shadow);
    }
    print_message("%llu cuts, %llu in the middle of GC or a merge, %llu with a program suspended\n",
                  (unsigned long long)tally.cuts, (unsigned long long)tally.cuts_in_gc,
                  (unsigned long long)tally.cuts_in_suspension);
    assert_true(tally.cuts_in_gc > tally.cuts / 4 && tally.cuts_in_suspension > tally.cuts / 100);
    return tally;
}

TEST(with_protection_every_acknowledged_write_survives)
{
    cuts_run("power-loss-protection=on", cuts_wanted(5000));
}

TEST(without_protection_every_flushed_write_survives)
{
    assert_true(
        cuts_run("power-loss-protection=off pages-per-block=12 planes-per-die=1 dies-per-channel=1",
                 cuts_wanted(5000))
            .sectors_rolled_back > 0);
}

// Seeded cuts come as a page is written. These come between requests, at the first moment when
// paced GC has half moved a victim and a read has suspended a program.
TEST(a_cut_in_paced_gc_and_a_suspended_program_loses_nothing_promised)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        char text[1024];
        snprintf(text, sizeof text, "%s pages-per-block=24 spare=0.4 power-loss-protection=%s %s",
                 geometry_random(seed, 32).text, seed % 2 ? "on" : "off",
                 seed % 3 ? "" : "cell=tlc gc-unit=block");
        struct shadow shadow;
        shadow_open(&shadow, text, seed);
        shadow_fill(&shadow);
        while (shadow.cuts < 20) {
            require(shadow.request < 1000000, "%s: such a moment never comes", text);
            shadow_step(&shadow);
            ftl_catch_up(shadow.ftl, shadow.now_ns);
            if (shadow.ftl->gc.relocator.page > 0 && drive_has_suspended_program(shadow.ftl))
                shadow_power_cycle(&shadow);
        }
        assert_true(shadow.cuts_in_gc == 20 && shadow.cuts_in_suspension == 20);
        shadow_close(&shadow);
    }
}

// One die programs a page every 200 us, so after 2.1 ms it has ten of the 1,024.
TEST(a_cut_loses_what_a_volatile_buffer_had_not_programmed)
{
    static const struct {
        const char *protection;
        bool flushes;
        uint64_t kept_bytes;
    } cases[] = {{"off", false, 160 * KIB}, {"off", true, 16 * MIB}, {"on", false, 16 * MIB}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ftl *ftl = drive_open(NAND_ALONE "channels=1 dies-per-channel=1 size=112M t-byte=0 "
                                                "write-buffer=64M power-loss-protection=%s",
                                     cases[i].protection);
        assert_int_equal(write_at(ftl, 0, 16 * MIB, 0), 0);
        uint64_t now_ns = cases[i].flushes ? ftl_flush(ftl, 0).completion_ns : 2100 * US;
        assert_true(!cases[i].flushes || now_ns == 1024 * 200 * US);
        ftl_power_cycle(ftl, now_ns);
        assert_int_equal(ftl_valid_bytes(ftl, 0, 16 * MIB), cases[i].kept_bytes);
        assert_int_equal(ftl_counters(ftl)->lost_units, (16 * MIB - cases[i].kept_bytes) / 4096);
        drive_close(ftl);
    }
}

static bool ones_expect(void *context, uint64_t position, void *bytes, size_t length)
{
    (void)position;
    *(uint64_t *)context += memchr(bytes, 0, length) ? 0 : length;
    return true;
}

TEST(a_lost_overwrite_leaves_the_earlier_bytes)
{
    struct ftl *ftl = drive_open(NAND_ALONE "channels=1 dies-per-channel=1 size=112M t-byte=0 "
                                            "write-buffer=64M power-loss-protection=off");
    uint64_t bytes_of_ones = 0;
    ftl_write(ftl, &(struct ftl_request){.length_bytes = MIB, .transfer = ones_give});
    uint64_t now_ns = ftl_flush(ftl, 0).completion_ns;
    write_at(ftl, 0, MIB, now_ns);
    ftl_power_cycle(ftl, now_ns + 2100 * US);
    ftl_read(ftl, &(struct ftl_request){
                      .length_bytes = MIB, .transfer = ones_expect, .context = &bytes_of_ones});
    assert_int_equal(bytes_of_ones, MIB - 160 * KIB);
    drive_close(ftl);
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
        cmocka_unit_test(a_cut_in_paced_gc_and_a_suspended_program_loses_nothing_promised),
        cmocka_unit_test(a_cut_loses_what_a_volatile_buffer_had_not_programmed),
        cmocka_unit_test(a_lost_overwrite_leaves_the_earlier_bytes),
        cmocka_unit_test(an_unflushed_write_is_lost_and_a_flush_pads),
        cmocka_unit_test(with_protection_a_flush_is_free),
        cmocka_unit_test(the_map_comes_from_the_spare_areas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
