// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/csv_text.h"

#include <stdbool.h>
#include <string.h>

// A spreadsheet runs a field that starts like a formula, quoted or not, unless a ' comes first.
void csv_print_text(FILE *stream, const char *text, const char *suffix)
{
    const char *start = text + strspn(text, " \n");
    bool is_formula = *start && strchr("=+-@\t\r", *start);
    const char *quote = is_formula || strpbrk(text, ",;\"\t\n\r") ? "\"" : "";
    fprintf(stream, "%s%s", quote, is_formula ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    fprintf(stream, "%s%s", suffix, quote);
}
