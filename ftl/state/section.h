// SPDX-License-Identifier: GPL-2.0-or-later
// The frame around each part of a state file, from version 2 on: a tag, the version of that part's
// own format, the length of its contents, the contents, and a checksum.
#pragma once

#include "common/archive.h"

#include <sys/types.h>

struct section {
    char tag[4];
    uint32_t version;
    uint64_t length;
    off_t start; // of its contents, in the file
};

// The contents go through the archive between these two calls. When saving, `version` is written.
// When loading, it is the newest that the caller knows, and the result has the file's. The checksum
// is found good before any of the contents are read.
struct section section_begin(struct archive *archive, const char tag[4], uint32_t version);
void section_end(struct archive *archive, struct section *section);
