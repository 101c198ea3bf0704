// SPDX-License-Identifier: GPL-2.0-or-later
// Prints the man page, the bash completion or the settings' reference page. All three are made from
// the tables of commands and settings, so that they cannot fall behind. The build runs this
// program, and it is not installed.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/command.h"
#include "tools/manual/manual.h"

int main(int argc, char *argv[])
{
    const char *document = argc == 2 ? argv[1] : "";
    if (strcmp(document, "man") == 0) {
        man_page_print();
    } else if (strcmp(document, "bash") == 0) {
        completion_print();
    } else if (strcmp(document, "settings") == 0) {
        reference_print();
    } else {
        fputs("usage: ssdlab-manual man|bash|settings\n", stderr);
        return EXIT_USAGE;
    }
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
