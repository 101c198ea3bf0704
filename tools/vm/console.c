// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/console.h"

#include <string.h>

#include "tools/cli/terminal.h"

static void end_line(struct console *console, char *line)
{
    static const char panic_mark[] = "Kernel panic - not syncing: ";
    line[console->column] = '\0';
    const char *panic = strstr(line, panic_mark);
    if (panic && !*console->panic)
        snprintf(console->panic, sizeof console->panic, "%s", panic + strlen(panic_mark));
    console->powered_off |= strstr(line, "reboot: Power down") != NULL;
    // A stack trace marks with a question mark what it only guesses. There can be dozens of those,
    // which would push the real frames out.
    console->ended_lines += !strstr(line, "]  ? ");
    console->column = 0;
}

void console_feed(struct console *console, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *line = console->lines[console->ended_lines % CONSOLE_LINES];
        if (bytes[i] == '\n')
            end_line(console, line);
        else if (bytes[i] != '\r' && console->column < CONSOLE_LINE_BYTES - 1)
            line[console->column++] = bytes[i];
    }
}

void console_print(const struct console *console, FILE *stream)
{
    // One place in the ring is for the line that has not ended.
    size_t end = console->ended_lines;
    size_t start = end >= CONSOLE_LINES ? end - CONSOLE_LINES + 1 : 0;
    if (start < end)
        fputs("The guest kernel's last messages (--console=FILE keeps them all):\n", stream);
    for (size_t i = start; i < end; i++) {
        fputs("  ", stream);
        terminal_print_text(stream, console->lines[i % CONSOLE_LINES]);
        fputc('\n', stream);
    }
}
