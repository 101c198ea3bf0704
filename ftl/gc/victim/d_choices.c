// SPDX-License-Identifier: GPL-2.0-or-later
// d-choices: the emptiest of d superblocks drawn at random. With d = 1 it is `random`, and it nears
// `greedy` as d grows.
#include <ssdlab/policy.h>

// Indices into `settings`, in the order of the list at the end of this file.
enum {
    CHOICES
};

// Wholly valid superblocks are drawn too. Collecting one now and then is what levels the wear.
static uint32_t choose_victim(struct ssdlab_drive *drive)
{
    uint32_t best = SSDLAB_NONE;
    double best_ratio = 2; // above any real ratio
    for (uint64_t i = 0; i < (uint64_t)drive->settings[CHOICES]; i++) {
        struct ssdlab_superblock drawn = ssdlab_superblock(drive, ssdlab_sample(drive));
        double ratio = (double)drawn.valid_units / drawn.units;
        if (ratio < best_ratio) {
            best = drawn.id;
            best_ratio = ratio;
        }
    }
    return best;
}

const struct ssdlab_policy d_choices_policy = {
    .name = "d-choices",
    .help = "the lowest valid ratio of gc-choices drawn at random",
    .settings = {{.name = "gc-choices"}},
    .choose_victim = choose_victim,
};
