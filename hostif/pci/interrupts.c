// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/pci/interrupts.h"

#include "common/check.h"
#include "hostif/core/protocol.h"

enum {
    COALESCING_TICK_NS = 100 * 1000 // the unit of the coalescing time
};

void interrupts_reset(struct interrupts *interrupts)
{
    *interrupts = (struct interrupts){
        .machine = interrupts->machine,
        .msix = interrupts->msix,
        .pin = interrupts->pin,
    };
}

void interrupts_note_posted(struct interrupts *interrupts, unsigned vector, bool urgent,
                            uint64_t now_ns)
{
    struct interrupt_vector *state = &interrupts->vectors[vector];
    uint32_t threshold = NVME_GET(interrupts->coalescing, FEAT_IRQC_THR) + 1;
    uint64_t ticks = NVME_GET(interrupts->coalescing, FEAT_IRQC_TIME);

    state->unconsumed++;
    if (state->unannounced++ == 0) {
        interrupts->waiting[interrupts->waiting_count++] = (uint8_t)vector;
        state->deadline_ns = now_ns + ticks * COALESCING_TICK_NS;
    }
    if (urgent || state->uncoalesced || state->unannounced >= threshold)
        state->deadline_ns = now_ns;
}

static void vector_set_raised(struct interrupts *interrupts, struct interrupt_vector *state,
                              bool raised)
{
    interrupts->raised_count += (unsigned)raised - (unsigned)state->raised;
    state->raised = raised;
}

void interrupts_note_consumed(struct interrupts *interrupts, unsigned vector, uint32_t entries)
{
    struct interrupt_vector *state = &interrupts->vectors[vector];

    CHECK(entries <= state->unconsumed);
    state->unconsumed -= entries;
    if (state->unconsumed == 0)
        vector_set_raised(interrupts, state, false);
}

static void vector_announce(struct interrupts *interrupts, unsigned vector)
{
    struct interrupt_vector *state = &interrupts->vectors[vector];

    state->unannounced = 0;
    // A guest that polls may have taken the entries while they were being coalesced.
    if (state->unconsumed == 0)
        return;
    vector_set_raised(interrupts, state, true);
    if (interrupts->msix)
        interrupts->machine->send_message(interrupts->machine->context, vector);
}

uint64_t interrupts_deliver(struct interrupts *interrupts, uint64_t now_ns)
{
    uint64_t next_ns = PCI_FUNCTION_NO_TIMER;
    unsigned kept = 0;

    for (unsigned i = 0; i < interrupts->waiting_count; i++) {
        uint8_t vector = interrupts->waiting[i];
        uint64_t deadline_ns = interrupts->vectors[vector].deadline_ns;

        if (deadline_ns <= now_ns) {
            vector_announce(interrupts, vector);
        } else {
            interrupts->waiting[kept++] = vector;
            next_ns = deadline_ns < next_ns ? deadline_ns : next_ns;
        }
    }
    interrupts->waiting_count = kept;

    bool pin = !interrupts->msix && interrupts->raised_count > 0 && !bit(interrupts->mask, 0);
    if (pin != interrupts->pin) {
        interrupts->pin = pin;
        interrupts->machine->set_pin(interrupts->machine->context, pin);
    }
    return next_ns;
}
