// SPDX-License-Identifier: GPL-2.0-or-later
// The bytes of the units, in memory or in a sparse file, behind handles. A unit of zeros takes no
// room, and a released one gives its room back.
#pragma once

#include "common/arena.h"
#include "common/settings.h"

typedef uint32_t store_handle;
enum {
    ZERO_HANDLE = 0
};

struct store;

// For `data=ram` or `data=file`. At most `most_units` handles are in use at once.
struct store *store_open(const struct settings *settings, uint32_t most_units,
                         struct problem *problem);
void store_close(struct store *store);

// A new unit is made in two steps, so that its bytes are copied only once: fill what store_stage
// gives, then store_commit it. A staged unit may be abandoned. Release nothing in between.
// On NULL or false, store_problem says why; the store is unchanged and may work again later.
uint8_t *store_stage(struct store *store);
bool store_commit(struct store *store, store_handle *handle);

// Good until the next call of store_bytes or store_release. NULL if the file cannot be read.
const uint8_t *store_bytes(struct store *store, store_handle handle);

void store_release(struct store *store, store_handle handle);

uint32_t store_units_held(const struct store *store);
const char *store_problem(const struct store *store);
