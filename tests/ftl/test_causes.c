// SPDX-License-Identifier: GPL-2.0-or-later
// Every programmed byte has one cause.
#include "tests/ftl/shadow.h"

#include <stdio.h>

#define DRIVE "size=64M page-size=16K map-unit=4K "

static uint64_t bytes_of(const struct ftl *ftl, enum program_cause cause)
{
    return ftl_counters(ftl)->nand_bytes_by_cause[cause];
}

static void assert_causes_add_up(const struct ftl *ftl)
{
    uint64_t sum = 0;
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        sum += bytes_of(ftl, cause);
    assert_int_equal(sum, ftl_counters(ftl)->nand_bytes_programmed);
}

TEST(a_page_is_counted_when_it_is_programmed)
{
    struct ftl *ftl = drive_open(DRIVE "power-loss-protection=off");
    write_at(ftl, 0, 4ULL * KIB, 0);
    // Two sectors of the second unit, of which one is written twice.
    write_at(ftl, 4ULL * KIB, 512, 0);
    write_at(ftl, 4ULL * KIB, 1024, 0);
    assert_int_equal(bytes_of(ftl, CAUSE_HOST), 0);
    ftl_flush(ftl, 0);
    assert_int_equal(bytes_of(ftl, CAUSE_HOST), 5 * KIB);
    assert_int_equal(bytes_of(ftl, CAUSE_READ_MODIFY_WRITE), 3 * KIB);
    assert_int_equal(bytes_of(ftl, CAUSE_PADDING), 8 * KIB);
    assert_causes_add_up(ftl);
    drive_close(ftl);
}

TEST(sectors_that_fill_a_unit_in_the_buffer_are_all_the_hosts)
{
    struct ftl *ftl = drive_open(DRIVE);
    for (uint64_t offset = 0; offset < 64ULL * KIB; offset += 512)
        write_at(ftl, offset, 512, 0);
    assert_int_equal(bytes_of(ftl, CAUSE_HOST), 64 * KIB);
    assert_causes_add_up(ftl);
    drive_close(ftl);
}

TEST(a_saved_drive_remembers_the_causes_in_its_open_pages)
{
    char text[1024];
    snprintf(text, sizeof text, DRIVE "state=%s", scratch_path("causes.ssd"));
    struct ftl *ftl = drive_open("%s", text);
    write_at(ftl, 0, 17ULL * KIB, 0);
    drive_close(ftl);
    ftl = drive_open("%s", text);
    write_at(ftl, MIB, 12ULL * KIB, 0);
    assert_int_equal(bytes_of(ftl, CAUSE_HOST), 29 * KIB);
    assert_int_equal(bytes_of(ftl, CAUSE_READ_MODIFY_WRITE), 3 * KIB);
    drive_close(ftl);
    remove(strstr(text, "state=") + strlen("state="));
}

TEST(a_finished_zone_is_padding)
{
    struct ftl *ftl = drive_open(DRIVE "zoned=on zone-size=4M");
    write_at(ftl, 0, MIB, 0);
    submit_at(ftl, FTL_ZONE_FINISH, 0, 0, 0, 1);
    completions_await(ftl);
    assert_int_equal(bytes_of(ftl, CAUSE_HOST), MIB);
    assert_int_equal(bytes_of(ftl, CAUSE_PADDING), 3 * MIB);
    assert_causes_add_up(ftl);
    drive_close(ftl);
}

static uint64_t totals[PROGRAM_CAUSES];

// A cause trails the counter of its work by what the open pages hold, and by what was overwritten
// or lost there. It leads only where a program failed and was done again.
static void assert_follows(const struct shadow *shadow, uint64_t cause_bytes,
                           uint64_t counted_bytes)
{
    const struct drive_counters *counters = ftl_counters(shadow->ftl);
    const struct settings *settings = ftl_settings(shadow->ftl);
    uint64_t open_bytes = stats_of(shadow->ftl)->stream_count * settings->page_bytes;
    uint64_t lost_bytes =
        (1 + counters->power_cuts) * open_bytes + counters->coalesced_units * settings->unit_bytes;
    require(cause_bytes <= counted_bytes + counters->program_failures * settings->page_bytes &&
                cause_bytes + lost_bytes >= counted_bytes,
            "%s: %ju bytes by cause, and %ju counted", shadow->text, (uintmax_t)cause_bytes,
            (uintmax_t)counted_bytes);
}

static void run_and_check(const char *settings, uint64_t seed)
{
    struct shadow shadow;
    shadow_open(&shadow, settings, seed);
    shadow_fill(&shadow);
    const struct ftl *ftl = shadow.ftl;
    const struct drive_counters *counters = ftl_counters(ftl);
    while (counters->host_bytes_written < 2 * ftl_settings(ftl)->user_bytes && !shadow.read_only) {
        shadow_step(&shadow);
        assert_causes_add_up(ftl);
    }
    assert_follows(&shadow, bytes_of(ftl, CAUSE_HOST), counters->host_bytes_written);
    assert_follows(&shadow, bytes_of(ftl, CAUSE_GC) + bytes_of(ftl, CAUSE_WEAR_LEVELING),
                   counters->gc_bytes_copied - counters->folded_bytes);
    assert_follows(&shadow, bytes_of(ftl, CAUSE_FOLDING), counters->folded_bytes);
    assert_follows(&shadow, bytes_of(ftl, CAUSE_PADDING), counters->padding_bytes);
    assert_follows(&shadow, bytes_of(ftl, CAUSE_MAP), counters->map_bytes_written);
    assert_int_equal(bytes_of(ftl, CAUSE_PARITY), counters->overhead_bytes);
    assert_true(counters->wear_victims > 0 || bytes_of(ftl, CAUSE_WEAR_LEVELING) == 0);
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        totals[cause] += bytes_of(ftl, cause);
    shadow_drain(&shadow);
    shadow_close(&shadow);
}

TEST(causes_add_up_under_every_placement_map_and_fault)
{
    each_kind_of_drive(run_and_check);
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        require(totals[cause] > 0, "no drive had %s", program_cause_names[cause].words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_page_is_counted_when_it_is_programmed),
        cmocka_unit_test(sectors_that_fill_a_unit_in_the_buffer_are_all_the_hosts),
        cmocka_unit_test(a_saved_drive_remembers_the_causes_in_its_open_pages),
        cmocka_unit_test(a_finished_zone_is_padding),
        cmocka_unit_test(causes_add_up_under_every_placement_map_and_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
