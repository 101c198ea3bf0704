// SPDX-License-Identifier: GPL-2.0-or-later
// Makes the checksums of a changed state file right again, as someone forging one would.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <zlib.h>

enum {
    STATE_VERSION_OFFSET = 16,
    STATE_SETTINGS_OFFSET = 24, // their length stands just before them
    STATE_FRAME_BYTES = 16,     // a section's tag, version and length
    STATE_CHECKSUM_BYTES = 4
};

// Where what follows the settings and their checksum starts.
static inline size_t state_body_offset(const uint8_t *file)
{
    uint32_t length;
    memcpy(&length, file + STATE_SETTINGS_OFFSET - sizeof length, sizeof length);
    return (size_t)STATE_SETTINGS_OFFSET + length + STATE_CHECKSUM_BYTES;
}

// The length of the contents of the section that starts at `frame`.
static inline uint64_t state_section_length(const uint8_t *frame)
{
    uint64_t length;
    memcpy(&length, frame + STATE_FRAME_BYTES - sizeof length, sizeof length);
    return length;
}

static inline void state_checksum_put(uint8_t *at, uLong checksum)
{
    memcpy(at, &(uint32_t){(uint32_t)checksum}, STATE_CHECKSUM_BYTES);
}

// It stops at the first length that points past the end of the file.
static inline void state_seal(uint8_t *file, size_t size)
{
    size_t at = state_body_offset(file);
    if (at > size)
        return;
    state_checksum_put(file + at - STATE_CHECKSUM_BYTES,
                       crc32_z(0, file, at - STATE_CHECKSUM_BYTES));
    if (file[STATE_VERSION_OFFSET] == 1) {
        state_checksum_put(file + size - STATE_CHECKSUM_BYTES,
                           crc32_z(0, file, size - STATE_CHECKSUM_BYTES));
        return;
    }
    while (size - at >= STATE_FRAME_BYTES + STATE_CHECKSUM_BYTES) {
        uint64_t length = state_section_length(file + at);
        if (length > size - at - STATE_FRAME_BYTES - STATE_CHECKSUM_BYTES)
            return;
        uint8_t *contents = file + at + STATE_FRAME_BYTES;
        state_checksum_put(contents + length,
                           crc32_z(crc32_z(0, contents, length), file + at, STATE_FRAME_BYTES));
        at += STATE_FRAME_BYTES + length + STATE_CHECKSUM_BYTES;
    }
}
