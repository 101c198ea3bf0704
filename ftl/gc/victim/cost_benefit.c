// SPDX-License-Identifier: GPL-2.0-or-later
// Cost-benefit: collecting a superblock of valid ratio u frees 1 - u and copies u. That gain is
// weighted by the superblock's age, because old data is likely to be cold: waiting would free
// little more of it, while a young superblock is still losing units quickly.
#include <ssdlab/policy.h>

#include <math.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    AGE_EXPONENT
};

// The age counts from one. With an age of zero, a superblock that has just closed would score no
// more than a wholly valid one, and GC could go round the wholly valid ones for ever.
static double score(const void *context, double valid_ratio, uint64_t age)
{
    double exponent = *(const double *)context;
    double writes = (double)age + 1;
    if (valid_ratio == 0)
        return INFINITY;
    return (1 - valid_ratio) / valid_ratio *
           (exponent == 0.5 ? sqrt(writes) : pow(writes, exponent));
}

static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    return ssdlab_best(drive, SSDLAB_NONE, score, &drive->settings[AGE_EXPONENT]);
}

const struct ssdlab_policy cost_benefit_policy = {
    .name = "cost-benefit",
    .help = "the largest (1 - u) / u x age ^ gc-age-exponent, u being the valid ratio",
    .settings = {{.name = "gc-age-exponent"}},
    .choose_victim = choose_victim,
};
