// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/analysis/hit_window.h"

#include <math.h>
#include <string.h>

// The place of the first request at this level that ends at `page` or later.
static unsigned find_from(const struct hit_window *window, unsigned level, uint64_t page)
{
    const uint16_t *slots = window->waiting[level];
    unsigned low = 0, count = window->waiting_count[level];
    if (count == 0)
        return 0;
    for (; count > 1; count -= count / 2)
        low += window->spans[slots[low + count / 2 - 1]].last < page ? count / 2 : 0;
    return low + (window->spans[slots[low]].last < page);
}

static void insert_at(struct hit_window *window, unsigned level, unsigned at, uint16_t slot)
{
    uint16_t *place = &window->waiting[level][at];
    memmove(place + 1, place, (window->waiting_count[level]++ - at) * sizeof *place);
    *place = slot;
    window->levels_unhit[slot] = (uint8_t)(level + 1);
}

static void remove_at(struct hit_window *window, unsigned level, unsigned at, unsigned count)
{
    uint16_t *place = &window->waiting[level][at];
    window->waiting_count[level] -= count;
    memmove(place, place + count, (window->waiting_count[level] - at) * sizeof *place);
}

static void expire(struct hit_window *window, uint64_t time)
{
    for (; window->expired < window->added; window->expired++) {
        unsigned slot = window->expired % HIT_SLOTS;
        if (time - window->times[slot] <= window->length)
            return;
        unsigned unhit = window->levels_unhit[slot];
        if (unhit > 0)
            remove_at(window, unhit - 1, find_from(window, unhit - 1, window->spans[slot].last), 1);
    }
}

static uint64_t gap_between(struct page_span a, struct page_span b)
{
    if (a.first > b.last)
        return a.first - b.last;
    return b.first > a.last ? b.first - a.last : 0;
}

// Counts the hit at each distance that it is the first for, and moves the request below them.
static void take_hit(struct hit_window *window, uint16_t slot, uint64_t gap, uint64_t time)
{
    unsigned unhit = window->levels_unhit[slot];
    while (unhit > 0 && gap <= hit_distance_at(unhit - 1))
        window->first_hits[--unhit][time - window->times[slot]]++;
    window->levels_unhit[slot] = 0;
    if (unhit > 0)
        insert_at(window, unhit - 1, find_from(window, unhit - 1, window->spans[slot].last), slot);
}

// Returns where the new request would stand at this level.
static unsigned hit_level(struct hit_window *window, unsigned level, struct page_span span,
                          uint64_t time)
{
    uint64_t distance = hit_distance_at(level);
    unsigned first = find_from(window, level, span.first > distance ? span.first - distance : 0);
    unsigned end = first;
    for (; end < window->waiting_count[level]; end++) {
        uint16_t slot = window->waiting[level][end];
        uint64_t gap = gap_between(window->spans[slot], span);
        if (gap > distance)
            break;
        take_hit(window, slot, gap, time);
    }
    if (end > first)
        remove_at(window, level, first, end - first);
    return first;
}

void hit_window_add(struct hit_window *window, struct page_span span, uint64_t time)
{
    expire(window, time);
    unsigned place = 0;
    for (unsigned level = 0; level < window->levels; level++)
        place = window->waiting_count[level] ? hit_level(window, level, span, time) : 0;
    uint16_t slot = window->added++ % HIT_SLOTS;
    window->spans[slot] = span;
    window->times[slot] = time;
    insert_at(window, window->levels - 1, place, slot);
}

double hit_window_chance(const struct hit_window *window, unsigned level, uint64_t within)
{
    uint64_t hits = 0;
    for (uint64_t time = 1; time <= within; time++)
        hits += window->first_hits[level][time];
    return window->added ? (double)hits / (double)window->added : NAN;
}
