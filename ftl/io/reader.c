// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/reader.h"

void reader_init(struct reader *reader, struct arena *arena, struct writer *writer)
{
    const struct settings *settings = writer->nand->settings;
    *reader = (struct reader){.writer = writer, .partial = settings->partial_reads};
    lru_init(&reader->cache, arena, (uint32_t)(settings->read_cache_bytes / settings->page_bytes));
}

// With the erase count in it, an erase leaves no entry that could still be hit.
static uint64_t cache_key(const struct nand *nand, struct page_address at)
{
    return (uint64_t)nand->blocks[at.block].erase_count << 32 |
           geometry_page_number(&nand->geometry, at);
}

static uint64_t page_read(struct reader *reader, struct read_batch *batch,
                          const struct wanted_page *page)
{
    struct nand *nand = reader->writer->nand;
    struct drive_counters *counters = reader->writer->counters;
    uint64_t host_bytes = batch->for_host ? (uint64_t)page->sectors * SECTOR_BYTES : 0;
    if (!nand_is_programmed(nand, page->at) ||
        write_buffer_holds(&reader->writer->buffer, geometry_page_number(&nand->geometry, page->at),
                           page->ready_ns)) {
        counters->buffered_bytes_read += host_bytes;
        return page->ready_ns;
    }
    const struct lru_entry *cached =
        reader->cache.capacity ? lru_use(&reader->cache, cache_key(nand, page->at)) : NULL;
    if (cached) {
        counters->cached_bytes_read += host_bytes;
        return max_u64(page->ready_ns, cached->value);
    }

    uint32_t page_sectors = nand->geometry.page_bytes / SECTOR_BYTES;
    uint32_t sectors = reader->partial ? page->sectors : page_sectors;
    uint64_t end_ns = nand_read(nand, page->at, sectors, page->ready_ns);
    counters->nand_bytes_read += (uint64_t)sectors * SECTOR_BYTES;
    if (batch->for_host)
        counters->nand_bytes_read_for_host += (uint64_t)sectors * SECTOR_BYTES;
    if (batch->for_host && nand_fault_strikes(nand, nand->settings->read_failures))
        batch->uncorrectable = true;
    else if (reader->cache.capacity && sectors == page_sectors)
        lru_add(&reader->cache, cache_key(nand, page->at), end_ns);
    return end_ns;
}

static void batch_read(struct reader *reader, struct read_batch *batch, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        batch->end_ns = max_u64(batch->end_ns, page_read(reader, batch, &batch->pages[i]));
    batch->count -= count;
    if (batch->count)
        memmove(batch->pages, batch->pages + count, batch->count * sizeof batch->pages[0]);
}

void reader_add(struct reader *reader, struct read_batch *batch, physical_unit place,
                uint32_t bytes, uint64_t ready_ns)
{
    struct page_address at = geometry_page_of(&reader->writer->nand->geometry, place);
    for (unsigned i = batch->count; i-- > 0;) {
        struct wanted_page *page = &batch->pages[i];
        if (page->at.block == at.block && page->at.page == at.page) {
            page->sectors += bytes / SECTOR_BYTES;
            page->ready_ns = max_u64(page->ready_ns, ready_ns);
            return;
        }
    }
    if (batch->count == BATCH_PAGES)
        batch_read(reader, batch, 1);
    batch->pages[batch->count++] = (struct wanted_page){at, bytes / SECTOR_BYTES, ready_ns};
}

void reader_finish(struct reader *reader, struct read_batch *batch)
{
    batch_read(reader, batch, batch->count);
}

uint64_t reader_fetch(struct reader *reader, physical_unit place, uint64_t ready_ns)
{
    struct read_batch batch;
    read_batch_start(&batch, false, ready_ns);
    reader_add(reader, &batch, place, reader->writer->nand->geometry.unit_bytes, ready_ns);
    reader_finish(reader, &batch);
    return batch.end_ns;
}
