// SPDX-License-Identifier: GPL-2.0-or-later
// `state=FILE`: the whole drive in a file. docs/reference/state-file.md gives the format.
#pragma once

#include "ftl/drive.h"
#include "ftl/state/header.h"

// Reads what follows the header into a drive that has just been made. The result says only that the
// file could be read; the drive's structure must still be verified.
bool state_load(struct ftl *ftl, struct archive *archive, uint32_t version,
                struct problem *problem);

// Saves the drive, which must be idle. Its `state_target` must be open.
bool state_save(struct ftl *ftl, struct problem *problem);
