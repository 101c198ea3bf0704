// SPDX-License-Identifier: GPL-2.0-or-later
// Whole-file operations for the file workloads. Each opens and closes its file.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// What a file holds: the start of the pattern that `tag` names.
struct content {
    uint64_t tag;
    uint64_t bytes;
};

struct path {
    char text[64];
};

__attribute__((format(printf, 1, 2))) struct path path_make(const char *format, ...);

void file_create(struct path path, struct content content, bool syncs);

// Adds `bytes` to the file and to `content`.
void file_append(struct path path, struct content *content, uint64_t bytes, bool syncs);

// Both exit if the file is not as `content` says; the second looks only at its size.
void file_read(struct path path, struct content content);
void file_stat(struct path path, struct content content);

// Also an empty folder.
void file_delete(struct path path);

void folder_create(struct path path);
