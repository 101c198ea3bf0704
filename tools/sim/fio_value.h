// SPDX-License-Identifier: GPL-2.0-or-later
// Parses the values of fio's options by fio's rules, which differ from those of common/quantity.h.
#pragma once

#include "tools/sim/job_spec.h"

// A size, or a whole percentage of something. One of the two is zero.
struct fio_extent {
    uint64_t bytes;
    uint64_t percent;
};

// To fio, k and kb are 1024 but kib is 1000.
bool fio_parse_number(const char *text, uint64_t *number, struct problem *problem);
bool fio_parse_extent(const char *text, struct fio_extent *extent, struct problem *problem);

// `plain_ns` is the unit of a number that is written without one.
bool fio_parse_time(const char *text, uint64_t plain_ns, uint64_t *ns, struct problem *problem);

// One direction's part of bs, bsrange and bssplit.
typedef bool fio_sizes_parser(char *text, struct job_sizes *sizes, struct problem *problem);
fio_sizes_parser fio_parse_size, fio_parse_size_range, fio_parse_size_split;

// Parses a list of the form "read,write,trim". The last part also applies to the directions after
// it, and an empty part leaves its direction as it was.
bool fio_parse_directions(const char *text, fio_sizes_parser *parser,
                          struct job_sizes sizes[JOB_DIRECTIONS], struct problem *problem);

// The same for numbers.
bool fio_parse_numbers(const char *text, uint64_t numbers[JOB_DIRECTIONS], struct problem *problem);
