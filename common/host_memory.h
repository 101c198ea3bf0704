// SPDX-License-Identifier: GPL-2.0-or-later
// How much memory the host has left. Linux grants allocations that it cannot back, and later kills
// the process that uses them. Asking before a large allocation turns that into an error message.
#pragma once

#include <stdint.h>

// The least of what the machine and this process's control groups have left; UINT64_MAX if unknown.
uint64_t host_memory_available_bytes(void);
