// SPDX-License-Identifier: GPL-2.0-or-later
// The volumes of a trace: their names, and which of them the user chose.
#pragma once

#include "tools/trace/key_table.h"
#include "tools/trace/layout.h"

enum {
    VOLUME_NOT_CHOSEN = TRACE_MOST_VOLUMES
};

struct known_volume;

// It starts zeroed, but for `choice`.
struct volumes {
    const char *choice;          // NULL for all
    struct trace_volume *chosen; // the volumes that match the choice
    size_t chosen_count;
    struct known_volume *known; // every volume seen, chosen or not
    size_t known_count;
    size_t last;              // index in `known` of the volume found last
    struct key_table by_hash; // from a volume's hash to 1 + its index in `known`
};

// Sets `index` to the volume's place in `chosen`, or to VOLUME_NOT_CHOSEN.
bool volumes_find(struct volumes *volumes, const struct volume_id *id, uint16_t *index,
                  struct problem *problem);

// Says that the choice matched no volume, and lists those there are. Returns false.
bool volumes_refuse_choice(const struct volumes *volumes, const char *trace_name,
                           struct problem *problem);

void volumes_free(struct volumes *volumes);
