// SPDX-License-Identifier: GPL-2.0-or-later
// The metrics that take shortcuts, against plain and slow ways to the same figures, on a random
// trace that is long enough to wrap every ring and renumber every table.
#include <inttypes.h>

#include "common/random.h"
#include "tests/tools/support.h"
#include "tools/analysis/analysis.h"
#include "tools/analysis/rules.h"

enum {
    REQUESTS = 16000,
    VOLUMES = 2,
    VOLUME_SECTORS = 1 << 25,
    PAGE_SECTORS = 8,
    BLOCK_PAGES = 16,
};

// Volumes lie far apart in one range of sectors.
static struct {
    enum trace_kind kind;
    uint64_t first, last;
} requests[REQUESTS];

static struct json_object *analysis;

static void write_trace(uint64_t seed)
{
    struct random random = random_make(seed, "trace");
    FILE *file = fopen("trace", "w");
    require(file, "cannot write the trace");
    fputs("fio version 2 iolog\n", file);
    uint64_t volume = 0, sector = 0;
    for (size_t i = 0; i < REQUESTS; i++) {
        static const enum trace_kind kinds[] = {TRACE_WRITE, TRACE_READ, TRACE_TRIM};
        static const char *const names[] = {"write", "read", "trim"};
        uint64_t draw = random_below(&random, 100), kind = (draw >= 60) + (draw >= 97);
        uint64_t sectors = 1 + random_below(&random, 1 << random_below(&random, 9));
        if (random_below(&random, 3) == 0) {
            sector -= random_below(&random, sector < 40 ? sector + 1 : 40);
        } else {
            volume = random_below(&random, VOLUMES);
            sector = random_below(&random, VOLUME_SECTORS >> 2 >> random_below(&random, 16));
        }
        requests[i].kind = kinds[kind];
        requests[i].first = volume * VOLUME_SECTORS + sector;
        requests[i].last = requests[i].first + sectors - 1;
        fprintf(file, "v%" PRIu64 " %s %" PRIu64 " %" PRIu64 "\n", volume, names[kind],
                sector * 512, sectors * 512);
        sector += sectors;
    }
    assert_int_equal(fclose(file), 0);
}

static int set_up(void **state)
{
    int status = scratch_enter(state);
    write_trace(1);
    struct problem problem;
    struct analysis_plan plan = {.sizes = {4096, BLOCK_PAGES * 4096, 1 << 20}};
    assert_true(analysis_choose_metrics(&plan, ANALYSIS_METRICS, &problem));
    struct trace *trace = trace_open("trace", &(struct trace_options){.rereads = true}, &problem);
    analysis = trace ? analysis_run(&plan, trace, &problem) : NULL;
    require(analysis, "%s", problem.text);
    trace_close(trace);
    return status;
}

static int tear_down(void **state)
{
    json_object_put(analysis);
    return scratch_leave(state);
}

static void assert_figure(struct json_object *row, const char *key, double expected)
{
    double got = json_get_number(row, key);
    require(fabs(got - expected) <= 1e-8 * expected, "%s is %.9g, not %.9g, in %s", key, got,
            expected, json_object_to_json_string(row));
}

static uint64_t page_gap(size_t a, size_t b)
{
    uint64_t later_first = requests[requests[a].first > requests[b].first ? a : b].first;
    uint64_t earlier_last = requests[requests[a].last < requests[b].last ? a : b].last;
    return later_first < earlier_last ? 0
                                      : later_first / PAGE_SECTORS - earlier_last / PAGE_SECTORS;
}

TEST(locality_is_what_comparing_every_pair_gives)
{
    static uint64_t nearest[5001];
    struct json_object *rows = json_get_array(json_get_object(analysis, "locality"), "writes");
    double hits[144] = {0}, windows[144], distances[144], writes = 0;
    assert_int_equal(json_length(rows), 144);
    for (size_t r = 0; r < 144; r++) {
        windows[r] = json_get_number(json_object_array_get_idx(rows, r), "window");
        distances[r] = json_get_number(json_object_array_get_idx(rows, r), "distance");
    }
    for (size_t i = 0; i < REQUESTS; i++) {
        if (requests[i].kind != TRACE_WRITE)
            continue;
        uint64_t gap = UINT32_MAX;
        for (size_t j = i + 1, time = 0; time < 5000; j++) {
            if (j < REQUESTS && requests[j].kind == TRACE_WRITE && page_gap(i, j) < gap)
                gap = page_gap(i, j);
            if (j >= REQUESTS || requests[j].kind != TRACE_TRIM)
                nearest[++time] = gap;
        }
        writes++;
        for (size_t r = 0; r < 144; r++)
            hits[r] += (double)nearest[(size_t)windows[r]] <= distances[r];
    }
    for (size_t r = 0; r < 144; r++)
        assert_figure(json_object_array_get_idx(rows, r), "probability", hits[r] / writes);
}

// An LRU cache as a list. Returns the pages that reads missed.
static double misses_of(uint64_t page_sectors, size_t capacity)
{
    static uint64_t cache[1 << 14];
    size_t count = 0;
    double misses = 0;
    for (size_t i = 0; i < REQUESTS; i++) {
        for (uint64_t page = requests[i].first / page_sectors;
             requests[i].kind != TRACE_TRIM && page <= requests[i].last / page_sectors; page++) {
            size_t at = 0;
            while (at < count && cache[at] != page)
                at++;
            misses += at == count && requests[i].kind == TRACE_READ;
            count += at == count && count < capacity;
            memmove(cache + 1, cache, at * sizeof *cache);
            cache[0] = page;
        }
    }
    return misses;
}

static double pages_read(uint64_t page_sectors)
{
    return misses_of(page_sectors, 0);
}

TEST(read_amplification_is_what_a_real_cache_gives)
{
    struct json_object *rows = json_get_array(analysis, "read_amplification");
    double asked = pages_read(1);
    assert_int_equal(json_length(rows), 8 * 17);
    for (size_t r = 0; r < json_length(rows); r++) {
        struct json_object *row = json_object_array_get_idx(rows, r);
        double sectors = json_get_number(row, "page_size") / 512;
        assert_figure(
            row, "simulated",
            sectors / asked *
                misses_of((uint64_t)sectors, (size_t)json_get_number(row, "cache_pages")));
    }
}

TEST(miss_ratios_are_what_a_real_cache_gives)
{
    struct json_object *rows = json_get_array(analysis, "miss_ratio_curve");
    assert_int_equal(json_length(rows), 13);
    for (size_t r = 0; r < json_length(rows); r++) {
        struct json_object *row = json_object_array_get_idx(rows, r);
        assert_figure(row, "reads",
                      misses_of(2048, (size_t)json_get_number(row, "cache_map_pages")) /
                          pages_read(PAGE_SECTORS));
    }
}

TEST(the_footprint_is_what_marking_each_page_gives)
{
    for (uint64_t sectors = 1; sectors <= 128; sectors *= 2) {
        uint16_t *writes = calloc(VOLUMES * VOLUME_SECTORS / sectors, sizeof *writes);
        require(writes, "out of memory");
        double unique = 0, most = 0;
        for (size_t i = 0; i < REQUESTS; i++) {
            for (uint64_t page = requests[i].first / sectors;
                 requests[i].kind == TRACE_WRITE && page <= requests[i].last / sectors; page++) {
                unique += writes[page]++ == 0;
                most = fmax(most, writes[page]);
            }
        }
        free(writes);
        struct json_object *row = analysis_find_row(json_get_array(analysis, "by_page_size"),
                                                    "page_size", 512.0 * (double)sectors);
        assert_figure(row, "unique_pages_written", unique);
        assert_figure(analysis_find_row(json_get_array(row, "lowest_ratio"), "partitions", 1),
                      "ratio", most);
    }
}

TEST(zombies_are_what_a_log_that_reuses_nothing_gives)
{
    static uint32_t places[VOLUMES * VOLUME_SECTORS / PAGE_SECTORS], live[REQUESTS * 4];
    uint32_t written = 0;
    for (size_t i = 0; i < REQUESTS; i++) {
        for (uint64_t page = requests[i].first / PAGE_SECTORS;
             requests[i].kind != TRACE_READ && page <= requests[i].last / PAGE_SECTORS; page++) {
            bool is_write = requests[i].kind == TRACE_WRITE;
            bool is_whole = page * PAGE_SECTORS >= requests[i].first &&
                            (page + 1) * PAGE_SECTORS <= requests[i].last + 1;
            if (!is_write && !is_whole)
                continue;
            live[places[page]]--;
            places[page] = is_write ? 1 + written++ / BLOCK_PAGES : 0;
            live[places[page]]++;
        }
    }
    double blocks = 0, zombies = 0, pages = 0, space = 0;
    for (uint32_t start = 0, block = 1; start < written; start += BLOCK_PAGES, block++) {
        double size = fmin(BLOCK_PAGES, written - start), alive = live[block];
        blocks += alive > 0;
        zombies += alive > 0 && alive < size;
        space += alive > 0 ? size : 0;
        pages += alive;
    }
    struct json_object *curve =
        json_get_object(json_get_object(analysis, "zombie_curves"), "non_segmented");
    assert_figure(curve, "blocks", blocks);
    assert_figure(curve, "zombie_blocks", zombies);
    assert_figure(curve, "space_per_live", space / pages);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(locality_is_what_comparing_every_pair_gives),
        cmocka_unit_test(read_amplification_is_what_a_real_cache_gives),
        cmocka_unit_test(miss_ratios_are_what_a_real_cache_gives),
        cmocka_unit_test(the_footprint_is_what_marking_each_page_gives),
        cmocka_unit_test(zombies_are_what_a_log_that_reuses_nothing_gives),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
