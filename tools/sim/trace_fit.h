// SPDX-License-Identifier: GPL-2.0-or-later
// --fit: a drive whose capacity is the pages that a trace writes, or all that it touches, sized as
// by Yadgar et al.
#pragma once

#include "common/settings.h"

struct trace_fit {
    const char *verb; // for messages: what the trace does to the pages that are kept
    double wanted_over_provisioning;
    bool was_enlarged; // the default spare was too little for so small a drive
};

// Before the trace is read: puts the paper's one die and 4 KiB pages under the user's settings,
// and gives the unit by which the trace is to be counted.
bool trace_fit_prepare(struct settings_source *given, uint64_t *unit_bytes,
                       struct problem *problem);

// Takes the place of ftl_configure().
bool trace_fit_configure(struct trace_fit *fit, struct settings_source *given, uint64_t units,
                         struct settings *settings, struct problem *problem);
