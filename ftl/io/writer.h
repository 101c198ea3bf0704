// SPDX-License-Identifier: GPL-2.0-or-later
// The writer packs units into pages, programs those pages in each stream's open superblock, and
// keeps the map and the valid bits up to date. Host data and GC's survivors take the same path. The
// caller chooses the stream, and first sees that it has room.
//
// Each stream has one open page, which is the page being filled. A slot is the place of one unit in
// it. A unit gets its physical address as soon as it joins the open page, so the map may point to a
// page that is not programmed yet.
//
// A unit that is written again while it is in an open page is overwritten there. So a logical unit
// is never in two open pages, and of two copies in NAND, the one programmed later is the newer. The
// rebuild of the map after a power cut relies on that.
#pragma once

#include "ftl/blocks/stripe.h"
#include "ftl/blocks/superblock.h"
#include "ftl/insight/owners.h"
#include "ftl/io/handle_event.h"
#include "ftl/io/page_causes.h"
#include "ftl/io/unprogrammed.h"
#include "ftl/io/write_buffer.h"
#include "ftl/mapping/map.h"

struct stream {
    unsigned number;              // its index in the layout and in the writer
    uint32_t superblock;          // the open one, or NO_SUPERBLOCK
    const struct geometry *shape; // its blocks' geometry; the SLC cache's blocks have fewer pages
    struct stripe stripe;         // the open superblock's blocks, and the open page
    physical_unit first_unit;     // the address of the open page's first slot
    uint32_t filled;              // slots of the open page that are in use
    uint32_t wanted_blocks;       // for its next superblock: the full width, unless less is needed

    // Whether the open page, and the open superblock, hold anything but survivors and padding.
    // DFTL's map pages count as host data here.
    bool has_host_data, superblock_has_host_data;
    struct page_causes causes;   // of the open page's units
    struct page_content content; // the logical unit and the handle in each slot

    // These two matter only without power-loss protection, where a cut loses the open page. Each
    // unit in it then falls back to its previous copy in NAND, so that copy keeps its bytes until
    // the page is programmed. A survivor is the exception: it has taken the handle of its previous
    // copy, and must give it back in a cut.
    physical_unit fallbacks[PAGE_UNITS_MOST]; // by slot: the previous copy, or NO_UNIT
    uint64_t borrowed;                        // a bit for each slot that has its fallback's handle

    uint64_t host_units, gc_units, victims, survivor_units; // counters: see struct stream_stats
};

struct writer {
    const struct layout *layout;          // describes the streams
    struct nand *nand;                    // the array that is programmed
    struct superblocks *superblocks;      // supplies each stream's open superblock
    struct map *map;                      // is pointed at each unit's new place
    struct drive_counters *counters;      // the meter's, to which programs are added
    struct schedule *schedule;            // times the programs
    struct write_buffer buffer;           // holds pages until their programs end
    struct unprogrammed unprogrammed;     // lets a power cut undo the writes that it loses
    bool gathers;                         // a die programs several pages with one command
    bool is_volatile;                     // there is no power-loss protection
    bool has_overhead;                    // write-overhead is above zero
    uint64_t all_slots;                   // a bit for each unit of a page
    struct handle_watcher handle_watcher; // is told when a handle of FDP fills its reclaim unit
    struct owners *owners;                // charges each copy to an owner; NULL with explain=off
    unsigned stream_count;                // of `streams`
    struct stream *streams; // by number; each has an open superblock and page, or none
    // A bit for each stream that has host data in its open page, or in a page that is still being
    // gathered. A flush must send those.
    uint64_t unsent_host_data;

    uint64_t programs_to_cut; // programs left until a seeded power cut; 0 for never
    bool power_lost;          // that cut has come, and ftl_power_cycle has not yet run
    bool out_of_room;         // so many blocks have failed that a page had nowhere to go
};

void writer_init(struct writer *writer, struct arena *arena, struct superblocks *superblocks,
                 struct map *map, struct schedule *schedule, struct drive_counters *counters);
void writer_free(struct writer *writer);

// Opens a superblock for a stream that has none. False if superblock_open refuses.
bool writer_open(struct writer *writer, unsigned stream, bool from_reserve);

// Makes a newly formed superblock its stream's open one, starting at its first page.
void writer_adopt(struct writer *writer, uint32_t superblock);

// Pads the stream's open page and programs it, and closes the superblock if that fills it. If the
// program fails, the page goes to the next good block. If there is none, the page stays in the
// buffer and the result is false.
bool writer_program(struct writer *writer, struct stream *stream);

static inline void writer_note_host_data(struct writer *writer, struct stream *stream)
{
    stream->has_host_data = true;
    writer->unsent_host_data |= 1ULL << stream->number;
}

// Whether the stream can take a unit without a new superblock. If its open page is full but was
// kept open (see writer_put), this programs that page first.
static inline bool writer_has_room(struct writer *writer, unsigned stream)
{
    struct stream *each = &writer->streams[stream];
    if (each->filled == writer->nand->geometry.page_units.value && !writer_program(writer, each))
        return false;
    return each->superblock != NO_SUPERBLOCK;
}

// Describes a write that is not a whole unit of host data.
struct unit_part {
    enum program_cause cause;    // CAUSE_MAP for a whole page of the map, or else CAUSE_HOST
    uint32_t start_bytes, bytes; // with CAUSE_HOST: the part of the unit that the host wrote
};

struct unit_write {
    logical_unit unit;   // that is written
    store_handle handle; // of the unit's new bytes; the writer takes it over
    struct task *needs;  // the bytes have arrived once this has ended and `ready_ns` has come
    uint64_t ready_ns;   // by the drive's clock
    const struct unit_part *part; // NULL if the host writes the whole unit
};

// Whether a write to `stream` would replace the unit's old copy in an open page, and so needs no
// room. Data that the host has placed with a handle never joins another stream's page that way.
bool writer_overwrites_in_place(const struct writer *writer, unsigned stream, physical_unit old);

// Writes a unit to a stream that has room, or over its copy in an open page, and marks any older
// copy dead. A page that becomes full is programmed, unless the write ends inside its unit: the
// next write may then continue there, so the page is kept open.
void writer_put(struct writer *writer, unsigned stream, const struct unit_write *write);

// Moves the survivor at `from` to a stream that has room. Only its handle moves, and no bytes are
// copied. `read` is the task that fetches it, or NULL with timing off. With timing on, the caller
// must have claimed room for it from the admission.
void writer_move(struct writer *writer, unsigned stream, uint32_t from_superblock,
                 physical_unit from, struct task *read);

// Records why the next writer_move copies this unit, and charges the copy to the unit's owner. It
// may be left out if the cause is CAUSE_GC and `owners` is NULL.
NOT_INLINE void writer_account_move(struct writer *writer, unsigned stream, physical_unit from,
                                    enum program_cause cause);

// Fills the next slot of a stream that has room with padding.
void writer_skip(struct writer *writer, unsigned stream);

// Unmaps a unit, if it is mapped.
void writer_discard(struct writer *writer, logical_unit unit);

// Sends to NAND what all streams hold, or only the streams with host data. It pads their open pages
// and the rest of their word lines. False if a page has nowhere to go.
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

// Flushes a stream and closes its open superblock, full or not. False if a page has nowhere to go.
bool writer_close(struct writer *writer, unsigned stream);

// The same for a stream that holds no live unit: its open page is dropped, and nothing is padded.
void writer_abandon(struct writer *writer, unsigned stream);

// Fills the rest of a stream's open superblock with padding, from `ready_ns` on. The padding waits
// for slots of the write buffer, as host data does.
void writer_pad_to_end(struct writer *writer, unsigned stream, uint64_t ready_ns);

// The first half of a power cut without protection: forgets the open pages. The map must then be
// rebuilt.
void writer_drop(struct writer *writer);

// The second half, once the map has been rebuilt: takes back the writes whose programs had not
// ended. Each such unit gets its earlier bytes again, at the place where it now lies. On an idle
// drive this only empties the log of such writes.
void writer_undo_unprogrammed(struct writer *writer);

// The next three are in writer_room.c.

// The units that a stream can still write to its open superblock, leaving out those that a flush
// would pad.
uint64_t writer_stream_room_units(const struct writer *writer, const struct stream *stream);

// The same for the whole drive: the room in all open superblocks, and all free blocks. Survivors
// never go to the SLC cache, so its open superblock is left out.
uint64_t writer_room_units(const struct writer *writer);

// The part of writer_room_units that any survivor may take. It leaves out the streams that are kept
// for one kind of data, and the blocks that are kept for isolated survivors.
uint64_t writer_shared_room_units(const struct writer *writer);

// Whether a mapped unit is still in an open page.
static inline bool writer_is_buffered(const struct writer *writer, physical_unit place)
{
    return !nand_is_programmed(writer->nand, geometry_page_of(&writer->nand->geometry, place));
}

// The handle of a mapped unit's bytes, whether it is in NAND or in an open page.
store_handle writer_handle(const struct writer *writer, physical_unit place);

// Gives a mapped unit other bytes where it lies, and releases its old ones.
void writer_replace_handle(struct writer *writer, physical_unit place, store_handle handle);
