// SPDX-License-Identifier: GPL-2.0-or-later
// Get Features and Set Features, with which the host reads and changes the controller's settings.
// Dword 10 has the feature's identifier in bits 7:0, and dword 11 has the value to set. Only FDP's
// two features are saved in a state file.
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
    feature_getter *get; // answers Get Features
    feature_setter *set; // answers Set Features
    bool per_namespace;  // it has a value for each namespace
    bool is_saved;       // it is saved, whether or not the host asks for that
    // Whether this drive has it; NULL for always.
    bool (*offered)(const struct subsystem *subsystem);
};

// What a controller reset does to the features that every transport has.
void features_reset(struct controller *controller);

command_handler features_get;
command_handler features_set;

// The Feature Identifiers Supported and Effects log page. `log` starts zeroed.
void features_effects_log(const struct subsystem *subsystem,
                          struct nvme_fid_supported_effects_log *log);
