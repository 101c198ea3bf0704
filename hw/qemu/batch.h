// SPDX-License-Identifier: GPL-2.0-or-later
// Batches of completions. Under TCG, QEMU's emulation of the processor, an interrupt costs the
// guest about as much as the rest of a request. So while the guest is still busy sending commands,
// completions that are due are held, and then share one interrupt. A guest that has halted to wait
// for them gets them on time. The hold counts as lateness in the result.
#pragma once

// All zeros is a valid start.
struct batch {
    uint64_t rung_ns;     // when the guest last wrote a register
    int cpu_index;        // and from which CPU
    bool holding;         // completions are being held now
    bool gathered;        // more commands came during this hold
    unsigned backoff;     // doubles with each hold that gathered nothing, and sets `skips`
    unsigned skips;       // completions to let through before the next hold
    uint32_t depth;       // commands outstanding when the guest last halted during a hold
    unsigned until_probe; // batches that may end at that depth before it is measured again
};

// Notes a register write by the guest. Call it from the thread of the guest's CPU that wrote.
void batch_note_ring(struct batch *batch, uint64_t now_ns);

// Whether the next completion is likely to be held, in which case the drive's thread need not spin
// to wake on time for it.
bool batch_is_likely(const struct batch *batch);

// For a completion that is due. Returns 0 if it is to be posted now, or else when to ask again.
uint64_t batch_hold(struct batch *batch, uint32_t outstanding, uint64_t due_ns, uint64_t now_ns);

// For a doorbell write while completions are due. True if the guest now has as many commands
// outstanding as it had when it last halted, and so is about to halt again. The caller then posts
// the completions at once, which spares the guest's CPU and the drive's thread a sleep each.
bool batch_ends_at_ring(struct batch *batch, uint32_t outstanding);
