// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/vendor_format.h"

#include <string.h>

#include "common/check.h"

enum {
    VERSION = 1,
    MAGIC_BYTES = 4,
    VERSION_OFFSET = 4,
    LENGTH_OFFSET = 6,
    HEADER_BYTES = 8,
    // These are fixed, so that a new counter or gauge moves nothing.
    CAUSES_OFFSET = 408,
    CLOCK_OFFSET = 472,
    ERASE_HISTOGRAM_OFFSET = 248,
};

static const char magic[MAGIC_BYTES] = {'S', 'S', 'D', 'L'};

_Static_assert(16 + offsetof(struct drive_counters, nand_bytes_by_cause) <= CAUSES_OFFSET &&
                   CAUSES_OFFSET + PROGRAM_CAUSES * sizeof(uint64_t) <= CLOCK_OFFSET,
               "the first 512 bytes of D0h are full: a new counter must follow them");
_Static_assert(HEADER_BYTES + sizeof(struct drive_gauges) <= ERASE_HISTOGRAM_OFFSET, "D2h is full");

// A walk over a page's fields in order. The same walk encodes a page or decodes it, so the two
// cannot disagree. An encoding walk only reads the snapshot.
struct walk {
    const uint8_t *from; // the page to decode, or NULL
    uint8_t *to;         // the page to encode, or NULL
    size_t offset;       // of the next field
    size_t room;         // the size of the page's buffer
};

void vendor_format_put(uint8_t *at, size_t bytes, uint64_t value)
{
    for (size_t i = 0; i < bytes; i++)
        at[i] = (uint8_t)(value >> 8 * i);
}

static uint64_t get(const uint8_t *at, size_t bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value |= (uint64_t)at[i] << 8 * i;
    return value;
}

// Steps over a field, and returns its offset.
static size_t advance(struct walk *walk, size_t bytes)
{
    walk->offset += bytes;
    CHECK(walk->offset <= walk->room);
    return walk->offset - bytes;
}

static void walk_u64(struct walk *walk, uint64_t *field)
{
    size_t offset = advance(walk, sizeof *field);
    if (walk->to)
        vendor_format_put(walk->to + offset, sizeof *field, *field);
    else
        *field = get(walk->from + offset, sizeof *field);
}

static void walk_u32(struct walk *walk, uint32_t *field)
{
    size_t offset = advance(walk, sizeof *field);
    if (walk->to)
        vendor_format_put(walk->to + offset, sizeof *field, *field);
    else
        *field = (uint32_t)get(walk->from + offset, sizeof *field);
}

static void walk_bytes(struct walk *walk, void *field, size_t bytes)
{
    size_t offset = advance(walk, bytes);
    if (walk->to)
        memcpy(walk->to + offset, field, bytes);
    else
        memcpy(field, walk->from + offset, bytes);
}

static void walk_text(struct walk *walk, char *field, size_t bytes)
{
    size_t offset = advance(walk, bytes);
    if (walk->to)
        memcpy(walk->to + offset, field, strnlen(field, bytes));
    else
        memcpy(field, walk->from + offset, bytes);
}

static void walk_array(struct walk *walk, uint64_t *fields, size_t count)
{
    for (size_t i = 0; i < count; i++)
        walk_u64(walk, &fields[i]);
}

uint64_t vendor_format_thousandths(uint64_t top, uint64_t bottom)
{
    return bottom ? (uint64_t)(((unsigned __int128)top * 1000 + bottom / 2) / bottom) : 0;
}

static void walk_counters(struct walk *walk, struct snapshot *snapshot)
{
    struct drive_stats *stats = &snapshot->stats;
    uint64_t wa = walk->to ? vendor_format_thousandths(stats->counters.nand_bytes_programmed,
                                                       stats->counters.host_bytes_written)
                           : 0;
    walk_u64(walk, &wa);
#define WALK(name) walk_u64(walk, &stats->counters.name);
    DRIVE_COUNTERS(WALK)
#undef WALK
    walk->offset = CAUSES_OFFSET;
    walk_array(walk, stats->counters.nand_bytes_by_cause, PROGRAM_CAUSES);
    walk->offset = CLOCK_OFFSET;
    walk_u64(walk, &stats->start_ns);
    walk_u64(walk, &stats->end_ns);
    walk_u64(walk, &snapshot->lateness.commands);
    walk_u64(walk, &snapshot->lateness.total_ns);
    walk_u64(walk, &snapshot->lateness.max_ns);
}

static void walk_streams(struct walk *walk, struct drive_stats *stats)
{
    walk_u64(walk, &stats->stream_count);
    for (size_t i = 0; i < STREAMS_MOST; i++) {
        struct stream_stats *stream = &stats->streams[i];
        walk_text(walk, stream->name, sizeof stream->name);
        walk_u64(walk, &stream->width_dies);
        walk_u64(walk, &stream->host_units);
        walk_u64(walk, &stream->gc_units);
        walk_u64(walk, &stream->victims);
        walk_u64(walk, &stream->survivor_units);
        walk_u64(walk, &stream->blocks);
        walk_u64(walk, &stream->valid_units);
    }
}

static void walk_blocks(struct walk *walk, struct drive_stats *stats)
{
#define WALK(name) walk_u64(walk, &stats->gauges.name);
    DRIVE_GAUGES(WALK)
#undef WALK
    walk->offset = ERASE_HISTOGRAM_OFFSET;
    walk_u64(walk, &stats->erase_bucket_width);
    walk_array(walk, stats->erase_counts, ERASE_BUCKETS);
}

// A histogram needs two pages. Splitting it by bucket keeps each count with its sum, so I/O between
// the two reads cannot distort a percentile.
static void walk_latency(struct walk *walk, struct latency_histogram *histogram, bool upper_half)
{
    size_t first = upper_half ? LATENCY_BUCKETS / 2 : 0;
    walk_u64(walk, &histogram->max_ns);
    for (size_t i = first; i < first + LATENCY_BUCKETS / 2; i++) {
        walk_u64(walk, &histogram->counts[i]);
        walk_u64(walk, &histogram->sums_ns[i]);
    }
}

static void walk_series(struct walk *walk, struct drive_stats *stats)
{
    walk_u64(walk, &stats->series_count);
    for (size_t i = 0; i < SERIES_MOST; i++) {
        struct series_sample *sample = &stats->series[i];
        walk_u64(walk, &sample->time_ns);
        walk_u64(walk, &sample->commands);
        walk_u64(walk, &sample->host_bytes_written);
        walk_u64(walk, &sample->host_bytes_read);
        walk_u64(walk, &sample->nand_bytes_programmed);
        walk_u32(walk, &sample->free_blocks);
        walk_u32(walk, &sample->read_p99_us);
        walk_u32(walk, &sample->write_p99_us);
        advance(walk, sizeof(uint32_t));
    }
}

// The table of predicted lifetimes, then the policies' own counters. With no counters the page ends
// after the table, as it does on a drive of the first release. The zeros past its end then read as
// a count of none.
static void walk_policies(struct walk *walk, struct drive_stats *stats)
{
    for (size_t i = 0; i < LIFETIME_CLASSES; i++)
        walk_array(walk, stats->lifetimes[i], LIFETIME_CLASSES);
    if (!walk->to)
        stats->policy_counter_count = get(walk->from + walk->offset, sizeof(uint64_t));
    if (stats->policy_counter_count == 0)
        return;
    walk_u64(walk, &stats->policy_counter_count);
    for (size_t i = 0; i < POLICY_COUNTERS_MOST; i++) {
        walk_text(walk, stats->policy_counters[i].name, POLICY_COUNTER_NAME_BYTES);
        walk_u64(walk, &stats->policy_counters[i].value);
    }
}

static void walk_dies(struct walk *walk, struct drive_survey *survey)
{
    walk_u64(walk, &survey->dies);
    walk_u64(walk, &survey->dies_in_group);
    walk_u64(walk, &survey->die_group_count);
    walk_array(walk, survey->die_busy_ns, SURVEY_DIE_GROUPS_MOST);
}

static void walk_superblocks(struct walk *walk, struct drive_survey *survey)
{
    _Static_assert(sizeof(struct survey_cell) == 3, "a cell is its three bytes");
    walk_u64(walk, &survey->blocks_a_cell);
    walk_u64(walk, &survey->cell_count);
    walk_bytes(walk, survey->cells, sizeof survey->cells);
}

static void walk_wear(struct walk *walk, struct drive_survey *survey)
{
    walk_u64(walk, &survey->blocks_in_group);
    walk_u64(walk, &survey->wear_group_count);
    for (size_t i = 0; i < SURVEY_WEAR_GROUPS_MOST; i++) {
        walk_u64(walk, &survey->wear[i].blocks);
        walk_u64(walk, &survey->wear[i].least);
        walk_u64(walk, &survey->wear[i].most);
        walk_u64(walk, &survey->wear[i].total);
    }
}

static void walk_owners(struct walk *walk, struct owner_counts *owners, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        walk_u64(walk, &owners[i].host_bytes);
        walk_u64(walk, &owners[i].copied_bytes);
    }
}

// All of it is in one page, so that one read gives tables that agree with each other.
static void walk_explanation(struct walk *walk, struct explanation *explanation)
{
    walk_u64(walk, &explanation->is_on);
    if (!explanation->is_on)
        return;
    walk_u64(walk, &explanation->address_bytes);
    walk_u64(walk, &explanation->range_bytes);
    walk_owners(walk, explanation->ranges, OWNER_RANGES);
    walk_owners(walk, explanation->namespaces, OWNER_NAMESPACES);
    walk_owners(walk, explanation->streams, OWNER_STATIC + 1);
    walk_u64(walk, &explanation->file_kind_count);
    for (size_t i = 0; i < OWNER_FILE_KINDS_MOST; i++) {
        walk_text(walk, explanation->file_kinds[i].name, OWNER_NAME_BYTES);
        walk_owners(walk, &explanation->file_kinds[i].counts, 1);
    }
    for (size_t i = 0; i < LATENCY_BUCKETS; i++) {
        walk_u64(walk, &explanation->read_delays[i].reads);
        walk_array(walk, explanation->read_delays[i].ns, DELAY_CAUSES);
    }
    walk_u64(walk, &explanation->history_count);
    for (size_t i = 0; i < HISTORY_SAMPLES_MOST; i++) {
        struct history_sample *sample = &explanation->history[i];
        walk_u64(walk, &sample->host_bytes_written);
        walk_u32(walk, &sample->closed);
        walk_u32(walk, &sample->listed);
        walk_bytes(walk, sample->streams, sizeof sample->streams);
        walk_bytes(walk, sample->valid_percents, sizeof sample->valid_percents);
    }
}

static void walk_page(struct walk *walk, uint8_t id, struct snapshot *snapshot)
{
    struct drive_stats *stats = &snapshot->stats;
    walk->offset = HEADER_BYTES;
    walk->room = vendor_page_room(id);
    switch (id) {
    case VENDOR_PAGE_COUNTERS:
        walk_counters(walk, snapshot);
        break;
    case VENDOR_PAGE_STREAMS:
        walk_streams(walk, stats);
        break;
    case VENDOR_PAGE_BLOCKS:
        walk_blocks(walk, stats);
        break;
    case VENDOR_PAGE_VICTIMS:
        walk_array(walk, stats->victim_valid_ratios, VALID_RATIO_BUCKETS);
        break;
    case VENDOR_PAGE_READ_LATENCY_LOW:
    case VENDOR_PAGE_READ_LATENCY_HIGH:
        walk_latency(walk, &stats->read_latency, id == VENDOR_PAGE_READ_LATENCY_HIGH);
        break;
    case VENDOR_PAGE_WRITE_LATENCY_LOW:
    case VENDOR_PAGE_WRITE_LATENCY_HIGH:
        walk_latency(walk, &stats->write_latency, id == VENDOR_PAGE_WRITE_LATENCY_HIGH);
        break;
    case VENDOR_PAGE_PREDICTOR:
        walk_policies(walk, stats);
        break;
    case VENDOR_PAGE_DIES:
        walk_dies(walk, &snapshot->survey);
        break;
    case VENDOR_PAGE_SUPERBLOCKS:
        walk_superblocks(walk, &snapshot->survey);
        break;
    case VENDOR_PAGE_WEAR:
        walk_wear(walk, &snapshot->survey);
        break;
    case VENDOR_PAGE_EXPLANATION:
        walk_explanation(walk, &snapshot->explanation);
        break;
    default:
        CHECK(id == VENDOR_PAGE_SERIES);
        walk_series(walk, stats);
    }
}

size_t vendor_format_encode(uint8_t id, const struct snapshot *snapshot, uint8_t *page)
{
    struct walk walk = {.to = page};
    memcpy(page, magic, MAGIC_BYTES);
    walk_page(&walk, id, (struct snapshot *)snapshot);
    vendor_format_put(page + VERSION_OFFSET, sizeof(uint16_t), VERSION);
    vendor_format_put(page + LENGTH_OFFSET, sizeof(uint16_t), walk.offset);
    return walk.offset;
}

bool vendor_format_decode(uint8_t id, const uint8_t *page, struct snapshot *snapshot,
                          struct problem *problem)
{
    unsigned version = (unsigned)get(page + VERSION_OFFSET, sizeof(uint16_t));
    size_t length = get(page + LENGTH_OFFSET, sizeof(uint16_t));
    if (memcmp(page, magic, MAGIC_BYTES) != 0)
        return problem_set(problem, "it does not start with SSDL, so this is not an ssdlab drive");
    if (version != VERSION)
        return problem_set(problem, "its version is %u, and this ssdlab reads version %d", version,
                           VERSION);
    struct walk walk = {.from = page};
    walk_page(&walk, id, snapshot);
    if (length < walk.offset || length > walk.room)
        return problem_set(problem, "it gives its length as %zu bytes, not %zu", length,
                           walk.offset);
    return true;
}
