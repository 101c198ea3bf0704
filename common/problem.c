// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool problem_set(struct problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
    return false;
}

bool problem_prefix(struct problem *problem, const char *format, ...)
{
    struct problem cause = *problem;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);

    size_t used = strlen(problem->text);
    size_t length = strnlen(cause.text, sizeof problem->text - 1 - used);
    memcpy(problem->text + used, cause.text, length);
    problem->text[used + length] = '\0';
    return false;
}
