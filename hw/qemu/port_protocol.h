// SPDX-License-Identifier: GPL-2.0-or-later
// The port: how the guest's init and the drive talk to `ssdlab vm`. Not a public interface.
//
// It is a PCI function with a buffer and a doorbell. The guest fills the buffer and rings, and QEMU
// has written the frame to a pipe before the guest's next instruction. A serial port or a virtio
// device would let the host's speed reach the guest, and runs would no longer repeat.
#pragma once

#include <stdint.h>

enum {
    PORT_PCI_VENDOR = 0x1234,
    PORT_PCI_DEVICE = 0x5350,
    PORT_PCI_SLOT = 1,

    // BAR 0 has 32-bit registers, and BAR 1 the buffer.
    PORT_REGISTER_BYTES = 4096,
    PORT_BUFFER_BYTES = 65536,
    PORT_REGISTER_DOORBELL = 0, // write a frame's header
    PORT_REGISTER_BOOTS = 4,    // read the number of PORT_BOOT frames so far

    // A frame of pages holds PORT_PAGE_COUNT log pages, from PORT_FIRST_PAGE on. Each is padded
    // with zeros to PORT_PAGE_BYTES, except for PORT_LONG_PAGE, which has more room.
    PORT_FIRST_PAGE = 0xd0,
    PORT_PAGE_COUNT = 16,
    PORT_PAGE_BYTES = 4096,
    PORT_LONG_PAGE = 0xdd,
    PORT_LONG_PAGE_BYTES = 56 << 10,
    PORT_PAGES_BYTES = (PORT_PAGE_COUNT - 1) * PORT_PAGE_BYTES + PORT_LONG_PAGE_BYTES,

    PORT_MOST_DRIVES = 16,
};

// A frame is a header and its payload. Numbers are little-endian.
enum port_kind {
    // From the guest.
    PORT_BOOT,      // init has started; the payload is the kernel's release
    PORT_HEARTBEAT, // the guest's kernel is still alive
    PORT_FAILURE,   // init cannot go on; the payload is the reason
    PORT_START,     // the user's command is about to start
    PORT_STDOUT,    // the command's output
    PORT_STDERR,
    PORT_EXIT,      // the command has ended and its writes are synced; one byte of status
    PORT_FILE_DATA, // a piece of the next file of --get
    PORT_FILE_END,  // that file is complete; or, if there is a payload, why it is not
    PORT_POWER_CUT, // the guest asks for a power cut
    PORT_GUEST_KINDS,

    // From a drive, whose number is in the header. The guest cannot send these.
    PORT_PREPARING = PORT_GUEST_KINDS, // prefill, age or image: two u64, bytes done and in all
    PORT_READY,                        // the drive is running
    PORT_PAGES,    // before PORT_READY, PORT_START, PORT_EXIT and QEMU's exit: the log pages
    PORT_COUNTERS, // before some heartbeats: the first of those pages alone
    // With explain=on, when the guest has read the counters: the pages as they were then. So the
    // host can explain what the guest measured, while the guest knows nothing of it.
    PORT_MARK,
    PORT_LIVE, // the pages, when `ssdlab vm` has asked for them with a byte on the port's ask-fd
};

// Where a page starts among the pages of a frame. For the id after the last, where they end.
static inline uint32_t port_page_offset(unsigned id)
{
    return (id - PORT_FIRST_PAGE) * PORT_PAGE_BYTES +
           (id > PORT_LONG_PAGE ? PORT_LONG_PAGE_BYTES - PORT_PAGE_BYTES : 0);
}

// A header is 32 bits: the drive in bits 31:28, the kind in bits 27:24, and the payload's length in
// the rest.
static inline uint32_t port_header(enum port_kind kind, uint32_t payload_bytes)
{
    return (uint32_t)kind << 24 | payload_bytes;
}

static inline uint32_t port_header_of_drive(unsigned drive, enum port_kind kind,
                                            uint32_t payload_bytes)
{
    return (uint32_t)drive << 28 | port_header(kind, payload_bytes);
}

static inline unsigned port_header_drive(uint32_t header)
{
    return header >> 28;
}

static inline unsigned port_header_kind(uint32_t header)
{
    return header >> 24 & 0xf;
}

static inline uint32_t port_header_bytes(uint32_t header)
{
    return header & 0xffffff;
}
