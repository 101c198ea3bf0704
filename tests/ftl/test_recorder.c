// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/shadow.h"

#include <stdio.h>
#include <unistd.h>

static void assert_recording(const char *path, const char *lines)
{
    static const char header[] =
        "# ssdlab trace 1\n"
        "# arrival_ns completion_ns kind offset_bytes length_bytes stream\n";
    char text[512] = "";
    FILE *file = fopen(path, "r");
    require(file, "no recording");
    assert_true(fread(text, 1, sizeof text - 1, file) > strlen(header));
    fclose(file);
    unlink(path);
    assert_memory_equal(text, header, strlen(header));
    assert_string_equal(text + strlen(header), lines);
}

TEST(each_request_is_a_line)
{
    const char *path = scratch_path("trace");
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M prefill=1 t-byte=0 record=%s", path);
    // The read completes last, and its line still comes first.
    submit_at(ftl, FTL_READ, 4096, 512, 7, 0);
    ftl_submit(ftl, &(struct ftl_request){8192, 4096, 9, .stream = 3, .kind = FTL_WRITE});
    ftl_submit(ftl,
               &(struct ftl_request){0, 4096, 9, .force_unit_access = true, .kind = FTL_WRITE});
    submit_at(ftl, FTL_TRIM, 0, MIB, 10, 0);
    submit_at(ftl, FTL_FLUSH, 0, 0, 11, 0);
    char text[512] = "";
    snprintf(text, sizeof text, "record=%s", path);
    assert_refused(text, "a drive is using it");
    drive_close(ftl);
    assert_recording(path, "7 40007 read 4096 512 0\n"
                           "9 9 write 8192 4096 3\n"
                           "9 9 write-fua 0 4096 0\n"
                           "10 10 trim 0 1048576 0\n"
                           "11 11 flush 0 0 0\n");
}

TEST(a_shutdown_is_recorded_only_if_a_request_follows)
{
    const char *path = scratch_path("trace");
    struct ftl *ftl = drive_open(NAND_ALONE "size=112M power-loss-protection=off record=%s", path);
    for (uint64_t boot = 1; boot <= 2; boot++) {
        write_at(ftl, 0, 4096, boot * 10 * MS);
        assert_true(ftl_shutdown(ftl, boot * 10 * MS).completion_ns > boot * 10 * MS);
    }
    assert_int_equal(ftl_counters(ftl)->padding_bytes, 24 * KIB);
    drive_close(ftl);
    assert_recording(path, "10000000 10000000 write 0 4096 0\n"
                           "20000000 20000000 flush 0 0 0\n"
                           "20000000 20000000 write 0 4096 0\n");
}

static void count_message(void *context, const char *message)
{
    assert_contains(message, "incomplete");
    ++*(int *)context;
}

TEST(a_recording_that_cannot_be_written_is_an_error)
{
    int messages = 0;
    struct problem problem;
    struct ftl *ftl = drive_open_with("size=112M record=/dev/full",
                                      &(struct ftl_hooks){&messages, .notify = count_message});
    write_uniform(ftl, 0.1, 1);
    assert_int_equal(messages, 1);
    assert_false(ftl_close(ftl, &problem));
    assert_contains(problem.text, "No space left");
    assert_refused("record=/no/such/folder/trace", "record: cannot write");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_request_is_a_line),
        cmocka_unit_test(a_shutdown_is_recorded_only_if_a_request_follows),
        cmocka_unit_test(a_recording_that_cannot_be_written_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
