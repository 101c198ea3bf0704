// SPDX-License-Identifier: GPL-2.0-or-later
// The layout of any table, whose columns --fields or a header row has described.
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "tools/trace/layout.h"

static uint64_t read_time(struct fields *fields, unsigned index, uint64_t unit_ns)
{
    unsigned digits = 0;
    for (; unit_ns > 1; unit_ns /= 10)
        digits++;
    return field_time(fields, index, digits, "a time");
}

static uint64_t read_bytes(struct fields *fields, unsigned index, uint64_t unit_bytes,
                           const char *wanted)
{
    uint64_t count = field_count(fields, index, wanted);
    return count > UINT64_MAX / unit_bytes ? UINT64_MAX : count * unit_bytes;
}

static bool read_op_word(const char *text, struct trace_request *request)
{
    static const struct {
        const char *word;
        uint8_t kind;
    } words[] = {
        {"read", TRACE_READ},   {"write", TRACE_WRITE},  {"t", TRACE_TRIM},
        {"trim", TRACE_TRIM},   {"discard", TRACE_TRIM}, {"unmap", TRACE_TRIM},
        {"flush", TRACE_FLUSH}, {"sync", TRACE_FLUSH},
    };
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(text, words[i].word) == 0) {
            request->kind = words[i].kind;
            return true;
        }
    }
    return rwbs_read(text, request) == RWBS_REQUEST;
}

// If --fields names no value for a read, as with op:w=1, the first other value in the column is
// taken to mean a read. Any further value is refused, since it could mean anything.
static bool is_the_other_value(const char *text, struct layout_state *state)
{
    const struct columns *columns = state->columns;
    for (unsigned i = 0; i < columns->mark_count; i++)
        if (columns->marks[i].kind == TRACE_READ)
            return false;
    if (columns->mark_count == 0 || !*text || strlen(text) >= sizeof state->read_mark)
        return false;
    if (!*state->read_mark)
        snprintf(state->read_mark, sizeof state->read_mark, "%s", text);
    return strcasecmp(text, state->read_mark) == 0;
}

static void read_op(struct fields *fields, unsigned index, struct layout_state *state,
                    struct trace_request *request)
{
    const struct columns *columns = state->columns;
    const char *text = field_text(fields, index);
    for (unsigned i = 0; i < columns->mark_count; i++) {
        if (field_is(fields, index, columns->marks[i].text) ||
            strcmp(columns->marks[i].text, "*") == 0) {
            request->kind = columns->marks[i].kind;
            return;
        }
    }
    // A header's own word for this column must not be taken for the mark of a read.
    if (read_op_word(text, request) || fields->wanted || is_the_other_value(text, state))
        return;
    field_refuse(fields, index,
                 columns->mark_count ? "a value that --fields names, as in op:w=1:r=0:t=2"
                                     : "an operation such as R, W or trim");
}

// Several columns, such as a host and its disk, make one name.
static void add_to_volume(const char *text, struct layout_state *state, struct volume_id *volume)
{
    size_t used = volume->text ? strlen(state->volume_name) : 0;
    snprintf(state->volume_name + used, sizeof state->volume_name - used, "%s%s",
             volume->text ? "_" : "", text);
    volume->text = state->volume_name;
    volume->ignores_case = true;
}

static enum line_meaning read_table(struct fields *fields, struct layout_state *state,
                                    struct trace_line *line)
{
    struct trace_request *request = &line->request;
    unsigned op = 0;
    for (unsigned i = 0; i < state->columns->count; i++) {
        struct column_meaning meaning = state->columns->meanings[i];
        if (meaning.role == COLUMN_TIME)
            request->arrival_ns = read_time(fields, i, meaning.unit);
        else if (meaning.role == COLUMN_LATENCY && *field_text(fields, i))
            request->latency_ns = read_time(fields, i, meaning.unit);
        else if (meaning.role == COLUMN_OFFSET)
            request->offset_bytes = read_bytes(fields, i, meaning.unit, "an offset");
        else if (meaning.role == COLUMN_SIZE)
            request->length_bytes = read_bytes(fields, i, meaning.unit, "a size");
        else if (meaning.role == COLUMN_VOLUME)
            add_to_volume(field_text(fields, i), state, &line->volume);
        else if (meaning.role == COLUMN_OP)
            op = i;
    }
    read_op(fields, op, state, request);
    return LINE_REQUEST;
}

const struct trace_layout table_layout = {"table", read_table, .is_never_detected = true};
