// SPDX-License-Identifier: GPL-2.0-or-later
// A record as it is stored. Each field's length and bytes follow from the record's number and the
// field's version, so any record that is read can be checked.
#pragma once

#include <stddef.h>

#include "tools/workload/drivers/ycsb_choice.h"

enum {
    RECORD_KEY_BYTES = YCSB_MOST_PADDING + sizeof "user"
};

struct record {
    uint64_t number;
    uint32_t versions[YCSB_MOST_FIELDS];
};

// Writes the key of the record with this number, and returns its length.
size_t record_key(const struct ycsb_spec *spec, uint64_t number, char key[RECORD_KEY_BYTES]);

// How often its fields have been written since it was inserted.
uint32_t record_writes(const struct ycsb_spec *spec, const struct record *record);

size_t record_most_bytes(const struct ycsb_spec *spec);

// Writes the record's bytes to `value`, which has room for record_most_bytes(), and returns how
// many.
size_t record_encode(const struct chooser *chooser, const struct record *record, char *value);

// False unless the value is exactly what record_encode() gives for some record.
bool record_decode(const struct chooser *chooser, const char *value, size_t bytes,
                   struct record *record);
