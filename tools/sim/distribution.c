// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/distribution.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/quantity.h"

enum {
    MOST_EXPONENT = 10,
    // A band of Zipf ranks is a 64th as wide as all the ranks before it, so even 2^64 ranks need
    // fewer than 3,000 bands.
    ZIPF_BAND_DIVISOR = 64,
    MOST_BANDS = 3072,
    FIO_MOST_ZETA_TERMS = 10000000,
};

static const double PERCENT_TOLERANCE = 1e-6;
static const double GOLDEN_FRACTION = 0.6180339887498949;
static const uint64_t FIO_HASH_MULTIPLIER = 0x61c8864680b583eb;

// A run of blocks, or of ranks, that are equally likely or nearly so.
struct band {
    uint64_t first;
    uint64_t count;
    double weight_before; // of all earlier bands
    double flatness;      // Zipf: the last rank's probability over the first's
};

// Gray and others, "Quickly Generating Billion-Record Synthetic Databases": two exact ranks, and a
// power law for the rest.
struct gray_zipf {
    double first_share;  // the chance of rank 0
    double second_share; // of rank 0 or 1
    double eta;
};

struct distribution {
    enum distribution_kind kind;
    uint64_t blocks;
    double exponent;
    uint64_t shift;  // under `blocks`
    uint64_t stride; // from one rank's block to the next; it shares no factor with `blocks`
    struct gray_zipf gray;
    double total_weight;
    size_t band_count;
    struct band bands[];
};

static bool parse_percent(const char *text, double *percent, struct problem *problem)
{
    char number[64];
    size_t length = strlen(text);
    snprintf(number, sizeof number, "%.*s", (int)(length - (length && text[length - 1] == '%')),
             text);
    return quantity_parse_real(number, percent, problem);
}

static bool parse_zone(const char *text, size_t length, struct zone *zone, struct problem *problem)
{
    char copy[64];
    snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    char *space = copy;
    const char *requests = strsep(&space, "/");
    zone->space_percent = NAN;
    if (length < sizeof copy && space && parse_percent(requests, &zone->request_percent, problem) &&
        (!*space || parse_percent(space, &zone->space_percent, problem)))
        return true;
    return problem_set(problem,
                       "'%.*s' is not a zone: write 90/10 for 90%% of the requests in 10%% of "
                       "the space",
                       (int)min_u64(length, sizeof copy), text);
}

bool distribution_parse_zones(const char *text, struct distribution_spec *spec,
                              struct problem *problem)
{
    *spec = (struct distribution_spec){.kind = DISTRIBUTION_ZONES};
    struct zone total = {0};
    size_t blanks = 0;
    do {
        if (spec->zone_count == DISTRIBUTION_MOST_ZONES)
            return problem_set(problem, "there can be at most %d zones", DISTRIBUTION_MOST_ZONES);
        size_t length = strcspn(text, ",:");
        struct zone *zone = &spec->zones[spec->zone_count++];
        if (!parse_zone(text, length, zone, problem))
            return false;
        total.request_percent += zone->request_percent;
        total.space_percent += isnan(zone->space_percent) ? 0 : zone->space_percent;
        blanks += isnan(zone->space_percent) != 0;
        text += length;
    } while (*text++);
    if (fabs(total.request_percent - 100) > PERCENT_TOLERANCE)
        return problem_set(problem, "the zones take %g%% of the requests; they must take 100%%",
                           total.request_percent);
    if (total.space_percent > 100 + PERCENT_TOLERANCE)
        return problem_set(problem, "the zones take %g%% of the space; there is only 100%%",
                           total.space_percent);
    for (size_t i = 0; i < spec->zone_count; i++)
        if (isnan(spec->zones[i].space_percent))
            spec->zones[i].space_percent = fmax(100 - total.space_percent, 0) / (double)blanks;
    return true;
}

bool distribution_parse_exponent(const char *text, struct distribution_spec *spec,
                                 struct problem *problem)
{
    *spec = (struct distribution_spec){.kind = DISTRIBUTION_ZIPF};
    if (quantity_parse_real(text, &spec->exponent, problem) && spec->exponent <= MOST_EXPONENT)
        return true;
    return problem_set(problem, "zipf takes an exponent from 0 to %d, as in zipf:0.8, not '%.60s'",
                       MOST_EXPONENT, text);
}

static void add_band(struct distribution *distribution, uint64_t first, uint64_t count,
                     double weight, double flatness)
{
    CHECK(distribution->band_count < MOST_BANDS);
    distribution->bands[distribution->band_count++] =
        (struct band){first, count, distribution->total_weight, flatness};
    distribution->total_weight += weight;
}

static bool build_zones(struct distribution *distribution, const struct distribution_spec *spec,
                        struct problem *problem)
{
    double space_percent = 0;
    uint64_t first = 0;
    for (size_t i = 0; i < spec->zone_count; i++) {
        space_percent += spec->zones[i].space_percent;
        uint64_t end = min_u64((uint64_t)round(space_percent * (double)distribution->blocks / 100),
                               distribution->blocks);
        if (spec->zones[i].request_percent > 0) {
            if (end == first)
                return problem_set(problem, "zone %zu is too small to hold a request", i + 1);
            add_band(distribution, first, end - first, spec->zones[i].request_percent, 1);
        }
        first = end;
    }
    return true;
}

static double zipf_weight(const struct distribution *distribution, uint64_t rank)
{
    return pow((double)(rank + 1), -distribution->exponent);
}

static double zipf_sum(const struct distribution *distribution, uint64_t ranks)
{
    double sum = 0;
    for (uint64_t rank = 0; rank < ranks; rank++)
        sum += zipf_weight(distribution, rank);
    return sum;
}

static bool are_coprime(uint64_t a, uint64_t b)
{
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a == 1;
}

// Cuts the ranks into bands, and chooses the stride that maps ranks to blocks. A stride near the
// golden ratio of the region spreads the popular ranks evenly over it.
static void build_zipf(struct distribution *distribution)
{
    uint64_t blocks = distribution->blocks;
    for (uint64_t first = 0, count; first < blocks; first += count) {
        count = min_u64(first / ZIPF_BAND_DIVISOR + 1, blocks - first);
        double height = zipf_weight(distribution, first);
        add_band(distribution, first, count, height * (double)count,
                 zipf_weight(distribution, first + count - 1) / height);
    }
    distribution->stride = (uint64_t)((double)blocks * GOLDEN_FRACTION);
    while (!are_coprime(distribution->stride, blocks))
        distribution->stride++;
}

static void build_fio_zipf(struct distribution *distribution)
{
    struct gray_zipf *gray = &distribution->gray;
    double sum = zipf_sum(distribution, min_u64(distribution->blocks, FIO_MOST_ZETA_TERMS));
    gray->first_share = 1 / sum;
    gray->second_share = zipf_sum(distribution, 2) / sum;
    gray->eta = (1 - pow(2 / (double)distribution->blocks, 1 - distribution->exponent)) /
                (1 - gray->second_share);
}

struct distribution *distribution_create(const struct distribution_spec *spec, uint64_t blocks,
                                         uint64_t shift, struct problem *problem)
{
    size_t room = spec->kind == DISTRIBUTION_ZIPF ? MOST_BANDS : spec->zone_count;
    struct distribution *distribution =
        calloc(1, sizeof *distribution + room * sizeof(struct band));
    if (!distribution) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    distribution->kind = spec->kind;
    distribution->blocks = blocks;
    distribution->exponent = spec->exponent;
    distribution->shift = shift % blocks;
    if (spec->kind == DISTRIBUTION_ZIPF) {
        build_zipf(distribution);
    } else if (spec->kind == DISTRIBUTION_FIO_ZIPF) {
        build_fio_zipf(distribution);
    } else if (spec->kind == DISTRIBUTION_ZONES && !build_zones(distribution, spec, problem)) {
        free(distribution);
        return NULL;
    }
    return distribution;
}

void distribution_free(struct distribution *distribution)
{
    free(distribution);
}

// Picks a band with a chance in proportion to its weight, by binary search.
static const struct band *draw_band(const struct distribution *distribution, struct random *random)
{
    double weight = random_fraction(random) * distribution->total_weight;
    const struct band *band = distribution->bands;
    for (size_t left = distribution->band_count; left > 1; left -= left / 2)
        band += band[left / 2].weight_before <= weight ? left / 2 : 0;
    return band;
}

// Rejection sampling. It draws as if every rank in a band were as likely as the band's first, and
// then keeps the rank with a chance of its true weight over that one. The result is exact, and
// since bands are nearly flat it seldom needs pow().
static uint64_t draw_zipf_rank(const struct distribution *distribution, struct random *random)
{
    for (;;) {
        const struct band *band = draw_band(distribution, random);
        uint64_t rank = band->first + random_below(random, band->count);
        double height = random_fraction(random);
        if (height < band->flatness ||
            height * zipf_weight(distribution, band->first) < zipf_weight(distribution, rank))
            return rank;
    }
}

static uint64_t zipf_block(const struct distribution *distribution, uint64_t rank)
{
    return (uint64_t)(((unsigned __int128)rank * distribution->stride + distribution->shift) %
                      distribution->blocks);
}

static uint64_t draw_fio_zipf_rank(const struct distribution *distribution, struct random *random)
{
    const struct gray_zipf *gray = &distribution->gray;
    double fraction = random_fraction(random);
    if (fraction < gray->second_share)
        return fraction >= gray->first_share;
    double share = pow(1 - gray->eta * (1 - fraction), 1 / (1 - distribution->exponent));
    return (uint64_t)(fmin(share, 1) * (double)distribution->blocks);
}

// The chance that one of fio's distributions gives this rank or a lower one.
static double hashed_cumulative(const struct distribution *distribution, uint64_t rank)
{
    const struct gray_zipf *gray = &distribution->gray;
    if (distribution->kind == DISTRIBUTION_FIO_PARETO)
        return rank + 2 >= distribution->blocks
                   ? 1
                   : pow((double)(rank + 1) / (double)(distribution->blocks - 1),
                         1 / distribution->exponent);
    if (rank < 2)
        return rank == 0 ? gray->first_share : gray->second_share;
    double share = (double)(rank + 1) / (double)distribution->blocks;
    return 1 - (1 - pow(share, 1 - distribution->exponent)) / gray->eta;
}

// fio's hash from a rank to a block. Unless the number of blocks is a power of two, some blocks get
// no rank and are never used. That shrinks the footprint and changes WA, so it is copied here.
static uint64_t hashed_block(const struct distribution *distribution, uint64_t rank)
{
    return (rank * FIO_HASH_MULTIPLIER + distribution->shift) % distribution->blocks;
}

uint64_t distribution_draw(const struct distribution *distribution, struct random *random)
{
    if (distribution->kind == DISTRIBUTION_UNIFORM)
        return random_below(random, distribution->blocks);
    if (distribution->kind == DISTRIBUTION_ZIPF)
        return zipf_block(distribution, draw_zipf_rank(distribution, random));
    if (distribution->kind == DISTRIBUTION_FIO_ZIPF)
        return hashed_block(distribution, draw_fio_zipf_rank(distribution, random));
    if (distribution->kind == DISTRIBUTION_FIO_PARETO)
        return hashed_block(distribution,
                            (uint64_t)((double)(distribution->blocks - 1) *
                                       pow(random_fraction(random), distribution->exponent)));
    const struct band *band = draw_band(distribution, random);
    return band->first + random_below(random, band->count);
}

static void visit_zones(const struct distribution *distribution, distribution_visitor *visitor,
                        void *context)
{
    for (size_t i = 0; i < distribution->band_count; i++) {
        const struct band *band = &distribution->bands[i];
        double end =
            i + 1 < distribution->band_count ? band[1].weight_before : distribution->total_weight;
        double share = (end - band->weight_before) / distribution->total_weight;
        for (uint64_t block = band->first; block < band->first + band->count; block++)
            visitor(context, block, share / (double)band->count);
    }
}

void distribution_visit(const struct distribution *distribution, distribution_visitor *visitor,
                        void *context)
{
    uint64_t blocks = distribution->blocks;
    if (distribution->kind == DISTRIBUTION_UNIFORM) {
        for (uint64_t block = 0; block < blocks; block++)
            visitor(context, block, 1 / (double)blocks);
    } else if (distribution->kind == DISTRIBUTION_ZIPF) {
        double sum = zipf_sum(distribution, blocks);
        for (uint64_t rank = 0; rank < blocks; rank++)
            visitor(context, zipf_block(distribution, rank), zipf_weight(distribution, rank) / sum);
    } else if (distribution_is_hashed(distribution->kind)) {
        double below = 0;
        for (uint64_t rank = 0; rank < blocks; rank++) {
            double through = hashed_cumulative(distribution, rank);
            visitor(context, hashed_block(distribution, rank), through - below);
            below = through;
        }
    } else {
        visit_zones(distribution, visitor, context);
    }
}
