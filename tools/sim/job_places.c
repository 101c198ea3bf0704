// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/sim/job_places.h"

#include <math.h>
#include <stdlib.h>

#include "common/arithmetic.h"
#include "common/check.h"

#define NOWHERE UINT64_MAX

// The part of a file in which random offsets are drawn.
static uint64_t random_span_bytes(const struct job_pattern *pattern, const struct job_file *file)
{
    return pattern->zone_bytes ? pattern->zone_range_bytes : file->region_bytes;
}

// The number of aligned offsets at which a random request of this kind can start.
static uint64_t count_blocks(const struct job_pattern *pattern, const struct job_file *file,
                             enum request_kind kind)
{
    uint64_t align = pattern->align_bytes[kind], span = random_span_bytes(pattern, file);
    if (distribution_is_hashed(pattern->distribution.kind))
        return divide_up(span, align);
    uint64_t overhang = max_u64(pattern->sizes[kind].least_bytes, align) - align;
    return max_u64((span - overhang) / align, 1);
}

static void cursor_rewind(struct job_places *places, struct file_cursor *cursor)
{
    for (size_t i = 0; i < JOB_DIRECTIONS; i++) {
        cursor->last_end[i] = cursor->zone_start;
        cursor->last_start[i] = NOWHERE;
    }
    if (!places->spec->pattern.uses_random_map)
        return;
    if (places->spec->pattern.keeps_its_order && cursor->map.used_count > 0) {
        places->random = random_make(places->seed, "job");
        places->has_repeated = true;
    }
    random_map_clear(&cursor->map);
}

static bool cursor_init(struct job_places *places, struct file_cursor *cursor,
                        const struct job_file *file, struct problem *problem)
{
    const struct job_spec *spec = places->spec;
    const struct job_pattern *pattern = &spec->pattern;
    *cursor = (struct file_cursor){.file = file, .zone_start = file->offset_bytes};
    uint64_t shift = random_next(&places->skew_random);
    for (enum request_kind kind = 0; pattern->is_random && kind <= REQUEST_TRIM; kind++) {
        if (!job_spec_sends(spec, kind))
            continue;
        cursor->distributions[kind] = distribution_create(
            &pattern->distribution, count_blocks(pattern, file, kind), shift, problem);
        if (!cursor->distributions[kind])
            return false;
    }
    if (pattern->uses_random_map &&
        !random_map_init(&cursor->map,
                         random_span_bytes(pattern, file) / job_spec_least_bytes(spec)))
        return problem_set(problem, "out of memory");
    cursor_rewind(places, cursor);
    return true;
}

bool job_places_init(struct job_places *places, const struct job_spec *spec,
                     struct problem *problem)
{
    *places = (struct job_places){
        .spec = spec,
        .cursors = check_memory(calloc(spec->file_count, sizeof(struct file_cursor))),
        .run_left = 1,
        .seed = spec->seed,
        .random = random_make(spec->seed, "job"),
        .skew_random = random_make(spec->seed, "job zipf"),
    };
    for (size_t i = 0; i < spec->file_count; i++)
        if (!cursor_init(places, &places->cursors[i], &spec->files[i], problem))
            return false;
    return true;
}

void job_places_free(struct job_places *places)
{
    for (size_t i = 0; places->cursors && i < places->spec->file_count; i++) {
        for (size_t kind = 0; kind < JOB_DIRECTIONS; kind++)
            distribution_free(places->cursors[i].distributions[kind]);
        random_map_free(&places->cursors[i].map);
    }
    free(places->cursors);
}

void job_places_vary(struct job_places *places, uint64_t history)
{
    places->seed += random_mix(history);
    places->random = random_make(places->seed, "job");
    places->skew_random = random_make(places->seed, "job zipf");
}

void job_places_start_pass(struct job_places *places)
{
    const struct job_spec *spec = places->spec;
    for (size_t i = 0; i < spec->file_count; i++) {
        places->cursors[i].is_done = false;
        places->cursors[i].zone_start = spec->files[i].offset_bytes;
        cursor_rewind(places, &places->cursors[i]);
    }
    places->done_files = places->zone_sent_bytes = 0;
    places->current = NULL;
    if (!spec->repeats_passes)
        return;
    places->random = random_make(places->seed, "job");
    places->has_repeated |=
        spec->pattern.is_random && !distribution_is_hashed(spec->pattern.distribution.kind);
}

struct file_cursor *job_places_choose_file(struct job_places *places)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    size_t count = places->spec->file_count;
    if (places->done_files == count)
        return NULL;
    if (places->current && !places->current->is_done &&
        (pattern->file_service == FILES_ONE_BY_ONE || places->requests_left-- > 0))
        return places->current;
    do {
        bool draws = pattern->file_service == FILES_AT_RANDOM && count > 1;
        places->current =
            &places->cursors[draws ? random_below(&places->random, count) : places->next_file];
        places->next_file = places->next_file + 1 == count ? 0 : places->next_file + 1;
    } while (places->current->is_done);
    places->requests_left = pattern->requests_a_file - 1;
    return places->current;
}

// ---- Offsets. Each counts from the start of the zone, and is NOWHERE if there is none left.

static uint64_t draw_offset(struct job_places *places, struct file_cursor *cursor,
                            enum request_kind kind)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    if (pattern->uses_random_map && cursor->map.used_count == cursor->map.blocks) {
        if (!places->spec->lane.is_endless)
            return NOWHERE;
        cursor_rewind(places, cursor);
    }
    bool is_hashed = distribution_is_hashed(pattern->distribution.kind);
    uint64_t block = distribution_draw(cursor->distributions[kind],
                                       is_hashed ? &places->skew_random : &places->random);
    if (pattern->uses_random_map)
        random_map_find(&cursor->map, &block);
    return block * pattern->align_bytes[kind];
}

// The offset of a sequential request: the end of the last one, plus the gap. With a gap below 0
// this relies on unsigned wrap-around: a step back past the start gives a large number, which is
// then treated as past the end.
static uint64_t follow_offset(const struct job_places *places, struct file_cursor *cursor,
                              enum request_kind kind)
{
    const struct job_file *file = cursor->file;
    int64_t gap = places->spec->pattern.gap_bytes;
    uint64_t *last_end = &cursor->last_end[kind];
    if (*last_end >= file->offset_bytes + file->region_bytes && places->spec->lane.is_endless &&
        places->spec->file_count == 1)
        *last_end = cursor->zone_start;
    if (*last_end >= file->file_bytes)
        return NOWHERE;
    if (gap < 0 && cursor->zone_start > 0 && *last_end == cursor->zone_start)
        *last_end = file->region_bytes;
    uint64_t offset = *last_end - cursor->zone_start;
    if (offset == 0 || gap == 0)
        return offset;
    offset += (uint64_t)gap;
    if (offset < file->file_bytes)
        return offset;
    return gap > 0 ? cursor->zone_start : file->region_bytes + (uint64_t)gap;
}

// Sets `is_drawn` for an offset that was drawn at random. An offset that follows from an earlier
// request leaves it false, and is not marked in the random map.
static uint64_t choose_offset(struct job_places *places, struct file_cursor *cursor,
                              enum request_kind kind, bool *is_drawn)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    if (!pattern->is_random)
        return follow_offset(places, cursor, kind);
    bool starts_run = --places->run_left == 0;
    if (starts_run)
        places->run_left = pattern->run_length;
    if (places->spec->trims_first && kind == REQUEST_WRITE)
        return cursor->last_start[REQUEST_TRIM] - cursor->zone_start;
    if (!starts_run && pattern->stays_put)
        return cursor->last_start[kind] == NOWHERE ? 0
                                                   : cursor->last_start[kind] - cursor->zone_start;
    *is_drawn = starts_run && (pattern->random_percent[kind] == 100 ||
                               random_below(&places->random, 100) < pattern->random_percent[kind]);
    uint64_t offset = *is_drawn ? NOWHERE : follow_offset(places, cursor, kind);
    return offset == NOWHERE ? draw_offset(places, cursor, kind) : offset;
}

static void enter_zone(struct job_places *places, struct file_cursor *cursor,
                       enum request_kind kind)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    if (places->zone_sent_bytes >= pattern->zone_bytes) {
        places->zone_sent_bytes = 0;
        cursor->zone_start += pattern->zone_range_bytes + pattern->zone_skip_bytes;
        if (cursor->zone_start >= cursor->file->file_bytes)
            cursor->zone_start = cursor->file->offset_bytes;
    }
    if (cursor->last_end[kind] >= cursor->zone_start + pattern->zone_range_bytes)
        cursor->last_end[kind] = cursor->zone_start;
    if (places->zone_sent_bytes % pattern->zone_range_bytes == 0)
        cursor_rewind(places, cursor);
}

// ---- Sizes

static uint64_t draw_split_bytes(const struct job_sizes *sizes, struct random *random)
{
    uint64_t percent = random_below(random, 100);
    size_t i = 0;
    for (; i + 1 < sizes->split_count && percent >= sizes->splits[i].percent; i++)
        percent -= sizes->splits[i].percent;
    return sizes->splits[i].bytes;
}

// The size of a request at `start`, or 0 if no size fits between there and the region's end.
static uint64_t choose_bytes(struct job_places *places, const struct file_cursor *cursor,
                             enum request_kind kind, uint64_t start)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    const struct job_sizes *sizes = &pattern->sizes[kind];
    if (places->spec->trims_first && pattern->is_random && kind == REQUEST_WRITE)
        return cursor->last_end[REQUEST_TRIM] - cursor->last_start[REQUEST_TRIM];
    if (sizes->least_bytes == sizes->most_bytes)
        return sizes->least_bytes;
    uint64_t end = cursor->file->offset_bytes + cursor->file->region_bytes;
    while (start + sizes->least_bytes <= end) {
        uint64_t bytes = sizes->split_count ? draw_split_bytes(sizes, &places->random)
                                            : sizes->least_bytes +
                                                  random_below(&places->random, sizes->most_bytes);
        bytes = min_u64(bytes - bytes % sizes->least_bytes, sizes->most_bytes);
        if (start + bytes <= end)
            return bytes;
    }
    return 0;
}

bool job_places_fill(struct job_places *places, struct file_cursor *cursor, struct request *request)
{
    const struct job_pattern *pattern = &places->spec->pattern;
    const struct job_file *file = cursor->file;
    enum request_kind kind = request->kind;
    if (pattern->zone_bytes)
        enter_zone(places, cursor, kind);
    bool is_drawn = false;
    uint64_t offset = choose_offset(places, cursor, kind, &is_drawn);
    uint64_t start = cursor->zone_start + offset;
    uint64_t bytes = offset < file->region_bytes ? choose_bytes(places, cursor, kind, start) : 0;
    if (bytes == 0 || start + bytes > file->file_bytes) {
        cursor->is_done = true;
        places->done_files++;
        return false;
    }
    uint64_t least = pattern->sizes[kind].least_bytes;
    if (pattern->uses_random_map && is_drawn)
        bytes = least * random_map_take(&cursor->map, offset / least, bytes / least);
    places->zone_sent_bytes += bytes;
    cursor->last_start[kind] = start;
    cursor->last_end[kind] = start + bytes;
    request->offset_bytes = file->start_bytes + start;
    request->length_bytes = bytes;
    return true;
}

bool job_places_are_independent(const struct job_spec *spec)
{
    const struct job_pattern *pattern = &spec->pattern;
    uint64_t bytes = job_spec_most_bytes(spec);
    for (size_t i = 0; i < JOB_DIRECTIONS; i++)
        if (pattern->random_percent[i] < 100 || pattern->align_bytes[i] != bytes)
            return false;
    return pattern->is_random && !pattern->uses_random_map && pattern->run_length == 1 &&
           !pattern->zone_bytes && job_spec_least_bytes(spec) == bytes && spec->file_count == 1 &&
           spec->files->region_bytes % bytes == 0;
}

void job_places_draw(struct job_places *places, struct request *request)
{
    const struct job_file *file = places->cursors->file;
    request->length_bytes = places->spec->pattern.align_bytes[request->kind];
    request->offset_bytes = file->start_bytes + file->offset_bytes +
                            draw_offset(places, places->cursors, request->kind);
}

// ---- For the oracle

struct rate_adder {
    const struct job_file *file;
    uint64_t step_bytes;   // from one block to the next
    uint64_t length_bytes; // of a typical write
    uint64_t unit_bytes;
    double writes;
    float *rates;
};

static void add_block_rate(void *context, uint64_t block, double probability)
{
    const struct rate_adder *adder = context;
    uint64_t region_start = adder->file->start_bytes + adder->file->offset_bytes;
    uint64_t start = region_start + block * adder->step_bytes;
    uint64_t end = min_u64(start + adder->length_bytes, region_start + adder->file->region_bytes);
    for (uint64_t unit = start / adder->unit_bytes; unit * adder->unit_bytes < end; unit++)
        adder->rates[unit] += (float)(probability * adder->writes);
}

bool job_places_add_write_rates(const struct job_places *places, double bytes, uint64_t unit_bytes,
                                float *rates)
{
    const struct job_spec *spec = places->spec;
    const struct job_pattern *pattern = &spec->pattern;
    const struct job_sizes *sizes = &pattern->sizes[REQUEST_WRITE];
    if (!job_spec_sends(spec, REQUEST_WRITE))
        return true;
    if (pattern->zone_bytes || pattern->gap_bytes || pattern->run_length > 1 ||
        pattern->random_percent[REQUEST_WRITE] < 100)
        return false;
    uint64_t length_bytes = sizes->least_bytes * (uint64_t)round(job_sizes_mean_bytes(sizes) /
                                                                 (double)sizes->least_bytes);
    double writes = bytes / job_spec_mean_bytes(spec) * (1 - spec->read_share);
    for (size_t i = 0; i < spec->file_count; i++) {
        struct rate_adder adder = {
            .file = &spec->files[i],
            .step_bytes = pattern->is_random ? pattern->align_bytes[REQUEST_WRITE] : length_bytes,
            .length_bytes = length_bytes,
            .unit_bytes = unit_bytes,
            .writes = writes / (double)spec->file_count,
            .rates = rates,
        };
        uint64_t blocks = divide_up(adder.file->region_bytes, length_bytes);
        if (pattern->is_random)
            distribution_visit(places->cursors[i].distributions[REQUEST_WRITE], add_block_rate,
                               &adder);
        for (uint64_t block = 0; !pattern->is_random && block < blocks; block++)
            add_block_rate(&adder, block, 1 / (double)blocks);
    }
    return true;
}
