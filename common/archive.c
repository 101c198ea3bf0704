// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/archive.h"

#include "common/arithmetic.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "numbers are stored as they lie in memory");

enum {
    PIECE_BYTES = 4096
};

bool archive_fail(struct archive *archive, const char *cause)
{
    if (!archive->failed)
        problem_set(&archive->problem, "%s", cause);
    archive->failed = true;
    return false;
}

void archive_bytes(struct archive *archive, void *bytes, size_t count)
{
    if (!archive->failed) {
        size_t moved = archive->loading ? fread(bytes, 1, count, archive->file)
                                        : fwrite(bytes, 1, count, archive->file);
        if (moved < count)
            archive_fail(archive, ferror(archive->file) ? strerror(errno)
                                                        : "it is damaged: it ends too soon");
    }
    archive->bytes += count;
    if (!archive->failed)
        archive->checksum = (uint32_t)crc32_z(archive->checksum, bytes, count);
    else if (archive->loading)
        memset(bytes, 0, count);
}

void archive_bool(struct archive *archive, bool *value)
{
    uint8_t byte = *value;
    archive_bytes(archive, &byte, 1);
    *value = byte != 0;
}

void archive_u32(struct archive *archive, uint32_t *value)
{
    archive_bytes(archive, value, sizeof *value);
}

void archive_u64(struct archive *archive, uint64_t *value)
{
    archive_bytes(archive, value, sizeof *value);
}

void archive_u64s(struct archive *archive, uint64_t *values, size_t count)
{
    archive_bytes(archive, values, count * sizeof *values);
}

static uint64_t bound_check(struct archive *archive, uint64_t value, uint64_t bound)
{
    if (value < bound)
        return value;
    archive_fail(archive, "it is damaged: a number is out of range");
    return 0;
}

uint32_t archive_below(struct archive *archive, uint32_t value, uint64_t bound)
{
    archive_u32(archive, &value);
    return (uint32_t)bound_check(archive, value, bound);
}

uint64_t archive_below_u64(struct archive *archive, uint64_t value, uint64_t bound)
{
    archive_u64(archive, &value);
    return bound_check(archive, value, bound);
}

void archive_sparse(struct archive *archive, void *bytes, size_t count)
{
    static const uint8_t zeros[PIECE_BYTES];
    for (size_t at = 0; at < count && !archive->failed; at += PIECE_BYTES) {
        uint8_t *piece = (uint8_t *)bytes + at;
        size_t length = min_u64(PIECE_BYTES, count - at);
        bool present = !archive->loading && memcmp(piece, zeros, length) != 0;
        archive_bool(archive, &present);
        if (present)
            archive_bytes(archive, piece, length);
    }
}

void archive_skip(struct archive *archive, uint64_t count)
{
    uint8_t piece[16 * PIECE_BYTES];
    for (uint64_t left = count; left > 0 && !archive->failed; left -= min_u64(left, sizeof piece))
        archive_bytes(archive, piece, min_u64(left, sizeof piece));
}

void archive_checksum(struct archive *archive)
{
    uint32_t expected = archive->checksum, found = expected;
    archive_u32(archive, &found);
    if (found != expected)
        archive_fail(archive, "it is damaged: its checksum is wrong");
}
