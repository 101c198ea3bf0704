// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/label.h"

#include <stdbool.h>

static bool starts_character(char byte)
{
    return (byte & 0xc0) != 0x80;
}

int label_length(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += starts_character(*text);
    return count;
}

static const char *skip_characters(const char *text, int count)
{
    for (; *text && (count > 0 || !starts_character(*text)); text++)
        count -= starts_character(*text);
    return text;
}

void label_extend(struct words *words, const char *text, int most)
{
    int length = label_length(text);
    if (length <= most)
        words_extend(words, "%s", text);
    else
        words_extend(words, "%.*s…%s", (int)(skip_characters(text, most / 2) - text), text,
                     skip_characters(text, length - (most - 1) / 2));
}
