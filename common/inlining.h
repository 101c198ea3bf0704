// SPDX-License-Identifier: GPL-2.0-or-later
// These are for the few functions that run for every unit, where profiles show that the compiler's
// own choice of what to inline is wrong.
#pragma once

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define INLINE_CALLEES __attribute__((flatten))
#define NOT_INLINE __attribute__((noinline))
#define SELDOM __attribute__((noinline, cold))
