// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/text.h"

// Bytes that arrive a few at a time, as from a pipe.
struct drip {
    const char *bytes;
    size_t length;
    size_t step;
};

static struct problem problem;

static ssize_t read_drip(void *context, void *buffer, size_t size, struct problem *unused)
{
    (void)unused;
    struct drip *drip = context;
    size_t count = min_u64(min_u64(size, drip->step), drip->length);
    memcpy(buffer, drip->bytes, count);
    drip->bytes += count;
    drip->length -= count;
    return (ssize_t)count;
}

// Each line as "NUMBER:TEXT|", a bad one as "bad|", and a failure as "failed".
static const char *read_all(const char *bytes, size_t length, size_t step)
{
    static char seen[512];
    struct drip drip = {bytes, length, step};
    struct text_reader *reader = text_open_source("in", read_drip, &drip, &problem);
    struct text_line line;
    char *out = seen;
    enum text_status status;
    while ((status = text_read_line(reader, &line, &problem)) != TEXT_END) {
        if (status == TEXT_LINE) {
            assert_int_equal(line.length, strlen(line.text));
            out += sprintf(out, "%d:%.20s|", (int)line.number, line.text);
        } else {
            out = stpcpy(out, status == TEXT_FAILED ? "failed" : "bad|");
        }
        if (status == TEXT_FAILED)
            break;
    }
    *out = '\0';
    text_close(reader);
    return seen;
}

static size_t encode(const char *encoding, char *text, char *out, size_t room)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    size_t length = strlen(text);
    size_t left = room;
    assert_int_equal(iconv(converter, &text, &length, &out, &left), 0);
    iconv_close(converter);
    return room - left;
}

TEST(every_encoding_and_ending_gives_the_same_lines)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    static const char *const endings[] = {"\n", "\r\n", "\r"};
    static const size_t steps[] = {1, 2, 3, 7, 4096};
    for (size_t i = 0; i < COUNT_OF(encodings) * COUNT_OF(endings) * 4; i++) {
        const char *end = endings[i / 4 % COUNT_OF(endings)];
        char text[128];
        snprintf(text, sizeof text, "%sa = 1%s%s \tcafé 😀\u00a0%slast%s", i & 1 ? "\ufeff" : "",
                 end, end, end, i & 2 ? end : "");
        char bytes[512];
        size_t length = encode(encodings[i / 4 / COUNT_OF(endings)], text, bytes, sizeof bytes);
        for (size_t s = 0; s < COUNT_OF(steps); s++)
            assert_string_equal(read_all(bytes, length, steps[s]), "1:a = 1|2:|3:café 😀|4:last|");
    }
}

TEST(short_files_and_legacy_bytes_pass)
{
    assert_string_equal(read_all("", 0, 1), "");
    assert_string_equal(read_all("x", 1, 1), "1:x|");
    assert_string_equal(read_all("\xff\xfe", 2, 1), "1:|");
    assert_string_equal(read_all("caf\xe9\n\x1a", 6, 9), "1:caf\xe9|2:|");
}

TEST(broken_text_is_named_by_line)
{
    assert_string_equal(read_all("one\nt\0o\nthree", 13, 99), "1:one|bad|3:three|");
    assert_contains(problem.text, "in:2: there is a NUL byte");
    assert_string_equal(read_all("\xff\xfex\0\n\0\0\xdcy\0", 10, 99), "1:x|failed");
    assert_string_equal(problem.text, "in:2: not valid UTF-16LE text");
    assert_string_equal(read_all("\xff\xfex\0\n\0y", 7, 99), "1:x|failed");
}

TEST(a_line_past_the_limit_is_refused_and_skipped)
{
    static const size_t lengths[] = {TEXT_MAX_LINE_BYTES, TEXT_MAX_LINE_BYTES + 1, 1 << 20};
    static char text[(1 << 20) + 16];
    for (size_t i = 0; i < 2 * COUNT_OF(lengths); i++) {
        size_t length = lengths[i / 2];
        memset(text, 'x', length);
        memcpy(text + length, "\r\nnext", sizeof "\r\nnext");
        assert_string_equal(read_all(text, strlen(text), i % 2 ? 1 : SIZE_MAX),
                            i < 2 ? "1:xxxxxxxxxxxxxxxxxxxx|2:next|" : "bad|2:next|");
    }
    assert_contains(problem.text, "in:1: the line is longer than the limit of 65536 bytes");
}

TEST(an_endless_line_is_refused_at_once)
{
    struct text_reader *reader = text_open("/dev/zero", &problem);
    struct text_line line;
    assert_int_equal(text_read_line(reader, &line, &problem), TEXT_BAD_LINE);
    text_close(reader);
}

TEST(a_long_wide_file_streams_whole)
{
    enum {
        LINES = 100000,
        ROOM = LINES * 32
    };
    static char text[ROOM];
    static char wide[ROOM];
    for (int i = 1, used = 0; i <= LINES; i++)
        used += sprintf(text + used, "%d €😀\r\n", i);
    file_put_bytes("wide", wide, encode("UTF-16", text, wide, ROOM));
    struct text_reader *reader = text_open("wide", &problem);
    struct text_line line = {0};
    while (text_read_line(reader, &line, &problem) == TEXT_LINE) {
        char *rest;
        assert_int_equal(strtol(line.text, &rest, 10), line.number);
        assert_string_equal(rest, " €😀");
    }
    assert_int_equal(line.number, LINES);
    text_close(reader);
}

TEST(files_that_cannot_be_read_say_why)
{
    assert_null(text_open("absent", &problem));
    assert_string_equal(problem.text, "cannot open absent: No such file or directory");
    struct text_reader *reader = text_open(".", &problem);
    assert_null(text_read_whole(reader, 100, &problem));
    assert_string_equal(problem.text, "cannot read .: Is a directory");
    text_close(reader);

    file_put("ten", "0123456789");
    reader = text_open("ten", &problem);
    assert_null(text_read_whole(reader, 9, &problem));
    assert_contains(problem.text, "limit of 9 bytes");
    text_close(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_and_ending_gives_the_same_lines),
        cmocka_unit_test(short_files_and_legacy_bytes_pass),
        cmocka_unit_test(broken_text_is_named_by_line),
        cmocka_unit_test(a_line_past_the_limit_is_refused_and_skipped),
        cmocka_unit_test(an_endless_line_is_refused_at_once),
        cmocka_unit_test(a_long_wide_file_streams_whole),
        cmocka_unit_test(files_that_cannot_be_read_say_why),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
