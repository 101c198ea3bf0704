// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <math.h>

#include "common/check.h"
#include "tools/result/result.h"

static struct problem problem;

TEST(what_is_written_reads_back)
{
    struct json_object *json = json_object_new_object();
    json_add_count(json, "count", UINT64_MAX);
    json_add_ratio(json, "third", 1, 3);
    json_add_ratio(json, "none", 1, 0);
    json_add_text(json, "a \"key\"", "a/é\n\xe9 \xed\xa0\x80");
    json_add_real(json_add_object(json_add_array(json, "rows"), NULL), "x", 0.5);
    json_add_object(json, "empty");
    assert_true(json_write(json, "out.json", &problem));
    json_object_put(json);
    assert_string_equal(file_get("out.json"),
                        "{\n"
                        "  \"count\": 18446744073709551615,\n"
                        "  \"third\": 0.333333333,\n"
                        "  \"none\": null,\n"
                        "  \"a \\\"key\\\"\": \"a/é\\n\ufffd \ufffd\ufffd\ufffd\",\n"
                        "  \"rows\": [\n"
                        "    { \"x\": 0.5 }\n"
                        "  ],\n"
                        "  \"empty\": {\n"
                        "  }\n"
                        "}\n");
    json = json_read("out.json", &problem);
    assert_true(json_get_number(json, "third") == 0.333333333);
    assert_true(isnan(json_get_number(json, "none")));
    assert_true(isnan(json_get_number(json, "rows")));
    assert_string_equal(json_get_text(json, "count"), "");
    json_object_put(json);
}

TEST(a_result_saved_by_windows_is_read)
{
    static const uint16_t text[] = u"\ufeff{\"format\": 1,\r\n\"settings\": {}, \"wa\": 2.5}\r\n";
    file_put_bytes("wide.json", text, sizeof text - sizeof text[0]);
    struct json_object *result = result_read("wide.json", &problem);
    assert_true(json_get_number(result, "wa") == 2.5);
    json_object_put(result);
}

TEST(other_files_are_refused)
{
    static const char *const cases[][2] = {
        {"", "in.json:1: not JSON"},       {"{\n\"format\": 1,\n", "in.json:2: not JSON"},
        {"{}\n{}", "in.json:2: not JSON"}, {"12", "a lone value"},
        {"[1]", "is not a result"},        {"{\"format\": 2, \"settings\": {}}", "has format 2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        file_put("in.json", cases[i][0]);
        assert_null(result_read("in.json", &problem));
        assert_contains(problem.text, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(a_result_saved_by_windows_is_read),
        cmocka_unit_test(other_files_are_refused),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
