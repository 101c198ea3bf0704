// SPDX-License-Identifier: GPL-2.0-or-later
// For the few functions that run for every unit, where profiles show the compiler's choice is
// wrong.
#pragma once

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NOT_INLINE __attribute__((noinline))
#define SELDOM __attribute__((noinline, cold))
