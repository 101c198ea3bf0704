// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include "common/check.h"
#include "tools/sim/distribution.h"

enum {
    BLOCKS = 3000,
    DRAWS = 2000000
};

static struct problem problem;
static double promised[BLOCKS];

static void add_promise(void *context, uint64_t block, double probability)
{
    (void)context;
    require(block < BLOCKS && probability > 0, "block %d has %g", (int)block, probability);
    promised[block] += probability;
}

// Fills `promised`, and checks the draws against it with a chi-squared test. Returns the number of
// blocks that can be drawn.
static int check_draws(const struct distribution_spec *spec, uint64_t blocks)
{
    struct distribution *distribution = distribution_create(spec, blocks, 12345, &problem);
    require(distribution, "%s", problem.text);
    memset(promised, 0, sizeof promised);
    distribution_visit(distribution, add_promise, NULL);

    double seen[BLOCKS] = {0};
    struct random random = random_make(1, "test");
    for (int i = 0; i < DRAWS; i++) {
        uint64_t block = distribution_draw(distribution, &random);
        require(block < blocks && promised[block] > 0, "block %d was drawn", (int)block);
        seen[block]++;
    }
    distribution_free(distribution);

    double chi_squared = 0;
    double total = 0;
    int footprint = 0;
    for (size_t i = 0; i < blocks; i++) {
        if (promised[i] > 0) {
            chi_squared += pow(seen[i] - promised[i] * DRAWS, 2) / (promised[i] * DRAWS);
            total += promised[i];
            footprint++;
        }
    }
    assert_true(fabs(total - 1) < 1e-9);
    require(chi_squared < footprint + 4 * sqrt(2 * footprint), "chi squared is %g", chi_squared);
    return footprint;
}

static int compare_descending(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

TEST(uniform_reaches_every_block)
{
    assert_int_equal(check_draws(&(struct distribution_spec){0}, BLOCKS), BLOCKS);
}

TEST(zones_lie_in_order_from_the_start)
{
    struct distribution_spec spec;
    assert_true(distribution_parse_zones("89.5%/10%,0/20:10.5/50", &spec, &problem));
    assert_int_equal(check_draws(&spec, BLOCKS), 300 + 1500);
    assert_true(fabs(promised[299] - 0.895 / 300) < 1e-12);
    assert_true(promised[300] == 0 && promised[899] == 0 && promised[2400] == 0);
    assert_true(fabs(promised[900] - 0.105 / 1500) < 1e-12);
}

TEST(zipf_follows_its_law)
{
    static const double exponents[] = {0, 0.8, 1, 1.3};
    for (size_t i = 0; i < COUNT_OF(exponents); i++) {
        struct distribution_spec spec = {.kind = DISTRIBUTION_ZIPF, .exponent = exponents[i]};
        assert_int_equal(check_draws(&spec, BLOCKS), BLOCKS);
        qsort(promised, BLOCKS, sizeof *promised, compare_descending);
        assert_true(fabs(promised[0] / promised[999] / pow(1000, exponents[i]) - 1) < 1e-9);
    }
}

TEST(the_smallest_regions_work)
{
    for (uint64_t blocks = 1; blocks <= 3; blocks++) {
        struct distribution_spec spec = {.kind = DISTRIBUTION_ZIPF, .exponent = 0.9};
        assert_int_equal(check_draws(&spec, blocks), blocks);
        spec.kind = DISTRIBUTION_FIO_ZIPF;
        assert_in_range(check_draws(&spec, blocks), 1, blocks);
    }
}

// The footprints were counted in the write_iolog of long runs of fio 3.33.
TEST(the_zipf_of_fio_has_its_footprint)
{
    struct distribution_spec spec = {.kind = DISTRIBUTION_FIO_ZIPF, .exponent = 0.9};
    assert_int_equal(check_draws(&spec, 2048), 2048);
    assert_int_equal(check_draws(&spec, 3000), 865);
    spec.exponent = 1.1;
    assert_int_equal(check_draws(&spec, 1000), 308);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_reaches_every_block),
        cmocka_unit_test(zones_lie_in_order_from_the_start),
        cmocka_unit_test(zipf_follows_its_law),
        cmocka_unit_test(the_smallest_regions_work),
        cmocka_unit_test(the_zipf_of_fio_has_its_footprint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
