// SPDX-License-Identifier: GPL-2.0-or-later
// Property files, and YCSB's properties in them.
#include "tests/tools/support.h"

#include "tools/workload/ycsb_spec.h"

static struct problem problem;
static char listing[2 * PROPERTIES_MOST_ENTRY_BYTES];

static bool list(__attribute__((unused)) void *context, const char *name, const char *value,
                 __attribute__((unused)) struct problem *unused)
{
    size_t used = strlen(listing);
    snprintf(listing + used, sizeof listing - used, "[%s|%s]", name, value);
    return true;
}

// The entries, or the problem.
static const char *read_bytes(const char *bytes, size_t length)
{
    file_put_bytes("file", bytes, length);
    *listing = '\0';
    return properties_read("file", list, NULL, &problem) ? listing : problem.text;
}

static const char *read_text(const char *text)
{
    return read_bytes(text, strlen(text));
}

// The problem, or "".
static const char *read_spec(struct ycsb_spec *spec, const char *text)
{
    file_put("file", text);
    ycsb_spec_init(spec, 'a');
    bool ok = properties_read("file", ycsb_spec_set, spec, &problem);
    return ok && ycsb_spec_check(spec, &problem) ? "" : problem.text;
}

TEST(each_separator_is_taken)
{
    assert_string_equal(read_text("a=1\n b : 2 \nc\t3\nd  =  =4\ne\nf=x y#z"),
                        "[a|1][b|2][c|3][d|=4][e|][f|x y#z]");
}

TEST(comments_end_with_their_line)
{
    assert_string_equal(read_text("# one \\\na=1\n\n  ! b=2\n"), "[a|1]");
}

TEST(lines_go_on_after_a_backslash)
{
    assert_string_equal(read_text("a=1,\\\n   #2\nb=\\\\\nc=3\\\n\nd=4\\"),
                        "[a|1,#2][b|\\][c|3][d|4]");
}

TEST(escapes_are_javas)
{
    assert_string_equal(read_text("a\\=b\\ c=\\u0041\\t\\:"), "[a=b c|A\t:]");
    assert_contains(read_text("\na=\\u00"), "file:2: \\u takes four");
    assert_contains(read_text("a=\\u0000"), "\\u takes four");
}

TEST(encodings_and_line_endings_do_not_matter)
{
    static const char utf16[] = "\xff\xfe"
                                "a\0=\0"
                                "1\0\r\0\n\0";
    assert_string_equal(read_text("\xef\xbb\xbf"
                                  "a=1\r\n# caf\xe9\rb=2\r"),
                        "[a|1][b|2]");
    assert_string_equal(read_bytes(utf16, sizeof utf16 - 1), "[a|1]");
}

TEST(an_empty_missing_or_overlong_file_is_refused)
{
    assert_contains(read_text("# nothing\n"), "file holds no property");
    assert_false(properties_read("absent", list, NULL, &problem));
    assert_contains(problem.text, "absent");

    char line[PROPERTIES_MOST_ENTRY_BYTES + 2] = "";
    memset(line, 'a', PROPERTIES_MOST_ENTRY_BYTES);
    assert_contains(read_text(line), "a|]");
    line[PROPERTIES_MOST_ENTRY_BYTES] = 'a';
    assert_contains(read_text(line), "file:1: a property has at most 4096 bytes");
}

TEST(a_file_as_ycsb_users_write_it_is_understood)
{
    struct ycsb_spec spec;
    assert_string_equal(read_spec(&spec, "workload=site.ycsb.workloads.CoreWorkload\n"
                                         "recordcount=10\nRecordCount=1000\nreadallfields=true\n"
                                         "scanproportion=.25\nrequestdistribution=Latest\n"
                                         "hdrhistogram.percentiles=95,99\nwriteallfields=TRUE\n"),
                        "");
    assert_int_equal(spec.records, 1000);
    assert_int_equal(spec.request_distribution, YCSB_LATEST);
    assert_true(spec.writes_all_fields);
    assert_within("scans", ycsb_spec_share(&spec, YCSB_SCAN), 0.2, 1e-12);
}

TEST(a_wrong_property_is_named)
{
    static const char *const cases[][2] = {
        {"\nrecordcuont=1", "file:2: the YCSB driver: 'recordcuont' is not known; did you mean"},
        {"recordcount=0", "recordcount: it takes 1 to 2000000000"},
        {"recordcount=many", "recordcount: "},
        {"readproportion=0,5", "readproportion: "},
        {"readproportion=nan", "readproportion: "},
        {"requestdistribution=zipfain", "did you mean 'zipfian'"},
        {"scanlengthdistribution=latest", "takes uniform, zipfian"},
        {"workload=site.ycsb.workloads.TimeSeriesWorkload", "only CoreWorkload"},
        {"insertstart=5", "only 0"},
        {"readproportion=0\nupdateproportion=0", "proportion is 0"},
        {"minscanlength=2000", "above maxscanlength"},
        {"minfieldlength=101", "above fieldlength"},
        {"fieldlength=200000", "at most 1048576"},
    };
    struct ycsb_spec spec;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(read_spec(&spec, cases[i][0]), cases[i][1]);
}

// This is how the host hands a workload to the guest.
TEST(a_listed_spec_reads_back_whole)
{
    static struct ycsb_spec given;
    static struct ycsb_spec copy;
    ycsb_spec_init(&given, 'e');
    ycsb_spec_init(&copy, 'a');
    given.records = given.operations = 123456789;
    given.hot_data_share = 1.0 / 3;
    given.syncs = true;
    assert_true(properties_read_word("rocksdb.options=a=1;b=2", ycsb_spec_set, &given, &problem));
    assert_true(ycsb_spec_list(&given, ycsb_spec_set, &copy, &problem));
    assert_string_equal(copy.rocksdb_options, "a=1;b=2");
    assert_memory_equal((void *)&given, (void *)&copy, sizeof given);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_separator_is_taken),
        cmocka_unit_test(comments_end_with_their_line),
        cmocka_unit_test(lines_go_on_after_a_backslash),
        cmocka_unit_test(escapes_are_javas),
        cmocka_unit_test(encodings_and_line_endings_do_not_matter),
        cmocka_unit_test(an_empty_missing_or_overlong_file_is_refused),
        cmocka_unit_test(a_file_as_ycsb_users_write_it_is_understood),
        cmocka_unit_test(a_wrong_property_is_named),
        cmocka_unit_test(a_listed_spec_reads_back_whole),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
