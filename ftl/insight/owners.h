// SPDX-License-Identifier: GPL-2.0-or-later
// Write amplification by owner: charges each copy that GC makes to the range of addresses, the
// namespace, the stream and the file that the data belongs to.
//
// A logical unit has only one live copy, which holds what the host wrote last. So it is enough to
// remember the stream and the file of the last write to each logical unit.
#pragma once

#include "common/arena.h"
#include "ftl/insight/sources.h"
#include "ftl/stats/explanation.h"
#include "hw/nand/geometry.h"

struct owners {
    uint32_t unit_bytes;        // the setting map-unit
    uint32_t address_units;     // any units past these hold DFTL's map, and have no owner
    struct divisor range_units; // in each of the OWNER_RANGES
    struct namespace_source namespace_source; // tells which namespace an address is in
    struct file_source file_source;           // tells which file a write is of

    // By logical unit: the label of its file in the high bits, and its stream plus one in the low
    // byte. So zero, as in memory that was never touched, stands for static data.
    uint32_t *last_writers;

    struct owner_counts ranges[OWNER_RANGES];         // by range of addresses
    struct owner_counts namespaces[OWNER_NAMESPACES]; // by NSID; 0 is for no namespace
    struct owner_counts streams[OWNER_STATIC + 1];    // by stream; the last is for static data
    struct owner_counts *labels;                      // by label
    uint32_t label_count;                             // every label in use is below this
};

void owners_init(struct owners *owners, struct arena *arena, uint32_t unit_bytes,
                 uint32_t address_units);

// The host has written `bytes` of one unit. `label` is from the file source, if there is one.
void owners_note_write(struct owners *owners, logical_unit unit, uint32_t bytes, unsigned stream,
                       uint32_t label);

// GC, wear levelling or folding has copied a unit.
void owners_note_copy(struct owners *owners, logical_unit unit);

// Counts afresh. Each unit keeps its owner.
void owners_reset(struct owners *owners);

void owners_report(const struct owners *owners, struct explanation *explanation);
