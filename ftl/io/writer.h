// SPDX-License-Identifier: GPL-2.0-or-later
// Packs units into pages, and stripes pages over each stream's open superblock. Host and GC data
// take the same path.
//
// A unit gets its physical address as it joins its stream's open page, so the map points into the
// write buffer until that page is programmed. A unit in an open page is overwritten in place. So
// of two copies in NAND, the one programmed later is the newer: the rebuild after a power cut
// rests on that.
#pragma once

#include "ftl/blocks/stripe.h"
#include "ftl/blocks/superblock.h"
#include "ftl/handle_event.h"
#include "ftl/insight/owners.h"
#include "ftl/io/page_causes.h"
#include "ftl/io/unprogrammed.h"
#include "ftl/io/write_buffer.h"
#include "ftl/mapping/map.h"

struct stream {
    unsigned number;
    uint32_t superblock;          // the open one, or NO_SUPERBLOCK
    const struct geometry *shape; // of its blocks, for the stripe: the SLC cache has its own
    struct stripe stripe;         // its blocks, and the open page
    physical_unit first_unit;     // of that page
    uint32_t filled;              // units in it
    uint32_t wanted_blocks;       // in its next superblock: its full width, unless less is needed

    // Whether the host or the map has written to the open page, and to the superblock.
    bool has_host_data, superblock_has_host_data;
    struct page_causes causes; // of the open page's units
    struct page_content content;

    // Without power-loss protection, the copy in NAND that each unit falls back to in a cut, or
    // NO_UNIT. It keeps its bytes until the page is programmed, unless GC has `borrowed` them.
    physical_unit fallbacks[PAGE_UNITS_MOST];
    uint64_t borrowed; // a bit for each unit

    uint64_t host_units, gc_units, victims, survivor_units; // counters
};

struct writer {
    struct nand *nand;
    struct superblocks *superblocks;
    struct map *map;
    struct drive_counters *counters;
    struct schedule *schedule;
    struct write_buffer buffer;
    struct unprogrammed unprogrammed;
    bool gathers;     // a die programs several pages with one command
    bool is_volatile; // there is no power-loss protection
    bool has_overhead;
    uint64_t all_slots; // a bit for each unit of a page
    struct handle_watcher handle_watcher;
    struct owners *owners; // is charged for each copy; NULL with explain=off
    unsigned stream_count;
    struct stream *streams;
    uint64_t
        unsent_host_data; // a bit for each stream that has some, in its open page or a gathered one

    uint64_t programs_to_cut; // the power fails at this many more; 0 for never
    bool power_lost;
    bool out_of_room; // so many blocks have failed that a page had nowhere to go
};

void writer_init(struct writer *writer, struct arena *arena, struct superblocks *superblocks,
                 struct map *map, struct schedule *schedule, struct drive_counters *counters);
void writer_free(struct writer *writer);

// Opens a superblock for a stream that has none. False if the allocator refuses.
bool writer_open(struct writer *writer, unsigned stream, bool from_reserve);

// Gives a new open superblock to its stream, at its first page.
void writer_adopt(struct writer *writer, uint32_t superblock);

// Pads the stream's open page and programs it. A full superblock closes. If the program fails, the
// page goes to the next block; if there is none, it stays in the buffer and the result is false.
bool writer_program(struct writer *writer, struct stream *stream);

static inline void writer_note_host_data(struct writer *writer, struct stream *stream)
{
    stream->has_host_data = true;
    writer->unsent_host_data |= 1ULL << stream->number;
}

// Programs a page that was kept open though full. Returns whether the stream can take a unit.
static inline bool writer_has_room(struct writer *writer, unsigned stream)
{
    struct stream *each = &writer->streams[stream];
    if (each->filled == writer->nand->geometry.page_units.value && !writer_program(writer, each))
        return false;
    return each->superblock != NO_SUPERBLOCK;
}

// What a write brings, if that is not a whole unit of the host's.
struct unit_part {
    enum program_cause cause;    // CAUSE_MAP for a whole page of the map, or else CAUSE_HOST
    uint32_t start_bytes, bytes; // of the host's, in the unit
};

struct unit_write {
    logical_unit unit;
    store_handle handle; // the writer takes it over
    struct task *needs;  // the bytes are at hand once this has ended, and `ready_ns` has come
    uint64_t ready_ns;
    const struct unit_part *part; // NULL if the host writes the whole unit
};

// Whether a write to `stream` would replace the unit's old copy in an open page, and so needs no
// room. Data that the host has placed with a handle never joins another stream's page that way.
bool writer_overwrites_in_place(const struct writer *writer, unsigned stream, physical_unit old);

// Writes a unit to a stream that has room, or over its copy in an open page.
void writer_put(struct writer *writer, unsigned stream, const struct unit_write *write);

// Moves a live unit, which `read` brings, to a stream that has room. With timing on, the caller
// must have claimed its room among the survivors.
void writer_move(struct writer *writer, unsigned stream, uint32_t from_superblock,
                 physical_unit from, struct task *read);

// To be called just before writer_move, unless the cause is CAUSE_GC and there are no `owners`.
NOT_INLINE void writer_explain_move(struct writer *writer, unsigned stream, physical_unit from,
                                    enum program_cause cause);

// Leaves one unit of a stream that has room empty.
void writer_skip(struct writer *writer, unsigned stream);

// Unmaps a unit, if it is mapped.
void writer_discard(struct writer *writer, logical_unit unit);

// Sends to NAND what the streams hold: all, or those with host data. It pads their open pages, and
// the rest of their word lines. False if a page has nowhere to go.
bool writer_flush(struct writer *writer, bool host_data_only);

// The units of a stream's open superblock that have been written or passed over.
static inline uint64_t writer_used_units(const struct writer *writer, unsigned stream)
{
    const struct stream *each = &writer->streams[stream];
    return each->superblock == NO_SUPERBLOCK
               ? 0
               : (uint64_t)stripe_pages_before(each->shape, &each->stripe) *
                         each->shape->page_units.value +
                     each->filled;
}

// Ends a stream's open superblock early.
bool writer_close(struct writer *writer, unsigned stream);

// The same for a stream that holds no live unit: its open page is dropped, and nothing is padded.
void writer_abandon(struct writer *writer, unsigned stream);

// Fills the rest of a stream's open superblock with padding, which takes its turn in the buffer as
// the host's data does. It starts at `ready_ns`.
void writer_pad_to_end(struct writer *writer, unsigned stream, uint64_t ready_ns);

// Forgets the open pages, as a power cut does without protection. The map must be rebuilt.
void writer_drop(struct writer *writer);

// The rest of that cut, once the map has been rebuilt: takes back the writes whose programs had not
// ended. Their units get their earlier bytes again, where they now lie. On an idle drive it only
// frees what was kept for this.
void writer_undo_unprogrammed(struct writer *writer);

// Units that a stream can still write to its open superblock, leaving out what a flush would pad.
uint64_t writer_stream_room_units(const struct writer *writer, const struct stream *stream);

// The same for the whole drive, with its free blocks. Survivors never go to the SLC cache, so its
// open superblock is left out.
uint64_t writer_room_units(const struct writer *writer);

// The part of that which any survivor may take: not the streams that are kept for one kind of data,
// nor the blocks that are kept for isolated survivors.
uint64_t writer_shared_room_units(const struct writer *writer);

static inline bool writer_is_buffered(const struct writer *writer, physical_unit place)
{
    return !nand_is_programmed(writer->nand, geometry_page_of(&writer->nand->geometry, place));
}

// The bytes of a mapped unit, in NAND or in an open page.
store_handle writer_handle(const struct writer *writer, physical_unit place);

// Gives a mapped unit other bytes where it lies, and releases its old ones.
void writer_replace_handle(struct writer *writer, physical_unit place, store_handle handle);
