// SPDX-License-Identifier: GPL-2.0-or-later
// The settings that the host can change while the drive runs.
#include "ftl/drive.h"

struct ftl_tuning ftl_tuning_of(const struct settings *settings)
{
    return (struct ftl_tuning){settings->partial_reads, settings->read_ns, settings->program_ns,
                               settings->erase_ns};
}

struct settings ftl_tuned_settings(const struct ftl *ftl)
{
    struct settings settings = ftl->settings;
    settings.partial_reads = ftl->tuning.partial_reads;
    settings.read_ns = ftl->tuning.read_ns;
    settings.program_ns = ftl->tuning.program_ns;
    settings.erase_ns = ftl->tuning.erase_ns;
    return settings;
}

void ftl_tune(struct ftl *ftl, struct ftl_tuning tuning, uint64_t now_ns)
{
    ftl_catch_up(ftl, now_ns);
    ftl->tuning = tuning;
    ftl->reader.partial = tuning.partial_reads;
    struct settings settings = ftl_tuned_settings(ftl);
    dies_set_times(&ftl->schedule.dies, &settings);
    // Reads that are still queued may now end sooner than was worked out when they came.
    ftl->soonest_completion_ns = 0;
}
