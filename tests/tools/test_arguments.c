// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/arguments.h"

static const struct command_option options[] = {
    {"output", 'o', .value = "FILE"},
    {"put", .value = "FILE"},
    {"clock", .choices = "real|virtual", .fallback = "real"},
    {"depth", .value = "N", .fallback = "32"},
    {"force", .help = "a flag"},
    {0},
};

static const struct command trial = {
    .name = "trial",
    .options = options,
    .operand = "DEVICE",
    .min_operands = 1,
    .max_operands = 1,
    .takes_settings = true,
    .takes_program = true,
};

static struct problem problem;
static struct arguments arguments;

static bool parse_for(const struct command *command, const char *line)
{
    static char text[256];
    static char *words[32];
    snprintf(text, sizeof text, "%s", line);
    int count = 0;
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " "))
        words[count++] = word;
    words[count] = NULL;
    arguments_free(&arguments);
    return arguments_parse(&arguments, command, count, words, &problem);
}

static bool parse(const char *line)
{
    return parse_for(&trial, line);
}

TEST(every_form_of_option_parses)
{
    assert_true(parse("--put=a -o - dev --force --put b --clock=virtual -- ls --help"));
    assert_string_equal(arguments.operands[0], "dev");
    assert_string_equal(arguments_text(&arguments, "output"), "-");
    assert_string_equal(arguments_text(&arguments, "clock"), "virtual");
    assert_string_equal(arguments_text(&arguments, "depth"), "32");
    assert_string_equal(arguments_text(&arguments, "put"), "b");
    assert_string_equal(arguments_nth(&arguments, "put", 0), "a");
    assert_null(arguments_nth(&arguments, "put", 2));
    assert_true(arguments_has(&arguments, "force"));
    assert_false(arguments_has(&arguments, "depth"));
    assert_false(arguments.wants_help);
    assert_string_equal(arguments.program[1], "--help");
    assert_null(arguments.program[2]);
}

TEST(mistakes_say_what_to_do)
{
    static const char *const cases[][2] = {
        {"", "missing DEVICE"},
        {"dev ls", "unexpected 'ls': put '--' before"},
        {"dev spare=7%", "a setting is written --name=value"},
        {"dev --", "a command must follow"},
        {"dev --dept=1", "did you mean --depth?"},
        {"dev --chanels=1", "did you mean --channels?"},
        {"dev -depth=1", "unknown option '-depth': did you mean --depth?"},
        {"dev --depth", "--depth needs a value: --depth=N"},
        {"dev --output --force", "--output needs a value"},
        {"dev --force=no", "--force takes no value"},
        {"dev --clock=rea", "--clock takes one of real|virtual, not 'rea'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(parse(cases[i][0]));
        assert_contains(problem.text, cases[i][1]);
    }
}

TEST(quantities_are_checked_against_their_range)
{
    uint64_t value = 7;
    double share;
    assert_true(parse("dev --depth=65"));
    assert_true(arguments_count(&arguments, "put", 1, 2, &value, &problem));
    assert_int_equal(value, 7);
    assert_false(arguments_count(&arguments, "depth", 1, 64, &value, &problem));
    assert_string_equal(problem.text, "--depth takes 1 to 64, not 65");
    assert_false(arguments_size(&arguments, "depth", 512, 4096, &value, &problem));
    assert_string_equal(problem.text, "--depth takes 512 to 4K, not 65");
    assert_false(arguments_share(&arguments, "depth", &share, &problem));
    assert_false(arguments_time(&arguments, "depth", &value, &problem));
    assert_true(parse("dev --depth=2ms"));
    assert_true(arguments_time(&arguments, "depth", &value, &problem));
    assert_int_equal(value, 2000000);
}

TEST(options_win_over_files_in_any_order)
{
    file_put("a.ini", "channels = 3\nseed = 3\npe-limit = 3\n");
    file_put("b.ini", "seed = 4\n");
    struct settings_source source;
    assert_true(parse("dev --channels=5 --config=a.ini --config b.ini"));
    assert_true(arguments_settings(&arguments, &source, &problem));
    assert_int_equal(source.values.channels, 5);
    assert_int_equal(source.values.seed, 4);
    assert_int_equal(source.values.pe_limit, 3);
}

TEST(an_output_may_not_replace_an_input)
{
    static const char *const lines[] = {"dev --config=in -o ./in", "dev --put=in -o in",
                                        "dev --state=in -o in", "in -o in",
                                        "dev --record=new -o new"};
    file_put("in", "");
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        assert_true(parse(lines[i]));
        assert_false(arguments_check_output(&arguments, "output", &problem));
    }
    assert_true(parse("dev --put=in --record=./in"));
    assert_false(arguments_settings(&arguments, &(struct settings_source){0}, &problem));
    assert_contains(problem.text, "uses ./in for something else");
    assert_true(parse("dev --depth=in -o in"));
    assert_true(arguments_check_output(&arguments, "output", &problem));
}

TEST(unknown_options_can_be_kept)
{
    struct command forwarder = trial;
    forwarder.forwards_others = true;
    assert_true(parse_for(&forwarder, "dev --bs=4K --gc=a,b"));
    assert_int_equal(arguments.other_count, 1);
    assert_string_equal(arguments.others[0], "--bs=4K");
    assert_int_equal(arguments.given[0].kind, ARGUMENT_SETTING);
    assert_string_equal(arguments.given[0].value, "a,b");
}

TEST(sim_checks_without_running)
{
    const struct command *sim = command_find("sim", &problem);
    assert_true(parse_for(sim, "--workload=uniform --run=100000x --state=saved --json=out"));
    assert_true(sim->check(&arguments, &problem));
    assert_true(access("saved", F_OK) != 0 && access("out", F_OK) != 0);
    assert_true(parse_for(sim, "--workload=uniform --run=wearout"));
    assert_false(sim->check(&arguments, &problem));
    assert_contains(problem.text, "pe-limit");
}

// A command's own option would hide a setting of the same name.
TEST(no_option_has_the_name_of_a_setting)
{
    for (const struct command *const *command = commands; *command; command++)
        for (const struct command_option *row = (*command)->options; row && row->name; row++)
            if ((*command)->takes_settings && setting_find(row->name, &problem))
                fail_msg("ssdlab %s --%s", (*command)->name, row->name);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_of_option_parses),
        cmocka_unit_test(mistakes_say_what_to_do),
        cmocka_unit_test(quantities_are_checked_against_their_range),
        cmocka_unit_test(options_win_over_files_in_any_order),
        cmocka_unit_test(an_output_may_not_replace_an_input),
        cmocka_unit_test(unknown_options_can_be_kept),
        cmocka_unit_test(sim_checks_without_running),
        cmocka_unit_test(no_option_has_the_name_of_a_setting),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
