// SPDX-License-Identifier: GPL-2.0-or-later
// The start of a state file: its version, the drive's settings and its streams. These must be known
// before the drive can be made, so they are read apart from the rest.
#pragma once

#include "common/archive.h"
#include "ftl/blocks/layout.h"

enum {
    STATE_VERSION = 2
};

struct state_header {
    uint32_t version; // 0 if there is no file
    struct settings settings;
    struct layout streams; // only its streams are set, and version 1 has none
};

void state_header_write(struct archive *archive, const struct layout *layout);

// Opens the file, reads its header, and enters its settings in `source`, where those that the user
// gave override them. A missing file is no failure; `archive->file` is then NULL. Otherwise the
// caller closes it, whatever the result.
bool state_header_read(struct archive *archive, const char *path, struct state_header *header,
                       struct settings_source *source, struct problem *problem);

// Refuses settings that the saved drive cannot take on.
bool state_settings_check(const struct settings *settings, const struct settings *saved,
                          struct problem *problem);

// Says that the problem is one of loading this file. Returns false.
bool state_refuse(const char *path, struct problem *problem);
