// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/insight/history.h"

enum {
    // The first interval is the raw capacity over this. A sample visits every block, so a large
    // drive must not take one for every few writes.
    FIRST_SAMPLES_A_DRIVE = 4096
};

static void sample_take(const struct superblock_history *history, struct history_sample *sample)
{
    const struct superblocks *set = history->superblocks;
    uint32_t counts[STREAMS_MOST][VALID_RATIO_BUCKETS] = {0};
    *sample = (struct history_sample){.host_bytes_written = history->host_bytes};
    for (uint32_t id = 0; id < set->nand->geometry.blocks; id++) {
        const struct superblock *each = &set->table[id];
        if (each->state == SUPERBLOCK_UNUSED || each->state == SUPERBLOCK_OPEN)
            continue;
        counts[each->stream][superblock_valid_percent(set, id)]++;
        sample->closed++;
    }

    // In the order of stream and valid ratio, the superblocks are cut into equal shares, and the
    // one in the middle of each share is listed. The middle of share i has the rank (2i + 1) *
    // closed / (2 * shares).
    uint64_t shares = min_u64(sample->closed, HISTORY_SUPERBLOCKS_MOST), passed = 0;
    for (unsigned stream = 0; stream < STREAMS_MOST; stream++) {
        for (unsigned percent = 0; percent < VALID_RATIO_BUCKETS; percent++) {
            passed += counts[stream][percent];
            while ((2ULL * sample->listed + 1) * sample->closed < 2 * shares * passed) {
                sample->streams[sample->listed] = (uint8_t)stream;
                sample->valid_percents[sample->listed++] = (uint8_t)percent;
            }
        }
    }
}

void superblock_history_reset(struct superblock_history *history,
                              const struct superblocks *superblocks)
{
    const struct geometry *geometry = &superblocks->nand->geometry;
    *history = (struct superblock_history){
        .superblocks = superblocks,
        .interval_bytes = divide_up(geometry->units, FIRST_SAMPLES_A_DRIVE) * geometry->unit_bytes,
        .count = 1,
    };
    sample_take(history, &history->samples[0]);
}

// `bytes` is never more than an interval, so sample i is taken just as i intervals have been
// written. When the array fills, every second sample is dropped. That keeps a place free for the
// report's sample of the present.
void superblock_history_note_write(struct superblock_history *history, uint32_t bytes)
{
    history->host_bytes += bytes;
    if (history->host_bytes < history->count * history->interval_bytes)
        return;
    sample_take(history, &history->samples[history->count++]);
    if (history->count < HISTORY_SAMPLES_MOST)
        return;
    history->count /= 2;
    history->interval_bytes *= 2;
    for (uint64_t i = 1; i < history->count; i++)
        history->samples[i] = history->samples[2 * i];
}

void superblock_history_report(const struct superblock_history *history,
                               struct explanation *explanation)
{
    // If no write has followed the last sample, the present takes its place.
    uint64_t count = history->count;
    count -= history->samples[count - 1].host_bytes_written == history->host_bytes;
    memcpy(explanation->history, history->samples, count * sizeof *history->samples);
    sample_take(history, &explanation->history[count]);
    explanation->history_count = count + 1;
}
