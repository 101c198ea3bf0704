// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of the NVMe specification that libnvme's header leaves out (queue entries, SGL
// descriptors, whole statuses), and this controller's limits.
//
// The host writes a command to a submission queue (SQ), and the controller answers in a completion
// queue (CQ). Queue 0 takes the admin commands, and the others take I/O. The specification's short
// names, as hostif/ uses them:
//
//   dword, CDWn   32 bits; command dword n. Dwords 10 to 15 hold a command's arguments
//   namespace     a range of logical blocks, which the host sees as one disk. Its number is an NSID
//   LBA           logical block address. SLBA is a command's starting LBA, and NLB its number of
//                 logical blocks
//   PRP, SGL      Physical Region Page and Scatter Gather List: two ways to describe a data buffer
//   FUA           Force Unit Access: the command must not complete from a volatile cache
//   MDTS          Maximum Data Transfer Size
//   CSI           Command Set Identifier: NVM for conventional namespaces, ZNS for zoned ones
//   FDP           Flexible Data Placement (fdp/handles.h)
//
// Many counts are "0's based": the field holds the count less one. That is the reason for the + 1
// and - 1 around them.
#pragma once

#include <endian.h>
#include <nvme/types.h>
#include <stdint.h>
#include <string.h>

enum {
    PROTOCOL_VERSION = 0x00020000, // NVMe 2.0
    // What Identify reports as the vendor and the subsystem vendor: QEMU's range of identifiers.
    CONTROLLER_PCI_VENDOR = 0x1b36,
    CONTROLLER_PCI_SUBSYSTEM_VENDOR = 0x1af4,
    ADMIN_QUEUE = 0,
    IO_QUEUES = 64, // the most that `io-queues` can be
    QUEUE_IDS = IO_QUEUES + 1,
    ABORTS_MAX = 4, // Abort commands at once, as Identify promises; more do no harm
    READY_TIMEOUT_HALF_SECONDS = 20, // how long the host should wait for the controller to be ready
    QUEUE_ENTRIES_MAX = 4096,
    SUBMISSION_SHIFT = 6,   // log2 of the bytes in a submission queue entry
    COMPLETION_SHIFT = 4,   // the same for a completion queue entry
    MEMORY_PAGE_SHIFT = 12, // log2 of the smallest memory page; CC.MPS and MDTS count from it
    MEMORY_PAGE_SIZES = 5,  // 4 KiB to 64 KiB
    TRANSFER_MDTS = 9,      // log2 of the largest transfer in such pages: 2 MiB
    TRANSFER_MAX_BYTES = 1 << (MEMORY_PAGE_SHIFT + TRANSFER_MDTS),
    DOORBELL_BASE = 0x1000,  // the offset of the first doorbell among the registers
    DOORBELL_PAIR_BYTES = 8, // a submission queue's tail, then a completion queue's head
};

// A submission queue entry: little-endian in the guest's memory, in our byte order once fetched.
struct submission {
    uint8_t opcode;      // which command it is, within the admin or the I/O set
    uint8_t flags;       // bits 1:0 are FUSE (fused operation), and 7:6 PSDT (enum pointer_type)
    uint16_t id;         // the host's identifier for the command, which its completion repeats
    uint32_t nsid;       // the namespace
    uint32_t cdw2, cdw3; // unused here
    uint64_t metadata;   // the address of the metadata; unused, since no format has any
    uint64_t pointer[2]; // the data: PRP entries 1 and 2, or one SGL descriptor
    uint32_t cdw10, cdw11, cdw12, cdw13, cdw14, cdw15; // their meaning depends on the opcode
};
_Static_assert(sizeof(struct submission) == 1 << SUBMISSION_SHIFT, "fixed by the specification");

static inline void submission_from_little_endian(struct submission *submission)
{
    submission->id = le16toh(submission->id);
    submission->nsid = le32toh(submission->nsid);
    submission->pointer[0] = le64toh(submission->pointer[0]);
    submission->pointer[1] = le64toh(submission->pointer[1]);
    submission->cdw10 = le32toh(submission->cdw10);
    submission->cdw11 = le32toh(submission->cdw11);
    submission->cdw12 = le32toh(submission->cdw12);
    submission->cdw13 = le32toh(submission->cdw13);
    submission->cdw14 = le32toh(submission->cdw14);
    submission->cdw15 = le32toh(submission->cdw15);
}

// A completion queue entry, as it lies in the guest's memory.
struct completion_entry {
    __le64 result;     // dwords 0 and 1, whose meaning depends on the command
    __le16 sq_head;    // how far the controller has read the submission queue
    __le16 sq_id;      // the submission queue that the command came from
    __le16 command_id; // the `id` of its entry there
    __le16 status;     // the phase tag (pci/queues.h) in bit 0, the status above it
};
_Static_assert(sizeof(struct completion_entry) == 1 << COMPLETION_SHIFT, "likewise");

// The values of PSDT (PRP or SGL for Data Transfer). The two kinds of SGL differ only in their
// metadata pointer.
enum pointer_type {
    POINTER_PRP,
    POINTER_SGL,
    POINTER_SGL_WITH_METADATA_SGL,
    POINTER_RESERVED,
};

// An SGL descriptor's last byte: its type, and the subtype that makes its first field an address.
enum sgl_kind {
    SGL_DATA = 0x00,         // a piece of the data buffer
    SGL_SEGMENT = 0x20,      // a further array of descriptors
    SGL_LAST_SEGMENT = 0x30, // the last such array
};

// A status is the completion's field without the phase tag: a status code (SC), its type (SCT), and
// the bits More and Do Not Retry (DNR). The REFUSED macros make the status of a command that would
// fail again if it were repeated, and so set DNR. They are for the three types of code: generic,
// specific to the command, and media errors.
#define REFUSED(code) ((uint16_t)(NVME_SC_DNR | (code)))
#define REFUSED_SPECIFIC(code) REFUSED(NVME_SCT_CMD_SPECIFIC << NVME_SCT_SHIFT | (code))
#define REFUSED_MEDIA(code) REFUSED(NVME_SCT_MEDIA << NVME_SCT_SHIFT | (code))
#define STATUS_OK ((uint16_t)NVME_SC_SUCCESS)
#define STATUS_INVALID_FIELD REFUSED(NVME_SC_INVALID_FIELD)
#define STATUS_INVALID_NAMESPACE REFUSED(NVME_SC_INVALID_NS)
#define STATUS_TRANSFER_ERROR REFUSED(NVME_SC_DATA_XFER_ERROR)
// A status of FDP that libnvme does not name.
#define STATUS_FDP_DISABLED REFUSED(0x29)
// Not NVMe's, and never posted: the command stays outstanding until something else completes it.
#define STATUS_HELD ((uint16_t)0xffff)

// Bits `high` to `low` of a dword, numbered as in the specification's figures.
static inline uint32_t bits(uint32_t dword, unsigned high, unsigned low)
{
    return (dword >> low) & (UINT32_MAX >> (31 - high + low));
}

static inline bool bit(uint32_t dword, unsigned position)
{
    return bits(dword, position, position);
}

static inline enum pointer_type submission_pointer_type(const struct submission *submission)
{
    return (enum pointer_type)bits(submission->flags, 7, 6);
}

static inline uint64_t dwords_join(uint32_t low, uint32_t high)
{
    return (uint64_t)high << 32 | low;
}

// SLBA, which the I/O commands that name a block have in dwords 10 and 11.
static inline uint64_t submission_start_lba(const struct submission *submission)
{
    return dwords_join(submission->cdw10, submission->cdw11);
}

// Fills one of the specification's 16-byte counts.
static inline void le128_put(uint8_t field[16], uint64_t value)
{
    const uint64_t halves[2] = {htole64(value), 0};

    memcpy(field, halves, sizeof(halves));
}

// Fills one of the specification's ASCII fields, which are padded with spaces and have no NUL.
static inline void ascii_put(char *field, size_t bytes, const char *text)
{
    for (size_t i = 0; i < bytes; i++)
        field[i] = (char)(*text != '\0' ? *text++ : ' ');
}
