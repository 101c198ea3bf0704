// SPDX-License-Identifier: GPL-2.0-or-later
// Draws the addresses of random requests: uniform, skewed by zones, Zipf or Pareto.
//
// The words here are fio's. A block is one of the aligned places in a region at which a request can
// start, and not a NAND block. A zone is a part of the region that gets a given share of the
// requests. A rank is a block's place in order of popularity, from 0.
#pragma once

#include "common/problem.h"
#include "common/random.h"

#include <stddef.h>

enum distribution_kind {
    DISTRIBUTION_UNIFORM,
    DISTRIBUTION_ZONES,
    DISTRIBUTION_ZIPF,       // exact, with the ranks spread evenly over the region
    DISTRIBUTION_FIO_ZIPF,   // as fio draws it: approximate, and ranks may share a block
    DISTRIBUTION_FIO_PARETO, // likewise
};

// Whether ranks are turned into blocks by fio's hash.
static inline bool distribution_is_hashed(enum distribution_kind kind)
{
    return kind == DISTRIBUTION_FIO_ZIPF || kind == DISTRIBUTION_FIO_PARETO;
}

enum {
    DISTRIBUTION_MOST_ZONES = 256
};

struct zone {
    double request_percent;
    double space_percent;
};

struct distribution_spec {
    enum distribution_kind kind;
    double exponent; // of either Zipf; for Pareto, the power to which a uniform number is raised
    size_t zone_count;
    struct zone zones[DISTRIBUTION_MOST_ZONES]; // from the start of the region
};

// Parse what follows "zones:" ("90/10,10/90", with commas or colons) and "zipf:". Zones
// whose space is left blank share what the others leave.
bool distribution_parse_zones(const char *text, struct distribution_spec *spec,
                              struct problem *problem);
bool distribution_parse_exponent(const char *text, struct distribution_spec *spec,
                                 struct problem *problem);

struct distribution;

// Makes a distribution over so many blocks, or returns NULL with a problem. `shift` may be any
// number; under Zipf or Pareto it moves the popular blocks round the region.
struct distribution *distribution_create(const struct distribution_spec *spec, uint64_t blocks,
                                         uint64_t shift, struct problem *problem);
void distribution_free(struct distribution *distribution);

uint64_t distribution_draw(const struct distribution *distribution, struct random *random);

// distribution_visit calls this with every block that can be drawn, and its probability. A block
// may come more than once, and its probabilities then add up.
typedef void distribution_visitor(void *context, uint64_t block, double probability);
void distribution_visit(const struct distribution *distribution, distribution_visitor *visitor,
                        void *context);
