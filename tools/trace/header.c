// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/header.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"

// A column's name in lower case, without its punctuation.
struct name {
    char whole[HEADER_NAME_BYTES];     // "offsetbytes"
    char last_word[HEADER_NAME_BYTES]; // "bytes", which may be a unit
};

// The names that a header may give each role, as patterns for fnmatch(). The first row that matches
// a name gives its role. If two columns get the same role, an exact match wins over a match with a
// star.
// clang-format off
static const struct {
    enum column_role role;
    const char *patterns;
    uint64_t unit; // that the name implies, or 0
} roles[] = {
    {COLUMN_SKIPPED, "*complet* *finish* end* *delay* *queue* que *wait* *interarrival* *delta*", 0},
    {COLUMN_LATENCY, "latency lat response responsetime duration *latency* *response* *duration* "
                     "*service*", 0},
    {COLUMN_TIME, "time timestamp ts arrival arrivaltime start starttime *time* *arrival*", 0},
    {COLUMN_SIZE, "sectors nsectors nrsectors nrsector numsectors sectorcount", 512},
    {COLUMN_SIZE, "bytes nbytes numbytes bytecount", 1},
    {COLUMN_OFFSET, "sector startsector sectornumber *sectoraddress", 512},
    {COLUMN_OFFSET, "byteoffset byteaddress", 1},
    {COLUMN_OFFSET, "offset lba lbn slba address addr block blockno page lpn *offset* *lba* *addr*", 0},
    {COLUMN_SIZE, "size length len iosize blocks pages *size* *length*", 0},
    {COLUMN_OP, "op opcode operation optype type iotype rw rwbs readwrite direction dir kind cmd "
                "iswrite write isread read flags *type* *opcode* *operation* *flag*", 0},
    {COLUMN_VOLUME, "volume vol volumeid device dev deviceid devicenumber devno disk diskid disknumber "
                    "lun asu drive host hostname nsid major minor", 0},
};
// clang-format on

static struct name name_make(const char *text)
{
    struct name name = {"", ""};
    size_t length = 0, word_start = 0;
    bool after_gap = false;
    for (const char *at = text; *at && length < HEADER_NAME_BYTES - 1; at++) {
        unsigned char letter = (unsigned char)*at;
        if (letter < 0x80 && !isalnum(letter)) {
            after_gap = true;
            continue;
        }
        if (after_gap || (at > text && isupper(letter) && islower((unsigned char)at[-1])))
            word_start = length;
        after_gap = false;
        name.whole[length++] = (char)tolower(letter);
    }
    if (word_start > 0)
        snprintf(name.last_word, sizeof name.last_word, "%s", name.whole + word_start);
    return name;
}

enum likeness {
    UNLIKE,
    LIKE, // a pattern with a star matches
    SAME
};

// Matches a name against patterns that are separated by spaces. `stem` is the name without a unit
// at its end.
static enum likeness likeness_of(const char *patterns, const char *whole, const char *stem)
{
    enum likeness best = UNLIKE;
    for (size_t length; *patterns; patterns += length + (patterns[length] == ' ')) {
        char pattern[32];
        length = strcspn(patterns, " ");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
        if (strcmp(pattern, whole) == 0 || strcmp(pattern, stem) == 0)
            return SAME;
        if (fnmatch(pattern, whole, 0) == 0)
            best = LIKE;
    }
    return best;
}

static enum likeness classify(const char *text, struct column_meaning *meaning)
{
    struct name name = name_make(text);
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        enum column_role role = roles[i].role;
        uint64_t unit = column_role_has_unit(role) ? column_unit_named(role, name.last_word) : 0;
        struct name stem = name;
        if (unit)
            stem.whole[strlen(stem.whole) - strlen(name.last_word)] = '\0';
        enum likeness likeness = likeness_of(roles[i].patterns, name.whole, stem.whole);
        if (likeness == UNLIKE)
            continue;
        *meaning = (struct column_meaning){role, unit ? unit : roles[i].unit};
        return likeness;
    }
    *meaning = (struct column_meaning){COLUMN_SKIPPED, 0};
    return UNLIKE;
}

// Where several columns have the same role, keeps the best match and skips the others. A tie is
// noted as a doubt. Volumes are exempt, since several columns can make up one volume's name.
static void drop_rivals(struct header *header, const enum likeness *likenesses)
{
    struct column_meaning *meanings = header->columns.meanings;
    for (unsigned i = 0; i < header->columns.count; i++) {
        enum column_role role = meanings[i].role;
        unsigned first = columns_find(&header->columns, role);
        if (role == COLUMN_SKIPPED || role == COLUMN_VOLUME || first == i)
            continue;
        if (likenesses[first] == likenesses[i] && role != COLUMN_LATENCY)
            problem_set(&header->doubt, "'%s' and '%s' may be the same thing", header->names[first],
                        header->names[i]);
        meanings[likenesses[i] > likenesses[first] ? first : i] = (struct column_meaning){0};
    }
}

// A column named like "is_write" or "is_read" says by its name what its values mean.
static void add_marks(struct header *header)
{
    unsigned op = columns_find(&header->columns, COLUMN_OP);
    if (op == FIELDS_MOST)
        return;
    struct name name = name_make(header->names[op]);
    bool says_write = likeness_of("iswrite write", name.whole, "") == SAME;
    if (!says_write && likeness_of("isread read", name.whole, "") != SAME)
        return;
    static const char *const values[] = {"0", "1", "false", "true", "no", "yes"};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        struct op_mark *mark = &header->columns.marks[header->columns.mark_count++];
        snprintf(mark->text, sizeof mark->text, "%s", values[i]);
        mark->kind = i % 2 == says_write ? TRACE_WRITE : TRACE_READ;
    }
}

// False unless the fields look like the names of a trace's columns.
static bool read_names(const struct fields *fields, struct header *header)
{
    enum likeness likenesses[FIELDS_MOST] = {UNLIKE};
    header->columns.count = fields->count;
    for (unsigned i = 0; i < fields->count; i++) {
        snprintf(header->names[i], HEADER_NAME_BYTES, "%s", fields->text[i]);
        likenesses[i] = classify(fields->text[i], &header->columns.meanings[i]);
    }
    drop_rivals(header, likenesses);
    add_marks(header);
    return columns_find(&header->columns, COLUMN_OFFSET) < FIELDS_MOST &&
           columns_find(&header->columns, COLUMN_SIZE) < FIELDS_MOST;
}

// Checks a candidate header against the row below it. A title may speak of sizes and offsets too,
// but has no numbers under those words.
static bool fits_row(struct header *header, const struct fields *row)
{
    const struct columns *columns = &header->columns;
    if (header->separator == ' ' && row->count != columns->count)
        return false;
    if (row->count > columns->count)
        problem_set(&header->doubt, "it has %u names for %u columns", columns->count, row->count);
    if (columns->count == FIELDS_MOST)
        problem_set(&header->doubt, "only its first %d columns are read", FIELDS_MOST);
    header->op_is_a_number =
        isdigit((unsigned char)*field_text(row, columns_find(columns, COLUMN_OP)));
    return isdigit((unsigned char)*field_text(row, columns_find(columns, COLUMN_OFFSET))) ||
           isdigit((unsigned char)*field_text(row, columns_find(columns, COLUMN_SIZE)));
}

static bool try_line(const struct sample *sample, size_t index, char separator,
                     struct header *header)
{
    struct fields fields;
    struct text_line names = sample->lines[index];
    size_t marks = strspn(names.text, "#");
    names.text += marks;
    names.length -= marks;
    *header = (struct header){.line_number = names.number, .separator = separator};
    if (!sample_split(sample, &names, separator, &fields) || !read_names(&fields, header))
        return false;
    while (++index < sample->count)
        if (sample_split(sample, &sample->lines[index], separator, &fields))
            return fits_row(header, &fields);
    return false;
}

void header_find(const struct sample *sample, struct header *header)
{
    struct header *tried = check_memory(malloc(sizeof *tried));
    *header = (struct header){0};
    for (size_t i = 0; i < sample->count; i++) {
        const char *text = sample->lines[i].text;
        if (text && !line_is_comment(text) && line_resembles_data(text))
            break;
        // The last separator that works wins. The space is tried first, since a name may hold
        // spaces.
        for (const char *separator = SAMPLE_SEPARATORS; text && *separator; separator++)
            if (try_line(sample, i, *separator, tried))
                *header = *tried;
    }
    free(tried);
}

bool header_is_of(const struct header *header, const struct trace_layout *layout,
                  uint8_t places[FIELDS_MOST], unsigned *count)
{
    char names[256];
    snprintf(names, sizeof names, "%s", layout->header ? layout->header : "");
    *count = 0;
    for (char *rest = names; layout->header && rest; ++*count) {
        struct name wanted = name_make(strsep(&rest, ","));
        unsigned place = 0;
        while (place < header->columns.count &&
               strcmp(name_make(header->names[place]).whole, wanted.whole) != 0)
            place++;
        if (place == header->columns.count)
            return false;
        places[*count] = (uint8_t)place;
    }
    return *count > 0;
}

static bool marks_agree(const struct columns *header, const struct columns *layout)
{
    for (unsigned i = 0; i < header->mark_count; i++)
        for (unsigned k = 0; k < layout->mark_count; k++)
            if (strcmp(header->marks[i].text, layout->marks[k].text) == 0 &&
                header->marks[i].kind != layout->marks[k].kind)
                return false;
    return true;
}

bool header_agrees(const struct header *header, const struct columns *layout, struct problem *why)
{
    for (unsigned i = 0; i < header->columns.count && i < layout->count; i++) {
        struct column_meaning said = header->columns.meanings[i], meant = layout->meanings[i];
        bool differs = said.role != meant.role || (said.unit && said.unit != meant.unit) ||
                       (said.role == COLUMN_OP && !marks_agree(&header->columns, layout));
        // A name that we do not know says nothing, unless the header has that role elsewhere.
        if (said.role == COLUMN_SKIPPED)
            differs = meant.role != COLUMN_VOLUME &&
                      columns_find(&header->columns, meant.role) < FIELDS_MOST;
        if (differs && meant.role != COLUMN_SKIPPED)
            return problem_set(why, "the header calls column %u '%s'", i + 1, header->names[i]);
    }
    return true;
}

bool header_settles_op(const struct header *header)
{
    unsigned op = columns_find(&header->columns, COLUMN_OP);
    return header->columns.mark_count > 0 ||
           (op < FIELDS_MOST &&
            likeness_of("*flag* typeofrequest*", name_make(header->names[op]).whole, "") != UNLIKE);
}

bool header_is_enough(const struct header *header, struct problem *why)
{
    const struct columns *columns = &header->columns;
    unsigned op = columns_find(columns, COLUMN_OP);
    if (*header->doubt.text)
        return problem_set(why, "%s", header->doubt.text);
    for (unsigned i = 0; i < columns->count; i++) {
        enum column_role role = columns->meanings[i].role;
        if (column_role_has_unit(role) && role != COLUMN_LATENCY && !columns->meanings[i].unit)
            return problem_set(why, "it does not give the unit of '%s'", header->names[i]);
    }
    if (op == FIELDS_MOST)
        return problem_set(why, "no column tells reads from writes");
    if (header->op_is_a_number && columns->mark_count == 0)
        return problem_set(why, "it does not say which number in '%s' marks a write",
                           header->names[op]);
    return true;
}
