// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/reader.h"

void reader_init(struct reader *reader, struct arena *arena, struct nand *nand,
                 struct schedule *schedule, struct drive_counters *counters)
{
    const struct settings *settings = nand->settings;
    *reader = (struct reader){
        .nand = nand,
        .schedule = schedule,
        .counters = counters,
        .partial = settings->partial_reads,
    };
    lru_init(&reader->cache, arena, (uint32_t)(settings->read_cache_bytes / settings->page_bytes));
}

// The key includes the block's erase count, so an erase outdates the block's entries with no search
// for them.
static uint64_t cache_key(const struct nand *nand, struct page_address at)
{
    return (uint64_t)nand->blocks[at.block].erase_count << 32 |
           geometry_page_number(&nand->geometry, at);
}

static uint32_t sectors_sent(const struct reader *reader, struct wanted_page page)
{
    return reader->partial ? page.sectors : reader->nand->geometry.page_bytes / SECTOR_BYTES;
}

// The bytes that count as read for the host: none, unless this is a batch of a Read command.
static uint64_t host_bytes(const struct read_batch *batch, uint32_t sectors)
{
    return batch->work == WORK_HOST_READ ? (uint64_t)sectors * SECTOR_BYTES : 0;
}

static void nand_read_count(struct reader *reader, const struct read_batch *batch, uint32_t sectors)
{
    reader->counters->nand_bytes_read += (uint64_t)sectors * SECTOR_BYTES;
    reader->counters->nand_bytes_read_for_host += host_bytes(batch, sectors);
}

// Reads a page whose program has not ended. Its data is normally in the controller's memory. The
// exception is a page of survivors that GC has not yet read from their victim: the host then reads
// the victim's page itself, if it can, instead of waiting for GC.
static struct task *unprogrammed_page_read(struct reader *reader, const struct read_batch *batch,
                                           struct wanted_page page, struct task *program)
{
    struct schedule *schedule = reader->schedule;
    struct task *source = program ? task_find(&schedule->pool, program->source) : NULL;
    struct task *read = source && batch->work == WORK_HOST_READ && !batch->needs
                            ? schedule_read_source(schedule, source, sectors_sent(reader, page))
                            : NULL;
    if (!read) {
        reader->counters->buffered_bytes_read += host_bytes(batch, page.sectors);
        return source;
    }
    nand_read_count(reader, batch, sectors_sent(reader, page));
    schedule_release(schedule, read);
    return read;
}

// Returns a task that ends when the page is in the controller, or NULL if it is there already.
static struct task *page_read(struct reader *reader, struct read_batch *batch,
                              struct wanted_page page)
{
    struct nand *nand = reader->nand;
    struct schedule *schedule = reader->schedule;
    struct task *program = schedule->enabled ? schedule_find_program(schedule, page.at) : NULL;
    if (program || !nand_is_programmed(nand, page.at))
        return unprogrammed_page_read(reader, batch, page, program);
    const struct lru_entry *cached =
        reader->cache.capacity ? lru_use(&reader->cache, cache_key(nand, page.at)) : NULL;
    if (cached) {
        reader->counters->cached_bytes_read += host_bytes(batch, page.sectors);
        return task_find(&schedule->pool, cached->value);
    }

    uint32_t sectors = sectors_sent(reader, page);
    struct task *read = NULL;
    if (schedule->enabled) {
        read = schedule_read(schedule, page.at, sectors, batch->work);
        task_wait_for(&schedule->pool, read, batch->needs);
        schedule_release(schedule, read);
    }
    nand_read_count(reader, batch, sectors);
    bool is_for_host = batch->work == WORK_HOST_READ || batch->work == WORK_HOST_WRITE;
    if (is_for_host && nand_fault_strikes(nand, nand->settings->read_failures))
        batch->failed_position = min_u64(batch->failed_position, page.position);
    else if (reader->cache.capacity && sectors == nand->geometry.page_bytes / SECTOR_BYTES)
        lru_add(&reader->cache, cache_key(nand, page.at), task_ticket_of(read));
    return read;
}

void read_batch_start(struct reader *reader, struct read_batch *batch, enum work_class work,
                      struct task *needs, struct task *waiter)
{
    batch->work = work;
    batch->needs = needs;
    batch->waiter = waiter;
    batch->failed_position = NO_FAILURE;
    batch->count = 0;
    task_wait_for(&reader->schedule->pool, waiter, needs);
}

// Reads the oldest `count` pages of the batch, and takes them off it.
static void batch_read(struct reader *reader, struct read_batch *batch, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        task_wait_for(&reader->schedule->pool, batch->waiter,
                      page_read(reader, batch, batch->pages[i]));
    batch->count -= count;
    if (batch->count)
        memmove(batch->pages, batch->pages + count, batch->count * sizeof batch->pages[0]);
}

void reader_add(struct reader *reader, struct read_batch *batch, physical_unit place,
                uint32_t bytes, uint64_t position)
{
    struct page_address at = geometry_page_of(&reader->nand->geometry, place);
    for (unsigned i = batch->count; i-- > 0;) {
        struct wanted_page *page = &batch->pages[i];
        if (page->at.block == at.block && page->at.page == at.page) {
            page->sectors += bytes / SECTOR_BYTES;
            return;
        }
    }
    if (batch->count == BATCH_PAGES)
        batch_read(reader, batch, 1);
    batch->pages[batch->count++] = (struct wanted_page){at, bytes / SECTOR_BYTES, position};
}

void reader_finish(struct reader *reader, struct read_batch *batch)
{
    batch_read(reader, batch, batch->count);
}

struct task *reader_fetch(struct reader *reader, physical_unit place, enum work_class work,
                          struct task *needs, bool *failed)
{
    const struct geometry *geometry = &reader->nand->geometry;
    struct read_batch batch = {.work = work, .needs = needs, .failed_position = NO_FAILURE};
    struct wanted_page page = {geometry_page_of(geometry, place),
                               geometry->unit_bytes / SECTOR_BYTES, 0};
    struct task *read = page_read(reader, &batch, page);
    *failed = batch.failed_position != NO_FAILURE;
    return schedule_join(reader->schedule, read, needs);
}
