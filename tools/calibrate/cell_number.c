// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/calibrate/cell_number.h"

#include <stdio.h>
#include <string.h>

#include "common/check.h"

#define DIGITS "0123456789"

// The length of the sign that stands between thousands at `text`, or 0 if there is none.
static size_t group_sign_length(const char *text)
{
    static const char *const signs[] = {",", ".", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        size_t length = strlen(signs[i]);
        if (strncmp(text, signs[i], length) == 0 && strspn(text + length, DIGITS) == 3)
            return length;
    }
    return 0;
}

struct quantity_text cell_number(const char *cell, bool is_large)
{
    struct quantity_text out = {""};
    if (strlen(cell) >= sizeof out.text) {
        snprintf(out.text, sizeof out.text, "%.30s...", cell);
        return out;
    }
    size_t used = strspn(cell, DIGITS);
    const char *rest = cell + used, *first_sign = rest;
    memcpy(out.text, cell, used);
    // A sign of another kind than the first is the decimal one, and so is one before an exponent.
    bool has_groups = is_large && used >= 1 && used <= 3 && *cell != '0' && !strpbrk(cell, "eE");
    for (size_t length; has_groups && (length = group_sign_length(rest)) > 0 &&
                        strncmp(rest, first_sign, length) == 0;
         rest += length + 3, used += 3)
        memcpy(out.text + used, rest + length, 3);
    memcpy(out.text + used, rest, strlen(rest) + 1);
    if (*rest == ',')
        out.text[used] = '.';
    return out;
}
