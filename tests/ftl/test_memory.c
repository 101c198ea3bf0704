// SPDX-License-Identifier: GPL-2.0-or-later
// Memory follows use. These run without the sanitizers, which take memory of their own.
#include "tests/ftl/support.h"

#include <stdio.h>
#include <sys/resource.h>

enum {
    MAPPED,
    RESIDENT
};

static double memory_bytes(int which)
{
    char line[256] = "", *rest = line;
    FILE *file = fopen("/proc/self/statm", "r");
    require(file && fgets(line, sizeof line, file), "cannot read /proc/self/statm");
    fclose(file);
    double mapped = strtod(line, &rest);
    return 4096 * (which == MAPPED ? mapped : strtod(rest, NULL));
}

static void drive_drop(struct ftl *ftl)
{
    struct problem problem;
    assert_true(ftl_close(ftl, &problem));
}

TEST(an_8_tib_drive_takes_memory_only_where_it_is_used)
{
    double before = memory_bytes(RESIDENT);
    struct ftl *ftl = drive_open("size=8T");
    write_at(ftl, (8ULL << 40) - MIB, MIB, 0);
    assert_int_equal(stats_of(ftl)->gauges.valid_bytes, MIB);
    trim_at(ftl, 0, (8ULL << 40) - 4096, 0);
    assert_int_equal(stats_of(ftl)->gauges.valid_bytes, 4096);
    assert_true(memory_bytes(RESIDENT) - before < 20 * MIB);
    drive_drop(ftl);
}

TEST(a_full_drive_takes_under_16_bytes_a_unit)
{
    double before = memory_bytes(RESIDENT);
    struct ftl *ftl = drive_open("size=32G data=none timing=off prefill=1 age=0.2x");
    double unit_bytes = (memory_bytes(RESIDENT) - before) / (8 * MIB);
    print_message("%.1f bytes a unit\n", unit_bytes);
    assert_true(unit_bytes < 16);
    drive_drop(ftl);
}

static void message_check(void *context, const char *message)
{
    assert_contains(message, "no memory left");
    *(bool *)context = true;
}

TEST(a_host_out_of_memory_fails_the_write_and_says_so)
{
    bool told = false;
    struct ftl *ftl =
        drive_open_with("size=1G", &(struct ftl_hooks){&told, .notify = message_check});
    struct rlimit usual;
    getrlimit(RLIMIT_AS, &usual);
    setrlimit(RLIMIT_AS, &(struct rlimit){(rlim_t)memory_bytes(MAPPED) + 80 * MIB, usual.rlim_max});
    struct ftl_request request = {.length_bytes = 200 * MIB, .transfer = ones_give};
    enum ftl_status status = ftl_write(ftl, &request).status;
    setrlimit(RLIMIT_AS, &usual);
    assert_int_equal(status, FTL_STORE_FAILED);
    assert_true(told);
    assert_int_equal(ftl_write(ftl, &request).status, FTL_OK);
    drive_close(ftl);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_8_tib_drive_takes_memory_only_where_it_is_used),
        cmocka_unit_test(a_full_drive_takes_under_16_bytes_a_unit),
        cmocka_unit_test(a_host_out_of_memory_fails_the_write_and_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
