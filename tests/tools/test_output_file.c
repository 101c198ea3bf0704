// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/cli/output_file.h"

static struct problem problem;

static void assert_no_temporary(void)
{
    glob_t found;
    assert_int_equal(glob(".ssdlab-*", 0, NULL, &found), GLOB_NOMATCH);
    globfree(&found);
}

static bool write_text(const char *path, const char *text)
{
    struct output_file file;
    assert_true(output_file_open(&file, path, &problem));
    fputs(text, file.stream);
    return output_file_commit(&file, &problem);
}

TEST(the_old_file_stays_until_the_commit)
{
    file_put("out", "old");
    assert_int_equal(chmod("out", 0640), 0);
    struct output_file file;
    assert_true(output_file_open(&file, "out", &problem));
    fputs("new", file.stream);
    fflush(file.stream);
    assert_string_equal(file_get("out"), "old");
    output_file_discard(&file);
    assert_string_equal(file_get("out"), "old");

    assert_true(write_text("out", "new"));
    assert_string_equal(file_get("out"), "new");
    struct stat status;
    assert_int_equal(stat("out", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_no_temporary();
}

TEST(a_link_is_followed_and_kept)
{
    assert_int_equal(mkdir("folder", 0700), 0);
    assert_int_equal(symlink("target", "folder/link"), 0);
    assert_true(write_text("folder/link", "first"));
    assert_true(write_text("folder/link", "second"));
    assert_string_equal(file_get("folder/target"), "second");
}

TEST(a_check_finds_the_fault_and_leaves_nothing)
{
    assert_true(output_file_check("fresh", &problem));
    assert_int_equal(access("fresh", F_OK), -1);
    assert_no_temporary();
    assert_false(output_file_check("absent/out", &problem));
    assert_string_equal(problem.text, "cannot write absent/out: No such file or directory");
    assert_false(output_file_check(".", &problem));
    assert_string_equal(problem.text, "cannot write .: Is a directory");
    assert_false(output_file_check("", &problem));

    // With no reader, opening it would never return.
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_true(output_file_check("pipe", &problem));
}

TEST(a_full_disk_is_reported)
{
    assert_false(write_text("/dev/full", "text"));
    assert_string_equal(problem.text, "cannot write /dev/full: No space left on device");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_old_file_stays_until_the_commit),
        cmocka_unit_test(a_link_is_followed_and_kept),
        cmocka_unit_test(a_check_finds_the_fault_and_leaves_nothing),
        cmocka_unit_test(a_full_disk_is_reported),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
