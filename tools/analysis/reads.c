// SPDX-License-Identifier: GPL-2.0-or-later
// Read amplification and read cost at each page size, after Yadgar et al. (sections 4.3, 4.4, 5.2).
#include <math.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/analysis/hit_window.h"
#include "tools/analysis/metric.h"

enum {
    MOST_CACHE_PAGES = 16
};

// An LRU cache holds the top of this stack, so one stack serves caches of every size.
struct page_stack {
    uint64_t pages[MOST_CACHE_PAGES]; // the latest first
    unsigned count;
    uint64_t pages_read;
    uint64_t hits[MOST_CACHE_PAGES]; // by the depth at which the page lay
};

// With partial reads, the one-page buffer has only the sectors that came into it.
struct partial_reader {
    struct page_span buffer; // sectors
    bool has_buffer;
    uint64_t senses;
    uint64_t sectors;
};

struct reads {
    uint64_t time; // reads and writes so far
    uint64_t sectors_asked;
    uint64_t sectors_estimated[PAGE_SIZES];
    struct page_stack stacks[PAGE_SIZES];
    struct partial_reader partial[PAGE_SIZES];
    struct hit_window locality; // in sectors
};

static bool span_holds(struct page_span span, uint64_t page)
{
    return page - span.first <= span.last - span.first;
}

// Counts the pages of a read that are in the stack, by the depth at which each is found. A request
// takes its pages in rising order, and each page that it takes pushes the others down.
static void count_hits(struct page_stack *stack, struct page_span span)
{
    stack->pages_read += page_span_pages(span);
    for (unsigned i = 0; i < stack->count; i++) {
        uint64_t page = stack->pages[i];
        if (!span_holds(span, page))
            continue;
        uint64_t depth = page - span.first;
        for (unsigned above = 0; above < i; above++)
            depth += stack->pages[above] < span.first || stack->pages[above] > page;
        if (depth < MOST_CACHE_PAGES)
            stack->hits[depth]++;
    }
}

static void push_pages(struct page_stack *stack, struct page_span span)
{
    uint64_t pages[MOST_CACHE_PAGES] = {0};
    unsigned count = (unsigned)min_u64(page_span_pages(span), MOST_CACHE_PAGES);
    for (unsigned i = 0; i < count; i++)
        pages[i] = span.last - i;
    for (unsigned i = 0; i < stack->count && count < MOST_CACHE_PAGES; i++) {
        pages[count] = stack->pages[i];
        count += !span_holds(span, stack->pages[i]);
    }
    memcpy(stack->pages, pages, sizeof pages);
    stack->count = count;
}

static void read_partially(struct partial_reader *reader, struct page_span sectors,
                           unsigned page_shift, bool is_read)
{
    uint64_t in_page = (1ULL << page_shift) - 1;
    uint64_t first_end = min_u64(sectors.last, sectors.first | in_page);
    if (is_read && reader->has_buffer && span_holds(reader->buffer, sectors.first) &&
        span_holds(reader->buffer, first_end)) {
        if (first_end == sectors.last)
            return;
        sectors.first = first_end + 1;
    }
    if (is_read) {
        reader->senses += (sectors.last >> page_shift) - (sectors.first >> page_shift) + 1;
        reader->sectors += page_span_pages(sectors);
    }
    reader->buffer =
        (struct page_span){max_u64(sectors.first, sectors.last & ~in_page), sectors.last};
    reader->has_buffer = true;
}

static bool start(void *state, const struct survey *survey)
{
    (void)survey;
    struct reads *reads = state;
    reads->locality.levels = PAGE_SIZES + 1;
    reads->locality.length = MOST_CACHE_PAGES;
    return true;
}

static bool add(void *state, const struct survey *survey, const struct trace_request *request)
{
    (void)survey;
    struct reads *reads = state;
    bool is_read = request->kind == TRACE_READ;
    if (!is_read && request->kind != TRACE_WRITE)
        return true;
    struct page_span sectors = page_span_of(request, TRACE_SECTOR_BYTES);
    if (is_read) {
        reads->sectors_asked += page_span_pages(sectors);
        hit_window_add(&reads->locality, sectors, reads->time);
    }
    reads->time++;
    for (unsigned i = 0; i < PAGE_SIZES; i++) {
        struct page_span pages = {sectors.first >> i, sectors.last >> i};
        if (is_read) {
            reads->sectors_estimated[i] += max_u64(page_span_pages(sectors), 1ULL << i);
            count_hits(&reads->stacks[i], pages);
        }
        push_pages(&reads->stacks[i], pages);
        read_partially(&reads->partial[i], sectors, i, is_read);
    }
    return true;
}

static double pages_missed(const struct page_stack *stack, unsigned cache_pages)
{
    uint64_t missed = stack->pages_read;
    for (unsigned depth = 0; depth < cache_pages; depth++)
        missed -= stack->hits[depth];
    return (double)missed;
}

static void add_amplification(const struct reads *reads, unsigned size, unsigned cache_pages,
                              struct json_object *row)
{
    double asked = (double)reads->sectors_asked;
    double sectors = ldexp(pages_missed(&reads->stacks[size], cache_pages), (int)size);
    double estimated = (double)reads->sectors_estimated[size] / asked;
    double locality = hit_window_chance(&reads->locality, size + 1, cache_pages);
    json_add_count(row, "page_size", page_size_at(size));
    json_add_count(row, "cache_pages", cache_pages);
    json_add_real(row, "simulated", sectors / asked);
    json_add_ratio(row, "normalized", sectors, pages_missed(&reads->stacks[0], cache_pages));
    json_add_real(row, "estimated", estimated);
    json_add_real(row, "locality", locality);
    json_add_real(row, "discount", estimated * locality);
}

// The paper's Table 2.
static const struct flash {
    const char *name;
    uint64_t least_page_bytes, most_page_bytes;
    double sense_ns, byte_ns, ecc_bytes;
} flashes[] = {
    {"slc-mlc", 512, 4096, 25000, 25, 16},
    {"slc-mlc", 8192, 65536, 45000, 25, 64},
    {"tlc", 16384, 16384, 91000, 20, 7.5},
};

static double sector_ns(const struct flash *flash)
{
    return (TRACE_SECTOR_BYTES + flash->ecc_bytes) * flash->byte_ns;
}

static double full_reads_ns(const struct reads *reads, const struct flash *flash, unsigned size)
{
    return pages_missed(&reads->stacks[size], 1) *
           (flash->sense_ns + ldexp(sector_ns(flash), (int)size));
}

static void add_cost(const struct reads *reads, const struct flash *flash, unsigned size,
                     struct json_object *row)
{
    const struct partial_reader *partial = &reads->partial[size];
    double full_ns = full_reads_ns(reads, flash, size);
    double partial_ns =
        (double)partial->senses * flash->sense_ns + (double)partial->sectors * sector_ns(flash);
    double original_ns = full_reads_ns(reads, &flashes[0], 0);
    json_add_text(row, "flash", flash->name);
    json_add_count(row, "page_size", page_size_at(size));
    json_add_count(row, "full_ns", (uint64_t)full_ns);
    json_add_count(row, "partial_ns", (uint64_t)partial_ns);
    json_add_ratio(row, "full_normalized", full_ns, original_ns);
    json_add_ratio(row, "partial_normalized", partial_ns, original_ns);
}

static bool report(void *state, const struct survey *survey, struct json_object *analysis)
{
    (void)survey;
    const struct reads *reads = state;
    struct json_object *amplification = json_add_array(analysis, "read_amplification");
    struct json_object *costs = json_add_array(analysis, "read_cost");
    if (reads->sectors_asked == 0)
        return true;
    for (unsigned size = 0; size < PAGE_SIZES; size++)
        for (unsigned cache_pages = 0; cache_pages <= MOST_CACHE_PAGES; cache_pages++)
            add_amplification(reads, size, cache_pages, json_add_object(amplification, NULL));
    for (const struct flash *flash = flashes; flash < flashes + COUNT_OF(flashes); flash++)
        for (unsigned size = 0; size < PAGE_SIZES; size++)
            if (page_size_at(size) >= flash->least_page_bytes &&
                page_size_at(size) <= flash->most_page_bytes)
                add_cost(reads, flash, size, json_add_object(costs, NULL));
    return true;
}

const struct metric read_metric = {
    .name = "reads",
    .state_bytes = sizeof(struct reads),
    .start = start,
    .add = add,
    .report = report,
};
