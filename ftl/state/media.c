// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a state file that hold NAND, and the tables that outlive a power cut. The map is not
// stored: it is rebuilt from these, as after a cut.
#include "ftl/state/parts.h"

static bool damaged(struct state_body *body)
{
    return archive_fail(body->archive, "it is damaged: its tables contradict each other");
}

// A logical unit, stored plus one so that NO_UNIT becomes 0.
static logical_unit owner_serialize(struct state_body *body, logical_unit owner)
{
    return archive_below(body->archive, owner + 1, body->ftl->map.units + 1ULL) - 1;
}

// A unit's data: a flag, and then its bytes unless they are all zero. A drive with data=none skips
// them. Returns the unit's handle.
static store_handle bytes_serialize(struct state_body *body, store_handle handle)
{
    struct archive *archive = body->archive;
    struct store *store = body->ftl->nand.store;
    bool present = handle != ZERO_HANDLE;
    archive_bool(archive, &present);
    if (!present)
        return ZERO_HANDLE;
    if (!store) {
        uint8_t sector[SECTOR_BYTES];
        for (uint32_t i = 0; i < body->geometry->unit_bytes; i += SECTOR_BYTES)
            archive_bytes(archive, sector, sizeof sector);
        return ZERO_HANDLE;
    }
    uint8_t *bytes = archive->loading ? store_stage(store) : (uint8_t *)store_bytes(store, handle);
    if (bytes)
        archive_bytes(archive, bytes, body->geometry->unit_bytes);
    if (!bytes || (archive->loading && !store_commit(store, &handle)))
        archive_fail(archive, store_problem(store));
    return handle;
}

static void page_serialize(struct state_body *body, struct page_address at)
{
    struct nand *nand = &body->ftl->nand;
    uint32_t number = geometry_page_number(body->geometry, at);
    nand_set_sequence(
        nand, number,
        archive_below_u64(body->archive, nand_sequence(nand, number), nand->programs + 1));
    physical_unit first = geometry_first_unit(body->geometry, at);
    for (physical_unit unit = first; unit < first + body->geometry->page_units.value; unit++) {
        nand->owners[unit] = owner_serialize(body, nand->owners[unit]);
        nand_swap_handle(nand, unit, bytes_serialize(body, nand_handle(nand, unit)));
    }
}

static void block_serialize(struct state_body *body, uint32_t number)
{
    struct archive *archive = body->archive;
    struct nand *nand = &body->ftl->nand;
    struct nand_block *block = &nand->blocks[number];
    bool used = block->erase_count || block->programmed_pages || block->health != BLOCK_GOOD;
    // The file says which blocks are bad, so forget those that this run's seed has chosen.
    if (archive->loading && used)
        *block = (struct nand_block){0};
    archive_bool(archive, &used);
    if (!used)
        return;
    block->erase_count = archive_below(archive, block->erase_count, INT32_MAX);
    block->health = (uint8_t)archive_below(archive, block->health, BLOCK_FACTORY_BAD + 1);
    block->programmed_pages = (uint16_t)archive_below(archive, block->programmed_pages,
                                                      body->geometry->pages_per_block + 1);
    for (uint32_t page = 0; page < block->programmed_pages && !archive->failed; page++)
        page_serialize(body, (struct page_address){number, page});
}

// Works out the array's totals from the blocks that have been loaded.
static void nand_recount(struct state_body *body)
{
    struct nand *nand = &body->ftl->nand;
    uint32_t factory_bad = 0;
    for (const struct nand_block *block = nand->blocks;
         block < nand->blocks + body->geometry->blocks; block++) {
        factory_bad += block->health == BLOCK_FACTORY_BAD;
        nand->lost_blocks += block->health == BLOCK_FAILING || block->health == BLOCK_RETIRED;
        nand->erase_count_total += block->erase_count;
        nand->erase_count_most = (uint32_t)max_u64(nand->erase_count_most, block->erase_count);
    }
    if (factory_bad != nand->factory_bad_blocks)
        damaged(body);
}

void state_nand(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct ftl *ftl = body->ftl;
    struct superblocks *set = &ftl->superblocks;
    set->write_clock = archive_below_u64(archive, set->write_clock, 1ULL << 8 * SEQUENCE_BYTES);
    ftl->nand.programs =
        archive_below_u64(archive, ftl->nand.programs, 1ULL << (8 * SEQUENCE_BYTES - 1));
    archive_bool(archive, &ftl->writer.out_of_room);
    for (uint32_t block = 0; block < body->geometry->blocks && !archive->failed; block++)
        block_serialize(body, block);
    if (archive->loading)
        nand_recount(body);
}

// The number of a block in a free list or a superblock. No block may be named twice.
static uint32_t block_number_serialize(struct state_body *body, uint32_t block)
{
    block = archive_below(body->archive, block, body->geometry->blocks);
    if (bitmap_test(body->placed, block))
        damaged(body);
    bitmap_set(body->placed, block);
    return block;
}

static void free_list_serialize(struct state_body *body, uint32_t plane)
{
    struct archive *archive = body->archive;
    const struct geometry *geometry = body->geometry;
    struct free_blocks *pool = &body->ftl->superblocks.free;
    struct free_list *list = &pool->planes[plane];
    list->next_fresh = archive_below(archive, list->next_fresh, geometry->blocks_per_plane + 1);
    if (archive->loading) {
        pool->count -= list->count;
        list->count = 0;
        for (uint32_t row = list->next_fresh; row < geometry->blocks_per_plane; row++)
            list->count +=
                pool->nand->blocks[row * geometry->planes.value + plane].health == BLOCK_GOOD;
        pool->count += list->count;
    }
    uint32_t count = archive_below(archive, list->erased.count, list->next_fresh + 1);
    for (uint32_t i = 0; i < count && !archive->failed; i++) {
        uint64_t key = list->erased.keys[i];
        uint32_t block = block_number_serialize(body, free_block_of(key));
        unsigned stream = archive_below(
            archive, pool->least_worn_first ? 0 : (uint32_t)(key >> FREE_BLOCK_BITS), STREAMS_MOST);
        if (geometry_plane_of(geometry, block) != plane)
            damaged(body);
        if (archive->loading && !archive->failed)
            free_blocks_give(pool, stream, block);
    }
}

void state_free_blocks(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct free_blocks *pool = &body->ftl->superblocks.free;
    pool->next_die = archive_below(archive, pool->next_die, body->geometry->dies);
    for (uint32_t plane = 0; plane < body->geometry->planes.value && !archive->failed; plane++)
        free_list_serialize(body, plane);
}

// A superblock, or a count of zero blocks for NO_SUPERBLOCK. When loading, it forms the superblock,
// which is then open. Returns its id, or NO_SUPERBLOCK.
static uint32_t superblock_serialize(struct state_body *body, uint32_t id)
{
    struct archive *archive = body->archive;
    struct superblocks *set = &body->ftl->superblocks;
    struct superblock fields = id == NO_SUPERBLOCK ? (struct superblock){0} : set->table[id];
    uint32_t count =
        archive_below(archive, fields.block_count, layout_widest_blocks(set->layout) + 1);
    if (count == 0)
        return NO_SUPERBLOCK;
    unsigned stream = archive_below(archive, fields.stream, set->layout->stream_count);
    fields.opened_at = archive_below_u64(archive, fields.opened_at, set->write_clock + 1);
    fields.closed_at = archive_below_u64(archive, fields.closed_at, set->write_clock + 1);
    for (uint32_t i = 0, block = id; i < count; i++) {
        body->blocks[i] = block_number_serialize(body, block);
        block = set->next[body->blocks[i]];
    }
    if (count > layout_stream_blocks(set->layout, stream))
        damaged(body);
    if (!archive->loading || archive->failed)
        return id;
    id = superblock_form(set, stream, body->blocks, count);
    set->table[id].opened_at = fields.opened_at;
    set->table[id].closed_at = fields.closed_at;
    return id;
}

// The closed superblocks, in the order of the victim tree's leaves. The gaps are stored too, since
// they decide what a random draw finds.
void state_closed_superblocks(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct victim_index *index = &body->ftl->gc.index;
    struct victim_tree *tree = &index->all;
    victim_index_catch_up(index);
    uint32_t size = archive_below(archive, tree->size, UINT32_MAX);
    uint32_t end = archive_below(archive, tree->end, size + 1ULL);
    if (archive->loading && !victim_tree_restart(tree, size))
        damaged(body);
    for (uint32_t position = 0; position < end && !archive->failed; position++) {
        uint32_t id = superblock_serialize(body, archive->loading ? NO_SUPERBLOCK
                                                                  : tree->superblocks[position]);
        if (!archive->loading)
            continue;
        if (id == NO_SUPERBLOCK) {
            victim_tree_add_gap(tree);
        } else if (index->planes && index->set->table[id].block_count > 1) {
            damaged(body);
        } else {
            superblock_enter_closed(index->set, id);
            victim_index_catch_up(index);
        }
    }
}

void state_slc_cache(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct superblocks *set = &body->ftl->superblocks;
    struct slc_cache *cache = &set->cache;
    archive_bool(archive, &cache->is_bypassed);
    uint32_t count = archive_below(archive, cache->full.count, body->geometry->blocks + 1);
    for (uint32_t i = 0; i < count && !archive->failed; i++) {
        uint32_t id =
            superblock_serialize(body, archive->loading ? NO_SUPERBLOCK : cache->full.ids[i]);
        if (id == NO_SUPERBLOCK || !layout_is_slc(set->layout, set->table[id].stream))
            damaged(body);
        else if (archive->loading)
            superblock_close(set, id);
    }
    archive_sparse(archive, cache->destinations, layout_user_units(set->layout));
}

// A zone's full superblocks, the latest first. Its open superblock is stored with its stream.
static void chain_serialize(struct state_body *body, struct zone *zone)
{
    struct superblocks *set = &body->ftl->superblocks;
    if (!body->archive->loading) {
        uint32_t id = zones_latest_superblock(&body->ftl->zones, zone);
        for (; id != NO_SUPERBLOCK; id = set->earlier[id])
            if (set->table[id].state == SUPERBLOCK_ZONED)
                superblock_serialize(body, id);
        superblock_serialize(body, NO_SUPERBLOCK);
        return;
    }
    for (uint32_t *link = &zone->superblock; !body->archive->failed; link = &set->earlier[*link]) {
        *link = superblock_serialize(body, NO_SUPERBLOCK);
        if (*link == NO_SUPERBLOCK)
            return;
        if (set->layout->streams[set->table[*link].stream].use == STREAM_ZONE)
            superblock_close(set, *link);
        else
            damaged(body);
    }
}

static void zone_serialize(struct state_body *body, uint32_t index)
{
    struct archive *archive = body->archive;
    struct zones *zones = &body->ftl->zones;
    const struct layout *layout = &body->ftl->layout;
    struct zone *zone = &zones->table[index];
    zone->state = (uint8_t)archive_below(archive, zone->state, ZONE_OFFLINE + 1);
    zone->stream = (uint8_t)archive_below(archive, zone->stream, layout->stream_count);
    zone->written_bytes =
        SECTOR_BYTES * archive_below_u64(archive, zone->written_bytes / SECTOR_BYTES,
                                         zones->zoning.capacity_bytes / SECTOR_BYTES + 1);
    archive_u64(archive, &zone->written_at);
    archive_bool(archive, &zone->has_extension);
    if (zone->has_extension)
        archive_bytes(archive, zones->extensions[index], ZONE_EXTENSION_BYTES);
    chain_serialize(body, zone);
    if (!archive->loading || !zone->stream)
        return;
    if (layout->streams[zone->stream].use != STREAM_ZONE || zones->holders[zone->stream] != NO_ZONE)
        damaged(body);
    zones->holders[zone->stream] = index;
}

void state_zones(struct state_body *body)
{
    struct zones *zones = &body->ftl->zones;
    archive_bool(body->archive, &zones->are_read_only);
    for (uint32_t index = 0; index < zones->zoning.count && !body->archive->failed; index++)
        zone_serialize(body, index);
    for (unsigned stream = 0; body->archive->loading && stream < STREAMS_MOST; stream++)
        body->ftl->superblocks.latest[stream] =
            zones->holders[stream] == NO_ZONE ? NO_SUPERBLOCK
                                              : zones->table[zones->holders[stream]].superblock;
}

static void slot_serialize(struct state_body *body, struct stream *stream, uint32_t slot)
{
    struct archive *archive = body->archive;
    const struct writer *writer = &body->ftl->writer;
    logical_unit owner = stream->content.owners[slot] =
        owner_serialize(body, stream->content.owners[slot]);
    stream->content.handles[slot] = bytes_serialize(body, stream->content.handles[slot]);
    physical_unit fallback = writer->is_volatile ? stream->fallbacks[slot] : NO_UNIT;
    fallback = stream->fallbacks[slot] =
        archive_below(archive, fallback + 1, body->geometry->units + 1ULL) - 1;
    bool borrowed = stream->borrowed >> slot & 1;
    archive_bool(archive, &borrowed);
    stream->borrowed |= (uint64_t)borrowed << slot;
    // A slot can only have borrowed from a fallback that exists, and a fallback must be a copy in
    // NAND of the slot's own unit.
    bool is_sound = !borrowed;
    if (fallback != NO_UNIT)
        is_sound = writer->is_volatile && owner != NO_UNIT &&
                   !writer_is_buffered(writer, fallback) && writer->nand->owners[fallback] == owner;
    if (!is_sound)
        damaged(body);
}

// A stream's open superblock, its position in it, and its open page.
static void stream_serialize(struct state_body *body, unsigned number)
{
    struct archive *archive = body->archive;
    struct writer *writer = &body->ftl->writer;
    struct stream *stream = &writer->streams[number];
    uint32_t id = superblock_serialize(body, stream->superblock);
    if (id == NO_SUPERBLOCK || archive->failed)
        return;
    if (writer->superblocks->table[id].stream != number) {
        damaged(body);
        return;
    }
    if (archive->loading)
        writer_adopt(writer, id);
    struct stripe *stripe = &stream->stripe;
    stripe->cursor = archive_below(archive, stripe->cursor, stripe->block_count);
    stripe->page = (struct page_address){
        stripe->blocks[stripe->cursor],
        archive_below(archive, stripe->page.page, stream->shape->pages_per_block)};
    stream->first_unit = geometry_first_unit(body->geometry, stripe->page);
    const struct nand_block *block = &writer->nand->blocks[stripe->page.block];
    if (block->programmed_pages != stripe->page.page ||
        (block->health != BLOCK_GOOD && !writer->out_of_room))
        damaged(body);
    archive_bool(archive, &stream->has_host_data);
    if (stream->has_host_data)
        writer_note_host_data(writer, stream);
    // The format has a flag here that is always saved as false and is ignored on loading.
    archive_bool(archive, &(bool){false});
    stream->filled = archive_below(archive, stream->filled, body->geometry->page_units.value + 1);
    // A guess at the causes, which the section CAUS replaces if the file has it.
    for (uint32_t slot = 0; archive->loading && slot < stream->filled; slot++)
        page_causes_set(&stream->causes, slot, stream->has_host_data ? CAUSE_HOST : CAUSE_GC);
    for (uint32_t slot = 0; slot < stream->filled; slot++)
        slot_serialize(body, stream, slot);
}

void state_open_superblocks(struct state_body *body)
{
    for (unsigned stream = 0; stream < body->ftl->layout.stream_count; stream++)
        stream_serialize(body, stream);
}

// Rebuilds the map. The rebuild assumes that every programmed block is in a superblock, so that is
// checked first.
static void map_restore(struct state_body *body)
{
    struct ftl *ftl = body->ftl;
    const struct superblocks *set = &ftl->superblocks;
    for (uint32_t block = 0; block < body->geometry->blocks; block++) {
        bool in_superblock = set->table[set->owners[block]].state != SUPERBLOCK_UNUSED &&
                             bitmap_test(body->placed, block);
        if (ftl->nand.blocks[block].programmed_pages && !in_superblock)
            damaged(body);
    }
    if (!body->archive->failed)
        drive_rebuild_map(ftl);
}

void state_trims(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct map *map = &body->ftl->map;
    archive_bool(archive, &map->any_deallocated);
    if (map->any_deallocated)
        archive_sparse(archive, map->deallocated, bitmap_words(map->units) * sizeof(uint64_t));
    if (archive->loading)
        map_restore(body);
}
