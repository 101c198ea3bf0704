// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    WRAP_COLUMNS = 80
};

bool terminal_is_live(FILE *stream)
{
    const char *kind = getenv("TERM");
    return isatty(fileno(stream)) && kind && strcmp(kind, "dumb") != 0;
}

const char *terminal_style(FILE *stream, enum style style)
{
    static const char *const sequences[] = {
        [STYLE_PLAIN] = "\033[0m",
        [STYLE_BOLD] = "\033[1m",
        [STYLE_WARNING] = "\033[1;33m",
        [STYLE_ERROR] = "\033[1;31m",
    };
    const char *refusal = getenv("NO_COLOR");
    return terminal_is_live(stream) && !(refusal && *refusal) ? sequences[style] : "";
}

void terminal_print_text(FILE *stream, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        // U+0080 to U+009F are controls too, and terminals obey them.
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] <= 0x9f)
            fprintf(stream, "\\x%02x", *++at);
        else if ((*at < ' ' && *at != '\n') || *at == 0x7f)
            fprintf(stream, "\\x%02x", *at);
        else
            fputc(*at, stream);
    }
}

void terminal_print_wrapped(FILE *stream, int column, const char *text)
{
    int used = column;
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        if (*text == '\n') {
            fprintf(stream, "\n\n%*s", column, "");
            used = column;
            text++;
            continue;
        }
        int length = (int)strcspn(text, " \n");
        if (used > column && used + 1 + length > WRAP_COLUMNS) {
            fprintf(stream, "\n%*s", column, "");
            used = column;
        }
        used += fprintf(stream, "%s%.*s", used > column ? " " : "", length, text);
        text += length;
    }
    fputc('\n', stream);
}
