// SPDX-License-Identifier: GPL-2.0-or-later
// Log page C0h: the extended SMART of the Open Compute Project's (OCP) specification for datacenter
// SSDs. It gives the bytes written to NAND, from which tools work out a real drive's write
// amplification.
#pragma once

#include "hostif/core/subsystem.h"

enum {
    OCP_LOG_BYTES = 512
};

// The identifier that ends the page, by which tools recognise it.
extern const uint8_t ocp_log_guid[16];

// The page starts zeroed. Returns its length.
size_t ocp_log_build(const struct subsystem *subsystem, uint64_t now_ns, uint8_t *page);
