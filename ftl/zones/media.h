// SPDX-License-Identifier: GPL-2.0-or-later
// What a zone's changes of state do to NAND. `command` waits for that, and is NULL with timing off.
#pragma once

#include "ftl/zones/table.h"

bool zone_stream_is_free(const struct zones *zones);

// Gives a free stream to an empty zone.
void zone_take_stream(struct zones *zones, uint32_t index);

// Ends the zone's writing: programs its last page, and gives its stream back.
void zone_seal(struct zones *zones, uint32_t index);

// Pads the rest of its open blocks, since NAND keeps data badly in a block that is left half
// written, and then seals it.
void zone_pad(struct zones *zones, uint32_t index, struct task *command);

// Makes all of it read as zeros. Its blocks stay as they are.
void zone_unmap(struct zones *zones, uint32_t index);

// Unmaps it, erases the blocks that it has programmed, and frees them and its stream.
void zone_erase(struct zones *zones, uint32_t index, struct task *command);
