// SPDX-License-Identifier: GPL-2.0-or-later
// The files that a report is made from, sorted by kind. They are not trusted. Only their sizes are
// checked here, so each part of the report must cope with members that are missing or wrong.
#pragma once

#include "tools/compare/comparison.h"

enum {
    DOCUMENTS_MOST = COMPARISON_MOST_RESULTS
};

// Each JSON has a name that no other has: its file's, without the folder and ".json" if possible.
struct document_list {
    struct json_object *items[DOCUMENTS_MOST];
    struct words names;
};

struct documents {
    struct document_list comparisons; // the single results are the last, as a comparison by name
    struct document_list analyses;
    struct document_list corpora;
    struct document_list reproductions; // one at the most, and then there is nothing else
};

// Call documents_free() whatever the outcome.
bool documents_read(struct documents *documents, char *const *paths, size_t count,
                    struct problem *problem);
void documents_free(struct documents *documents);

enum label_size {
    LABEL_WHOLE, // tells any two rows apart
    LABEL_SHORT,
};

// Adds one word that names a row in a chart by its values on all axes but `left_out`, which may be
// SIZE_MAX: "dwf, spare=7%".
void documents_add_label(struct json_object *comparison, size_t row, size_t left_out,
                         enum label_size size, struct words *words);
