// SPDX-License-Identifier: GPL-2.0-or-later
// The time spent in the SSD's controller chip, its system on a chip (SoC), between the host and the
// firmware. There are three resources: the processor, and the two directions of the link to the
// host. Every front end passes through them.
//
// Each of the three serves one thing at a time, in the order in which they come, and nothing can
// interrupt it. So the time at which something will leave is known as soon as it enters.
#pragma once

#include "common/arithmetic.h"
#include "common/settings.h"

struct soc {
    uint64_t command_ns;  // the processor's time for each command
    uint64_t append_ns;   // its further time for a Zone Append
    uint64_t pipeline_ns; // latency added to each command, which keeps no other waiting
    double byte_ns;       // the link's time for a byte; 0 with no link

    // When each has finished all that it has been given.
    uint64_t processor_free_ns, inbound_free_ns, outbound_free_ns;
};

void soc_init(struct soc *soc, const struct settings *settings);

static inline uint64_t soc_link_ns(const struct soc *soc, uint64_t bytes)
{
    return multiply_rounded(bytes, soc->byte_ns);
}

// Queues work of `length_ns` on the resource that is free from `*free_ns`, and returns when it
// ends.
static inline uint64_t soc_occupy(uint64_t *free_ns, uint64_t ready_ns, uint64_t length_ns)
{
    *free_ns = max_u64(*free_ns, ready_ns) + length_ns;
    return *free_ns;
}

// The three functions below process a command, carry data from the host, and carry data to the
// host. Each returns the time at which it is done. The calls of each must come in order of time.

static inline uint64_t soc_take_command(struct soc *soc, uint64_t now_ns, bool is_append)
{
    return soc_occupy(&soc->processor_free_ns, now_ns,
                      soc->command_ns + is_append * soc->append_ns) +
           soc->pipeline_ns;
}

static inline uint64_t soc_receive(struct soc *soc, uint64_t ready_ns, uint64_t bytes)
{
    return soc_occupy(&soc->inbound_free_ns, ready_ns, soc_link_ns(soc, bytes));
}

static inline uint64_t soc_send(struct soc *soc, uint64_t ready_ns, uint64_t bytes)
{
    return soc_occupy(&soc->outbound_free_ns, ready_ns, soc_link_ns(soc, bytes));
}
