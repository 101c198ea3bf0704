// SPDX-License-Identifier: GPL-2.0-or-later
// What libnvme leaves out of the specification (queue entries, SGL descriptors, whole statuses),
// and this controller's limits.
#pragma once

#include <endian.h>
#include <nvme/types.h>
#include <stdint.h>
#include <string.h>

enum {
    PROTOCOL_VERSION = 0x00020000,
    // What Identify reports as the vendor and the subsystem vendor: QEMU's range of identifiers.
    CONTROLLER_PCI_VENDOR = 0x1b36,
    CONTROLLER_PCI_SUBSYSTEM_VENDOR = 0x1af4,
    ADMIN_QUEUE = 0,
    IO_QUEUES = 64,
    QUEUE_IDS = IO_QUEUES + 1,
    ABORTS_MAX = 4, // what Identify promises; more do no harm
    READY_TIMEOUT_HALF_SECONDS = 20,
    QUEUE_ENTRIES_MAX = 4096,
    SUBMISSION_SHIFT = 6, // log2 of the size of an entry
    COMPLETION_SHIFT = 4,
    MEMORY_PAGE_SHIFT = 12, // the smallest; CC.MPS and MDTS count from it
    MEMORY_PAGE_SIZES = 5,  // 4 KiB to 64 KiB
    TRANSFER_MDTS = 9,
    TRANSFER_MAX_BYTES = 1 << (MEMORY_PAGE_SHIFT + TRANSFER_MDTS),
    DOORBELL_BASE = 0x1000,
    DOORBELL_PAIR_BYTES = 8, // a submission queue's tail, then a completion queue's head
};

// A submission queue entry: little-endian in the guest's memory, in our byte order once fetched.
struct submission {
    uint8_t opcode;
    uint8_t flags; // FUSE in bits 1:0, PSDT in bits 7:6
    uint16_t id;
    uint32_t nsid;
    uint32_t cdw2, cdw3;
    uint64_t metadata;
    uint64_t pointer[2]; // PRP entries 1 and 2, or one SGL descriptor
    uint32_t cdw10, cdw11, cdw12, cdw13, cdw14, cdw15;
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

struct completion_entry {
    __le64 result;
    __le16 sq_head;
    __le16 sq_id;
    __le16 command_id;
    __le16 status; // the phase tag in bit 0, the status above it
};
_Static_assert(sizeof(struct completion_entry) == 1 << COMPLETION_SHIFT, "likewise");

// What PSDT says of the data pointer. The two kinds of SGL differ only in their metadata pointer.
enum pointer_type {
    POINTER_PRP,
    POINTER_SGL,
    POINTER_SGL_WITH_METADATA_SGL,
    POINTER_RESERVED,
};

// An SGL descriptor's last byte: its type, and the subtype that makes its first field an address.
enum sgl_kind {
    SGL_DATA = 0x00,
    SGL_SEGMENT = 0x20,
    SGL_LAST_SEGMENT = 0x30,
};

// A status is the completion's field without the phase tag. These make one of a code that would
// come again if the command were sent again, and so set Do Not Retry.
#define REFUSED(code) ((uint16_t)(NVME_SC_DNR | (code)))
#define REFUSED_SPECIFIC(code) REFUSED(NVME_SCT_CMD_SPECIFIC << NVME_SCT_SHIFT | (code))
#define REFUSED_MEDIA(code) REFUSED(NVME_SCT_MEDIA << NVME_SCT_SHIFT | (code))
#define STATUS_OK ((uint16_t)NVME_SC_SUCCESS)
#define STATUS_INVALID_FIELD REFUSED(NVME_SC_INVALID_FIELD)
#define STATUS_INVALID_NAMESPACE REFUSED(NVME_SC_INVALID_NS)
#define STATUS_TRANSFER_ERROR REFUSED(NVME_SC_DATA_XFER_ERROR)
// Ours, never posted: the command stays outstanding until something else completes it.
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

// Fills one of the specification's 16-byte counts.
static inline void le128_put(uint8_t field[16], uint64_t value)
{
    const uint64_t halves[2] = {htole64(value), 0};

    memcpy(field, halves, sizeof(halves));
}

// Fills one of its ASCII fields, which are padded with spaces and have no NUL.
static inline void ascii_put(char *field, size_t bytes, const char *text)
{
    for (size_t i = 0; i < bytes; i++)
        field[i] = (char)(*text != '\0' ? *text++ : ' ');
}
