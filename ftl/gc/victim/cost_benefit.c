// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/victim/victim.h"

#include <math.h>

// The age counts from one. At zero, a superblock just closed would score no more than a full one,
// and GC could go round the full ones for ever.
static double score(const void *context, double valid_ratio, uint64_t age)
{
    double exponent = ((const struct settings *)context)->gc_age_exponent;
    double writes = (double)age + 1;
    if (valid_ratio == 0)
        return INFINITY;
    return (1 - valid_ratio) / valid_ratio *
           (exponent == 0.5 ? sqrt(writes) : pow(writes, exponent));
}

static uint32_t choose(const struct victim_search *search)
{
    return victim_index_best(search->index, search->filter, score, search->settings);
}

const struct victim_policy cost_benefit_victims = {
    .name = "cost-benefit",
    .help = "the largest (1 - u) / u x age ^ gc-age-exponent, u being the valid ratio",
    .choose = choose,
};
