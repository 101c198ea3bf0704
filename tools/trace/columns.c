// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/columns.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/check.h"
#include "common/quantity.h"
#include "common/text.h"
#include "tools/trace/request.h"

enum {
    MOST_TEXT_BYTES = 2048,
    MOST_UNIT_BYTES = 1 << 20,
};

static const char *const role_names[COLUMN_ROLES] = {"-",      "time", "volume", "op",
                                                     "offset", "size", "latency"};
static const char kind_letters[TRACE_KINDS + 1] = "rwtf";

struct unit_name {
    const char *name;
    uint64_t unit;
};

// The first name of each unit is the one that is printed.
static const struct unit_name time_units[] = {
    {"s", 1000000000},
    {"sec", 1000000000},
    {"secs", 1000000000},
    {"seconds", 1000000000},
    {"ms", 1000000},
    {"msec", 1000000},
    {"millis", 1000000},
    {"milliseconds", 1000000},
    {"us", 1000},
    {"usec", 1000},
    {"micros", 1000},
    {"microseconds", 1000},
    {"\u00b5s", 1000},
    {"100ns", 100},
    {"ns", 1},
    {"nsec", 1},
    {"nanos", 1},
    {"nanoseconds", 1},
    {NULL, 0},
};
static const struct unit_name space_units[] = {
    {"bytes", 1},    {"byte", 1},  {"b", 1},      {"sectors", 512},
    {"sector", 512}, {"kb", 1024}, {"kib", 1024}, {NULL, 0},
};

static const struct unit_name *units_of(enum column_role role)
{
    return role == COLUMN_TIME || role == COLUMN_LATENCY ? time_units : space_units;
}

uint64_t column_unit_named(enum column_role role, const char *word)
{
    for (const struct unit_name *each = units_of(role); each->name; each++)
        if (strcasecmp(each->name, word) == 0)
            return each->unit;
    uint64_t bytes = 0;
    bool is_size =
        units_of(role) == space_units && quantity_parse_size(word, &bytes, &(struct problem){0});
    return is_size && bytes % TRACE_SECTOR_BYTES == 0 && bytes <= MOST_UNIT_BYTES ? bytes : 0;
}

static bool refuse_unit(enum column_role role, struct problem *problem)
{
    return problem_set(problem, "%s needs its unit after a colon: %s", role_names[role],
                       units_of(role) == time_units
                           ? "s, ms, us, 100ns or ns"
                           : "bytes, sectors (of 512 bytes), or a size such as 4K");
}

// "w=1:r=0"
static bool parse_marks(char *text, struct columns *columns, struct problem *problem)
{
    while (text) {
        const char *part = text_trim(strsep(&text, ":"));
        const char *letter = *part ? strchr(kind_letters, tolower((unsigned char)*part)) : NULL;
        if (!letter || part[1] != '=' || !part[2] || strlen(part + 2) >= COLUMNS_MARK_BYTES)
            return problem_set(problem,
                               "op takes w=VALUE for what marks a write, and likewise r= for a "
                               "read, t= for a trim and f= for a flush; not '%.40s'",
                               part);
        if (columns->mark_count == COLUMNS_MOST_MARKS)
            return problem_set(problem, "op takes at most %d values", COLUMNS_MOST_MARKS);
        struct op_mark *mark = &columns->marks[columns->mark_count++];
        mark->kind = (uint8_t)(letter - kind_letters);
        for (size_t i = 0; part[2 + i]; i++)
            mark->text[i] = (char)tolower((unsigned char)part[2 + i]);
        for (const struct op_mark *earlier = columns->marks; earlier < mark; earlier++)
            if (strcmp(earlier->text, mark->text) == 0)
                return problem_set(problem, "op has the value '%s' twice", mark->text);
    }
    return true;
}

static bool parse_column(char *text, struct columns *columns, struct problem *problem)
{
    const char *name = text_trim(strsep(&text, ":"));
    enum column_role role = 0;
    while (role < COLUMN_ROLES && strcasecmp(name, role_names[role]) != 0)
        role++;
    if (role == COLUMN_ROLES)
        return problem_set(
            problem,
            "'%.40s' is no column; there are time, volume, op, offset, size, latency, "
            "and - for one to skip",
            name);
    if (role != COLUMN_SKIPPED && role != COLUMN_VOLUME &&
        columns_find(columns, role) < FIELDS_MOST)
        return problem_set(problem, "%s is there twice", role_names[role]);
    struct column_meaning *meaning = &columns->meanings[columns->count++];
    meaning->role = role;
    if (!text)
        return true;
    if (role == COLUMN_OP)
        return parse_marks(text, columns, problem);
    if (!column_role_has_unit(role))
        return problem_set(problem, "%s has no unit", role_names[role]);
    meaning->unit = column_unit_named(role, text_trim(text));
    return meaning->unit || refuse_unit(role, problem);
}

bool columns_parse(const char *text, struct columns *columns, struct problem *problem)
{
    char copy[MOST_TEXT_BYTES + 1];
    *columns = (struct columns){0};
    if (strlen(text) > MOST_TEXT_BYTES)
        return problem_set(problem, "it is longer than the limit of %d bytes", MOST_TEXT_BYTES);
    snprintf(copy, sizeof copy, "%s", text);
    for (char *rest = copy; rest;) {
        if (columns->count == FIELDS_MOST)
            return problem_set(problem, "there can be at most %d columns", FIELDS_MOST);
        if (!parse_column(strsep(&rest, ","), columns, problem))
            return false;
    }
    return true;
}

bool columns_check(const struct columns *columns, struct problem *problem)
{
    static const enum column_role needed[] = {COLUMN_OFFSET, COLUMN_SIZE, COLUMN_OP};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (columns_find(columns, needed[i]) == FIELDS_MOST)
            return problem_set(problem, "there is no column %s%s", role_names[needed[i]],
                               needed[i] == COLUMN_OP
                                   ? "; if every request is a write, end the list with op:w=*"
                                   : "");
    for (unsigned i = 0; i < columns->count; i++)
        if (column_role_has_unit(columns->meanings[i].role) && !columns->meanings[i].unit)
            return refuse_unit(columns->meanings[i].role, problem);
    return true;
}

unsigned columns_find(const struct columns *columns, enum column_role role)
{
    for (unsigned i = 0; i < columns->count; i++)
        if (columns->meanings[i].role == role)
            return i;
    return FIELDS_MOST;
}

static void print_unit(FILE *stream, struct column_meaning meaning)
{
    const struct unit_name *known = units_of(meaning.role);
    while (known->name && known->unit != meaning.unit)
        known++;
    fprintf(stream, ":%s",
            known->name    ? known->name
            : meaning.unit ? quantity_format_size(meaning.unit).text
                           : "UNIT");
}

struct problem columns_format(const struct columns *columns)
{
    struct problem out = {""};
    FILE *stream = check_memory(fmemopen(out.text, sizeof out.text - 1, "w"));
    unsigned count = columns->count;
    while (count > 0 && columns->meanings[count - 1].role == COLUMN_SKIPPED)
        count--;
    for (unsigned i = 0; i < count; i++) {
        struct column_meaning meaning = columns->meanings[i];
        fprintf(stream, "%s%s", i ? "," : "", role_names[meaning.role]);
        if (column_role_has_unit(meaning.role))
            print_unit(stream, meaning);
        for (unsigned k = 0; meaning.role == COLUMN_OP && k < columns->mark_count; k++)
            fprintf(stream, ":%c=%s", kind_letters[columns->marks[k].kind], columns->marks[k].text);
    }
    fclose(stream);
    return out;
}
