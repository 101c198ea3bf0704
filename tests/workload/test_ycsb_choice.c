// SPDX-License-Identifier: GPL-2.0-or-later
// Each distribution against its law. With a million draws a share of 2% has a relative standard
// error of 0.7%.
#include "tests/testing.h"

#include "tools/workload/drivers/ycsb_choice.h"

enum {
    DRAWS = 1000000,
    RECORDS = 10000
};

static struct ycsb_spec spec;
static struct chooser chooser;
static double shares[2 * RECORDS];

static void prepare(char letter, const char *const words[])
{
    struct problem problem;
    ycsb_spec_init(&spec, letter);
    spec.records = spec.operations = RECORDS;
    for (; *words; words++)
        require(properties_read_word(*words, ycsb_spec_set, &spec, &problem), "%s", problem.text);
    chooser_init(&chooser, &spec);
    memset(shares, 0, sizeof shares);
}
#define PREPARE(letter, ...) prepare(letter, (const char *const[]){__VA_ARGS__, NULL})

static void draw_records(uint64_t present)
{
    struct random random = random_make(1, "test");
    for (int i = 0; i < DRAWS; i++) {
        uint64_t record = chooser_record(&chooser, present, &random);
        require(record < present, "record %d is not there", (int)record);
        shares[record] += 1.0 / DRAWS;
    }
}

static void draw_lengths(uint64_t (*draw)(const struct chooser *, struct random *))
{
    struct random random = random_make(1, "test");
    for (int i = 0; i < DRAWS; i++)
        shares[draw(&chooser, &random)] += 1.0 / DRAWS;
}

static double share_of(size_t first, size_t end)
{
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += shares[i];
    return sum;
}

static double zeta(uint64_t items)
{
    double sum = 0;
    for (uint64_t rank = 1; rank <= items; rank++)
        sum += pow((double)rank, -0.99);
    return sum;
}

// The first keys of every YCSB load.
TEST(the_hash_gives_ycsbs_keys)
{
    assert_int_equal(ycsb_hash(0), 6284781860667377211);
    assert_int_equal(ycsb_hash(1), 8517097267634966620);
    assert_int_equal(ycsb_hash(2), 1820151046732198393);
}

TEST(each_core_workload_has_its_mix)
{
    static const double mixes[][YCSB_OPERATIONS] = {
        {0.5, 0.5}, {0.95, 0.05}, {1}, {0.95, 0, 0.05}, {0, 0, 0.05, 0.95}, {0.5, 0, 0, 0, 0.5},
    };
    for (int letter = 'a'; letter <= 'f'; letter++) {
        PREPARE((char)letter, NULL);
        struct random random = random_make(1, "test");
        for (int i = 0; i < DRAWS; i++)
            shares[chooser_operation(&chooser, &random)] += 1.0 / DRAWS;
        for (int kind = 0; kind < YCSB_OPERATIONS; kind++) {
            double share = mixes[letter - 'a'][kind];
            require(fabs(shares[kind] - share) <= 0.02 * share, "%c, kind %d", letter, kind);
        }
        assert_int_equal(spec.request_distribution, letter == 'd' ? YCSB_LATEST : YCSB_ZIPFIAN);
    }
}

TEST(proportions_need_not_add_up_to_one)
{
    PREPARE('a', "readproportion=3", "updateproportion=1");
    assert_within("updates", chooser.shares[YCSB_UPDATE], 0.25, 1e-12);
}

// YCSB's range of keys includes its upper end.
static uint64_t key_of_rank(uint64_t rank)
{
    return ycsb_hash(rank) % (RECORDS + 1);
}

// Several ranks fall on one key.
static double weight_of_key(uint64_t key)
{
    double sum = 0;
    for (uint64_t rank = 0; rank < 1000000; rank++)
        sum += key_of_rank(rank) == key ? pow((double)rank + 1, -0.99) : 0;
    return sum;
}

TEST(zipfian_scatters_ranks_among_ten_billion)
{
    // The sum to ten billion, its tail by Euler and Maclaurin.
    double all = zeta(1000000) + 100 * (pow(1e10 + 0.5, 0.01) - pow(1e6 + 0.5, 0.01));
    PREPARE('a', NULL);
    assert_within("zeta", chooser.records.zeta, all, 1e-9);
    draw_records(RECORDS);
    assert_within("first", shares[key_of_rank(0)], weight_of_key(key_of_rank(0)) / all, 0.02);
    assert_within("second", shares[key_of_rank(1)], weight_of_key(key_of_rank(1)) / all, 0.02);
    // The long tail reaches every record.
    for (size_t i = 0; i < RECORDS; i++)
        assert_true(shares[i] > 0);
}

TEST(zipfian_reaches_new_records_once_they_are_there)
{
    PREPARE('e', NULL);
    draw_records(RECORDS + 100);
    assert_true(share_of(RECORDS, RECORDS + 100) > 0);
}

TEST(latest_follows_the_newest_record)
{
    for (uint64_t present = RECORDS; present <= 2ULL * RECORDS; present += RECORDS) {
        PREPARE('d', NULL);
        draw_records(present);
        assert_within("newest", shares[present - 1], 1 / zeta(present), 0.02);
        assert_within("next", shares[present - 2], pow(2, -0.99) / zeta(present), 0.02);
        // Past the second rank Gray's method is an approximation.
        assert_within("newest thousand", share_of(present - 1000, present),
                      zeta(1000) / zeta(present), 0.02);
    }
}

TEST(uniform_hotspot_and_exponential_keep_their_shares)
{
    PREPARE('a', "requestdistribution=uniform");
    draw_records(RECORDS);
    assert_within("uniform", share_of(0, RECORDS / 10), 0.1, 0.01);

    PREPARE('a', "requestdistribution=hotspot", "hotspotdatafraction=0.1",
            "hotspotopnfraction=0.7");
    draw_records(RECORDS);
    assert_within("hot", share_of(0, RECORDS / 10), 0.7, 0.01);
    assert_within("half of the cold", share_of(RECORDS * 55 / 100, RECORDS), 0.15, 0.01);

    PREPARE('a', "requestdistribution=exponential", "exponential.percentile=90",
            "exponential.frac=0.1");
    draw_records(RECORDS);
    assert_within("recent", share_of(RECORDS * 9 / 10, RECORDS), 0.9, 0.01);
}

TEST(sequential_wraps)
{
    PREPARE('a', "requestdistribution=sequential", "recordcount=3");
    for (uint64_t i = 0; i < 7; i++)
        assert_int_equal(chooser_record(&chooser, 3, NULL), i % 3);
}

TEST(every_distribution_works_with_one_or_two_records)
{
    static const char *const words[] = {"requestdistribution=zipfian", "requestdistribution=latest",
                                        "requestdistribution=hotspot",
                                        "requestdistribution=exponential"};
    struct random random = random_make(1, "test");
    for (size_t i = 0; i < 2 * sizeof words / sizeof *words; i++) {
        PREPARE('a', words[i / 2], i % 2 ? "recordcount=2" : "recordcount=1");
        for (int draw = 0; draw < 1000; draw++)
            assert_in_range(chooser_record(&chooser, spec.records, &random), 0, i % 2);
    }
}

TEST(lengths_keep_their_range_and_shape)
{
    PREPARE('e', NULL);
    draw_lengths(chooser_scan_length);
    assert_within("1 to 100", share_of(1, 101), 1, 1e-9);
    assert_within("100", shares[100], 0.01, 0.04);

    PREPARE('e', "scanlengthdistribution=zipfian", "minscanlength=11");
    draw_lengths(chooser_scan_length);
    assert_within("11 to 100", share_of(11, 101), 1, 1e-9);
    assert_within("11", shares[11], 1 / zeta(90), 0.02);

    PREPARE('a', "fieldlengthdistribution=uniform", "minfieldlength=51");
    draw_lengths(chooser_field_bytes);
    assert_within("51 to 75", share_of(51, 76), 0.5, 0.01);
    assert_within("record", ycsb_spec_record_bytes(&spec), 23 + 10 * (14 + 75.5), 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hash_gives_ycsbs_keys),
        cmocka_unit_test(each_core_workload_has_its_mix),
        cmocka_unit_test(proportions_need_not_add_up_to_one),
        cmocka_unit_test(zipfian_scatters_ranks_among_ten_billion),
        cmocka_unit_test(zipfian_reaches_new_records_once_they_are_there),
        cmocka_unit_test(latest_follows_the_newest_record),
        cmocka_unit_test(uniform_hotspot_and_exponential_keep_their_shares),
        cmocka_unit_test(sequential_wraps),
        cmocka_unit_test(every_distribution_works_with_one_or_two_records),
        cmocka_unit_test(lengths_keep_their_range_and_shape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
