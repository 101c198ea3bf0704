// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/check.h"

#include <stdio.h>
#include <stdlib.h>

void check_failed(const char *file, int line, const char *condition)
{
    fprintf(stderr, "ssdlab: internal error at %s:%d: %s\n", file, line, condition);
    abort();
}

void *check_memory(void *memory)
{
    if (memory)
        return memory;
    fputs("ssdlab: out of memory\n", stderr);
    abort();
}
