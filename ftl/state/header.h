// SPDX-License-Identifier: GPL-2.0-or-later
// The header of a state file: its version, the drive's settings and its streams. These must be
// known before the drive can be made, so they are read apart from the rest.
#pragma once

#include "common/archive.h"
#include "ftl/blocks/layout.h"

enum {
    STATE_VERSION = 2
};

struct state_header {
    uint32_t version;         // 0 if there is no file
    struct settings settings; // as the drive was saved with them
    struct layout streams;    // only its streams are set; a file of version 1 has none
};

void state_header_write(struct archive *archive, const struct layout *layout);

// Opens the file, reads its header, and enters its settings in `source`, where those that the user
// gave override them. A missing file is no failure, and `archive->file` is then NULL. Otherwise the
// caller must close that file, whatever the result.
bool state_header_read(struct archive *archive, const char *path, struct state_header *header,
                       struct settings_source *source, struct problem *problem);

// Refuses settings that the saved drive cannot take on, such as another geometry.
bool state_settings_check(const struct settings *settings, const struct settings *saved,
                          struct problem *problem);

// Prefixes the problem with "state: cannot load PATH: ". Returns false.
bool state_refuse(const char *path, struct problem *problem);
