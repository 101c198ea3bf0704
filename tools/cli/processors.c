// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/processors.h"

#include <sched.h>

unsigned processors_count(unsigned most)
{
    cpu_set_t processors;
    if (sched_getaffinity(0, sizeof processors, &processors) != 0)
        return 1;
    unsigned count = (unsigned)CPU_COUNT(&processors);
    return count < most ? count : most;
}
