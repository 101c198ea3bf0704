// SPDX-License-Identifier: GPL-2.0-or-later
// The unknowns are the settings that a calibration looks for. This part says what it expects of
// each, which of them the table can reveal, and where the search starts.
#pragma once

#include "common/settings.h"
#include "tools/calibrate/measurements.h"
#include "tools/cli/words.h"

enum unknown_number {
    // Quantities, which may take any value in their range.
    OVER_PROVISIONING,
    WRITE_OVERHEAD,
    T_READ,
    T_PROGRAM,
    T_BYTE,
    T_SUSPEND,
    T_PULSE,
    T_FINISH,
    T_COMMAND,
    T_PIPELINE,
    LINK,
    T_SLC_PROGRAM,
    SLC_FOLD_PACE,
    QUANTITIES,

    // Choices from a list.
    CHANNELS = QUANTITIES,
    DIES_PER_CHANNEL,
    PLANES_PER_DIE,
    CELL,
    SUSPEND,
    PLACEMENT,
    GC,
    UNKNOWNS
};

// What a load must do for a setting to show in it.
enum feature {
    FEATURE_READS = 1,
    FEATURE_WRITES = 2,
    FEATURE_SKEW = 4,     // some addresses are written more often than others
    FEATURE_CACHE = 8,    // it starts afresh, on a drive with an SLC cache
    FEATURE_LATENCY = 16, // one of its rows is a latency
    FEATURES_ALL = 31
};

struct unknown {
    const char *name;
    unsigned affects;     // the features that a load must have for this setting to change it at all
    unsigned revealed_by; // further features needed to tell its effect from that of other settings

    // A quantity is expected to lie within a factor e^spread of what is usual.
    double usual, spread, least, most;

    const unsigned *counts;   // of a choice among numbers, rising; ends with 0
    const char *const *names; // of a choice among names, the likeliest first; ends with NULL
};

extern const struct unknown unknowns[UNKNOWNS];

// A candidate drive. It has a value for each unknown: a quantity in its unit, a count, or an index
// into the unknown's `names`.
struct guess {
    double values[UNKNOWNS];
};

// A search takes the rows a kind at a time. The first kinds are quick to simulate, and depend on
// few settings.
enum row_kind {
    ROWS_READS = 1,
    ROWS_WRITES = 2,
    ROWS_SKEWED = 4, // they need a long warm-up
    ROWS_MIXED = 8,
    ROWS_CHECKS = 16,
    ROWS_ALL = 31
};

// What a calibration is asked, and what follows from that before any simulation is run.
struct question {
    const struct measurements *table;
    struct settings_source given; // the user's settings, which are not fitted
    uint64_t user_bytes;
    bool is_open[UNKNOWNS]; // it is to be fitted: it was not given, and some row can reveal it
    enum row_kind kinds[MEASUREMENTS_MOST]; // by row
    struct guess usual;                     // what is expected before any row has been looked at
    struct guess start;                     // a rough first answer, from simple bounds
};

bool question_init(struct question *question, const struct measurements *table,
                   const struct settings_source *given, struct problem *problem);

// Whether the setting is the calibration's to choose, even if the table cannot tell it.
bool question_asks_for(const struct question *question, enum unknown_number number);

// The load's features, as a mask of `enum feature`.
unsigned question_load_features(const struct question *question, const struct load *load);

// Adds a word "name=value" for each setting of the guessed drive, each after `prefix`. A setting
// that cannot affect a load with these features keeps its starting value. The command line then
// stays the same from guess to guess, and the bench need not run that load again.
void guess_list(const struct question *question, const struct guess *guess, unsigned features,
                const char *prefix, struct words *words);

// The bytes of one word line on every plane, and the word lines in a block.
double guess_row_bytes(const struct question *question, const struct guess *guess);
double guess_block_word_lines(const struct question *question, const struct guess *guess);

enum {
    START_DIE_COUNTS = 7,
    GUESS_STARTS = 2 * START_DIE_COUNTS
};

// First answers with more and more dies and channels. `index` is below GUESS_STARTS. Some may
// be the same.
struct guess guess_start(const struct question *question, unsigned index);

// The guess with one choice changed, and t-program changed with it so that the drive programs as
// fast as before. `index` runs from 0; false when there are no more.
bool guess_neighbour(const struct question *question, const struct guess *guess,
                     enum unknown_number choice, unsigned index, struct guess *neighbour);
