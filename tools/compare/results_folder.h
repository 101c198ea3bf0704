// SPDX-License-Identifier: GPL-2.0-or-later
// The folder where finished runs are kept: ID.json for a result and ID.log for what the run
// printed. Any number of comparisons, on any number of machines, may use one at the same time.
#pragma once

#include "tools/compare/runs.h"
#include "tools/result/json.h"

struct kept_path {
    char text[PATH_MAX];
};

// Makes the folder if it is missing, and checks that it can be written.
bool results_folder_prepare(const char *folder, struct problem *problem);

// `ending` is "json", "log", "trace" for a recording, or "job" for what a launcher's job printed.
struct kept_path results_folder_path(const char *folder, const struct run *run, const char *ending);

// The run's result. NULL if there is none, or if the file is damaged or is that of another run.
struct json_object *results_folder_load(const char *folder, const struct run *run);

// Marks the result as this run's, and writes it whole or not at all.
bool results_folder_keep(const char *folder, const struct run *run, struct json_object *result,
                         struct problem *problem);

bool results_folder_forget(const char *folder, const struct run *run, struct problem *problem);
