// SPDX-License-Identifier: GPL-2.0-or-later
// A drive that has been loaded from a state file, only to be looked at.
#pragma once

#include "hostif/core/subsystem.h"

struct saved_drive {
    struct ftl *ftl;
    struct subsystem subsystem; // which has the namespaces
    struct drive_stats stats;
    struct block_report *blocks; // stats.gauges.blocks of them
};

// Loading checks the file's checksums and then the drive's whole structure, so NULL with a problem
// is also the verdict on a damaged file. The file is never written.
struct saved_drive *saved_drive_open(const char *path, const char *plugin, struct problem *problem);
void saved_drive_close(struct saved_drive *drive);
