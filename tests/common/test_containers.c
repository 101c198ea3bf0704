// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/arithmetic.h"
#include "common/bitmap.h"
#include "common/heap.h"
#include "common/lru.h"
#include "common/random.h"
#include "tests/testing.h"

TEST(a_divisor_divides_as_the_machine_does)
{
    struct random random = random_make(1, "divisors");
    for (int i = 0; i < 100000; i++) {
        uint32_t value = (uint32_t)max_u64(1, random_next(&random) >> (32 + i % 32));
        uint32_t multiple = (uint32_t)random_next(&random) / value * value;
        uint32_t dividends[] = {0, multiple, multiple - 1, UINT32_MAX,
                                (uint32_t)random_next(&random)};
        for (int j = 0; j < 5; j++)
            assert_int_equal(divisor_divide(divisor_make(value), dividends[j]),
                             dividends[j] / value);
    }
}

TEST(bits_are_extracted_across_words)
{
    uint64_t words[2] = {0};
    bitmap_set(words, 62);
    bitmap_set(words, 65);
    assert_int_equal(bitmap_extract(words, 62, 4), 9);
    assert_int_equal(bitmap_extract(words, 62, 3), 1);
    assert_int_equal(bitmap_extract(words, 64, 64), 2);
}

TEST(a_heap_gives_its_keys_in_order)
{
    uint64_t keys[500];
    struct heap heap = {keys, 0};
    for (uint64_t i = 0; i < 500; i++)
        heap_push(&heap, i * 7 % 500);
    for (uint64_t i = 0; i < 500; i++)
        assert_int_equal(heap_pop(&heap), i);
}

TEST(an_lru_agrees_with_a_plain_list)
{
    enum {
        CAPACITY = 7
    };
    struct arena arena = {0};
    struct lru lru;
    lru_init(&lru, &arena, CAPACITY);
    struct random random = random_make(2, "lru");
    uint64_t newest_first[CAPACITY + 1] = {0};
    for (int i = 0; i < 5000; i++) {
        uint64_t key = 1 + random_below(&random, 15);
        size_t at = 0;
        while (at < CAPACITY && newest_first[at] != key)
            at++;
        const struct lru_entry *entry = lru_use(&lru, key);
        assert_int_equal(entry ? entry->value : 0, at < CAPACITY ? key * 3 : 0);
        if (!entry)
            lru_add(&lru, key, key * 3);
        memmove(newest_first + 1, newest_first, at * sizeof key);
        newest_first[0] = key;
        if (i % 1000 == 0) {
            lru_clear(&lru);
            memset(newest_first, 0, sizeof newest_first);
        }
    }
    arena_free(&arena);
}

// The first outputs of SplitMix64 from state 0. Published results rest on this sequence.
TEST(random_numbers_never_change)
{
    struct random random = {0};
    assert_int_equal(random_next(&random), 0xe220a8397b1dcdaf);
    assert_int_equal(random_next(&random), 0x6e789e6aa1b965f4);
    assert_int_not_equal(random_make(1, "age").state, random_make(1, "victims").state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_divisor_divides_as_the_machine_does),
        cmocka_unit_test(bits_are_extracted_across_words),
        cmocka_unit_test(a_heap_gives_its_keys_in_order),
        cmocka_unit_test(an_lru_agrees_with_a_plain_list),
        cmocka_unit_test(random_numbers_never_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
