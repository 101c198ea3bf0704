// SPDX-License-Identifier: GPL-2.0-or-later
// What the tests of the tools share.
#pragma once

#include <stdio.h>

#include "hostif/logs/vendor_format.h"
#include "tests/testing.h"

// A group's set-up and tear-down: the tests run in an empty folder.
int scratch_enter(void **state);
int scratch_leave(void **state);

void file_put_bytes(const char *path, const void *bytes, size_t length);
void file_put(const char *path, const char *text);

// The text lasts until the next call.
const char *file_get(const char *path);

// A drive with the default settings that has done nothing.
void snapshot_make_idle(struct snapshot *snapshot);
