// SPDX-License-Identifier: GPL-2.0-or-later
// Linux grants memory that it does not have, and kills a process that then uses it. Asking first
// turns that into an error.
#pragma once

#include <stdint.h>

// The least of what the machine and this process's control groups have left; UINT64_MAX if unknown.
uint64_t host_memory_available_bytes(void);
