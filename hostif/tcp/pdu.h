// SPDX-License-Identifier: GPL-2.0-or-later
// The messages of NVMe/TCP, which it calls protocol data units (PDUs), as they lie on the wire.
//
// A PDU is a header, a digest of the header, padding, data, and a digest of the data. All but the
// header may be absent. A digest is a CRC-32C, and the host chooses whether there are any.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "hostif/core/protocol.h"

// The specification's names for these are in the comments.
enum pdu_type {
    PDU_GREETING = 0,          // ICReq: the host's first PDU
    PDU_GREETING_ANSWER = 1,   // ICResp
    PDU_HOST_ERROR = 2,        // H2CTermReq: the host ends the connection
    PDU_ERROR = 3,             // C2HTermReq: we do
    PDU_COMMAND = 4,           // CapsuleCmd, which may hold the command's data
    PDU_COMPLETION = 5,        // CapsuleResp
    PDU_HOST_DATA = 6,         // H2CData
    PDU_DATA = 7,              // C2HData
    PDU_READY_TO_TRANSFER = 9, // R2T: we ask the host for a command's data
};

enum pdu_flag {
    PDU_HAS_HEADER_DIGEST = 1,
    PDU_HAS_DATA_DIGEST = 2,
    PDU_IS_LAST = 4, // of the PDUs that carry one command's data
};

// The Fatal Error Status of a PDU_ERROR.
enum pdu_error {
    PDU_NO_ERROR,
    PDU_INVALID_FIELD,
    PDU_OUT_OF_SEQUENCE,
    PDU_WRONG_HEADER_DIGEST,
    PDU_DATA_OUT_OF_RANGE,
    PDU_DATA_PAST_LIMIT,
    PDU_UNSUPPORTED_PARAMETER,
};

enum {
    PDU_DIGEST_BYTES = 4,
    PDU_ALIGNMENT_MOST = 31, // the largest value of `alignment` in a greeting
};

// How every header starts.
struct pdu_common {
    uint8_t type;         // enum pdu_type
    uint8_t flags;        // enum pdu_flag
    uint8_t header_bytes; // without the digest
    uint8_t data_offset;  // from the start of the PDU; 0 if it has no data
    __le32 total_bytes;   // of the whole PDU, with its digests
};

// Both the greeting and its answer.
struct pdu_greeting {
    struct pdu_common common; // starts every PDU
    __le16 version;           // of the format of PDUs; only 0 exists
    uint8_t alignment;     // data that is sent to this side starts at a multiple of 4 * (1 + this)
    uint8_t digests;       // those that are wanted or granted, with the bits of enum pdu_flag
    __le32 limit;          // in the answer: the most data in one PDU_HOST_DATA
    uint8_t reserved[112]; // pads it to 128 bytes
};

// Its data is the header of the PDU that caused it.
struct pdu_termination {
    struct pdu_common common; // starts every PDU
    __le16 error;             // the specification's Fatal Error Status
    __le16 information[2];    // the offset of the field at fault, or the wrong digest
    uint8_t reserved[10];     // pads it to 24 bytes
};

struct pdu_command {
    struct pdu_common common; // starts every PDU
    struct submission entry;  // the command, in little-endian order
};

struct pdu_completion {
    struct pdu_common common;      // starts every PDU
    struct completion_entry entry; // the completion, in little-endian order
};

// Data in either direction, and the request for it.
struct pdu_transfer {
    struct pdu_common common; // starts every PDU
    __le16 command_id;        // of the command that the data belongs to
    __le16 tag;               // ours, from the request that this data answers
    __le32 offset;            // in the command's buffer
    __le32 bytes;             // of the data that follows, or that is asked for
    uint8_t reserved[4];      // pads it to 24 bytes
};

_Static_assert(sizeof(struct pdu_greeting) == 128 && sizeof(struct pdu_termination) == 24 &&
                   sizeof(struct pdu_command) == 72 && sizeof(struct pdu_completion) == 24 &&
                   sizeof(struct pdu_transfer) == 24,
               "fixed by the specification");

// It has room for any header with its digest.
union pdu_header {
    uint8_t bytes[sizeof(struct pdu_greeting)]; // as it is received
    struct pdu_common common;                   // its type says which of the rest applies
    struct pdu_greeting greeting;               // the host opens the connection
    struct pdu_termination termination;         // the host ends it for an error
    struct pdu_command command;                 // the host sends a command
    struct pdu_transfer transfer;               // the host sends a write's data
};

// What the two sides have agreed on in their greetings.
struct pdu_terms {
    uint8_t digests;         // PDU_HAS_HEADER_DIGEST and PDU_HAS_DATA_DIGEST
    uint8_t alignment_bytes; // of the data that we send
};

__le32 pdu_digest(const void *bytes, uint32_t count);

// Writes all that comes before a PDU's data: `header`, of which the caller has filled in the type,
// any PDU_IS_LAST and the fields after the common ones; its digest; and padding. Returns the
// length.
uint32_t pdu_put_header(uint8_t *to, struct pdu_common *header, size_t header_bytes,
                        uint32_t data_bytes, struct pdu_terms terms);
