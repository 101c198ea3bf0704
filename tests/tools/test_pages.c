// SPDX-License-Identifier: GPL-2.0-or-later
// The pages of a working drive: their promised offsets, and the way back to a snapshot.
#include "tests/tools/support.h"

#include <endian.h>
#include <string.h>

#include "common/check.h"
#include "common/random.h"
#include "ftl/ftl.h"
#include "hostif/logs/vendor_log.h"
#include "tests/ftl/support.h"
#include "tools/log/pages.h"
#include "tools/result/result.h"

enum {
    WRITES = 20000,
    READS = 100
};

static const struct lateness lateness = {11, 22, 33};
static struct problem problem;
static struct snapshot truth;
static uint8_t pages[256][VENDOR_EXPLANATION_MAX_BYTES];
static size_t lengths[256];

static const char small_drive[] = "blocks-per-plane=32 pages-per-block=8 spare=0.25 data=none";

static void take_pages(struct ftl *ftl, uint64_t now_ns)
{
    snapshot_take(&truth, ftl, now_ns);
    for (unsigned id = 0; id < 256; id++)
        lengths[id] = vendor_log_build((uint8_t)id, ftl, &lateness, now_ns, pages[id]);
    assert_true(ftl_close(ftl, &problem));
}

static int run_drive(void **state)
{
    (void)state;
    struct ftl *ftl = drive_open("%s explain=on", small_drive);
    struct random random = random_make(1, "pages");
    struct ftl_request request = {.length_bytes = 4096};
    for (int i = 0; i < WRITES + READS; i++) {
        request.offset_bytes = 4096 * random_below(&random, ftl_settings(ftl)->user_bytes / 4096);
        request.arrival_ns = (i < WRITES ? ftl_write : ftl_read)(ftl, &request).completion_ns;
    }
    struct ftl_tuning tuning = ftl_tuning_of(ftl_settings(ftl));
    tuning.partial_reads = true;
    ftl_tune(ftl, tuning, 0);
    take_pages(ftl, request.arrival_ns);
    return 0;
}

static uint64_t field(uint8_t id, size_t offset, size_t bytes)
{
    uint64_t value = 0;
    memcpy(&value, pages[id] + offset, bytes);
    return le64toh(value);
}

static bool copy_page(void *context, uint8_t id, void *buffer, size_t bytes, struct problem *unused)
{
    (void)context, (void)unused;
    memcpy(buffer, pages[id], bytes);
    return true;
}

static bool read_all_pages(struct snapshot *snapshot, page_reader *reader, void *context)
{
    return pages_read_snapshot(snapshot, reader, context, &problem) &&
           pages_read_explanation(snapshot, reader, context, &problem);
}

TEST(each_page_has_its_header_and_length)
{
    static const size_t expected[256] = {[0xd0] = 512, 2896, 2304, 816,  3984, 3984,  3984, 3984,
                                         520,          3600, 2080, 3096, 2072, 55568, 4096, 4096};
    assert_memory_equal(lengths, expected, sizeof expected);
    for (uint8_t id = 0xd0; id <= 0xdd; id++) {
        assert_memory_equal(pages[id], "SSDL\1\0", 6);
        assert_int_equal(field(id, 6, 2), expected[id]);
    }
}

TEST(the_counters_are_where_promised)
{
    const struct drive_counters *counters = &truth.stats.counters;
    assert_true(counters->gc_bytes_copied > 0);
    double wa = (double)counters->nand_bytes_programmed / (WRITES * 4096.0);
    assert_float_equal((double)field(0xd0, 8, 8), 1000 * wa, 0.501);
    assert_int_equal(field(0xd0, 16, 8), WRITES * 4096);
    assert_int_equal(field(0xd0, 24, 8), counters->nand_bytes_programmed);
    assert_int_equal(field(0xd0, 32, 8), counters->gc_bytes_copied);
    assert_int_equal(field(0xd0, 40, 8), counters->blocks_erased);
    assert_int_equal(field(0xd0, 48, 8), READS * 4096);
    assert_int_equal(field(0xd0, 416, 8), counters->nand_bytes_by_cause[CAUSE_GC]);
    assert_int_equal(field(0xda, 32 + 7 * 8, 8), truth.survey.die_busy_ns[7]);
    assert_int_equal(field(0xdb, 24 + 3 * 5 + 2, 1), truth.survey.cells[5].valid_percent);
    assert_int_equal(field(0xdc, 24 + 32 + 24, 8), truth.survey.wear[1].total);
    assert_int_equal(field(0xdd, 1904, 8), WRITES * 4096);
    assert_int_equal(field(0xdd, 46344, 8), truth.explanation.history_count);
    assert_int_equal(field(0xd0, 480, 8), truth.stats.end_ns);
    assert_int_equal(field(0xd0, 504, 8), lateness.max_ns);
    assert_int_equal(field(0xd2, 8, 8), 32 << 20);
    assert_int_equal(field(0xd2, 16, 8), 24 << 20);

    char line[64];
    snprintf(line, sizeof line, "wa %.3f\n", wa);
    assert_memory_equal(pages[0xdf], line, strlen(line));
    assert_contains((char *)pages[0xdf], "\nhost_bytes_written 81920000\n");
    assert_contains((char *)pages[0xde], "\npartial-reads on\n");
}

TEST(the_pages_give_the_drives_own_result)
{
    struct snapshot decoded;
    assert_true(read_all_pages(&decoded, copy_page, NULL));
    truth.lateness = lateness;
    struct json_object *expected = result_create(NULL, &truth, &problem);
    struct json_object *actual = result_create(NULL, &decoded, &problem);
    assert_string_equal(json_object_to_json_string(actual), json_object_to_json_string(expected));
    json_object_put(expected);
    json_object_put(actual);
}

TEST(damaged_pages_are_refused)
{
    static const struct {
        uint8_t id, byte;
        size_t offset, bytes;
        const char *message;
    } cases[] = {
        {0xd0, 0, 0, 512, "D0h: it does not start with SSDL"},
        {0xd3, 2, 4, 1, "D3h: its version is 2"},
        {0xd4, 0, 7, 1, "D4h: it gives its length as 144"},
        {0xd0, 0xff, 472, 8, "D0h: it ends before it starts"},
        {0xd1, 41, 8, 1, "D1h: it has room for 40 streams, not 41"},
        {0xd1, 'x', 16, 16, "D1h: the name of stream 0 has no end"},
        {0xd2, 0, 8, 8, "D2h: its figures contradict"},
        {0xd9, 65, 8, 1, "D9h: it has room for 64 samples, not 65"},
        {0xd9, 0xff, 16, 8, "D9h: sample 1 goes backwards"},
        {0xdb, 9, 24, 1, "DBh: its figures are out of range"},
        {0xdd, 65, 2560, 1, "DDh: its figures are out of range"},
        {0xde, 'x', 0, 4096, "DEh: its text has no end"},
        {0xde, 'x', 0, 1, "DEh: the setting 'xrofile' is unknown"},
        {0xde, 0, 0, 1, "DEh: the setting 'profile' is missing"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint8_t saved[VENDOR_EXPLANATION_MAX_BYTES];
        memcpy(saved, pages[cases[i].id], sizeof saved);
        memset(pages[cases[i].id] + cases[i].offset, cases[i].byte, cases[i].bytes);
        struct snapshot decoded;
        assert_false(read_all_pages(&decoded, copy_page, NULL));
        assert_contains(problem.text, cases[i].message);
        memcpy(pages[cases[i].id], saved, sizeof saved);
    }
}

static bool copy_with_noise(void *context, uint8_t id, void *buffer, size_t bytes,
                            struct problem *unused)
{
    copy_page(NULL, id, buffer, bytes, unused);
    for (uint64_t count = random_below(context, 4); count > 0; count--)
        ((uint8_t *)buffer)[random_below(context, lengths[id])] = (uint8_t)random_next(context);
    return true;
}

TEST(noisy_pages_give_an_error_or_valid_json)
{
    struct random random = random_make(1, "noise");
    FILE *sink = fopen("/dev/null", "w");
    int accepted = 0;
    for (int i = 0; i < 300; i++) {
        struct snapshot decoded;
        if (!read_all_pages(&decoded, copy_with_noise, &random))
            continue;
        struct json_object *result = result_create(i % 2 ? &truth : NULL, &decoded, &problem);
        if (!result)
            continue;
        accepted++;
        result_print_summary(sink, result);
        result_print_details(sink, result);
        struct json_object *again = json_parse("", json_object_to_json_string(result), &problem);
        assert_non_null(again);
        json_object_put(again);
        json_object_put(result);
    }
    fclose(sink);
    assert_in_range(accepted, 15, 285);
}

TEST(a_new_drive_has_no_wa)
{
    take_pages(drive_open("%s", small_drive), 0);
    assert_int_equal(field(0xd0, 8, 8), 0);
    assert_memory_equal(pages[0xdf], "wa null\n", 8);
    struct snapshot decoded;
    assert_true(read_all_pages(&decoded, copy_page, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(each_page_has_its_header_and_length, run_drive),
        cmocka_unit_test_setup(the_counters_are_where_promised, run_drive),
        cmocka_unit_test_setup(the_pages_give_the_drives_own_result, run_drive),
        cmocka_unit_test_setup(damaged_pages_are_refused, run_drive),
        cmocka_unit_test_setup(noisy_pages_give_an_error_or_valid_json, run_drive),
        cmocka_unit_test(a_new_drive_has_no_wa),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
