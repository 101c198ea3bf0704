// SPDX-License-Identifier: GPL-2.0-or-later
// The history of the superblocks: samples of their streams and valid ratios, taken at even steps of
// the host's writes. It shows how well a placement separates hot data from cold.
#pragma once

#include "ftl/blocks/superblock.h"
#include "ftl/stats/explanation.h"

struct superblock_history {
    const struct superblocks *superblocks; // the superblocks that are sampled
    uint64_t host_bytes;                   // written since the reset
    uint64_t interval_bytes; // between two samples; it doubles when there is no room for another
    uint64_t count;          // of `samples`
    struct history_sample samples[HISTORY_SAMPLES_MOST]; // the oldest first
};

// Starts afresh, with a sample of the superblocks as they are.
void superblock_history_reset(struct superblock_history *history,
                              const struct superblocks *superblocks);

void superblock_history_note_write(struct superblock_history *history, uint32_t bytes);

void superblock_history_report(const struct superblock_history *history,
                               struct explanation *explanation);
