// SPDX-License-Identifier: GPL-2.0-or-later
// `sim --fit`: sizes the drive so that its capacity is just the pages that a trace writes, or all
// that it touches. The method is that of Yadgar et al.
#pragma once

#include "common/settings.h"

struct trace_fit {
    const char *verb;                // "writes" or "touches", for messages; the caller sets it
    double wanted_over_provisioning; // before rounding to whole blocks
    bool was_enlarged;               // the default spare was too little for so small a drive
};

// Call this before the trace is read. It makes the paper's one die and 4 KiB pages the defaults,
// unless the user gave a size or a profile, and sets `unit_bytes` to the unit in which the trace's
// footprint must be counted.
bool trace_fit_prepare(struct settings_source *given, uint64_t *unit_bytes,
                       struct problem *problem);

// As ftl_configure(), for a drive whose capacity is so many units.
bool trace_fit_configure(struct trace_fit *fit, struct settings_source *given, uint64_t units,
                         struct settings *settings, struct problem *problem);
