// SPDX-License-Identifier: GPL-2.0-or-later
#include "qemu/osdep.h"

#include "hw/core/cpu.h"
#include "qemu/rcu.h"

#include "hw/qemu/batch.h"

enum {
    LONGEST_HOLD_NS = 1000 * 1000,
    // With no new command for this long, the guest is busy with something else.
    SILENCE_NS = 300 * 1000,
    // QEMU does not announce that a CPU has halted, so a hold looks this often.
    LOOK_INTERVAL_NS = 100 * 1000,
    // The limit of `backoff`. A guest that sends one command at a time then has under one in a
    // thousand held.
    MOST_SKIPS = 1023,
    // `depth` is measured again after this many batches. The guest's queue may have grown deeper,
    // which shows only if the guest is left to fill it.
    BATCHES_BETWEEN_PROBES = 64,
};

void batch_note_ring(struct batch *batch, uint64_t now_ns)
{
    batch->rung_ns = now_ns;
    batch->gathered = true;
    if (current_cpu)
        batch->cpu_index = current_cpu->cpu_index;
}

bool batch_ends_at_ring(struct batch *batch, uint32_t outstanding)
{
    if (batch->until_probe == 0 || outstanding < batch->depth)
        return false;
    batch->until_probe--;
    batch->holding = false;
    batch->backoff = batch->skips = 0;
    return true;
}

bool batch_is_likely(const struct batch *batch)
{
    return batch->skips == 0;
}

static bool is_halted(int cpu_index)
{
    rcu_read_lock();
    CPUState *cpu = qemu_get_cpu(cpu_index);
    bool halted = !cpu || qatomic_read(&cpu->halted);
    rcu_read_unlock();
    return halted;
}

uint64_t batch_hold(struct batch *batch, uint32_t outstanding, uint64_t due_ns, uint64_t now_ns)
{
    if (batch->skips > 0) {
        batch->skips--;
        return 0;
    }
    if (!batch->holding)
        batch->gathered = false;
    uint64_t end_ns = MIN(due_ns + LONGEST_HOLD_NS, batch->rung_ns + SILENCE_NS);
    bool halted = is_halted(batch->cpu_index);
    batch->holding = now_ns < end_ns && !halted;
    if (batch->holding)
        return MIN(end_ns, now_ns + LOOK_INTERVAL_NS);
    if (batch->gathered && halted) {
        batch->depth = outstanding;
        batch->until_probe = BATCHES_BETWEEN_PROBES;
    }
    batch->backoff = batch->gathered ? 0 : MIN(2 * batch->backoff + 1, MOST_SKIPS);
    batch->skips = batch->backoff;
    return 0;
}
