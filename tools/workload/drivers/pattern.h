// SPDX-License-Identifier: GPL-2.0-or-later
// The bytes that the drivers write, and expect to read back: printable, random, and named by a tag.
// They are windows on one pool, because making each afresh would be most of an emulated guest's
// work. Two tags give the same bytes once in a million.
#pragma once

#include <stdint.h>

enum {
    PATTERN_MOST_BYTES = 1 << 20
};

// Once, before any thread starts.
void pattern_init(void);

// The tag of one version of one item.
uint64_t pattern_tag(uint64_t item, uint64_t version);

// PATTERN_MOST_BYTES of the endless text that `tag` names, from `offset` on.
const char *pattern_at(uint64_t tag, uint64_t offset);
