// SPDX-License-Identifier: GPL-2.0-or-later
// The drive as a PCI function: an NVMe 2.0 controller in front of one FTL. This is the interface
// for the machine that holds it, which is QEMU or a test. The guest is the software on that
// machine, and so what NVMe calls the host.
//
// The guest reaches the controller's registers through a window of memory, BAR 0. It puts commands
// in queues in its own memory, and writes to a doorbell register to say so. The controller reads
// and writes the guest's memory by DMA, and interrupts it with an MSI-X message or with the older
// INTx pin.
//
// The controller has no thread. It runs only inside the calls below, which the machine must not
// make from two threads at once. Commands are fetched and run inside the doorbell write and
// completed from the timer, so a run on a virtual clock repeats exactly.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "hostif/core/protocol.h"
#include "hostif/pci/machine.h"

struct pci_function;
struct ftl;
struct problem;

// `ftl` must outlive the function; `machine` is copied. `instance` tells the drives of one machine
// apart (0, 1, ...) and makes the serial number and the other identifiers unique. Of the machine's
// calls only now_ns is made from here. NULL, with a problem, on failure.
struct pci_function *pci_function_create(struct ftl *ftl, unsigned instance,
                                         const struct pci_machine *machine,
                                         struct problem *problem);

// Leaves the controller's lasting state with the FTL, so call it before the FTL is saved. Makes no
// machine call but now_ns: the machine cancels its own timer. Accepts NULL.
void pci_function_destroy(struct pci_function *function);

// An access of `bytes` (1, 2, 4 or 8) at `offset` in BAR 0. Any values are safe. A write that
// arrives from inside one of the controller's own DMA calls is dropped.
uint64_t pci_function_read(struct pci_function *function, uint64_t offset, unsigned bytes);
void pci_function_write(struct pci_function *function, uint64_t offset, uint64_t value,
                        unsigned bytes);

// Lets the drive's time pass, and posts the completions that are due. An early or a needless call
// is harmless.
void pci_function_timer_expired(struct pci_function *function);

// The commands that have been fetched and whose completions have not been posted.
uint32_t pci_function_outstanding(const struct pci_function *function);

// These are for a machine that hears of a doorbell write without its value, or that polls instead
// of waiting for one. The first returns the I/O submission queues that have a shadow doorbell
// (queues.h), with bit n - 1 for queue n. A call of pci_function_poll() may stand in for a write to
// such a queue's doorbell, whose offset in BAR 0 the second gives. Any call can change the set.
uint64_t pci_function_shadowed_queues(const struct pci_function *function);
uint64_t pci_function_doorbell_offset(unsigned sq_id);

// Runs the new commands of those queues, and returns whether there were any. The guest stops
// writing to doorbells while it is polled, so the last call before the machine waits must have
// `ask_to_ring` set.
bool pci_function_poll(struct pci_function *function, bool ask_to_ring);

// Whether the guest has enabled MSI-X; it starts off. Repeating the current value is harmless.
void pci_function_set_msix(struct pci_function *function, bool enabled);

// A PCI reset, of the function or of the machine: registers, queues and MSI-X return to their
// state at power-on, and commands in flight never complete. The drive's data stays. From inside
// one of the controller's own DMA calls, it takes effect when the outer call ends.
void pci_function_reset(struct pci_function *function);

// The whole machine loses power and regains it: the drive loses what was volatile, counts an unsafe
// shutdown, and is then reset. It is put off in the same way as a reset.
void pci_function_cut_power(struct pci_function *function);

// The drive alone loses power for a moment. It loses what was volatile, fails the I/O in flight in
// a way that lets the guest retry, and goes on serving its queues.
void pci_function_interrupt_power(struct pci_function *function);

// A saved drive keeps the instance that it was first given. It can borrow another for one run,
// before the guest has seen it.
unsigned pci_function_instance(const struct pci_function *function);
void pci_function_borrow_instance(struct pci_function *function, unsigned instance);

// Copies up to `capacity` bytes of log page `id` as the guest would read it now, and changes
// nothing. Returns the page's whole length, at most 56 KiB, or 0 when there is no such page.
size_t pci_function_read_log(const struct pci_function *function, uint8_t id, void *to,
                             size_t capacity);

// How often the guest has read the counters of log page D0h, as `ssdlab log` does to mark the start
// and the end of a measurement.
uint64_t pci_function_counter_reads(const struct pci_function *function);

// Where a byte of a write comes from.
struct write_origin {
    uint64_t address;               // in the guest's memory
    uint64_t namespace_start_bytes; // of the command's namespace, among the FTL's addresses
    uint16_t sq_id, command_id;     // of the write command
};

// For the FTL's file source, which is called while a write runs: where the byte at `position` in
// that write comes from. False if its data is not the guest's, as with Copy.
bool pci_function_write_origin(struct pci_function *function, uint64_t position,
                               struct write_origin *origin);
