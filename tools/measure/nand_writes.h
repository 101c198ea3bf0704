// SPDX-License-Identifier: GPL-2.0-or-later
// What a drive says that it has written to NAND, in the OCP's SMART log page (C0h).
#pragma once

#include "tools/replay/target.h"

// All such bytes in the drive's life; NAN if it has no such page.
double nand_writes_bytes(const struct target *target);
