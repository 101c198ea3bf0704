// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/ftl/occupancy.h"

#include "common/arithmetic.h"
#include "common/check.h"
#include "tests/testing.h"

#include <inttypes.h>

struct span {
    uint64_t start_ns, end_ns;
    bool is_transfer;
};

void occupancy_init(struct occupancy *occupancy, uint32_t dies, uint32_t channels)
{
    *occupancy = (struct occupancy){
        .die_count = dies,
        .channel_count = channels,
        .dies = check_memory(calloc(dies, sizeof *occupancy->dies)),
        .channels = check_memory(calloc(channels, sizeof *occupancy->channels)),
    };
}

void occupancy_free(struct occupancy *occupancy)
{
    for (uint32_t i = 0; i < occupancy->die_count; i++) {
        ring_free(&occupancy->dies[i].used);
        ring_free(&occupancy->dies[i].wanted);
    }
    for (uint32_t i = 0; i < occupancy->channel_count; i++)
        ring_free(&occupancy->channels[i]);
    free(occupancy->dies);
    free(occupancy->channels);
}

void occupancy_add(struct occupancy *occupancy, uint32_t die, bool is_transfer, uint64_t start_ns,
                   uint64_t end_ns)
{
    struct span span = {start_ns, end_ns, is_transfer};
    *RING_PUSH(&occupancy->dies[die].used, span) = span;
    if (is_transfer)
        *RING_PUSH(&occupancy->channels[die % occupancy->channel_count], span) = span;
}

void occupancy_want(struct occupancy *occupancy, uint32_t die, int change, uint64_t now_ns)
{
    struct die_use *use = &occupancy->dies[die];
    if (use->ready_operations == 0)
        *RING_PUSH(&use->wanted, span) = (struct span){.start_ns = now_ns};
    use->ready_operations += change;
    RING_AT(&use->wanted, span, use->wanted.tail - 1)->end_ns = now_ns;
}

static void overlaps_refuse(const struct ring_queue *spans, const char *label, const char *what)
{
    for (uint64_t i = 1; i < spans->tail; i++)
        require(RING_AT(spans, span, i - 1)->end_ns <= RING_AT(spans, span, i)->start_ns,
                "%s: %s does two things at %" PRIu64 " ns", label, what,
                RING_AT(spans, span, i)->start_ns);
}

// The first moment from `from_ns` on that no span covers. `next` keeps the place between calls, and
// is left at the span that follows that moment.
static uint64_t first_gap_ns(const struct ring_queue *spans, uint64_t *next, uint64_t from_ns,
                             uint64_t until_ns)
{
    for (; *next < spans->tail && from_ns < until_ns; ++*next) {
        const struct span *span = RING_AT(spans, span, *next);
        if (span->start_ns > from_ns)
            break;
        from_ns = max_u64(from_ns, span->end_ns);
    }
    return from_ns;
}

static void idling_refuse(const struct die_use *use, const struct ring_queue *channel,
                          const char *label, struct occupancy_totals *totals)
{
    uint64_t next = 0, next_on_channel = 0;
    for (uint64_t i = 0; i < use->wanted.tail; i++) {
        const struct span *wanted = RING_AT(&use->wanted, span, i);
        totals->wanted_ns += wanted->end_ns - wanted->start_ns;
        uint64_t at_ns = wanted->start_ns;
        while ((at_ns = first_gap_ns(&use->used, &next, at_ns, wanted->end_ns)) < wanted->end_ns) {
            const struct span *then =
                next < use->used.tail ? RING_AT(&use->used, span, next) : NULL;
            require(then && then->is_transfer &&
                        first_gap_ns(channel, &next_on_channel, at_ns, then->start_ns) ==
                            then->start_ns,
                    "%s: a die idles at %" PRIu64 " ns with work ready", label, at_ns);
            totals->channel_waits++;
            at_ns = then->start_ns;
        }
    }
}

struct occupancy_totals occupancy_check(const struct occupancy *occupancy, const char *label)
{
    struct occupancy_totals totals = {0};
    CHECK(occupancy->channel_count > 0);
    for (uint32_t i = 0; i < occupancy->channel_count; i++)
        overlaps_refuse(&occupancy->channels[i], label, "a channel");
    for (uint32_t i = 0; i < occupancy->die_count; i++) {
        overlaps_refuse(&occupancy->dies[i].used, label, "a die");
        idling_refuse(&occupancy->dies[i], &occupancy->channels[i % occupancy->channel_count],
                      label, &totals);
    }
    return totals;
}
