// SPDX-License-Identifier: GPL-2.0-or-later
// `state=FILE`: the whole drive in a file. docs/state-file.md gives the format.
#pragma once

#include "common/archive.h"
#include "ftl/ftl.h"

#include <limits.h>

// Lays the file's settings under the user's, if the file exists. `saved` gets them alone, and
// `*exists` says whether there were any.
bool state_settings_add(struct settings_source *source, struct settings *saved, bool *exists,
                        struct problem *problem);

// Refuses settings that the saved drive cannot take on.
bool state_settings_check(const struct settings *settings, const struct settings *saved,
                          struct problem *problem);

// The file that a save goes to before it takes the state file's place. It is made, and locked, at
// the start: a run should not learn at its end that it cannot save.
struct state_target {
    FILE *file; // NULL if nothing will be saved
    char path[PATH_MAX];
    char saving_path[PATH_MAX + sizeof ".saving"];
};

bool state_target_open(struct state_target *target, const struct settings *settings,
                       struct problem *problem);
void state_target_discard(struct state_target *target);

// Into a drive that has just been made. With no file, `*loaded` is false.
bool state_load(struct ftl *ftl, bool *loaded, struct problem *problem);

bool state_save(struct ftl *ftl, struct state_target *target, struct problem *problem);

// The two halves of the body, for state.c. Each runs in both directions.
void state_carry_media(struct archive *archive, struct ftl *ftl);
void state_carry_firmware(struct archive *archive, struct ftl *ftl);
