// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/support.h"

#include <stdio.h>

static struct problem problem;

static struct settings resolved(const char *text)
{
    struct settings settings;
    require(settings_from_text(text, &settings, &problem), "%s", problem.text);
    return settings;
}

static void give(struct settings_source *source, enum settings_layer layer, const char *name,
                 const char *value)
{
    require(settings_source_set(source, layer, name, value, &problem), "%s", problem.text);
}

TEST(the_default_drive_is_conventional)
{
    struct settings settings = resolved("");
    assert_int_equal(settings_raw_bytes(&settings), 4ULL << 30);
    assert_int_equal(settings.user_bytes, 7ULL << 29);
    assert_int_equal(settings.page_bytes, 16 * KIB);
    assert_int_equal(settings.unit_bytes, 4 * KIB);
    assert_string_equal(settings.placement, "dwf");
    assert_string_equal(settings.gc, "greedy");
    assert_int_equal(settings.gc_reserve, 1);
}

TEST(spare_and_over_provisioning_are_two_views)
{
    assert_int_equal(resolved("spare=20%").user_bytes,
                     resolved("over-provisioning=0.25").user_bytes);
    assert_true(resolved("spare=0.2").over_provisioning == 0.25);
    assert_refused("spare=0.2 over-provisioning=0.2", "give one of them");
}

TEST(size_gives_the_least_geometry_that_holds_it)
{
    struct settings settings = resolved("size=1G spare=0.25");
    assert_int_equal(settings.blocks_per_plane, 342); // of 3 MiB each
    assert_int_equal(settings.user_bytes, 1026 * MIB);
    assert_int_equal(resolved("size=8T").user_bytes >> 40, 8);
    assert_refused("size=1G blocks-per-plane=100", "give one of them");
    assert_refused("size=20T", "raise map-unit");
    assert_refused("channels=64 dies-per-channel=64 planes-per-die=8 blocks-per-plane=16777216 "
                   "pages-per-block=16384",
                   "map-unit");
}

TEST(later_layers_win_in_any_order)
{
    struct settings_source source = {0};
    struct settings settings;
    give(&source, LAYER_OPTION, "channels", "3");
    give(&source, LAYER_OPTION, "over-provisioning", "1");
    give(&source, LAYER_FILE, "Channels", "5");
    give(&source, LAYER_FILE, "PAGES_PER_BLOCK", "7");
    give(&source, LAYER_OPTION, "profile", "FEMU");
    assert_true(ftl_configure(&source, &settings, &problem));
    assert_int_equal(settings.channels, 3);
    assert_int_equal(settings.pages_per_block, 7);
    assert_int_equal(settings.dies_per_channel, 8);
    assert_true(settings.spare == 0.5);
}

TEST(effective_settings_give_the_same_drive_again)
{
    const char *const texts[] = {"", "profile=tlc over-provisioning=7% age=2x",
                                 "size=999M map-unit=1536 page-size=4608 t-byte=0.3ns",
                                 "profile=femu data=file:a.img"};
    for (size_t t = 0; t < sizeof texts / sizeof *texts; t++) {
        struct settings first = resolved(texts[t]), second;
        struct settings_source source = {0};
        for (const struct setting *each = settings_table; each < settings_table + settings_count;
             each++)
            give(&source, LAYER_OPTION, each->name, setting_format(each, &first).text);
        require(ftl_configure(&source, &second, &problem), "%s", problem.text);
        assert_int_equal(first.user_bytes, second.user_bytes);
        for (const struct setting *each = settings_table; each < settings_table + settings_count;
             each++) {
            // This one follows how full the drive is, so it has no single value.
            if (strcmp(each->name, "gc-background-gain") != 0)
                assert_string_not_equal(setting_format(each, &first).text, "auto");
            assert_string_equal(setting_format(each, &first).text,
                                setting_format(each, &second).text);
        }
    }
}

TEST(a_wrong_setting_is_named_with_what_would_work)
{
    assert_refused("chanels=4", "did you mean 'channels'");
    assert_refused("placement=singel", "did you mean 'single'");
    assert_refused("gc=zzz", "it takes greedy");
    assert_refused("profile=fem", "did you mean 'femu'");
    assert_refused("channels=0", "channels: 0 is out of range; it takes 1 to 64");
    assert_refused("seed=9007199254740993", "out of range");
    assert_refused("spare=7", "such as 0.25, 25%");
    assert_refused("t-read=40", "t-read: '40' is not a time");
    assert_refused("timing=maybe", "on or off");
    assert_refused("mapping=block", "page, dftl or hybrid");
    assert_refused("data=disk", "ram, none or file:PATH");
    assert_refused("lba-size=1024", "512 or 4096");
    assert_refused("map-unit=12K", "whole number of units");
    assert_refused("page-size=5000", "multiple of 512");
    assert_refused("write-buffer=16K", "at least 48K");
    assert_refused("read-cache=4K", "at least 16K");
    assert_refused("age=1x prefill=0", "raise prefill");
}

TEST(too_little_spare_is_refused_with_the_least_that_works)
{
    // Two open superblocks and one in reserve, of 100.
    assert_true(least_spare("blocks-per-plane=100") == 0.03);
    resolved("blocks-per-plane=100 spare=0.03");
    assert_refused("blocks-per-plane=100 spare=0.0299", "spare=0.03");
    assert_true(least_spare("blocks-per-plane=100 gc-reserve=5 placement=single") == 0.06);
    assert_refused("blocks-per-plane=4 gc-reserve=9", "No spare is enough");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_drive_is_conventional),
        cmocka_unit_test(spare_and_over_provisioning_are_two_views),
        cmocka_unit_test(size_gives_the_least_geometry_that_holds_it),
        cmocka_unit_test(later_layers_win_in_any_order),
        cmocka_unit_test(effective_settings_give_the_same_drive_again),
        cmocka_unit_test(a_wrong_setting_is_named_with_what_would_work),
        cmocka_unit_test(too_little_spare_is_refused_with_the_least_that_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
