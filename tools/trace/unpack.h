// SPDX-License-Identifier: GPL-2.0-or-later
// Decompresses a stream of bytes. It takes gzip, bzip2, xz, zstd, and a tar or zip archive of one
// file, nested in any order. They are recognized by their content, and not by a file's name.
#pragma once

#include "common/text.h"

struct unpacker;

// `name` is for messages, and must outlive the unpacker.
struct unpacker *unpacker_open(const char *name, text_source *source, void *context,
                               struct problem *problem);
void unpacker_close(struct unpacker *unpacker);

// The first 512 bytes of what is inside, padded with zeros.
const unsigned char *unpacker_first_bytes(const struct unpacker *unpacker);

// A text_source whose context is the unpacker. It ends only once every checksum has been checked.
ssize_t unpacker_read(void *unpacker, void *buffer, size_t size, struct problem *problem);
