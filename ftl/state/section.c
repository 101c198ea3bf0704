// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/state/section.h"

#include <errno.h>
#include <string.h>

enum {
    FRAME_BYTES = 16, // before the contents
    CHECKSUM_BYTES = 4
};

static void frame_serialize(struct archive *archive, struct section *section)
{
    archive_bytes(archive, section->tag, sizeof section->tag);
    archive_u32(archive, &section->version);
    archive_u64(archive, &section->length);
}

static void seek(struct archive *archive, off_t offset)
{
    if (!archive->failed && fseeko(archive->file, offset, SEEK_SET) != 0)
        archive_fail(archive, strerror(errno));
}

// The checksum covers the contents and then the frame, in that order, since the frame's length is
// known only once the contents are written. The archive must stand at the end of the contents, and
// is left just past the checksum.
static void checksum_serialize(struct archive *archive, struct section *section)
{
    off_t end = section->start + (off_t)section->length;
    seek(archive, section->start - FRAME_BYTES);
    frame_serialize(archive, section);
    seek(archive, end);
    archive_checksum(archive);
}

// Reads through a section to verify its checksum, and checks its tag and its version.
static void section_check(struct archive *archive, const struct section *found, const char tag[4],
                          uint32_t newest)
{
    struct problem cause;
    struct section copy = *found;
    archive_skip(archive, found->length);
    if (!archive->failed)
        checksum_serialize(archive, &copy);
    if (memcmp(found->tag, tag, sizeof found->tag) != 0)
        problem_set(&cause, "it has another section where %.4s should be; use a newer ssdlab", tag);
    else if (found->version > newest)
        problem_set(&cause,
                    "its section %.4s is of version %u, and this ssdlab reads up to %u; use a "
                    "newer ssdlab",
                    tag, found->version, newest);
    else
        return;
    archive_fail(archive, cause.text);
}

struct section section_begin(struct archive *archive, const char tag[4], uint32_t version)
{
    struct section section = {.version = version};
    memcpy(section.tag, tag, sizeof section.tag);
    frame_serialize(archive, &section);
    section.start = ftello(archive->file);
    archive->checksum = 0;
    if (archive->loading) {
        section_check(archive, &section, tag, version);
        seek(archive, section.start);
    }
    archive->bytes = 0;
    return section;
}

void section_end(struct archive *archive, struct section *section)
{
    if (!archive->loading) {
        section->length = archive->bytes;
        checksum_serialize(archive, section);
        return;
    }
    if (archive->bytes != section->length) {
        struct problem cause;
        problem_set(&cause,
                    "its section %.4s is not of the length that version %u has here; it is "
                    "damaged, or from a modified ssdlab or plug-in",
                    section->tag, section->version);
        archive_fail(archive, cause.text);
    }
    archive_skip(archive, CHECKSUM_BYTES);
}
