// SPDX-License-Identifier: GPL-2.0-or-later
// A command's data buffer in the guest's memory, where it is scattered. The command's data pointer
// describes it in one of two ways, and both are turned into one list of segments:
//
//   PRPs     a list of memory pages. Only the first may be entered at an offset. The command holds
//            the first entry, and either the second or the address of a list of the rest.
//   an SGL   a list of descriptors, each with any address and length. The command holds the first
//            descriptor, which may point to an array of further ones.
//
// The data pointer is read once, whole, before any data moves. So a malformed one fails a command
// that has done nothing yet, and a guest that rewrites it meanwhile gains nothing.
#pragma once

#include "hostif/core/protocol.h"
#include "hostif/pci/machine.h"

// Enough for the largest transfer in 512-byte pieces. Also the most descriptors in an SGL.
enum {
    TRANSFER_MAX_SEGMENTS = TRANSFER_MAX_BYTES / 512
};

// A piece of the buffer that is contiguous in the guest's memory.
struct transfer_segment {
    uint64_t address; // in the guest's memory
    uint32_t start;   // offset in the buffer
    uint32_t bytes;   // its length
};

struct transfer {
    const struct pci_machine *machine; // reaches the guest's memory
    uint32_t page_bytes;               // the memory page size that the guest chose
    uint32_t bytes;                    // described so far
    uint32_t count;                    // of segments; neighbours in the guest's memory are merged
    uint32_t cursor;                   // the segment last used, where the next search starts
    struct transfer_segment segments[TRANSFER_MAX_SEGMENTS]; // in the buffer's order
};

// Reads the command's data pointer as describing a buffer of `bytes`, and returns a status.
uint16_t transfer_begin(struct transfer *transfer, const struct submission *submission,
                        uint32_t bytes);

// Where a byte of the buffer lies in the guest's memory.
uint64_t transfer_address(struct transfer *transfer, uint32_t offset);

// Copy a range of the buffer, which must lie inside it. False when the DMA failed.
bool transfer_read(struct transfer *transfer, uint32_t offset, void *to, uint32_t bytes);
bool transfer_write(struct transfer *transfer, uint32_t offset, const void *from, uint32_t bytes);
