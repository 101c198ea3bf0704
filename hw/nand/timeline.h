// SPDX-License-Identifier: GPL-2.0-or-later
// When each die and each channel is busy. Host and GC work share them.
//
// A die serves its operations in the order given. Operations of one kind on the same page of
// different planes of a die overlap. A channel carries one transfer at a time, in the earliest gap
// that fits, so a die that waits never holds up the others on its channel.
#pragma once

#include "common/arena.h"
#include "hw/nand/geometry.h"

struct timeline {
    bool enabled;     // if not, every operation ends when it is ready
    uint64_t now_ns;  // set by the user: no later operation will be ready before this
    uint64_t idle_ns; // when all work given so far has ended

    uint64_t read_ns, program_ns, erase_ns;
    uint64_t page_transfer_ns;
    double sector_transfer_ns;
    uint32_t channel_count, die_count;
    struct plane_timeline *planes;
    struct die_timeline *dies;
    struct channel_timeline *channels;
};

void timeline_init(struct timeline *timeline, struct arena *arena, const struct settings *settings);

// Each starts no earlier than `ready_ns`, and returns the time at which it ends. The timeline must
// be enabled.
uint64_t timeline_read(struct timeline *timeline, uint32_t plane, uint32_t page, uint32_t sectors,
                       uint64_t ready_ns);
uint64_t timeline_program(struct timeline *timeline, uint32_t plane, uint32_t page,
                          uint64_t ready_ns);
uint64_t timeline_erase(struct timeline *timeline, uint32_t plane, uint64_t ready_ns);
