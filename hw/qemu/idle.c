// SPDX-License-Identifier: GPL-2.0-or-later
// Closes a race in QEMU that makes the virtual clock depend on the host's scheduler.
//
// When the guest halts, QEMU's main loop skips the clock ahead to the next timer. The processor's
// thread marks itself halted first, and adds its last instructions to the clock a moment later. A
// skip in between measures from the old time, so the timer fires late by those instructions.
//
// meson.build has the linker send QEMU's calls here, so that its source stays as it is.
#include "qemu/osdep.h"

#include "hw/core/cpu.h"

#include "hw/qemu/compat.h"

void skip_idle_time(void) __asm__("__real_icount_start_warp_timer");
void skip_idle_time_once_counted(void) __asm__("__wrap_icount_start_warp_timer");

// The caller has the global lock, so a processor that is idle stays so. A processor whose budget of
// instructions is not zero has yet to add them to the clock. It wakes the main loop when it has
// done, so the skip is only put off.
void skip_idle_time_once_counted(void)
{
    if (!all_cpu_threads_idle())
        return;
    smp_mb();
    for (CPUState *cpu = first_cpu; cpu; cpu = CPU_NEXT(cpu))
        if (qatomic_read(&cpu->icount_budget) != 0)
            return;
    smp_mb();
    skip_idle_time();
}
