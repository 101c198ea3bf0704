// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/pattern.h"

#include <string.h>

#include "common/random.h"

// The pool twice, so that no window wraps.
static char pool[2 * PATTERN_MOST_BYTES];

void pattern_init(void)
{
    struct random random = random_make(0, "pattern");
    for (size_t at = 0; at < PATTERN_MOST_BYTES; at += sizeof(uint64_t)) {
        uint64_t letters = (random_next(&random) & 0x3f3f3f3f3f3f3f3f) + 0x3030303030303030;
        memcpy(pool + at, &letters, sizeof letters);
    }
    memcpy(pool + PATTERN_MOST_BYTES, pool, PATTERN_MOST_BYTES);
}

uint64_t pattern_tag(uint64_t item, uint64_t version)
{
    return random_mix(random_mix(item + 1) + version);
}

const char *pattern_at(uint64_t tag, uint64_t offset)
{
    return pool + (tag + offset) % PATTERN_MOST_BYTES;
}
