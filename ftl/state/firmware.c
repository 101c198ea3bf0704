// SPDX-License-Identifier: GPL-2.0-or-later
// The parts of a state file that hold the firmware's memory: clocks, caches, GC's job and the
// statistics.
#include "ftl/state/parts.h"

// A bound for counts from a file: far beyond any run, and far enough from overflow for the drive to
// go on adding to them.
#define COUNT_BOUND (1ULL << 58)

static void counts_serialize(struct archive *archive, uint64_t *counts, size_t count)
{
    archive_sparse(archive, counts, count * sizeof *counts);
}

static void histogram_serialize(struct archive *archive, struct latency_histogram *histogram)
{
    counts_serialize(archive, histogram->counts, LATENCY_BUCKETS);
    counts_serialize(archive, histogram->sums_ns, LATENCY_BUCKETS);
    archive_u64(archive, &histogram->max_ns);
}

// The file says how many counters it has, so one from before a counter was added still loads.
static void counters_serialize(struct archive *archive, struct drive_counters *counters)
{
#define ADDRESS(name) &counters->name,
    uint64_t *const fields[] = {DRIVE_COUNTERS(ADDRESS)};
#undef ADDRESS
    uint32_t count = archive_below(archive, COUNT_OF(fields), COUNT_OF(fields) + 1);
    for (uint32_t i = 0; i < count; i++)
        *fields[i] = archive_below_u64(archive, *fields[i], 16 * COUNT_BOUND);
}

static void sample_serialize(struct archive *archive, struct meter_sample *each)
{
    struct series_sample *sample = &each->sample;
    archive_u64(archive, &sample->time_ns);
    archive_u64(archive, &sample->commands);
    sample->host_bytes_written =
        archive_below_u64(archive, sample->host_bytes_written, 16 * COUNT_BOUND);
    sample->host_bytes_read = archive_below_u64(archive, sample->host_bytes_read, 16 * COUNT_BOUND);
    archive_u64(archive, &sample->nand_bytes_programmed);
    archive_u32(archive, &sample->free_blocks);
    // Few buckets are in use, so only those are stored. Each comes after its distance from the end
    // of the array, and a distance of 0 ends the list.
    uint64_t *const arrays[] = {each->read_counts, each->write_counts};
    for (size_t array = 0; array < COUNT_OF(arrays); array++) {
        for (unsigned bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
            while (!archive->loading && bucket < LATENCY_BUCKETS && !arrays[array][bucket])
                bucket++;
            bucket = LATENCY_BUCKETS -
                     archive_below(archive, LATENCY_BUCKETS - bucket, LATENCY_BUCKETS - bucket + 1);
            if (bucket < LATENCY_BUCKETS)
                archive_u64(archive, &arrays[array][bucket]);
        }
    }
}

void state_meter(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct ftl *ftl = body->ftl;
    struct meter *meter = &ftl->meter;
    meter->start_ns = archive_below_u64(archive, meter->start_ns, ftl->clock_origin_ns + 1);
    counters_serialize(archive, &meter->counters);
    histogram_serialize(archive, &meter->read_latency);
    histogram_serialize(archive, &meter->write_latency);
    counts_serialize(archive, meter->valid_ratios, VALID_RATIO_BUCKETS);
    for (unsigned class = 0; class < LIFETIME_CLASSES; class ++)
        counts_serialize(archive, meter->lifetimes[class], LIFETIME_CLASSES);
    for (struct stream *stream = ftl->writer.streams;
         stream < ftl->writer.streams + ftl->writer.stream_count; stream++) {
        archive_u64(archive, &stream->host_units);
        archive_u64(archive, &stream->gc_units);
        archive_u64(archive, &stream->victims);
        archive_u64(archive, &stream->survivor_units);
    }
    meter->interval_bytes = 1 + archive_below_u64(archive, meter->interval_bytes - 1, COUNT_BOUND);
    archive_u64(archive, &meter->next_sample_bytes);
    meter->sample_count =
        1 + archive_below(archive, (uint32_t)meter->sample_count - 1, SERIES_MOST - 1);
    for (uint64_t i = 0; i < meter->sample_count; i++)
        sample_serialize(archive, &meter->samples[i]);
}

// A drive is saved when it is idle, so one time is enough. A loaded drive's clock goes on from it.
static void clock_serialize(struct archive *archive, struct ftl *ftl)
{
    ftl->clock_origin_ns = archive_below_u64(archive, ftl->schedule.now_ns, 16 * COUNT_BOUND);
    ftl->latest_arrival_ns = ftl->idle_since_ns = ftl->schedule.now_ns = ftl->clock_origin_ns;
    ftl->untimed_units =
        archive_below_u64(archive, ftl->untimed_units, ftl->superblocks.write_clock + 1);
}

// The clock, the random generators, and the countdowns to the next power cut and to the next victim
// of Ban's wear levelling.
void state_clock(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct ftl *ftl = body->ftl;
    struct gc *gc = &ftl->gc;
    clock_serialize(archive, ftl);
    archive_u64(archive, &ftl->wear_bytes_written);
    archive_u64(archive, &gc->random.state);
    archive_u64(archive, &ftl->nand.fault_random.state);
    archive_u64(archive, &ftl->cut_random.state);
    archive_u64(archive, &ftl->writer.programs_to_cut);
    archive_u64(archive, &gc->victims_to_ban);
    gc->victims_to_ban = min_u64(gc->victims_to_ban, ftl->settings.wear_interval);
    archive_u32(archive, &gc->next_plane);
    ftl->endurance_bytes = body->version < 2 ? ftl->wear_bytes_written
                                             : archive_below_u64(archive, ftl->endurance_bytes,
                                                                 ftl->wear_bytes_written + 1);
}

void state_read_cache(struct state_body *body)
{
    lru_serialize(&body->ftl->reader.cache, body->archive, UINT64_MAX, 0);
}

void state_mapping(struct state_body *body)
{
    struct mapper *mapper = &body->ftl->mapper;
    if (mapper->kind->serialize)
        mapper->kind->serialize(mapper, body->archive);
}

void state_host_area(struct state_body *body)
{
    archive_sparse(body->archive, body->ftl->host_area, sizeof body->ftl->host_area);
}

// The relocator's job, which paced GC may have left half done.
static void job_serialize(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct gc *gc = &body->ftl->gc;
    struct relocator *relocator = &gc->relocator;
    uint32_t count = archive_below(archive, relocator->victim_count, gc->widest_blocks + 1);
    for (uint32_t i = 0; i < count && !archive->failed; i++) {
        uint32_t id = archive_below(archive, relocator->victims[i], body->geometry->blocks);
        if (!archive->loading)
            continue;
        const struct superblock *victim = &gc->superblocks->table[id];
        // Every block of a superblock has its bit in `placed` by now. Clearing the bit of each
        // victim catches a file that lists one twice.
        if (victim->state != SUPERBLOCK_CLOSED || !bitmap_test(body->placed, id) ||
            relocator->block_count + victim->block_count > gc->widest_blocks) {
            archive_fail(archive, "it is damaged: GC is collecting what cannot be a victim");
            return;
        }
        bitmap_clear(body->placed, id);
        relocator_add(relocator, id);
    }
    relocator->page =
        archive_below(archive, relocator->page, count ? body->geometry->pages_per_block + 1 : 1);
    archive_bool(archive, &relocator->is_levelling);
    relocator->is_levelling &= count > 0;
}

void state_pacing(struct state_body *body)
{
    struct archive *archive = body->archive;
    struct ftl *ftl = body->ftl;
    struct gc *gc = &ftl->gc;
    job_serialize(body);
    uint64_t next_step = gc->next_step == NEVER ? 0 : gc->next_step;
    archive_u64(archive, &next_step);
    if (ftl->settings.gc_pacing)
        gc->next_step = min_u64(next_step, NEVER - 1);
    gc->stripe_interval =
        1 + archive_below_u64(archive, max_u64(gc->stripe_interval, 1) - 1, COUNT_BOUND);
    gc->wear_checks = archive_below(archive, gc->wear_checks, body->geometry->blocks + 1);
    archive_u32(archive, &gc->freed_wear);
    for (struct stream *stream = ftl->writer.streams;
         stream < ftl->writer.streams + ftl->writer.stream_count; stream++) {
        bool is_unsent = ftl->writer.unsent_host_data >> stream->number & 1;
        archive_bool(archive, &is_unsent);
        ftl->writer.unsent_host_data |= (uint64_t)is_unsent << stream->number;
        archive_bool(archive, &stream->superblock_has_host_data);
    }
}

static void slot_cause_serialize(struct state_body *body, struct page_causes *causes, uint32_t slot)
{
    struct archive *archive = body->archive;
    enum program_cause cause =
        archive_below(archive, page_causes_get(causes, slot), PROGRAM_CAUSES);
    if (archive->loading)
        page_causes_set(causes, slot, cause);
    if (cause != CAUSE_READ_MODIFY_WRITE)
        return;
    archive_u64s(archive, causes->marks[slot].host_sectors,
                 bitmap_words(body->geometry->unit_bytes / SECTOR_BYTES));
    if (page_causes_host_bytes(causes, slot) > body->geometry->unit_bytes)
        archive_fail(archive, "it is damaged: the host wrote more of a unit than it holds");
}

void state_causes(struct state_body *body)
{
    struct writer *writer = &body->ftl->writer;
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++) {
        uint64_t *bytes = &writer->counters->nand_bytes_by_cause[cause];
        *bytes = archive_below_u64(body->archive, *bytes, 16 * COUNT_BOUND);
    }
    for (struct stream *stream = writer->streams; stream < writer->streams + writer->stream_count;
         stream++)
        for (uint32_t slot = 0; slot < stream->filled; slot++)
            slot_cause_serialize(body, &stream->causes, slot);
}

void state_spoiled(struct state_body *body)
{
    struct spoiled *spoiled = &body->ftl->spoiled;
    spoiled_prepare(spoiled);
    archive_sparse(body->archive, spoiled->marks,
                   bitmap_words(spoiled->sectors) * sizeof(uint64_t));
}
