// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/inspect/saved_drive.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/check.h"
#include "hostif/core/record.h"

// Nothing is written here, but a drive of placement=future does not open without this.
static uint64_t foresee_nothing(void *foresight, uint32_t unit, bool is_trim)
{
    (void)foresight;
    (void)unit;
    (void)is_trim;
    return UINT64_MAX;
}

// With data=none the drive's bytes are checked as they are read, and take no memory.
static struct ftl *firmware_open(const char *path, const char *plugin, struct problem *problem)
{
    struct settings_source given = {0};
    struct settings settings;
    if (access(path, R_OK) != 0) {
        problem_set(problem, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    bool ok = settings_source_set(&given, LAYER_OPTION, "state", path, problem) &&
              settings_source_set(&given, LAYER_OPTION, "state-save", "off", problem) &&
              settings_source_set(&given, LAYER_OPTION, "data", "none", problem) &&
              settings_source_set(&given, LAYER_OPTION, "plugin", plugin ? plugin : "", problem) &&
              ftl_configure(&given, &settings, problem);
    return ok ? ftl_open(&settings, &(struct ftl_hooks){.foresee = foresee_nothing}, problem)
              : NULL;
}

struct saved_drive *saved_drive_open(const char *path, const char *plugin, struct problem *problem)
{
    struct ftl *ftl = firmware_open(path, plugin, problem);
    if (!ftl)
        return NULL;
    struct saved_drive *drive = check_memory(calloc(1, sizeof *drive));
    drive->ftl = ftl;
    subsystem_init(&drive->subsystem, ftl, 0, 0);
    if (!record_load(&drive->subsystem, problem)) {
        saved_drive_close(drive);
        return NULL;
    }
    ftl_stats(ftl, 0, &drive->stats);
    drive->blocks = check_memory(calloc(drive->stats.gauges.blocks, sizeof *drive->blocks));
    for (uint32_t block = 0; block < drive->stats.gauges.blocks; block++)
        drive->blocks[block] = ftl_block(ftl, block);
    return drive;
}

void saved_drive_close(struct saved_drive *drive)
{
    ftl_abandon(drive->ftl);
    free(drive->blocks);
    free(drive);
}
