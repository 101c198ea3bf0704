// SPDX-License-Identifier: GPL-2.0-or-later
// The tables of `ssdlab inspect`. docs/reference/looking-inside.md says what their columns mean.
#pragma once

#include "tools/inspect/saved_drive.h"
#include "tools/inspect/table.h"

// The blocks of each stream in sum, then those that are in no stream.
void tables_print_summary(struct table *table, const struct saved_drive *drive);

void tables_print_blocks(struct table *table, const struct saved_drive *drive);

// A row for each unit that holds data.
void tables_print_map(struct table *table, const struct saved_drive *drive);

// The map's row for one address, which has no place if it holds no data.
void tables_print_address(struct table *table, const struct saved_drive *drive,
                          uint64_t offset_bytes);
