// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <string.h>

#include "common/check.h"
#include "common/config_file.h"

static struct problem problem;
static struct settings_source source;

static bool load(const char *text)
{
    file_put("drive.ini", text);
    source = (struct settings_source){0};
    return config_file_load("drive.ini", &source, &problem);
}

TEST(a_file_as_people_type_it_loads)
{
    assert_true(load("\ufeff# a drive\r\n[Geometry] ; first\r\n  Channels\u00a0=\u00a04 # four\r\n"
                     "\tPAGE_SIZE=8 KiB\r\n\r\n[other]\r\nspare: 7%\r\nchannels = 4\r\n"
                     "record = \"a ;b.txt\" ; quoted\r\nstate = it's#1"));
    assert_int_equal(source.values.channels, 4);
    assert_int_equal(source.values.page_bytes, 8192);
    assert_true(source.values.spare == 0.07);
    assert_string_equal(source.values.record, "a ;b.txt");
    assert_string_equal(source.values.state, "it's#1");
    assert_int_equal(settings_source_layer(&source, "channels"), LAYER_FILE);
}

TEST(mistakes_are_named_by_file_and_line)
{
    static const char *const cases[][2] = {
        {"[a]\n\nchanels = 2\n", "drive.ini:3: there is no setting 'chanels'; did you mean"},
        {"channels = many\nseed = 1\n", "drive.ini:1: channels: "},
        {"seed = 1\nchannels 2\n", "drive.ini:2: expected 'name = value'"},
        {"[open\nseed = 1\n", "drive.ini:1: expected 'name = value'"},
        {"[a] seed = 2\n", "drive.ini:1: expected 'name = value'"},
        {"= 2\n", "drive.ini:1: expected 'name = value'"},
        {"# nothing\n[a]\n", "drive.ini holds no settings"},
        {"[a]\nseed = 1\n[b]\nseed = 2\n", "drive.ini:4: seed has another value on line 2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(load(cases[i][0]));
        assert_contains(problem.text, cases[i][1]);
    }
}

TEST(a_long_line_is_read_whole_or_refused)
{
    char text[2 * CONFIG_MAX_LINE_BYTES];
    snprintf(text, sizeof text, "seed =%*d", CONFIG_MAX_LINE_BYTES - 6, 123);
    assert_true(load(text));
    assert_int_equal(source.values.seed, 123);
    snprintf(text, sizeof text, "seed =%*d", CONFIG_MAX_LINE_BYTES - 5, 123);
    assert_false(load(text));
    assert_contains(problem.text, "drive.ini:1: the line is longer than the limit of 4096");
}

TEST(printed_entries_read_back)
{
    static const char *const paths[] = {"",     "plain", " padded ", "a ;b #c", "say \"x\" ;y",
                                        "it's", "#x",    "\"",       "a\"b'c"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        char text[64] = "";
        FILE *stream = fmemopen(text, sizeof text, "w");
        config_file_print_entry(stream, "record", paths[i]);
        fclose(stream);
        assert_true(load(text));
        assert_string_equal(source.values.record, paths[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_as_people_type_it_loads),
        cmocka_unit_test(mistakes_are_named_by_file_and_line),
        cmocka_unit_test(a_long_line_is_read_whole_or_refused),
        cmocka_unit_test(printed_entries_read_back),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
