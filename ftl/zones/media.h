// SPDX-License-Identifier: GPL-2.0-or-later
// What a zone's changes of state do to its stream and to NAND. zones.c decides which changes are
// allowed. Where there is a `command`, it waits for the work, and it is NULL with timing off.
#pragma once

#include "ftl/zones/table.h"

// Whether another zone can become active. Each active zone holds one stream.
bool zone_stream_is_free(const struct zones *zones);

// Gives a free stream to an empty zone.
void zone_take_stream(struct zones *zones, uint32_t index);

// Ends the zone's writing: programs its last page, and gives its stream back.
void zone_seal(struct zones *zones, uint32_t index);

// Finishes a zone: pads the rest of its open superblock, since NAND keeps data badly in a block
// that is left half written, and then seals the zone.
void zone_pad(struct zones *zones, uint32_t index, struct task *command);

// Makes the whole zone read as zeros. Its blocks stay as they are.
void zone_unmap(struct zones *zones, uint32_t index);

// Resets a zone: unmaps it, erases the blocks that it has programmed, and frees all its blocks and
// its stream.
void zone_erase(struct zones *zones, uint32_t index, struct task *command);
