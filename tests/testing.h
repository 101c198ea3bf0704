// SPDX-License-Identifier: GPL-2.0-or-later
// cmocka, with the headers that it needs before it, and a few more assertions.
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

// Cases that take minutes run only for tests/long/models.sh, which sets this.
#define RUNS_LONG_CASES (getenv("SSDLAB_LONG_TESTS") != NULL)

// The seeded power cuts that a case is to make. scripts/soak asks for many times as many.
static inline uint64_t cuts_wanted(uint64_t usual)
{
    const char *times = getenv("SSDLAB_CUTS_TIMES");
    return times ? usual * strtoull(times, NULL, 10) : usual;
}

// fail_msg does not return, and the abort tells the linter so.
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_contains(text, part) require(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)

// Prints the two figures too, so that a run's log is the record of what was measured.
#define assert_within(label, measured, expected, tolerance)                                        \
    do {                                                                                           \
        double got = (measured), wanted = (expected);                                              \
        print_message("%s: %.4f, expected %.4f (%+.2f%%)\n", label, got, wanted,                   \
                      100 * (got / wanted - 1));                                                   \
        require(fabs(got / wanted - 1) <= (tolerance), "%s is out of tolerance", label);           \
    } while (0)
