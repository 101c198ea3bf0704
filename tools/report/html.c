// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/html.h"

#include <string.h>

#include "common/check.h"
#include "tools/result/json.h"

static void print_utf8(FILE *stream, const char *text)
{
    static const char replacement[] = "\xef\xbf\xbd";
    for (; *text; text++) {
        if (strchr("<>&\"'", *text)) {
            fprintf(stream, "&#%d;", *text);
        } else if ((unsigned char)*text < ' ' && *text != '\n' && *text != '\t') {
            fputs(replacement, stream);
        } else if (strncmp(text, "\xef\xbf", 2) == 0 && (unsigned char)text[2] >= 0xbe) {
            fputs(replacement, stream);
            text += 2;
        } else {
            fputc(*text, stream);
        }
    }
}

void html_print_text(FILE *stream, const char *text)
{
    // A file's name may not be valid UTF-8. Passing it through json_add_text() repairs that.
    struct json_object *holder = json_object_new_object();
    CHECK(holder);
    json_add_text(holder, "text", text);
    print_utf8(stream, json_get_text(holder, "text"));
    json_object_put(holder);
}

void html_print_element(FILE *stream, const char *tag, const char *text)
{
    fprintf(stream, "<%s>", tag);
    html_print_text(stream, text);
    fprintf(stream, "</%.*s>", (int)strcspn(tag, " "), tag);
}
