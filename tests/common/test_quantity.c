// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/quantity.h"
#include "tests/testing.h"

static struct problem problem;

static uint64_t size_of(const char *text)
{
    uint64_t bytes = 0;
    require(quantity_parse_size(text, &bytes, &problem), "%s", problem.text);
    return bytes;
}

static double real_of(bool (*parse)(const char *, double *, struct problem *), const char *text)
{
    double value = 0;
    require(parse(text, &value, &problem), "%s", problem.text);
    return value;
}

TEST(sizes_are_powers_of_two_in_any_case)
{
    assert_int_equal(size_of("4096"), 4096);
    assert_int_equal(size_of("4k"), 4096);
    assert_int_equal(size_of("4 KiB"), 4096);
    assert_int_equal(size_of("1.5GB"), 3ULL << 29);
    assert_int_equal(size_of("8T"), 1ULL << 43);
    assert_string_equal(quantity_format_size(3ULL << 29).text, "1536M");
    assert_string_equal(quantity_describe_size(3ULL << 29).text, "1.50 GiB");
}

TEST(what_is_no_size_is_refused)
{
    const char *const texts[] = {"",    "-1",    "1.5",    "4Q",    "0x10", "nan",
                                 "inf", "1e400", "99999P", "1,024", "K"};
    uint64_t bytes;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        assert_false(quantity_parse_size(texts[i], &bytes, &problem));
        assert_contains(problem.text, texts[i]);
    }
    assert_false(quantity_parse_count("18446744073709551616", &bytes, &problem));
}

TEST(times_need_a_unit)
{
    double ns;
    assert_true(real_of(quantity_parse_time, "0.025us") == 25);
    assert_true(real_of(quantity_parse_time, "2 MS") == 2e6);
    assert_true(real_of(quantity_parse_time, "0") == 0);
    assert_false(quantity_parse_time("40", &ns, &problem));
    assert_string_equal(quantity_format_time(31250).text, "31250ns");
    assert_string_equal(quantity_format_time(4e4).text, "40us");
}

TEST(shares_have_three_forms)
{
    double share;
    assert_true(real_of(quantity_parse_share, "7%") == 0.07);
    assert_true(real_of(quantity_parse_share, "1/4") == 0.25);
    assert_true(real_of(quantity_parse_share, ".5") == 0.5);
    assert_false(quantity_parse_share("1/0", &share, &problem));
    assert_false(quantity_parse_share("0,07", &share, &problem));
    assert_contains(problem.text, "with a point");
}

TEST(amounts_are_multiples_or_sizes)
{
    struct amount amount;
    assert_true(quantity_parse_amount("2.5X", &amount, &problem));
    assert_int_equal(amount_bytes(amount, 1000), 2500);
    assert_true(quantity_parse_amount("10G", &amount, &problem));
    assert_int_equal(amount_bytes(amount, 1000), 10ULL << 30);
    assert_false(quantity_parse_amount("3", &amount, &problem));
    assert_contains(problem.text, "3x");
}

TEST(every_amount_reads_back_as_it_was_written)
{
    for (uint64_t bytes = 0; bytes < 5000; bytes++) {
        struct amount amount;
        assert_true(quantity_parse_amount(
            quantity_format_amount((struct amount){.bytes = bytes}).text, &amount, &problem));
        assert_int_equal(amount_bytes(amount, 1000), bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_are_powers_of_two_in_any_case),
        cmocka_unit_test(what_is_no_size_is_refused),
        cmocka_unit_test(times_need_a_unit),
        cmocka_unit_test(shares_have_three_forms),
        cmocka_unit_test(amounts_are_multiples_or_sizes),
        cmocka_unit_test(every_amount_reads_back_as_it_was_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
