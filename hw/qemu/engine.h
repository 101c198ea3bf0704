// SPDX-License-Identifier: GPL-2.0-or-later
// Runs the drive inside QEMU: its clock, its timer, its interrupts, and which thread does the work.
//
// One lock guards the drive. QEMU's global lock may be held when that is taken, but is never taken
// while it is held, or two threads could deadlock. So DMA reaches only RAM, and whatever needs the
// global lock, such as an interrupt, is noted as a signal and sent after the drive's lock is
// released.
#pragma once

#include "qemu/event_notifier.h"
#include "qemu/thread.h"
#include "qemu/timer.h"

#include "hw/qemu/batch.h"
#include "hw/qemu/bridge.h"
#include "hw/qemu/compat.h"

// Which thread serves the queues. docs/results/performance.md compares them.
enum engine_service {
    SERVICE_AUTO,
    // Commands run in the doorbell write and complete from a timer of QEMU's. Nothing depends on
    // the host's speed, so this is the only choice on the virtual clock, QEMU's -icount.
    SERVICE_INLINE,
    // Commands complete from the drive's own thread, which is more punctual than that timer.
    SERVICE_THREAD,
    // The same, in the batches of batch.h. The choice under TCG.
    SERVICE_BATCH,
    // The thread also fetches and runs the commands of queues that have shadow doorbells. This is
    // the choice under KVM, where the host's kernel turns such a doorbell write into a wake-up on
    // an eventfd, with no exit to QEMU.
    SERVICE_IOEVENTFD,
};

enum {
    ENGINE_VECTOR_WORDS = 2 // 64-bit words, for a bit for each interrupt vector
};

// What the drive has asked for that needs the global lock.
struct engine_signals {
    uint64_t messages[ENGINE_VECTOR_WORDS]; // MSI-X messages to send: a bit for each vector
    uint64_t ioeventfds; // bit n - 1: the doorbell of queue n should signal `wake`
    bool pin;            // the level of the INTx pin
    bool timer;          // the timer of SERVICE_INLINE must be set again
};

struct engine {
    // Constant once started.
    PCIDevice *pci;
    MemoryRegion *registers;            // BAR 0
    const struct bridge *bridge;        // the library's calls
    struct bridge_drive *drive;         // the drive that they act on
    enum engine_service service;        // how the queues are served
    uint64_t clock_lead_ns;             // how far the drive's clock is ahead of the VM's
    QEMUTimer *timer;                   // for SERVICE_INLINE
    EventNotifier wake;                 // wakes the drive's thread, in the other services
    VMChangeStateEntry *state_listener; // hears when the VM is paused or resumed

    // Held while waiting for `lock`. A thread that releases `lock` and wants it back at once must
    // queue here, and so cannot starve the others.
    QemuMutex turnstile;
    QemuMutex lock;               // guards the drive and all that follows
    struct engine_signals wanted; // what the drive has asked for
    struct engine_signals sent;   // what QEMU was last given
    uint64_t deadline_ns;         // of the drive's timer
    uint64_t awaited_ns; // the deadline that the thread knows of while it waits, and else 0
    // The thread must stop waiting: the deadline has moved earlier, or `paused` or `stopped` has
    // changed. The thread also reads this without the lock.
    bool nudged;
    bool asleep;        // the thread is blocked on `wake`, and not spinning
    bool paused;        // the VM is not running
    bool stopped;       // engine_stop has been called
    struct batch batch; // decides when SERVICE_BATCH posts completions
};

// Each call needs QEMU's global lock, unless its comment says otherwise.

// Call each once in the object's life: the first before all other calls, and the second after them.
void engine_init(struct engine *engine, PCIDevice *pci, MemoryRegion *registers);
void engine_finalize(struct engine *engine);

// The names are those of the property x-service.
bool engine_set_service(struct engine *engine, const char *name, Error **errp);
const char *engine_service_name(const struct engine *engine);

// Resolves SERVICE_AUTO, and fills in all of `host` but `warn` and `progress`. The host's context
// is `engine`.
bool engine_prepare(struct engine *engine, struct bridge_host *host, Error **errp);

// Starts to serve a drive that has been started with that `host`. Call worker_start next.
void engine_start(struct engine *engine, const struct bridge *bridge, struct bridge_drive *drive);

// After this the engine never touches the drive. It does not need the global lock.
void engine_stop(struct engine *engine);

// Undoes what a stopped engine has registered with QEMU, before its PCI function is removed.
void engine_detach(struct engine *engine);

// Put these around every call to a running drive. Entering takes the drive's lock. Leaving releases
// it, and sends the signals that are due.
void engine_enter(struct engine *engine);
void engine_leave(struct engine *engine);

// A register write by the guest, with those two around it.
void engine_write(struct engine *engine, uint64_t offset, uint64_t value, unsigned bytes);

// For worker.c; these do not need the global lock. engine_unlock releases the drive's lock without
// sending signals. engine_has_signals says whether there are any to send, and needs the drive's
// lock.
uint64_t engine_now_ns(const struct engine *engine);
void engine_unlock(struct engine *engine);
bool engine_has_signals(struct engine *engine);
