// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/gc/purge.h"

// Closes every superblock outside the zones that has been written to, so that it can be collected.
// An unwritten one stays open: it holds no data, and may be one that held-superblocks asks for.
static bool superblocks_close_all(struct relocator *relocator)
{
    struct superblocks *set = relocator->superblocks;
    for (unsigned i = 0; i < relocator->writer->stream_count; i++) {
        if (set->layout->streams[i].use != STREAM_ZONE &&
            writer_used_units(relocator->writer, i) > 0 && !writer_close(relocator->writer, i))
            return false;
    }
    while (set->cache.full.count > 0)
        superblock_close_oldest_cached(set);
    return !relocator->writer->power_lost;
}

static bool superblocks_collect(struct relocator *relocator, bool with_survivors)
{
    const struct superblocks *set = relocator->superblocks;
    for (uint32_t id = 0; id < relocator->nand->geometry.blocks; id++) {
        const struct superblock *each = &set->table[id];
        if (each->state != SUPERBLOCK_CLOSED || (each->valid_units > 0 && !with_survivors))
            continue;
        relocator_add(relocator, id);
        if (!relocator_run(relocator, UINT32_MAX))
            return false;
    }
    return true;
}

// The empty superblocks go first, which makes room for the survivors of the others.
bool purge_run(struct relocator *relocator, struct task *command)
{
    relocator->watcher = command;
    bool ok = (!relocator_is_busy(relocator) || relocator_run(relocator, UINT32_MAX)) &&
              superblocks_close_all(relocator) && superblocks_collect(relocator, false) &&
              superblocks_collect(relocator, true);
    relocator->watcher = NULL;
    return ok;
}
