// SPDX-License-Identifier: GPL-2.0-or-later
// NAND's rules, and the store behind the array.
#include "hw/nand/nand.h"
#include "tests/ftl/support.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static struct settings settings;
static struct arena arena;
static struct nand nand;
static struct page_content content = {.owners = {7, 8, 9, NO_UNIT}};

static void array_open(const char *text)
{
    struct problem problem;
    require(settings_from_text(text, &settings, &problem) &&
                nand_open(&nand, &arena, &settings, &problem),
            "%s", problem.text);
}

static int array_close(__attribute__((unused)) void **state)
{
    nand_close(&nand);
    arena_free(&arena);
    return 0;
}

static void program(uint32_t block, uint32_t page)
{
    nand_program(&nand, (struct page_address){block, page}, &content);
}

#define assert_aborts(statement)                                                                   \
    do {                                                                                           \
        fflush(NULL);                                                                              \
        pid_t child = fork();                                                                      \
        if (child == 0) {                                                                          \
            close(STDERR_FILENO);                                                                  \
            statement;                                                                             \
            _exit(0);                                                                              \
        }                                                                                          \
        int status = 0;                                                                            \
        waitpid(child, &status, 0);                                                                \
        assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);                           \
    } while (0)

static store_handle unit_store(uint8_t fill)
{
    store_handle handle = 0;
    memset(store_stage(nand.store), fill, 4096);
    assert_true(store_commit(nand.store, &handle));
    return handle;
}

TEST(breaking_a_rule_stops_the_program)
{
    array_open("pages-per-block=2 pe-limit=2");
    assert_aborts(program(5, 1));
    assert_aborts(nand_check_read(&nand, (struct page_address){5, 0}));
    program(5, 0);
    assert_aborts(program(5, 0));
    program(5, 1);
    assert_aborts(program(5, 2));

    nand_erase(&nand, 5);
    assert_aborts(nand_check_read(&nand, (struct page_address){5, 0}));
    program(5, 0);
    nand_swap_handle(&nand, 5 * 8, unit_store(1));
    assert_aborts(nand_erase(&nand, 5));
    nand_release(&nand, nand_swap_handle(&nand, 5 * 8, ZERO_HANDLE));
    nand_erase(&nand, 5);
    assert_int_equal(nand.blocks[5].erase_count, 2);
    assert_aborts(program(5, 0));
}

TEST(a_page_keeps_its_records_and_its_turn)
{
    array_open("pages-per-block=3");
    program(4, 0);
    program(2, 0);
    assert_int_equal(nand.owners[2 * 12 + 1], 8);
    assert_int_equal(nand_sequence(&nand, 4 * 3), 1);
    assert_int_equal(nand_sequence(&nand, 2 * 3), 2);
}

static unsigned resident_units(const uint8_t *const *units, unsigned count)
{
    unsigned resident = 0;
    for (unsigned i = 0; i < count; i++) {
        unsigned char flag = 0;
        assert_int_equal(mincore((void *)units[i], 4096, &flag), 0);
        resident += flag & 1;
    }
    return resident;
}

TEST(zeros_take_no_memory_and_dead_data_gives_it_back)
{
    enum {
        UNITS = 10000,
        KEPT_WARM = 256
    };
    static const uint8_t *units[UNITS];
    static store_handle handles[UNITS];
    array_open("");
    assert_int_equal(unit_store(0), ZERO_HANDLE);
    assert_int_equal(store_units_held(nand.store), 0);
    for (unsigned i = 0; i < UNITS; i++) {
        handles[i] = unit_store((uint8_t)(1 + i % 255));
        units[i] = store_bytes(nand.store, handles[i]);
    }
    assert_int_equal(resident_units(units, UNITS), UNITS);
    for (unsigned i = 0; i < UNITS; i += 2)
        store_release(nand.store, handles[i]);
    assert_int_equal(resident_units(units, UNITS), UNITS / 2 + KEPT_WARM);
    for (unsigned i = 1; i < UNITS; i += 2)
        assert_int_equal(store_bytes(nand.store, handles[i])[4095], 1 + i % 255);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(breaking_a_rule_stops_the_program, array_close),
        cmocka_unit_test_teardown(a_page_keeps_its_records_and_its_turn, array_close),
        cmocka_unit_test_teardown(zeros_take_no_memory_and_dead_data_gives_it_back, array_close),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
