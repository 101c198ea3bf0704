// SPDX-License-Identifier: GPL-2.0-or-later
// A line cut into fields, and parsers for the numbers and words in them.
//
// A parser that cannot read its field returns 0, and notes the fault in the struct. So a layout
// reads all its fields without checks, and the caller tests `wanted` once at the end.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/problem.h"

enum {
    FIELDS_MOST = 64 // the rest of a line is not looked at
};

struct fields {
    unsigned count;          // without empty ones at the end
    char *text[FIELDS_MOST]; // no padding and no quotes; "" past the count
    const char *wanted;      // what the first faulty field should be ("a size in bytes"), or NULL
    unsigned faulty;         // index of that field
    const uint8_t *places;   // of each field in the line, once they have been reordered; else NULL
};

// Cuts the line in place. The separator ' ' stands for any run of spaces and tabs.
void fields_split(struct fields *fields, char *line, char separator);

// Keeps `count` fields, of which number i is the one that was at places[i].
void fields_reorder(struct fields *fields, const uint8_t *places, unsigned count);

static inline const char *field_text(const struct fields *fields, unsigned index)
{
    return index < fields->count ? fields->text[index] : "";
}

// Notes a fault in a field. Of several faults in a line, the leftmost is kept.
void field_refuse(struct fields *fields, unsigned index, const char *wanted);

// Refuses any fields past `count`.
void fields_expect_end(struct fields *fields, unsigned count);

// Whether the field is `word`, ignoring letter case. `word` must be in lower case.
bool field_is(const struct fields *fields, unsigned index, const char *word);
bool field_is_any(const struct fields *fields, unsigned index, const char *const *words);

// Parses a whole number. In these three, `wanted` describes the field for the message of a fault.
uint64_t field_count(struct fields *fields, unsigned index, const char *wanted);

// A number of sectors, in bytes. It saturates.
uint64_t field_sectors(struct fields *fields, unsigned index, const char *wanted);

// A decimal number of units of 10^`digits` ns, in ns.
uint64_t field_time(struct fields *fields, unsigned index, unsigned digits, const char *wanted);

// If a spreadsheet has spoilt the number in `text`, a remark in brackets that says how. Otherwise
// "".
const char *field_hint(const char *text);

// Says what is wrong with the faulty field. Returns false.
bool fields_explain(const struct fields *fields, struct problem *problem);

// Whether a line has numbers enough to be a damaged request, and so is not a title or a header.
bool line_resembles_data(const char *line);
