// SPDX-License-Identifier: GPL-2.0-or-later
// The one place that decodes users' text files, as a stream of lines in constant memory.
//
// UTF-16 and UTF-32 of either byte order, with or without a mark, become UTF-8. Any other bytes
// pass unchanged, so a legacy code page does no harm in a comment. A line ends at LF, CRLF, CR or
// the end of the file.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/problem.h"

enum {
    TEXT_MAX_LINE_BYTES = 65536,    // of UTF-8, without the line's ending
    TEXT_MAX_BLANK_LINES = 1000000, // in a row
};

struct text_reader;

struct text_line {
    char *text;      // trimmed and NUL-terminated; the caller's to change until the next call
    size_t length;   // 0 for a blank line
    uint64_t number; // from 1
};

enum text_status {
    TEXT_LINE,
    TEXT_END,
    TEXT_BAD_LINE, // too long, or it holds a NUL; the next call goes on after it
    TEXT_FAILED,   // reading or decoding failed, and cannot go on
};

// Gives up to `size` bytes and returns how many: 0 at the end, -1 with a problem.
typedef ssize_t text_source(void *context, void *buffer, size_t size, struct problem *problem);

// Reads the file at `path`; "-" is standard input.
struct text_reader *text_open(const char *path, struct problem *problem);

// Reads from `source`, such as a decompressor. `name` is copied, for messages.
struct text_reader *text_open_source(const char *name, text_source *source, void *context,
                                     struct problem *problem);

void text_close(struct text_reader *reader);

// With TEXT_BAD_LINE and TEXT_FAILED the problem names the file, and the line if there is one.
enum text_status text_read_line(struct text_reader *reader, struct text_line *line,
                                struct problem *problem);

// All that is left as one string, for a format that is not made of lines. The caller frees it.
char *text_read_whole(struct text_reader *reader, size_t most_bytes, struct problem *problem);

// Puts "NAME:LINE: " before a problem with the line last read. Returns false.
bool text_blame_line(const struct text_reader *reader, struct problem *problem);

// Cuts padding from both ends, in place, and returns the new start. Padding is white space,
// no-break and zero-width spaces, byte-order marks and DOS's end-of-file character.
char *text_trim(char *text);
