// SPDX-License-Identifier: GPL-2.0-or-later
// The sweep that a comparison's command line asks for: options of `sim` or `vm`, some with a list
// of values. Each option is a term, and a term with several values is an axis. A row is one
// combination of values, and the list that was typed last changes fastest from row to row.
#pragma once

#include "tools/cli/arguments.h"
#include "tools/compare/lists.h"

enum {
    SWEEP_MOST_RUNS = 10000
};

// One option of the command line. With more than one value it is an axis of the comparison.
struct term {
    const char *name;
    enum list_syntax syntax;
    bool takes_choices; // a switch, such as --fit, that has other values besides on and off
    char title[64];     // for an axis: the name, or "env.NAME" for --env=NAME=a,NAME=b
    struct words values;
    size_t stride; // rows from one of its values to the next
};

struct sweep {
    const struct command *target; // sim or vm
    struct term *terms;           // all but --seed
    size_t term_count;
    char *const *program; // what follows "--", or NULL
    size_t row_count;
    size_t seed_count; // runs in each row
    uint64_t *seeds;   // NULL if no --seed was given: each row then counts up from its own default
};

// Call sweep_free() whatever the outcome. The arguments must outlive the sweep.
bool sweep_read(struct sweep *sweep, const struct arguments *arguments, struct problem *problem);
void sweep_free(struct sweep *sweep);

static inline bool term_is_axis(const struct term *term)
{
    return term->values.count > 1;
}

// An axis's value as a table shows it: by its index, and by row.
const char *term_label(const struct term *term, size_t index);
const char *term_label_in_row(const struct term *term, size_t row);

// Which command will parse the options. For `compare`, commas within a value must be escaped.
enum sweep_reader {
    FOR_TARGET,
    FOR_COMPARE
};

// Adds a row's options, without a seed or the program, in the form that the reader takes.
void sweep_add_options(const struct sweep *sweep, size_t row, enum sweep_reader reader,
                       struct words *words);

// Adds "--" and the program, if there is one.
void sweep_add_program(const struct sweep *sweep, struct words *words);

// Puts "placement=dwf gc=greedy: " before a problem, if there are axes. Returns false.
bool sweep_blame_row(const struct sweep *sweep, size_t row, struct problem *problem);
