// SPDX-License-Identifier: GPL-2.0-or-later
// The kinds of the guest's files, from pages and owners that are made up here. tests/vm/explain.sh
// has real kernels.
#include "common/random.h"
#include "hw/qemu/bridge/files/file_kinds.h"
#include "tests/testing.h"

#include <stdio.h>

static struct arena arena;
static struct file_kinds kinds;
static uint8_t page[GUEST_PAGE_BYTES];

static int kinds_make(void **state)
{
    (void)state;
    memset(page, 0, sizeof page);
    file_kinds_init(&kinds, &arena);
    return 0;
}

static int kinds_free(void **state)
{
    (void)state;
    file_kinds_free(&kinds);
    arena_free(&arena);
    return 0;
}

static struct page_owner file(const char *name, uint64_t identity, uint64_t folder)
{
    struct page_owner owner = {
        .sort = PAGE_OF_FILE, .identity = identity, .folder = folder, .is_cached = true};
    snprintf(owner.name, sizeof owner.name, "%s", name);
    return owner;
}

static uint32_t label_of(struct page_owner owner)
{
    return file_kinds_label(&kinds, &owner, page, 0, true);
}

#define assert_kind(label, name) assert_string_equal(file_kinds_name(&kinds, label), name)

TEST(names_that_differ_in_their_numbers_are_one_kind)
{
    assert_int_equal(label_of(file("part-7.dat", 1, 1)), label_of(file("part-1234.dat", 2, 1)));
    assert_kind(label_of(file("part-7.dat", 1, 1)), "file part-#.dat");
    assert_kind(label_of(file("000012.log", 3, 1)), "database: log");
    assert_kind(label_of(file("static data\n", 4, 1)), "file static data?");
    assert_kind(label_of(file("", 2, 0)), "file part-#.dat");
    assert_kind(label_of(file("", 99, 0)), "files of unknown name");
    for (unsigned i = 0; i < OWNER_FILE_KINDS_MOST; i++)
        label_of(file((char[]){(char)('a' + i % 8), (char)('a' + i / 8), 0}, 100 + i, 1));
    assert_kind(label_of(file("one-too-many", 5, 1)), "files of other names");
}

static size_t fragment_put(uint8_t *at, unsigned type, const uint8_t *bytes, size_t count)
{
    memcpy(at + 4, (uint8_t[]){(uint8_t)count, (uint8_t)(count >> 8), (uint8_t)type}, 3);
    memcpy(at + 7, bytes, count);
    return 7 + count;
}

static void manifest_write(const uint8_t *bytes, uint64_t file_bytes, uint64_t page_number)
{
    struct page_owner owner = file("MANIFEST-000005", 50, 1);
    owner.file_bytes = file_bytes;
    owner.offset_bytes = page_number * GUEST_PAGE_BYTES;
    memcpy(page, bytes + owner.offset_bytes, sizeof page);
    label_of(owner);
}

TEST(a_table_gets_its_level_once_the_record_is_whole)
{
    // Tables 300 and 9 go to levels 2 and 0. The first has RocksDB's form, with one extra, and the
    // second LevelDB's. A later record moves table 300 to level 3.
    static const uint8_t record[] = {2, 4, 103, 2, 0xac, 2, 9, 1, 'a', 1,   'z', 5,  6,
                                     3, 1, 0,   1, 7,    0, 9, 9, 1,   'a', 1,   'z'};
    static const uint8_t move[] = {6, 2, 0xac, 2, 7, 3, 0xac, 2, 9, 1, 'a', 1, 'z'};
    static uint8_t log[9 * GUEST_PAGE_BYTES], filler[32 << 10];
    size_t bytes = fragment_put(log, 1, filler, sizeof filler - 7 - 7 - 10);
    bytes += fragment_put(log + bytes, 2, record, 10);
    bytes += fragment_put(log + bytes, 4, record + 10, sizeof record - 10);
    uint32_t deep = label_of(file("000300.sst", 1, 1)), top = label_of(file("000009.ldb", 2, 1));
    uint32_t elsewhere = label_of(file("000300.sst", 3, 2));

    manifest_write(log, bytes - 1, 8);
    for (unsigned number = 8; number-- > 0;)
        manifest_write(log, bytes - 1, number);
    assert_kind(deep, "database: tables of unknown level");
    manifest_write(log, bytes, 8);
    assert_kind(deep, "database: tables of level 2");
    assert_kind(top, "database: tables of level 0");
    assert_kind(elsewhere, "database: tables of unknown level");

    bytes += fragment_put(log + bytes, 1, move, sizeof move);
    manifest_write(log, bytes, 8);
    assert_kind(deep, "database: tables of level 2");
    assert_kind(label_of(file("000300.sst", 4, 1)), "database: tables of unknown level");
}

TEST(the_kernels_own_memory_is_of_a_journal_as_the_marks_say)
{
    struct page_owner cached = {.sort = PAGE_OF_FILE_SYSTEM}, own = {.sort = PAGE_OF_KERNEL};
    memcpy(page + 1024, (uint8_t[]){0xc0, 0x3b, 0x39, 0x98}, 4);
    memcpy(page + 2048, (uint8_t[]){0xfe, 0xed, 0xba, 0xbe}, 4);
    assert_kind(file_kinds_label(&kinds, &cached, page, 1024, true), "file system: journal");
    assert_kind(file_kinds_label(&kinds, &own, page, 0, true), "file system: journal");
    assert_kind(file_kinds_label(&kinds, &cached, page, 0, true), "file system: metadata");

    assert_kind(file_kinds_label(&kinds, &own, page, 2048, true), "file system: journal");
    assert_kind(file_kinds_label(&kinds, &own, page, 0, false), "file system: journal");
    assert_kind(file_kinds_label(&kinds, &own, page, 0, true), "file system: metadata");
}

// Memory of noise, in which most words point to one place. That has the bits of a regular file's
// mode too, so that chains of pointers go on, go round, and now and then end at a file.
static bool read_noise(void *context, uint64_t address, void *to, size_t bytes)
{
    uint64_t noise = random_next(context);
    bool is_page_table = address / GUEST_PAGE_BYTES == 1;
    uint64_t word = is_page_table ? 0x2001 : noise % 8 ? 0x8000 : random_next(context);
    for (size_t i = 0; i < bytes; i++)
        ((uint8_t *)to)[i] = (uint8_t)(word >> i % 8 * 8);
    return noise % 251 != 0;
}

TEST(any_memory_and_any_manifest_do_no_harm)
{
    unsigned files = 0;
    struct random random = random_make(1, "noise");
    struct guest_kernel kernel = {.memory = {read_noise, &random, 0x1000, 1, 0x8000},
                                  .layout.page_bytes = 64};
    for (uint64_t seed = 0; seed < 3000; seed++) {
        struct page_owner owner;
        page_owner_find(&kernel, (struct write_origin){random_next(&random), 0, 1, (uint16_t)seed},
                        0, &owner);
        files += owner.sort == PAGE_OF_FILE;
        assert_true(strlen(file_kinds_name(&kinds, label_of(owner))) < OWNER_NAME_BYTES);

        static const uint8_t likely[] = {0, 0, 0, 1, 1, 2, 4, 7, 103, 0x80, 0xff};
        for (size_t i = 0; i < 256; i++)
            page[i] = likely[random_below(&random, sizeof likely)];
        memcpy(page + 4, (uint8_t[]){(uint8_t)seed, 0, 1}, 3);
        owner = file("MANIFEST-1", seed % 2 ? seed : seed % 12, 1);
        owner.file_bytes = random_next(&random) >> random_below(&random, 64);
        owner.offset_bytes =
            seed % 5 ? 0 : (random_next(&random) >> random_below(&random, 64)) << 12;
        label_of(owner);
    }
    assert_true(files > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(names_that_differ_in_their_numbers_are_one_kind, kinds_make,
                                        kinds_free),
        cmocka_unit_test_setup_teardown(a_table_gets_its_level_once_the_record_is_whole, kinds_make,
                                        kinds_free),
        cmocka_unit_test_setup_teardown(the_kernels_own_memory_is_of_a_journal_as_the_marks_say,
                                        kinds_make, kinds_free),
        cmocka_unit_test_setup_teardown(any_memory_and_any_manifest_do_no_harm, kinds_make,
                                        kinds_free),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
