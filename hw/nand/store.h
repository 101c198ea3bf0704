// SPDX-License-Identifier: GPL-2.0-or-later
// The bytes of the units, in memory or in a sparse file. Each stored unit is known by a handle,
// which has nothing to do with its place in NAND, so GC moves handles and never bytes. A unit of
// zeros takes no room, and a released unit gives its room back to the host.
#pragma once

#include "common/arena.h"
#include "common/settings.h"

typedef uint32_t store_handle;
enum {
    ZERO_HANDLE = 0 // stands for a unit of zeros, and needs no release
};

struct store;

// Opens a store for `data=ram` or `data=file`; NULL, with a problem, on failure. The caller must
// keep at most `most_units` handles in use at once.
struct store *store_open(const struct settings *settings, uint32_t most_units,
                         struct problem *problem);
void store_close(struct store *store);

// A new unit is made in two steps, so that its bytes are copied only once: fill what store_stage
// gives, then store_commit it. A staged unit may be abandoned. Release nothing in between.
// On NULL or false, store_problem says why; the store is unchanged and may work again later.
uint8_t *store_stage(struct store *store);
bool store_commit(struct store *store, store_handle *handle);

// A unit's bytes, which are valid until the next store_bytes or store_release. NULL if the file
// cannot be read.
const uint8_t *store_bytes(struct store *store, store_handle handle);

void store_release(struct store *store, store_handle handle);

// The number of handles in use.
uint32_t store_units_held(const struct store *store);
// Why the last call that failed did so.
const char *store_problem(const struct store *store);
