// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/nand/nand.h"

#include <math.h>

uint32_t nand_factory_bad_blocks(const struct settings *settings)
{
    return (uint32_t)llround(settings->bad_blocks * (double)settings_blocks(settings));
}

static void bad_blocks_mark(struct nand *nand)
{
    struct random random = random_make(nand->settings->seed, "bad blocks");
    uint32_t wanted = nand_factory_bad_blocks(nand->settings);
    while (nand->factory_bad_blocks < wanted) {
        struct nand_block *block = &nand->blocks[random_below(&random, nand->geometry.blocks)];
        nand->factory_bad_blocks += block->health == BLOCK_GOOD;
        block->health = BLOCK_FACTORY_BAD;
    }
}

// Without power-loss protection, a power cut brings back the old version of each unit that has not
// reached NAND, so its bytes are kept aside until then. Handles are 32 bits wide, which bounds the
// very largest drives.
uint32_t nand_units_aside_most(const struct nand *nand)
{
    const struct settings *settings = nand->settings;
    uint64_t units = nand->geometry.units;
    if (settings->power_loss_protection)
        return 0;
    return (uint32_t)min_u64(units + settings->write_buffer_bytes / settings->unit_bytes,
                             UINT32_MAX - 3 - units);
}

bool nand_open(struct nand *nand, struct arena *arena, const struct settings *settings,
               struct problem *problem)
{
    struct geometry geometry = geometry_make(settings);
    size_t pages = (size_t)geometry.blocks * geometry.pages_per_block;
    *nand = (struct nand){
        .geometry = geometry,
        .slc_shape = geometry,
        .settings = settings,

        .blocks = ARENA_NEW(arena, struct nand_block, geometry.blocks),
        .owners = ARENA_NEW(arena, logical_unit, geometry.units),
        .sequences = ARENA_NEW(arena, uint8_t, pages * SEQUENCE_BYTES),
    };
    nand->slc_shape.pages_per_block = settings_slc_block_pages(settings);
    nand->slc_shape.word_line_pages = divisor_make(1);
    if (settings->data.mode != DATA_NONE)
        nand->handles = ARENA_NEW(arena, store_handle, geometry.units);
    if (arena->failed)
        return problem_set(problem, "out of memory for the tables of a %s drive",
                           quantity_describe_size(settings_raw_bytes(settings)).text);
    bad_blocks_mark(nand);
    if (settings->data.mode == DATA_NONE)
        return true;
    // One more for a unit on its way in.
    nand->store = store_open(settings, geometry.units + nand_units_aside_most(nand) + 1, problem);
    return nand->store;
}

void nand_close(struct nand *nand)
{
    store_close(nand->store);
    nand->store = NULL;
}

static bool block_holds_bytes(const struct nand *nand, uint32_t block)
{
    uint32_t count = nand->geometry.block_units.value;
    store_handle any = ZERO_HANDLE;
    for (uint32_t i = 0; nand->handles && i < count; i++)
        any |= nand->handles[block * count + i];
    return any != ZERO_HANDLE;
}

bool nand_erase(struct nand *nand, uint32_t block)
{
    struct nand_block *state = &nand->blocks[block];
    CHECK(state->health == BLOCK_GOOD || state->health == BLOCK_FAILING);
    CHECK(!block_holds_bytes(nand, block));
    state->programmed_pages = 0;
    if (state->health == BLOCK_FAILING) {
        state->health = BLOCK_RETIRED;
        return false;
    }

    bool ok = !nand_fault_strikes(nand, nand->settings->erase_failures);
    if (ok) {
        state->erase_count++;
        nand->erase_count_total++;
        nand->erase_count_most = (uint32_t)max_u64(nand->erase_count_most, state->erase_count);
    }
    if (!ok || (nand->settings->pe_limit && state->erase_count >= nand->settings->pe_limit)) {
        state->health = BLOCK_RETIRED;
        nand->lost_blocks++;
    }
    return ok;
}
