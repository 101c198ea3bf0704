// SPDX-License-Identifier: GPL-2.0-or-later
// What the columns of a table mean, as --fields or a header row says it.
#pragma once

#include "tools/trace/fields.h"

enum column_role {
    COLUMN_SKIPPED,
    COLUMN_TIME,
    COLUMN_VOLUME,
    COLUMN_OP,
    COLUMN_OFFSET,
    COLUMN_SIZE,
    COLUMN_LATENCY,
    COLUMN_ROLES
};

struct column_meaning {
    enum column_role role;
    // In nanoseconds for a time or a latency, and in bytes for an offset or a size. It is 0 where
    // it is not known, and for the other roles.
    uint64_t unit;
};

enum {
    COLUMNS_MOST_MARKS = 16,
    COLUMNS_MARK_BYTES = 32,
};

// A value of the op column, and the kind of request that it stands for.
struct op_mark {
    char text[COLUMNS_MARK_BYTES]; // in lower case; "*" stands for any value
    uint8_t kind;                  // enum trace_kind
};

// The meaning of each column in order, and the values of the op column that have been given a
// meaning.
struct columns {
    unsigned count;
    struct column_meaning meanings[FIELDS_MOST];
    unsigned mark_count;
    struct op_mark marks[COLUMNS_MOST_MARKS];
};

static inline bool column_role_has_unit(enum column_role role)
{
    return role != COLUMN_SKIPPED && role != COLUMN_VOLUME && role != COLUMN_OP;
}

// Reads a list such as "time:ms,-,offset:bytes,size:sectors,op:w=0". It may lack columns or units.
bool columns_parse(const char *text, struct columns *columns, struct problem *problem);

// Fails unless the columns say all that is needed to read a table.
bool columns_check(const struct columns *columns, struct problem *problem);

// Writes the list in the form that columns_parse reads, with the word UNIT for a unit that is not
// known. The struct problem is only a buffer for the text.
struct problem columns_format(const struct columns *columns);

// The place of the first column of that role, or FIELDS_MOST if there is none.
unsigned columns_find(const struct columns *columns, enum column_role role);

// The size of the unit that `word` names, in nanoseconds or bytes; 0 if it is no unit for that
// role.
uint64_t column_unit_named(enum column_role role, const char *word);
