// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/fail.h"

#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// The lock is never given back, so only the first thread that fails is heard.
static _Noreturn void say_and_end(void (*say)(const char *, va_list), const char *format,
                                  va_list arguments)
{
    int cause = errno;
    flockfile(stderr);
    errno = cause;
    say(format, arguments);
    _exit(EXIT_FAILURE);
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_and_end(vwarnx, format, arguments);
}

void fail_with_errno(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say_and_end(vwarn, format, arguments);
}
