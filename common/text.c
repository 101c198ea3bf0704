// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    // An unfinished line stays in the buffer, so there must be room for one and a good read more.
    BUFFER_BYTES = 4 * TEXT_MAX_LINE_BYTES,
    RAW_BYTES = TEXT_MAX_LINE_BYTES,
    SIGNATURE_BYTES = 4,
};

struct text_reader {
    char *name;          // of the file, for messages
    text_source *source; // supplies the raw bytes
    void *context;       // is passed to `source`
    int descriptor;      // the file that we opened, or -1

    bool started;         // the encoding is known
    const char *encoding; // NULL when bytes pass unchanged
    iconv_t converter;    // from `encoding` to UTF-8
    bool source_ended;    // `source` has no more bytes
    size_t raw_bytes;     // read, and waiting to be decoded

    bool ended;           // everything is in `buffer`
    bool after_cr;        // an LF that comes next belongs to the same line ending
    bool seen_nul;        // lines need checking
    bool inside_line;     // the rest of a line that was too long comes next
    size_t start;         // the first unread byte of `buffer`
    size_t end;           // where the bytes of `buffer` end
    uint64_t line_number; // of the last line read
    uint64_t blank_lines; // in a row, up to the last line read

    char raw[RAW_BYTES];           // bytes that have not yet been decoded
    char buffer[BUFFER_BYTES + 1]; // UTF-8 with LF endings
};

static ssize_t read_descriptor(void *context, void *buffer, size_t size, struct problem *problem)
{
    const struct text_reader *reader = context;
    int descriptor = reader->descriptor < 0 ? STDIN_FILENO : reader->descriptor;
    ssize_t count;
    do {
        count = read(descriptor, buffer, size);
    } while (count < 0 && errno == EINTR);
    if (count < 0)
        problem_set(problem, "cannot read %s: %s", reader->name, strerror(errno));
    return count;
}

struct text_reader *text_open_source(const char *name, text_source *source, void *context,
                                     struct problem *problem)
{
    struct text_reader *reader = calloc(1, sizeof *reader);
    char *copy = strdup(name);
    if (!reader || !copy) {
        free(reader);
        free(copy);
        problem_set(problem, "out of memory");
        return NULL;
    }
    reader->name = copy;
    reader->source = source;
    reader->context = context;
    reader->descriptor = -1;
    return reader;
}

struct text_reader *text_open(const char *path, struct problem *problem)
{
    bool is_stdin = strcmp(path, "-") == 0;
    struct text_reader *reader =
        text_open_source(is_stdin ? "standard input" : path, read_descriptor, NULL, problem);
    if (!reader)
        return NULL;
    reader->context = reader;
    if (is_stdin)
        return reader;
    reader->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (reader->descriptor < 0) {
        problem_set(problem, "cannot open %s: %s", path, strerror(errno));
        text_close(reader);
        return NULL;
    }
    return reader;
}

void text_close(struct text_reader *reader)
{
    if (!reader)
        return;
    if (reader->encoding)
        iconv_close(reader->converter);
    if (reader->descriptor >= 0)
        close(reader->descriptor);
    free(reader->name);
    free(reader);
}

// Tells UTF-16 and UTF-32 by their byte-order mark or, without one, by the zero bytes of a first
// character that is ASCII. NULL for any other text.
static const char *wide_encoding(const unsigned char first[SIGNATURE_BYTES])
{
    bool little = (first[0] == 0xff && first[1] == 0xfe) || (first[0] && !first[1]);
    if (little)
        return first[2] || first[3] ? "UTF-16LE" : "UTF-32LE";
    if ((first[0] == 0xfe && first[1] == 0xff) || (!first[0] && first[1]))
        return "UTF-16BE";
    if (!first[0] && !first[1] && first[3])
        return "UTF-32BE";
    return NULL;
}

static bool read_raw(struct text_reader *reader, struct problem *problem)
{
    ssize_t count = reader->source(reader->context, reader->raw + reader->raw_bytes,
                                   RAW_BYTES - reader->raw_bytes, problem);
    if (count < 0)
        return false;
    reader->raw_bytes += (size_t)count;
    reader->source_ended = count == 0;
    return true;
}

static bool detect_encoding(struct text_reader *reader, struct problem *problem)
{
    while (reader->raw_bytes < SIGNATURE_BYTES && !reader->source_ended)
        if (!read_raw(reader, problem))
            return false;
    unsigned char first[SIGNATURE_BYTES] = {1, 1, 1, 1};
    memcpy(first, reader->raw, reader->raw_bytes < sizeof first ? reader->raw_bytes : sizeof first);
    const char *encoding = wide_encoding(first);
    if (encoding) {
        reader->converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)reader->converter == -1)
            return problem_set(problem,
                               "%s is in %s, which this system cannot convert: save it "
                               "as UTF-8",
                               reader->name, encoding);
    }
    reader->encoding = encoding;
    reader->started = true;
    return true;
}

// The two decoders write at `out`, and return as a text_source does.
static ssize_t decode_plain(struct text_reader *reader, char *out, size_t room,
                            struct problem *problem)
{
    size_t waiting = reader->raw_bytes;
    if (waiting == 0)
        return reader->source_ended ? 0 : reader->source(reader->context, out, room, problem);
    memcpy(out, reader->raw, waiting);
    reader->raw_bytes = 0;
    return (ssize_t)waiting;
}

static ssize_t decode_wide(struct text_reader *reader, char *out, size_t room,
                           struct problem *problem)
{
    for (;;) {
        char *in = reader->raw;
        char *next = out;
        size_t left = room;
        size_t outcome = iconv(reader->converter, &in, &reader->raw_bytes, &next, &left);
        bool invalid = outcome == (size_t)-1 && errno == EILSEQ;
        memmove(reader->raw, in, reader->raw_bytes);
        // What decoded well goes first, so that a fault is reported on its own line.
        if (next > out)
            return next - out;
        if (invalid || (reader->source_ended && reader->raw_bytes > 0)) {
            problem_set(problem, "%s:%" PRIu64 ": not valid %s text", reader->name,
                        reader->line_number + 1, reader->encoding);
            return -1;
        }
        if (reader->source_ended)
            return 0;
        if (!read_raw(reader, problem))
            return -1;
    }
}

// Turns CRLF and CR into LF in place, and returns the new length.
static size_t unify_endings(struct text_reader *reader, char *text, size_t length)
{
    const char *in = text;
    const char *end = text + length;
    char *out = text;
    while (in < end) {
        if (reader->after_cr && *in == '\n')
            in++;
        const char *cr = memchr(in, '\r', (size_t)(end - in));
        size_t run = (size_t)((cr ? cr : end) - in);
        if (out != in)
            memmove(out, in, run);
        out += run;
        in += run;
        reader->after_cr = cr != NULL;
        if (cr) {
            *out++ = '\n';
            in++;
        }
    }
    return (size_t)(out - text);
}

static bool refill(struct text_reader *reader, struct problem *problem)
{
    if (!reader->started && !detect_encoding(reader, problem))
        return false;
    reader->end -= reader->start;
    memmove(reader->buffer, reader->buffer + reader->start, reader->end);
    reader->start = 0;

    char *out = reader->buffer + reader->end;
    size_t room = BUFFER_BYTES - reader->end;
    ssize_t count = reader->encoding ? decode_wide(reader, out, room, problem)
                                     : decode_plain(reader, out, room, problem);
    if (count < 0)
        return false;
    reader->ended = count == 0;
    reader->seen_nul = reader->seen_nul || memchr(out, '\0', (size_t)count);
    reader->end += unify_endings(reader, out, (size_t)count);
    return true;
}

// The length of the padding character at the start (or the end) of the text, or 0.
static size_t padding_bytes(const char *text, size_t length, bool at_end)
{
    static const char *const wide[] = {"\xc2\xa0", "\xef\xbb\xbf", "\xe2\x80\x8b", "\xe2\x80\xaf",
                                       "\xe3\x80\x80"};
    if (length == 0)
        return 0;
    unsigned char edge = (unsigned char)text[at_end ? length - 1 : 0];
    if (edge < 0x80)
        return edge == ' ' || (edge >= '\t' && edge <= '\r') || edge == 0x1a;
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        size_t bytes = strlen(wide[i]);
        if (bytes <= length && memcmp(at_end ? text + length - bytes : text, wide[i], bytes) == 0)
            return bytes;
    }
    return 0;
}

static void trim_line(struct text_line *line)
{
    size_t bytes;
    while ((bytes = padding_bytes(line->text, line->length, false)) > 0) {
        line->text += bytes;
        line->length -= bytes;
    }
    while ((bytes = padding_bytes(line->text, line->length, true)) > 0)
        line->length -= bytes;
    line->text[line->length] = '\0';
}

char *text_trim(char *text)
{
    struct text_line line = {.text = text, .length = strlen(text)};
    trim_line(&line);
    return line.text;
}

// Finds the end of the next line, reading as needed. It stops early, and short of the newline, at
// a line that is too long: an endless one must not hold up the refusal.
static bool find_line(struct text_reader *reader, size_t *length, struct problem *problem)
{
    for (size_t searched = 0;;) {
        const char *text = reader->buffer + reader->start;
        size_t available = reader->end - reader->start;
        const char *newline = memchr(text + searched, '\n', available - searched);
        *length = newline ? (size_t)(newline - text) : available;
        if (newline || reader->ended || available > TEXT_MAX_LINE_BYTES)
            return true;
        searched = available;
        if (!refill(reader, problem))
            return false;
    }
}

// Consumes a line found by find_line(), noting whether more of it is still to come.
static void consume(struct text_reader *reader, size_t length)
{
    reader->start += length;
    reader->inside_line = reader->start == reader->end && !reader->ended;
    reader->start += reader->start < reader->end;
}

enum text_status text_read_line(struct text_reader *reader, struct text_line *line,
                                struct problem *problem)
{
    for (bool is_remainder = true; is_remainder;) {
        is_remainder = reader->inside_line;
        if (!find_line(reader, &line->length, problem))
            return TEXT_FAILED;
        if (reader->start == reader->end)
            return TEXT_END;
        line->text = reader->buffer + reader->start;
        consume(reader, line->length);
    }
    line->number = ++reader->line_number;

    if (reader->seen_nul && memchr(line->text, '\0', line->length)) {
        problem_set(problem, "there is a NUL byte here: this is not a text file");
    } else if (line->length > TEXT_MAX_LINE_BYTES) {
        problem_set(problem, "the line is longer than the limit of %d bytes", TEXT_MAX_LINE_BYTES);
    } else {
        trim_line(line);
        reader->blank_lines = line->length == 0 ? reader->blank_lines + 1 : 0;
        if (reader->blank_lines <= TEXT_MAX_BLANK_LINES)
            return TEXT_LINE;
        problem_set(problem, "there are more blank lines in a row than the limit of %d",
                    TEXT_MAX_BLANK_LINES);
        text_blame_line(reader, problem);
        return TEXT_FAILED;
    }
    text_blame_line(reader, problem);
    return TEXT_BAD_LINE;
}

bool text_blame_line(const struct text_reader *reader, struct problem *problem)
{
    return problem_prefix(problem, "%s:%" PRIu64 ": ", reader->name, reader->line_number);
}

static bool copy_whole(struct text_reader *reader, FILE *copy, size_t most_bytes,
                       struct problem *problem)
{
    for (size_t total = 0;;) {
        size_t available = reader->end - reader->start;
        total += available;
        if (reader->seen_nul)
            return problem_set(problem, "%s holds a NUL byte: it is not a text file", reader->name);
        if (total > most_bytes)
            return problem_set(problem, "%s is larger than the limit of %zu bytes", reader->name,
                               most_bytes);
        if (fwrite(reader->buffer + reader->start, 1, available, copy) != available)
            return problem_set(problem, "out of memory");
        reader->start = reader->end;
        if (reader->ended)
            return true;
        if (!refill(reader, problem))
            return false;
    }
}

char *text_read_whole(struct text_reader *reader, size_t most_bytes, struct problem *problem)
{
    char *text = NULL;
    size_t length;
    FILE *copy = open_memstream(&text, &length);
    bool copied = copy && copy_whole(reader, copy, most_bytes, problem);
    if (!copy || fclose(copy) != 0)
        copied = problem_set(problem, "out of memory");
    if (copied)
        return text;
    free(text);
    return NULL;
}
