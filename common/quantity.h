// SPDX-License-Identifier: GPL-2.0-or-later
// Sizes, times and shares as users write them. Letter case and a space before the unit do not
// matter. No quantity is negative. A parser's problem quotes the text and gives an example.
#pragma once

#include "common/problem.h"

#include <stdint.h>

// An amount of I/O, written either as a multiple of the user capacity ("3x") or as a size. At most
// one of the two fields is above zero.
struct amount {
    double drives;  // multiples of the user capacity
    uint64_t bytes; // a size
};

bool quantity_parse_count(const char *text, uint64_t *count, struct problem *problem); // 12
bool quantity_parse_real(const char *text, double *real, struct problem *problem);     // 7.5
bool quantity_parse_size(const char *text, uint64_t *bytes, struct problem *problem);  // 1.5G, 4KiB
bool quantity_parse_time(const char *text, double *ns, struct problem *problem);       // 40us
bool quantity_parse_share(const char *text, double *share,
                          struct problem *problem); // .25, 25%, 1/4
bool quantity_parse_amount(const char *text, struct amount *amount, struct problem *problem);

// The amount on a drive of this capacity. It saturates at UINT64_MAX.
uint64_t amount_bytes(struct amount amount, uint64_t user_bytes);

// A short string that is returned by value, so that a call's `.text` can be passed to printf.
struct quantity_text {
    char text[40]; // ends with NUL
};

// Short text that the parser turns back into exactly the same value.
struct quantity_text quantity_format_real(double real);
struct quantity_text quantity_format_size(uint64_t bytes);
struct quantity_text quantity_format_time(double ns);
struct quantity_text quantity_format_amount(struct amount amount);

// Rounded for people to read: "3.50 GiB".
struct quantity_text quantity_describe_size(uint64_t bytes);
