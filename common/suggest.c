// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/suggest.h"

#include "common/arithmetic.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_NAME = 63
};

static unsigned edit_distance(const char *typed, const char *name)
{
    size_t length = strnlen(name, LONGEST_NAME);
    uint64_t row[LONGEST_NAME + 1] = {0};
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        uint64_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            uint64_t replaced = diagonal + (tolower((unsigned char)*typed) != name[j - 1]);
            diagonal = row[j];
            row[j] = min_u64(replaced, min_u64(row[j], row[j - 1]) + 1);
        }
    }
    return (unsigned)row[length];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    size_t typed_length = strlen(suggestion->typed);
    unsigned distance = edit_distance(suggestion->typed, name);
    bool is_part = typed_length >= 3 && strcasestr(name, suggestion->typed);
    if (distance > 1 + typed_length / 3 && !is_part)
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

bool suggestion_refuse(const struct suggestion *suggestion, const char *subject, const char *names,
                       struct problem *problem)
{
    if (!suggestion->best)
        return problem_set(problem, "%s: '%.60s' is not known; it takes %s", subject,
                           suggestion->typed, names);
    return problem_set(problem, "%s: '%.60s' is not known; did you mean '%s'? It takes %s", subject,
                       suggestion->typed, suggestion->best, names);
}
