// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/ycsb_choice.h"

#include <math.h>

#include "common/arithmetic.h"

static const double THETA = 0.99;

// YCSB's "zipfian" draws a rank among ten billion, whatever the number of records, and hashes it
// onto them. The most popular record so gets 1 / 26.5 of the requests.
static const uint64_t SCRAMBLED_ITEMS = 10000000000;
static const double SCRAMBLED_ZETA = 26.46902820178302;

static double zeta_of_two(void)
{
    return 1 + pow(0.5, THETA);
}

static void zipfian_set(struct zipfian *zipfian, uint64_t items, double zeta)
{
    double eta =
        items > 2 ? (1 - pow(2 / (double)items, 1 - THETA)) / (1 - zeta_of_two() / zeta) : 0;
    *zipfian = (struct zipfian){items, zeta, eta};
}

void zipfian_grow(struct zipfian *zipfian, uint64_t items)
{
    if (items <= zipfian->items)
        return;
    double zeta = zipfian->zeta;
    for (uint64_t rank = zipfian->items + 1; rank <= items; rank++)
        zeta += pow((double)rank, -THETA);
    zipfian_set(zipfian, items, zeta);
}

uint64_t zipfian_draw(const struct zipfian *zipfian, struct random *random)
{
    double fraction = random_fraction(random);
    if (fraction * zipfian->zeta < 1)
        return 0;
    if (fraction * zipfian->zeta < zeta_of_two())
        return 1;
    double place = pow(zipfian->eta * (fraction - 1) + 1, 1 / (1 - THETA));
    return min_u64((uint64_t)((double)zipfian->items * place), zipfian->items - 1);
}

uint64_t ycsb_hash(uint64_t number)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (unsigned shift = 0; shift < 64; shift += 8)
        hash = (hash ^ (number >> shift & 0xff)) * 0x100000001b3;
    return hash >> 63 ? -hash : hash;
}

void chooser_init(struct chooser *chooser, const struct ycsb_spec *spec)
{
    *chooser = (struct chooser){.spec = spec, .sequence_step = 1};
    for (unsigned i = 0; i < YCSB_OPERATIONS; i++)
        chooser->shares[i] = ycsb_spec_share(spec, i);
    // YCSB's range of keys includes its upper end, and it takes the proportion as it was given.
    double inserts = spec->operations == YCSB_NOT_GIVEN
                         ? 0
                         : (double)spec->operations * spec->proportions[YCSB_INSERT];
    chooser->key_space = spec->records + (uint64_t)(2 * inserts) + 1;
    if (spec->request_distribution == YCSB_LATEST)
        zipfian_grow(&chooser->records, spec->records);
    else
        zipfian_set(&chooser->records, SCRAMBLED_ITEMS, SCRAMBLED_ZETA);
    if (spec->scan_distribution == YCSB_ZIPFIAN)
        zipfian_grow(&chooser->scans, spec->most_scan - spec->least_scan + 1);
    if (spec->field_distribution == YCSB_ZIPFIAN)
        zipfian_grow(&chooser->fields, spec->field_bytes - spec->least_field_bytes + 1);
}

enum ycsb_operation chooser_operation(const struct chooser *chooser, struct random *random)
{
    double left = random_fraction(random);
    enum ycsb_operation chosen = YCSB_READ;
    for (unsigned i = 0; i < YCSB_OPERATIONS && left >= 0; i++) {
        if (chooser->shares[i] > 0)
            chosen = i;
        left -= chooser->shares[i];
    }
    return chosen;
}

static uint64_t draw_hotspot(const struct ycsb_spec *spec, struct random *random)
{
    uint64_t hot = (uint64_t)((double)spec->records * spec->hot_data_share);
    bool is_hot = random_fraction(random) < spec->hot_operation_share;
    if (hot == spec->records || (is_hot && hot > 0))
        return random_below(random, hot);
    return hot + random_below(random, spec->records - hot);
}

static uint64_t draw_exponential_age(const struct ycsb_spec *spec, struct random *random)
{
    double range = (double)spec->records * spec->exponential_share;
    return (uint64_t)(log1p(-random_fraction(random)) * range /
                      log1p(-spec->exponential_percentile / 100));
}

// It may lie outside the records present, on either side.
static uint64_t draw_record(struct chooser *chooser, uint64_t present, struct random *random)
{
    const struct ycsb_spec *spec = chooser->spec;
    switch (spec->request_distribution) {
    case YCSB_ZIPFIAN:
        return ycsb_hash(zipfian_draw(&chooser->records, random)) % chooser->key_space;
    case YCSB_LATEST:
        zipfian_grow(&chooser->records, present);
        return present - 1 - zipfian_draw(&chooser->records, random);
    case YCSB_EXPONENTIAL:
        return present - 1 - draw_exponential_age(spec, random);
    case YCSB_HOTSPOT:
        return draw_hotspot(spec, random);
    case YCSB_SEQUENTIAL:
        chooser->next_in_sequence += chooser->sequence_step;
        return (chooser->next_in_sequence - chooser->sequence_step) % spec->records;
    default:
        return random_below(random, spec->records);
    }
}

uint64_t chooser_record(struct chooser *chooser, uint64_t present, struct random *random)
{
    for (;;) {
        uint64_t record = draw_record(chooser, present, random);
        if (record < present)
            return record;
    }
}

static uint64_t draw_length(unsigned distribution, uint64_t least, uint64_t most,
                            const struct zipfian *zipfian, struct random *random)
{
    if (distribution == YCSB_CONSTANT)
        return most;
    return least + (distribution == YCSB_ZIPFIAN ? zipfian_draw(zipfian, random)
                                                 : random_below(random, most - least + 1));
}

uint64_t chooser_scan_length(const struct chooser *chooser, struct random *random)
{
    const struct ycsb_spec *spec = chooser->spec;
    return draw_length(spec->scan_distribution, spec->least_scan, spec->most_scan, &chooser->scans,
                       random);
}

uint64_t chooser_field_bytes(const struct chooser *chooser, struct random *random)
{
    const struct ycsb_spec *spec = chooser->spec;
    return draw_length(spec->field_distribution, spec->least_field_bytes, spec->field_bytes,
                       &chooser->fields, random);
}
