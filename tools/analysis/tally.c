// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/tally.h"

#include "common/arithmetic.h"

uint64_t tally_quantile(const struct tally *tally, double share)
{
    const struct key_entry *entry = tally->table.entries;
    const struct key_entry *last = entry + tally->table.count - 1;
    for (uint64_t weight = entry->value;
         entry < last && (double)weight < share * (double)tally->weight; weight += entry->value)
        entry++;
    return entry->key;
}

double tally_mean(const struct tally *tally)
{
    double sum = 0;
    for (size_t i = 0; i < tally->table.count; i++)
        sum += (double)tally->table.entries[i].key * (double)tally->table.entries[i].value;
    return sum / (double)tally->weight;
}

uint64_t tally_between(const struct tally *tally, uint64_t least, uint64_t most)
{
    uint64_t weight = 0;
    for (size_t i = 0; i < tally->table.count && tally->table.entries[i].key <= most; i++)
        weight += tally->table.entries[i].key >= least ? tally->table.entries[i].value : 0;
    return weight;
}

double tally_sum_of_largest(const struct tally *tally, uint64_t weight)
{
    double sum = 0;
    for (size_t i = tally->table.count; i-- > 0 && weight > 0;) {
        const struct key_entry *entry = &tally->table.entries[i];
        uint64_t taken = min_u64(weight, entry->value);
        sum += (double)taken * (double)entry->key;
        weight -= taken;
    }
    return sum;
}

bool tally_page_writes(struct tally *tally, const struct footprint *footprint, uint64_t page_bytes)
{
    struct footprint_walk walk = {.footprint = footprint, .page_bytes = page_bytes};
    for (struct page_run run; footprint_next(&walk, &run);)
        if (!tally_add(tally, run.writes, run.pages))
            return false;
    key_table_sort(&tally->table);
    return true;
}
