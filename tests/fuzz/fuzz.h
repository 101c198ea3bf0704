// SPDX-License-Identifier: GPL-2.0-or-later
// What the fuzzers share. Each defines the entry point; a failed CHECK is a finding.
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/check.h"
#include "ftl/ftl.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// The input as a supply of numbers. It gives zeros once it has run out.
struct input {
    const uint8_t *data;
    size_t left;
};

uint64_t input_take(struct input *input, unsigned bytes);

// Overwrites places in `data` that the input chooses, until it runs out. For a binary format this
// keeps the fuzzer near a valid file, with no binary seed to keep up to date.
void input_patch(struct input *input, uint8_t *data, size_t size);

// The input as a string, for the caller to free.
char *fuzz_text(const uint8_t *data, size_t size);

// The path of a file in memory that holds these bytes, until the next call.
const char *fuzz_file(const void *data, size_t size);

// A stream that drops what is written to it.
FILE *fuzz_sink(void);

// Passes on whether a call succeeded, and checks that a failure was explained. The problem must
// have been empty before the call.
static inline bool fuzz_succeeded(bool succeeded, const struct problem *problem)
{
    CHECK(succeeded || problem->text[0] != '\0');
    return succeeded;
}

// A drive of 3 MiB, which is quick to make and soon collects garbage.
struct settings_source fuzz_small_drive(void);
