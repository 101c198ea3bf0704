// SPDX-License-Identifier: GPL-2.0-or-later
// The simulator's containers against brute force, and the oracle against what a job really writes.
#include "tests/tools/support.h"

#include "tools/sim/fio_files.h"
#include "tools/sim/fio_job.h"
#include "tools/sim/job.h"
#include "tools/sim/random_map.h"
#include "tools/sim/slots.h"

TEST(slots_come_out_by_time_then_by_age)
{
    enum {
        DEPTH = 37
    };
    struct slots slots;
    assert_true(slots_init(&slots, DEPTH));
    struct slot waiting[DEPTH];
    uint64_t order = 0;
    for (size_t i = 0; i < DEPTH; i++) {
        slots_add(&slots, 0, i);
        waiting[i] = (struct slot){0, order++, i};
    }
    struct random random = random_make(1, "slots");
    for (int step = 0; step < 100000; step++) {
        struct slot *first = waiting;
        for (struct slot *each = waiting; each < waiting + DEPTH; each++)
            if (each->free_ns < first->free_ns ||
                (each->free_ns == first->free_ns && each->order < first->order))
                first = each;
        assert_int_equal(slots_take(&slots).lane, first->lane);
        first->free_ns += random_below(&random, 20);
        first->order = order++;
        slots_add(&slots, first->free_ns, first->lane);
    }
    slots_free(&slots);
}

static void check_one_pass(struct random_map *map, struct random *random)
{
    bool *used = calloc(map->blocks, sizeof *used);
    require(used, "out of memory");
    for (uint64_t left = map->blocks; left > 0;) {
        uint64_t block = random_below(random, map->blocks);
        uint64_t expected = block;
        while (used[expected])
            expected = (expected + 1) % map->blocks;
        assert_true(random_map_find(map, &block));
        assert_int_equal(block, expected);
        uint64_t taken = 0;
        for (; taken < 3 && block + taken < map->blocks && !used[block + taken]; taken++)
            used[block + taken] = true;
        assert_int_equal(random_map_take(map, block, 3), taken);
        left -= taken;
    }
    assert_false(random_map_find(map, &(uint64_t){0}));
    free(used);
}

TEST(the_random_map_takes_the_next_free_block)
{
    static const uint64_t sizes[] = {1, 63, 64, 65, 4095, 4096, 4097, 20000, 0};
    struct random random = random_make(1, "map");
    for (const uint64_t *blocks = sizes; *blocks; blocks++) {
        struct random_map map;
        assert_true(random_map_init(&map, *blocks));
        check_one_pass(&map, &random);
        random_map_clear(&map);
        check_one_pass(&map, &random);
        random_map_free(&map);
    }
}

enum {
    UNITS = 200,
    UNIT_BYTES = 4096
};

static struct job *make_job(const char *lines)
{
    struct problem problem;
    struct fio_options options;
    fio_options_init(&options);
    char text[256];
    snprintf(text, sizeof text, "norandommap=1 randrepeat=0 io_size=8g %s", lines);
    for (char *rest = text, *value; (value = strsep(&rest, " "));) {
        const char *name = strsep(&value, "=");
        require(fio_options_set(&options, name, value, &problem), "%s", problem.text);
    }
    struct settings settings = {.user_bytes = UNITS * UNIT_BYTES, .lba_bytes = 512};
    static struct fio_files files;
    files = (struct fio_files){.drive_bytes = settings.user_bytes, .nameless_share_drive = true};
    require(fio_files_add(&files, &options, 0, &problem) && fio_files_lay_out(&files, &problem),
            "%s", problem.text);
    size_t count = 0;
    struct job_file *regions = fio_files_of(&files, &options, 0, &count, &problem);
    struct job_spec spec;
    require(regions &&
                fio_job_describe(&options, regions, count, &settings, false, &spec, &problem),
            "%s", problem.text);
    struct job *job = job_create(&spec, &problem);
    free(regions);
    fio_files_free(&files);
    return job;
}

static void check_rates(const char *lines)
{
    struct job *job = make_job(lines);
    float rates[UNITS] = {0};
    job_add_write_rates(job, (double)job_spec_total_bytes(job_spec(job)), UNIT_BYTES, rates);
    double writes[UNITS] = {0};
    for (struct request request; job_fill(job, 0, &request, 1);)
        for (uint64_t unit = request.offset_bytes / UNIT_BYTES;
             unit * UNIT_BYTES < request.offset_bytes + request.length_bytes; unit++)
            writes[unit] += request.kind == REQUEST_WRITE;
    for (int unit = 0; unit < UNITS; unit++)
        require(fabs(writes[unit] - rates[unit]) <= 5 * sqrt(writes[unit]),
                "%s: unit %d was written %g times, not %g", lines, unit, writes[unit], rates[unit]);
    job_free(job);
}

TEST(the_oracle_foresees_a_jobs_writes)
{
    check_rates("rw=write bs=16k offset=80k size=160k");
    check_rates("rw=randrw bs=8k rwmixread=75 random_distribution=zoned:90/10:10/50");
    check_rates("rw=randwrite bs=2k io_size=1g offset=25% random_distribution=zipf:0.8");
    check_rates("rw=randwrite bs=8k blockalign=1k size=50%");
    check_rates("rw=randread bs=64k");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slots_come_out_by_time_then_by_age),
        cmocka_unit_test(the_random_map_takes_the_next_free_block),
        cmocka_unit_test(the_oracle_foresees_a_jobs_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
