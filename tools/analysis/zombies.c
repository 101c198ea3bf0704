// SPDX-License-Identifier: GPL-2.0-or-later
// Zombie curves, after He et al. (section 5.4). A zombie is a block that holds both valid and dead
// pages, so GC would have to copy from it. The curve gives the valid ratios of the blocks on a
// drive that has endless spare and so never collects. That drive appends all writes to one log, or
// to one log for each segment of the addresses.
#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/bitmap.h"
#include "tools/analysis/metric.h"

enum {
    STEPS = 100, // of the curve below a ratio of 1
    FIRST_BLOCKS = 64,
};

struct block {
    uint32_t written; // pages
    uint32_t live;    // for a free block, the next free one
};

// A block whose pages are all dead is used again, so memory follows the live pages.
struct log {
    uint32_t block_pages;
    uint32_t *places;     // a packed page, to its block
    struct block *blocks; // number 0 stands for none
    uint64_t block_count;
    uint64_t block_room;
    uint32_t free_block;
    struct key_table open_blocks; // a segment, to 1 + its open block
};

struct zombies {
    struct log whole;
    struct log segmented;
};

static bool log_start(struct log *log, const struct survey *survey)
{
    log->block_pages = (uint32_t)(survey->sizes.block_bytes / survey->sizes.page_bytes);
    log->block_count = 1;
    log->block_room = FIRST_BLOCKS;
    log->blocks = calloc(log->block_room, sizeof *log->blocks);
    log->places = allocate_backed(survey->packing.pages, sizeof *log->places);
    return log->blocks && log->places;
}

// 0 if there is no memory.
static uint32_t open_block(struct log *log)
{
    uint32_t number = log->free_block;
    if (number) {
        log->free_block = log->blocks[number].live;
    } else if (log->block_count < log->block_room) {
        number = (uint32_t)log->block_count++;
    } else {
        struct block *larger = log->block_room <= UINT32_MAX / 2
                                   ? reallocarray(log->blocks, 2 * log->block_room, sizeof *larger)
                                   : NULL;
        if (!larger)
            return 0;
        log->blocks = larger;
        log->block_room *= 2;
        number = (uint32_t)log->block_count++;
    }
    log->blocks[number] = (struct block){0};
    return number;
}

static void kill_page(struct log *log, uint64_t page)
{
    uint32_t number = log->places[page];
    struct block *block = &log->blocks[number];
    if (--block->live > 0 || block->written < log->block_pages)
        return;
    *block = (struct block){.written = 0, .live = log->free_block};
    log->free_block = number;
}

static bool append(struct log *log, uint64_t segment, uint64_t first, uint64_t pages)
{
    uint64_t *open = key_table_claim(&log->open_blocks, segment);
    if (!open)
        return false;
    uint32_t number = *open ? (uint32_t)(*open - 1) : 0;
    for (uint64_t page = first; page < first + pages; page++) {
        if (!number && !(number = open_block(log)))
            return false;
        log->places[page] = number;
        log->blocks[number].live++;
        if (++log->blocks[number].written == log->block_pages)
            number = 0;
    }
    *open = 1ULL + number;
    return true;
}

static bool start(void *state, const struct survey *survey)
{
    struct zombies *zombies = state;
    return log_start(&zombies->whole, survey) && log_start(&zombies->segmented, survey);
}

// A word at a time, since a trim may cover everything.
static void kill_span(struct zombies *zombies, const struct survey *survey)
{
    uint64_t end = survey->span.first + survey->span.pages;
    for (uint64_t page = survey->span.first; page < end; page += 64) {
        uint64_t bits = bitmap_extract(survey->live, page, (unsigned)min_u64(64, end - page));
        for (; bits; bits &= bits - 1) {
            kill_page(&zombies->whole, page + (uint64_t)__builtin_ctzll(bits));
            kill_page(&zombies->segmented, page + (uint64_t)__builtin_ctzll(bits));
        }
    }
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    struct zombies *zombies = state;
    kill_span(zombies, survey);
    if (request->kind != TRACE_WRITE)
        return true;
    uint64_t segment_pages = survey->sizes.segment_bytes / survey->sizes.page_bytes;
    uint64_t key = page_span_of(request, survey->sizes.page_bytes).first;
    for (uint64_t done = 0, pages; done < survey->span.pages; done += pages) {
        uint64_t within = (key + done) & (segment_pages - 1);
        pages = min_u64(survey->span.pages - done, segment_pages - within);
        if (!append(&zombies->segmented, key + done - within, survey->span.first + done, pages))
            return false;
    }
    return append(&zombies->whole, 0, survey->span.first, survey->span.pages);
}

struct step {
    uint64_t blocks, written, live;
};

static void add_point(struct json_object *curve, double space, const struct step *step)
{
    struct json_object *point = json_add_object(curve, NULL);
    json_add_real(point, "space", space);
    json_add_real(point, "valid_ratio", (double)step->live / (double)step->written);
}

static void add_curve(const struct log *log, double footprint_pages, struct json_object *parent)
{
    struct step steps[STEPS + 1] = {0}, all = {0};
    for (const struct block *block = log->blocks; block < log->blocks + log->block_count; block++) {
        if (!block->written || !block->live)
            continue;
        struct step *step = &steps[(uint64_t)block->live * STEPS / block->written];
        *step = (struct step){step->blocks + 1, step->written + block->written,
                              step->live + block->live};
        all = (struct step){all.blocks + 1, all.written + block->written, all.live + block->live};
    }
    json_add_count(parent, "blocks", all.blocks);
    json_add_count(parent, "zombie_blocks", all.blocks - steps[STEPS].blocks);
    json_add_ratio(parent, "zombie_data", (double)(all.live - steps[STEPS].live), (double)all.live);
    json_add_ratio(parent, "space_per_live", (double)all.written, (double)all.live);
    struct json_object *curve = json_add_array(parent, "curve");
    uint64_t before = 0;
    for (unsigned i = STEPS + 1; i-- > 0; before += steps[i].written) {
        if (!steps[i].blocks)
            continue;
        add_point(curve, (double)before / footprint_pages, &steps[i]);
        add_point(curve, (double)(before + steps[i].written) / footprint_pages, &steps[i]);
    }
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    const struct zombies *zombies = state;
    struct json_object *curves = json_add_object(analysis, "zombie_curves");
    double pages = (double)survey->packing.pages;
    json_add_count(curves, "block_size", survey->sizes.block_bytes);
    json_add_count(curves, "segment_size", survey->sizes.segment_bytes);
    add_curve(&zombies->whole, pages, json_add_object(curves, "non_segmented"));
    add_curve(&zombies->segmented, pages, json_add_object(curves, "segmented"));
    return true;
}

static void log_free(struct log *log)
{
    free(log->places);
    free(log->blocks);
    key_table_free(&log->open_blocks);
}

static void finish(void *state)
{
    log_free(&((struct zombies *)state)->whole);
    log_free(&((struct zombies *)state)->segmented);
}

const struct metric zombie_metric = {
    .name = "zombies",
    .state_bytes = sizeof(struct zombies),
    .in_second_pass = true,
    .start = start,
    .add = add,
    .report = report,
    .finish = finish,
};
