// SPDX-License-Identifier: GPL-2.0-or-later
// The shape of the array, and how its parts are numbered.
//
//   die   = die in its channel x channels + channel    so neighbours are on different channels
//   plane = die x planes a die + plane in its die
//   block = block in its plane x planes + plane        so a young drive uses the low numbers
//   page  = block x pages a block + page in its block
//   unit  = page x units a page + unit in its page
#pragma once

#include "common/arithmetic.h"
#include "common/settings.h"

typedef uint32_t logical_unit;  // an address as the host sees it
typedef uint32_t physical_unit; // a place in the array

#define NO_UNIT UINT32_MAX
#define NO_BLOCK UINT32_MAX

enum {
    SECTOR_BYTES = 512,      // the smallest part of a page that a read can send
    PAGE_UNITS_MOST = 64,    // units in a page
    DIE_PLANES_MOST = 8,     // planes in a die
    WORD_LINE_PAGES_MOST = 4 // a word line is the pages that share the same cells: four with QLC
};

// Counts are for the whole array unless their names say otherwise. A struct divisor is a count, in
// `value`, that is prepared for fast division.
struct geometry {
    uint32_t channels;              // the buses between the controller and the dies
    uint32_t dies;                  // of all channels together
    uint32_t planes_per_die;        // the parts of a die that can work at the same time
    uint32_t blocks_per_plane;      // with the bad ones
    uint32_t blocks;                // of all planes together; a block is erased as a whole
    uint32_t pages_per_block;       // a page is programmed as a whole
    uint32_t units;                 // raw: with the spare
    uint32_t page_bytes;            // of data, without the spare area
    uint32_t unit_bytes;            // the setting map-unit
    struct divisor planes;          // of all dies together
    struct divisor die_planes;      // the same as planes_per_die
    struct divisor word_line_pages; // pages in a word line; a block's last word line may have fewer
    struct divisor page_units;      // units in a page
    struct divisor block_units;     // units in a block
};

static inline struct geometry geometry_make(const struct settings *settings)
{
    uint32_t page_units = (uint32_t)(settings->page_bytes / settings->unit_bytes);
    return (struct geometry){
        .channels = (uint32_t)settings->channels,
        .dies = (uint32_t)settings_dies(settings),
        .planes_per_die = (uint32_t)settings->planes_per_die,
        .blocks_per_plane = (uint32_t)settings->blocks_per_plane,
        .blocks = (uint32_t)settings_blocks(settings),
        .pages_per_block = (uint32_t)settings->pages_per_block,
        .units = (uint32_t)(settings_raw_bytes(settings) / settings->unit_bytes),
        .page_bytes = (uint32_t)settings->page_bytes,
        .unit_bytes = (uint32_t)settings->unit_bytes,
        .planes = divisor_make((uint32_t)(settings_dies(settings) * settings->planes_per_die)),
        .die_planes = divisor_make((uint32_t)settings->planes_per_die),
        .word_line_pages = divisor_make(settings_word_line_pages(settings)),
        .page_units = divisor_make(page_units),
        .block_units = divisor_make(page_units * (uint32_t)settings->pages_per_block),
    };
}

struct page_address {
    uint32_t block; // its number in the whole array
    uint32_t page;  // in the block
};

static inline uint32_t geometry_block_of(const struct geometry *geometry, physical_unit unit)
{
    return divisor_divide(geometry->block_units, unit);
}

// The plane's number in the whole array, not in its die.
static inline uint32_t geometry_plane_of(const struct geometry *geometry, uint32_t block)
{
    return divisor_remainder(geometry->planes, block);
}

static inline uint32_t geometry_die_of(const struct geometry *geometry, uint32_t block)
{
    return divisor_divide(geometry->die_planes, geometry_plane_of(geometry, block));
}

static inline struct page_address geometry_page_of(const struct geometry *geometry,
                                                   physical_unit unit)
{
    uint32_t block = geometry_block_of(geometry, unit);
    uint32_t unit_in_block = unit - block * geometry->block_units.value;
    return (struct page_address){block, divisor_divide(geometry->page_units, unit_in_block)};
}

// The page's number in the whole array.
static inline uint32_t geometry_page_number(const struct geometry *geometry, struct page_address at)
{
    return at.block * geometry->pages_per_block + at.page;
}

static inline physical_unit geometry_first_unit(const struct geometry *geometry,
                                                struct page_address at)
{
    return geometry_page_number(geometry, at) * geometry->page_units.value;
}
