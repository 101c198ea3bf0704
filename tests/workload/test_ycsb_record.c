// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/testing.h"

#include "tools/workload/drivers/pattern.h"
#include "tools/workload/drivers/ycsb_record.h"

static struct ycsb_spec spec;
static struct chooser chooser;
static const struct record written = {.number = 77, .versions = {[2] = 5, [9] = 1}};
static struct record decoded;
static char value[2000];

static size_t encode(enum ycsb_distribution lengths)
{
    ycsb_spec_init(&spec, 'a');
    spec.field_distribution = lengths;
    chooser_init(&chooser, &spec);
    return record_encode(&chooser, &written, value);
}

TEST(keys_are_hashed_or_ordered_and_padded)
{
    char key[RECORD_KEY_BYTES];
    ycsb_spec_init(&spec, 'a');
    assert_int_equal(record_key(&spec, 0, key), 23);
    assert_string_equal(key, "user6284781860667377211");
    spec.keys_are_ordered = true;
    spec.key_padding = 5;
    record_key(&spec, 42, key);
    assert_string_equal(key, "user00042");
    spec.key_padding = YCSB_MOST_PADDING;
    assert_int_equal(record_key(&spec, 42, key), 104);
    assert_int_equal(strlen(key), 104);
}

TEST(a_record_comes_back)
{
    assert_int_equal(encode(YCSB_CONSTANT), 1140);
    for (unsigned lengths = YCSB_CONSTANT; lengths <= YCSB_ZIPFIAN; lengths++) {
        size_t bytes = encode(lengths);
        assert_true(lengths == YCSB_CONSTANT || bytes < record_most_bytes(&spec));
        assert_true(record_decode(&chooser, value, bytes, &decoded));
        assert_int_equal(decoded.number, 77);
        assert_memory_equal(decoded.versions, written.versions, sizeof written.versions);
        assert_int_equal(record_writes(&spec, &decoded), 6);
    }
}

TEST(any_wrong_byte_or_length_is_found)
{
    size_t bytes = encode(YCSB_CONSTANT);
    for (size_t i = 0; i < bytes; i++) {
        assert_false(record_decode(&chooser, value, i, &decoded));
        value[i] ^= 1;
        assert_false(record_decode(&chooser, value, bytes, &decoded));
        value[i] ^= 1;
    }
    assert_false(record_decode(&chooser, value, bytes + 1, &decoded));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_are_hashed_or_ordered_and_padded),
        cmocka_unit_test(a_record_comes_back),
        cmocka_unit_test(any_wrong_byte_or_length_is_found),
    };
    pattern_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
