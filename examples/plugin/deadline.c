// SPDX-License-Identifier: GPL-2.0-or-later
// A scheduler that reads the clock. Each operation gets a deadline when it becomes ready, and a die
// takes the earliest first. GC's work may wait longer than the host's, but not for ever.
#include <ssdlab/policy.h>

static uint64_t rank(struct ssdlab_drive *drive, const struct ssdlab_operation *operation)
{
    uint64_t grace_ns = operation->work == SSDLAB_FOR_GC ? (uint64_t)drive->settings[0] : 0;
    return ssdlab_now_ns(drive) + grace_ns;
}

static const struct ssdlab_policy deadline = {
    .name = "deadline",
    .help = "the host's operations pass those of GC that have not waited too long",
    .settings = {{"gc-grace", "How long the host's work may go on passing an operation of GC.",
                  SSDLAB_TIME, .initial = 2e6, .most = 1e9}},
    .rank = rank,
};

SSDLAB_PLUGIN(deadline);
