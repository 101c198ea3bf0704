// SPDX-License-Identifier: GPL-2.0-or-later
// The unaligned ratio, after He et al. (sections 3.3 and 5.3). A logical block can be mapped as one
// if all its live data was written in one run: from its start, in order, with no gap.
#include "common/arithmetic.h"
#include "common/bitmap.h"
#include "tools/analysis/metric.h"

enum {
    MOST_SIZES = 4
};

struct alignment {
    unsigned size_count;
    uint64_t block_bytes[MOST_SIZES];
    struct key_table runs[MOST_SIZES]; // a block, to 1 + the bytes of its run
};

// The paper's two sizes, the default drive's superblock, and the user's.
static bool start(void *state, const struct survey *survey)
{
    struct alignment *alignment = state;
    uint64_t sizes = 128 << 10 | 1 << 20 | 4 << 20 | survey->sizes.block_bytes;
    for (; sizes; sizes &= sizes - 1)
        alignment->block_bytes[alignment->size_count++] = sizes & -sizes;
    return true;
}

// A write at a logical block's start begins a new run, and one at the end of the run extends it.
// Any other write leaves the block with no run.
static bool extend_runs(struct key_table *runs, uint64_t block_bytes,
                        const struct trace_request *write)
{
    struct page_span blocks = page_span_of(write, block_bytes);
    uint64_t end_bytes = write->offset_bytes + write->length_bytes;
    for (uint64_t key = blocks.first; key <= blocks.last; key++) {
        uint64_t base = page_key_page(key) * block_bytes;
        uint64_t from = max_u64(write->offset_bytes, base) - base;
        uint64_t *run = key_table_claim(runs, key);
        if (!run)
            return false;
        *run = 1 + (from == 0 || 1 + from == *run ? min_u64(end_bytes - base, block_bytes) : 0);
    }
    return true;
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    (void)survey;
    struct alignment *alignment = state;
    for (unsigned i = 0; request->kind == TRACE_WRITE && i < alignment->size_count; i++)
        if (!extend_runs(&alignment->runs[i], alignment->block_bytes[i], request))
            return false;
    return true;
}

static uint64_t live_pages(const struct survey *survey, uint64_t first_key, uint64_t pages)
{
    if (pages == 0)
        return 0;
    struct packed_span span =
        packing_find(&survey->packing, (struct page_span){first_key, first_key + pages - 1});
    uint64_t live = 0;
    for (uint64_t done = 0; done < span.pages; done += 64)
        live += (uint64_t)__builtin_popcountll(bitmap_extract(
            survey->live, span.first + done, (unsigned)min_u64(64, span.pages - done)));
    return live;
}

static void add_ratio(struct key_table *runs, uint64_t block_bytes, const struct survey *survey,
                      struct json_object *row)
{
    uint64_t block_pages = block_bytes / survey->sizes.page_bytes;
    uint64_t all = 0, unaligned = 0;
    key_table_sort(runs);
    for (const struct key_entry *run = runs->entries; run < runs->entries + runs->count; run++) {
        uint64_t first = page_key(page_key_volume(run->key), page_key_page(run->key) * block_pages);
        uint64_t live = live_pages(survey, first, block_pages);
        uint64_t run_pages = divide_up(run->value - 1, survey->sizes.page_bytes);
        all += live;
        unaligned += live_pages(survey, first, run_pages) < live ? live : 0;
    }
    json_add_count(row, "block_size", block_bytes);
    json_add_ratio(row, "ratio", (double)unaligned, (double)all);
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    struct alignment *alignment = state;
    struct json_object *rows = json_add_array(analysis, "unaligned_ratio");
    for (unsigned i = 0; survey->packing.pages > 0 && i < alignment->size_count; i++)
        add_ratio(&alignment->runs[i], alignment->block_bytes[i], survey,
                  json_add_object(rows, NULL));
    return true;
}

static void finish(void *state)
{
    for (unsigned i = 0; i < MOST_SIZES; i++)
        key_table_free(&((struct alignment *)state)->runs[i]);
}

const struct metric alignment_metric = {
    .name = "alignment",
    .state_bytes = sizeof(struct alignment),
    .in_second_pass = true,
    .start = start,
    .add = add,
    .report = report,
    .finish = finish,
};
