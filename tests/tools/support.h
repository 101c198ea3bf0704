// SPDX-License-Identifier: GPL-2.0-or-later
// What the tests of the tools share.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "hostif/vendor_format.h"

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

// A group's set-up and tear-down: the tests run in an empty folder.
int scratch_enter(void **state);
int scratch_leave(void **state);

void file_put_bytes(const char *path, const void *bytes, size_t length);
void file_put(const char *path, const char *text);

// The text lasts until the next call.
const char *file_get(const char *path);

// A drive with the default settings that has done nothing.
void snapshot_make_idle(struct snapshot *snapshot);
