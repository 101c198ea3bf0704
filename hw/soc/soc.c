// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/soc/soc.h"

#include <math.h>

void soc_init(struct soc *soc, const struct settings *settings)
{
    uint64_t rate = settings->link_bytes_per_second;
    *soc = (struct soc){
        .command_ns = (uint64_t)llround(settings->command_ns),
        .append_ns = multiply_rounded(1, settings->append_ns),
        .pipeline_ns = (uint64_t)llround(settings->pipeline_ns),
        .byte_ns = rate ? 1e9 / (double)rate : 0,
    };
}
