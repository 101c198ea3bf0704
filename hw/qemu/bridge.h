// SPDX-License-Identifier: GPL-2.0-or-later
// All that QEMU knows of the drive: one table of calls, which it finds in libssdlab.so at run time.
// No setting and no structure of the firmware is compiled into QEMU. So a change to the firmware
// needs no new QEMU, and no QEMU can hold old firmware.
//
//   bridge/      the library's side of this table
//   device.c     QEMU's PCI device, which calls it
//   engine.h     the lock, clock, timer and interrupts around those calls
//   worker.h     the drive's own thread, and batch.h its batching of completions
//   dma.h        access to the guest's RAM
//   port.h       a second device, through which the guest and the drives report to `ssdlab vm`
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BRIDGE_LIBRARY "libssdlab.so"
#define BRIDGE_SYMBOL "ssdlab_bridge"
#define BRIDGE_NO_TIMER UINT64_MAX

// Raise it with any change to the structures of this file.
enum {
    BRIDGE_VERSION = 6
};

struct bridge_drive;

// What the drive needs from QEMU. The first seven calls are those of struct pci_machine in
// hostif/pci/machine.h, which has their contracts.
struct bridge_host {
    void *context; // the first argument of every call
    bool (*dma_read)(void *context, uint64_t address, void *to, size_t bytes);
    bool (*dma_write)(void *context, uint64_t address, const void *from, size_t bytes);
    void (*send_message)(void *context, unsigned vector);
    void (*set_pin)(void *context, bool asserted);
    uint64_t (*now_ns)(void *context);
    void (*set_timer)(void *context, uint64_t deadline_ns);
    void (*warn)(void *context, const char *message); // shows the user a message
    // Called now and then while `start` prefills, ages or loads the drive.
    void (*progress)(void *context, uint64_t done_bytes, uint64_t total_bytes);
    // Called from `start`: loading an image took this much of the drive's time, so the drive's
    // clock must run that far ahead of the VM's.
    void (*lead_clock)(void *context, uint64_t lead_ns);
};

// The library's calls. After one of them has returned false, `problem` says why.
struct bridge {
    unsigned version;              // BRIDGE_VERSION, as the library was built
    uint16_t pci_vendor;           // these two go into the PCI configuration space
    uint16_t pci_subsystem_vendor; // the Subsystem Vendor ID
    uint32_t register_bytes;       // the size of BAR 0
    uint32_t vectors;              // for MSI-X

    // The name and the help of each property, from index 0. False past the last.
    bool (*property)(size_t index, const char **name, const char **help);

    // A drive is created, given properties, started, used, stopped and freed, in that order.
    struct bridge_drive *(*create)(void);
    bool (*set)(struct bridge_drive *drive, const char *name, const char *value); // one property
    // `instance` tells the drives of one machine apart.
    bool (*start)(struct bridge_drive *drive, unsigned instance, const struct bridge_host *host);
    // Saves the state file, if there is one. Harmless on a drive that is not running.
    bool (*stop)(struct bridge_drive *drive);
    void (*free)(struct bridge_drive *drive); // the last call

    // A property's value, and the reason for the last failure. Each text lasts until the next call.
    // A running drive gives its effective settings.
    const char *(*get)(struct bridge_drive *drive, const char *name);
    const char *(*problem)(const struct bridge_drive *drive); // the last failure

    // For a running drive: the calls of hostif/pci/function.h.
    uint64_t (*read)(struct bridge_drive *drive, uint64_t offset, unsigned bytes);
    void (*write)(struct bridge_drive *drive, uint64_t offset, uint64_t value, unsigned bytes);
    void (*timer_expired)(struct bridge_drive *drive);
    uint32_t (*outstanding)(const struct bridge_drive *drive);
    uint64_t (*shadowed_queues)(const struct bridge_drive *drive);
    uint64_t (*doorbell_offset)(unsigned sq_id);
    bool (*poll)(struct bridge_drive *drive, bool ask_to_ring);
    void (*set_msix)(struct bridge_drive *drive, bool enabled);
    void (*reset)(struct bridge_drive *drive);
    void (*cut_power)(struct bridge_drive *drive);
    void (*interrupt_power)(struct bridge_drive *drive);
    size_t (*read_log)(struct bridge_drive *drive, uint8_t id, void *to, size_t capacity);

    // A count that grows each time that `ssdlab vm` should be sent a PORT_MARK (port_protocol.h).
    uint64_t (*marks)(const struct bridge_drive *drive);
};

extern const struct bridge ssdlab_bridge;
