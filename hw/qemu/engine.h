// SPDX-License-Identifier: GPL-2.0-or-later
// Runs the drive inside QEMU: its clock, its timer, its interrupts, and which thread does the work.
//
// One lock guards the drive. QEMU's global lock comes before it, and is never taken while it is
// held: so DMA reaches only RAM, and interrupts are noted under the lock and sent after it.
#pragma once

#include "qemu/event_notifier.h"
#include "qemu/thread.h"
#include "qemu/timer.h"

#include "hw/qemu/batch.h"
#include "hw/qemu/bridge.h"
#include "hw/qemu/compat.h"

enum engine_service {
    SERVICE_AUTO,
    // Commands run in the doorbell write and complete from a timer of QEMU's. Nothing depends on
    // the host's speed, so this is the only choice under -icount.
    SERVICE_INLINE,
    // They complete from the drive's own thread, which is more punctual.
    SERVICE_THREAD,
    // The same, in the batches of batch.h. The choice under TCG.
    SERVICE_BATCH,
    // The thread also fetches and runs them, from queues that have shadow doorbells. The choice
    // under KVM, where such a doorbell then never leaves the kernel.
    SERVICE_IOEVENTFD,
};

enum {
    ENGINE_VECTOR_WORDS = 2
};

// What the drive has asked for that needs the global lock.
struct engine_signals {
    uint64_t messages[ENGINE_VECTOR_WORDS]; // a bit for each vector
    uint64_t ioeventfds;                    // bit n - 1: queue n's doorbell is one
    bool pin;
    bool timer; // of SERVICE_INLINE must be set again
};

struct engine {
    // Constant once started.
    PCIDevice *pci;
    MemoryRegion *registers;
    const struct bridge *bridge;
    struct bridge_drive *drive;
    enum engine_service service;
    uint64_t clock_lead_ns; // of the drive's clock over the VM's
    QEMUTimer *timer;       // for SERVICE_INLINE
    EventNotifier wake;     // for the others
    VMChangeStateEntry *state_listener;

    QemuMutex turnstile; // held while waiting for `lock`, so that a busy thread cannot keep it
    QemuMutex lock;      // guards the drive and all that follows
    struct engine_signals wanted;
    struct engine_signals sent;
    uint64_t deadline_ns; // of the drive's timer
    uint64_t awaited_ns;  // the deadline that the thread knows of while it waits, and else 0
    bool nudged;          // there is an earlier one. The thread also reads this without the lock
    bool asleep;
    bool paused;
    bool stopped;
    struct batch batch;
};

// Unless it says otherwise, each call needs the global lock.

// Once for the object's life, around all the others.
void engine_init(struct engine *engine, PCIDevice *pci, MemoryRegion *registers);
void engine_finalize(struct engine *engine);

// The names are those of the property x-service.
bool engine_set_service(struct engine *engine, const char *name, Error **errp);
const char *engine_service_name(const struct engine *engine);

// Settles the service, and fills in `host` but for warn and progress. Its context is `engine`.
bool engine_prepare(struct engine *engine, struct bridge_host *host, Error **errp);

// For a drive that was started with that host.
void engine_start(struct engine *engine, const struct bridge *bridge, struct bridge_drive *drive);

// After this the engine never touches the drive. It does not need the global lock.
void engine_stop(struct engine *engine);

// For a stopped engine whose function is about to go.
void engine_detach(struct engine *engine);

// Put these around every call of a running drive. Leaving sends the interrupts that are due.
void engine_enter(struct engine *engine);
void engine_leave(struct engine *engine);

// A register write by the guest, with those two around it.
void engine_write(struct engine *engine, uint64_t offset, uint64_t value, unsigned bytes);

// For worker.c, without the global lock. The last needs the drive's.
uint64_t engine_now_ns(const struct engine *engine);
void engine_unlock(struct engine *engine);
bool engine_has_signals(struct engine *engine);
