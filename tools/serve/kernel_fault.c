// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/serve/kernel_fault.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

#define HUGE_PAGES_PATH "/sys/kernel/mm/transparent_hugepage/enabled"

// The check came in Linux 5.19, and from 6.5 on the host sends a page at a time.
static bool kernel_has_fault(void)
{
    struct utsname system;
    return uname(&system) == 0 && strverscmp(system.release, "5.19") >= 0 &&
           strverscmp(system.release, "6.5") < 0;
}

static bool every_program_gets_huge_pages(void)
{
    char choices[64];
    FILE *file = fopen(HUGE_PAGES_PATH, "re");
    if (!file)
        return false;
    bool is_always = fgets(choices, sizeof choices, file) && strstr(choices, "[always]");
    fclose(file);
    return is_always;
}

void kernel_fault_warn(void)
{
    if (kernel_has_fault() && every_program_gets_huge_pages())
        fputs(
            "ssdlab serve: warning: this Linux can crash when a program on the same machine writes "
            "to any NVMe/TCP drive from huge pages. Before you connect, run as root:\n"
            "  echo madvise > " HUGE_PAGES_PATH "\n",
            stderr);
}
