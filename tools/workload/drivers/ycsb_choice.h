// SPDX-License-Identifier: GPL-2.0-or-later
// YCSB's random choices: of an operation, a record, and a length. Records are numbered in the order
// of their insertion.
#pragma once

#include "common/random.h"
#include "tools/workload/ycsb_spec.h"

// A Zipf distribution by Gray et al.'s approximation (SIGMOD 1994), with YCSB's exponent of 0.99.
// It starts zeroed.
struct zipfian {
    uint64_t items;
    double zeta; // the sum of rank^-0.99 over ranks 1 to `items`
    double eta;  // the paper's constant, which follows from those two
};

// Extends the distribution to so many items. It takes time in proportion to the items added.
void zipfian_grow(struct zipfian *zipfian, uint64_t items);

// A rank, from 0 for the most popular.
uint64_t zipfian_draw(const struct zipfian *zipfian, struct random *random);

// The magnitude of the 64-bit FNV-1a hash of the number's eight bytes, taken as signed.
uint64_t ycsb_hash(uint64_t number);

// The state of those choices. Each client takes its own copy.
struct chooser {
    const struct ycsb_spec *spec;
    double shares[YCSB_OPERATIONS];
    uint64_t key_space; // of zipfian: the records, and room for those to come
    uint64_t next_in_sequence;
    uint64_t sequence_step;
    struct zipfian records;
    struct zipfian scans;
    struct zipfian fields;
};

void chooser_init(struct chooser *chooser, const struct ycsb_spec *spec);

enum ycsb_operation chooser_operation(const struct chooser *chooser, struct random *random);

// Chooses a record below `present`, which must never be less than in the call before.
uint64_t chooser_record(struct chooser *chooser, uint64_t present, struct random *random);

uint64_t chooser_scan_length(const struct chooser *chooser, struct random *random);
uint64_t chooser_field_bytes(const struct chooser *chooser, struct random *random);
