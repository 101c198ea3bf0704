// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/live_drive.h"

bool live_drive_configure(const struct settings_source *given, struct settings *settings,
                          struct problem *problem)
{
    if (!ftl_configure(given, settings, problem))
        return false;
    if (ftl_needs_oracle(settings))
        return problem_set(problem, "temperatures=oracle must know the workload beforehand, which "
                                    "only 'ssdlab sim' does: use temperatures=online");
    return !ftl_needs_foresight(settings) ||
           problem_set(problem,
                       "placement=%s must know the workload beforehand, which only 'ssdlab "
                       "sim' does: record this run with --record, and replay it there",
                       settings->placement);
}
