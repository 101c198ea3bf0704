// SPDX-License-Identifier: GPL-2.0-or-later
// The table that `ssdlab calibrate` reads, as people save it.
#include "tests/tools/support.h"
#include "tools/calibrate/cell_number.h"
#include "tools/calibrate/least_squares.h"
#include "tools/calibrate/measurements.h"

#include <stdio.h>

static struct measurements table;
static struct problem problem;

static bool table_read(const char *text)
{
    FILE *file = tmpfile();
    require(file, "cannot make a file");
    fputs(text, file);
    fflush(file);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    bool ok = measurements_read(&table, path, &problem);
    fclose(file);
    return ok;
}

TEST(every_way_of_saving_gives_the_same_rows)
{
    static const char *const texts[] = {
        "workload,bs,reads,depth,rate,span,metric,value,use\n"
        "\"zones:80/20,20/80\",4K,33.5%,64,20000,,wa,1.112,\n"
        "\"zones:80/20,20/80\",4K,33.5%,64,20000,,iops,310500,check\n",

        "\xef\xbb\xbfsep=;\r\n;;;\r\nUse;Value;Metric;Rate;Depth;Reads;Workload;Source\r\n"
        "FIT;1,112;WA;20.000;64;33,5 %;Zones:80/20,20/80;\"a; b\"\r\n;;;;;;;\r\n"
        "Check;310.500;IOPS;20.000;64,0;0,335;zones:80/20,20/80;\r\n",

        "My drive\n\nworkload\tbs\treads\tdepth\trate\tmetric\tvalue\tuse\n"
        "zones:80/20,20/80\t4,096\t0.335\t64\t2.00E+04\twa\t1.112\n"
        "zones:80/20,20/80\t4 KiB\t0.335\t64\t20 000\tiops\t3.105E+05\tcheck\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        require(table_read(texts[i]), "%s", problem.text);
        assert_int_equal(table.count, 2);
        assert_int_equal(table.load_count, 1);
        const struct load *load = table.loads;
        assert_string_equal(load->workload, "zones:80/20,20/80");
        assert_true(load->request_bytes == 4096 && load->depth == 64 && load->rate == 20000);
        assert_true(fabs(load->read_share - 0.335) < 1e-12 && load->span == 1);
        assert_true(table.rows[0].metric == METRIC_WA && table.rows[0].value == 1.112);
        assert_true(table.rows[1].metric == METRIC_IOPS && table.rows[1].value == 310500);
        assert_true(!table.rows[0].is_check && table.rows[1].is_check);
    }
}

TEST(signs_between_thousands_are_told_from_decimal_ones)
{
    static const char *const cells[][2] = {
        {"14,000,000,000", "14000000000"}, {"1.234.567,5", "1234567.5"}, {"1,234.567", "1234.567"},
        {"1'456'000", "1456000"},          {"73000,25", "73000.25"},     {"0,500", "0.500"},
        {"1,456E+09", "1.456E+09"},        {"12,3456", "12.3456"},       {"fast", "fast"},
    };
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
        assert_string_equal(cell_number(cells[i][0], true).text, cells[i][1]);
}

TEST(a_bad_table_is_refused_with_its_line_and_its_cause)
{
#define HEADER "workload,reads,metric,value,use\n"
    static const char *const cases[][2] = {
        {"", "has no row that names the columns"},
        {"uniform,100%,iops,5000\n", "has no row that names the columns"},
        {"workload,value\n", ":1: the header has no column named metric"},
        {"workload,metric,value,uses\n", "did you mean 'use'"},
        {"workload,metric,value,Value\n", "two columns are named value"},
        {HEADER "uniform,100%,iops,5000,check\n", "no row to fit: all are for checking"},
        {HEADER "uniform,100%,iops,5000,chek\n", ":2: use: it is fit or check"},
        {HEADER "uniform,70,iops,5000\n", "write a share as 70%"},
        {HEADER "uniform,100%,read_latency_ns.p99,75\n", "is in nanoseconds"},
        {HEADER "uniform,100%,read_bytes_per_second,6500\n", "is in bytes a second"},
        {HEADER "uniform,100%,iops,\n", "value: iops"},
        {HEADER "uniform,100%,wa,2\n", "with reads at 100% there is no wa"},
        {HEADER "uniform,100%,iop,5000\n", "did you mean 'iops'"},
        {HEADER "zones:80/20,20/80,100%,iops,5000,fit\n", "put quotes round"},
        {"workload,prefill,metric,value\nuniform,0,iops,5000\n", "needs a run too"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        require(!table_read(cases[i][0]), "%s was accepted", cases[i][0]);
        assert_contains(problem.text, cases[i][1]);
    }
}

// The errors are x + y - 3 and x - y - 1, so x = 2 and y = 1. A third quantity moves neither.
TEST(a_step_solves_what_the_errors_tell_and_leaves_the_rest_at_its_own_value)
{
    static const double slopes[][SQUARES_MOST_QUANTITIES] = {{1, 1, 0}, {1, -1, 0}};
    struct squares squares = {2, 3, slopes, {1e6, 1e6, 0.5}, .damping = 0};
    struct squares_step step = squares_solve(&squares, (double[]){-3, -1}, (double[]){0, 0, 4});
    assert_within("x", step.changes[0], 2, 1e-9);
    assert_within("y", step.changes[1], 1, 1e-9);
    assert_within("z", step.changes[2], -4, 1e-9);
    assert_within("the doubt of x", step.standard_errors[0], M_SQRT1_2, 1e-9);
    assert_within("the doubt of z", step.standard_errors[2], 0.5, 1e-9);
    assert_true(step.cost < 1e-9);

    // The errors hold x and y with a curvature of 2, and z's own value holds it with one of 4.
    squares.damping = 2;
    step = squares_solve(&squares, (double[]){-3, -1}, (double[]){0, 0, 4});
    assert_within("x, damped", step.changes[0], 2 * 2.0 / (2 + 2), 1e-9);
    assert_within("z, damped", step.changes[2], -4 * 4.0 / (4 + 2), 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_rows),
        cmocka_unit_test(signs_between_thousands_are_told_from_decimal_ones),
        cmocka_unit_test(a_bad_table_is_refused_with_its_line_and_its_cause),
        cmocka_unit_test(a_step_solves_what_the_errors_tell_and_leaves_the_rest_at_its_own_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
