// SPDX-License-Identifier: GPL-2.0-or-later
// Get Features and Set Features. Only FDP's two are saved.
#pragma once

#include "hostif/core/command.h"

enum {
    FEATURE_IDS = 256
};

// Each returns a status. A getter leaves the value in the command's result, and `initial` asks it
// for the default.
typedef uint16_t feature_getter(struct command *command, bool initial);
typedef uint16_t feature_setter(struct command *command, uint32_t value);

// A row of a table of features. A transport has such a table for the features of its own.
struct feature_type {
    feature_getter *get;
    feature_setter *set;
    bool per_namespace;
    bool is_saved;                                      // whether or not the host asks for that
    bool (*offered)(const struct subsystem *subsystem); // NULL: by every drive
};

// What a controller reset does to the features that every transport has.
void features_reset(struct controller *controller);

command_handler features_get;
command_handler features_set;

// The log page that lists them. `log` starts zeroed.
void features_effects_log(const struct subsystem *subsystem,
                          struct nvme_fid_supported_effects_log *log);
