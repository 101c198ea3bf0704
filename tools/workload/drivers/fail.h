// SPDX-License-Identifier: GPL-2.0-or-later
// How a driver gives up: it says why, and ends at once with status 1.
//
// exit(3) and err(3) will not do once there are threads. They run the destructors of a library such
// as RocksDB while its threads still use what is destroyed, and the driver may then die by a
// signal.
#pragma once

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

// The same, with the words for `errno` added.
_Noreturn void fail_with_errno(const char *format, ...) __attribute__((format(printf, 1, 2)));
