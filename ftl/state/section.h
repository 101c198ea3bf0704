// SPDX-License-Identifier: GPL-2.0-or-later
// A section is the frame around each part of a state file, from version 2 on: a tag, the version of
// that part's own format, the length of its contents, the contents, and a checksum.
#pragma once

#include "common/archive.h"

#include <sys/types.h>

struct section {
    char tag[4];      // four letters, such as NAND, with no NUL
    uint32_t version; // of the format of its contents
    uint64_t length;  // of its contents, in bytes
    off_t start;      // of its contents, in the file
};

// Serialize a section's contents between these two calls. When saving, `version` is written. When
// loading, it is the newest that the caller can read, and the result has the file's. The checksum
// is verified before the caller reads any of the contents.
struct section section_begin(struct archive *archive, const char tag[4], uint32_t version);
void section_end(struct archive *archive, struct section *section);
