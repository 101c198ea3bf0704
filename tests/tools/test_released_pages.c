// SPDX-License-Identifier: GPL-2.0-or-later
// The log pages of a released drive, as a guest read them, still mean the same. The folder
// tests/releases/COMMIT/pages holds them beside the result that the release made of them.
#include "tests/tools/support.h"
#include "tools/log/pages.h"
#include "tools/result/result.h"

static const char *const releases[] = {"c49af8a"};

static bool page_load(void *release, uint8_t id, void *buffer, size_t bytes,
                      struct problem *problem)
{
    char path[64];
    snprintf(path, sizeof path, "%s/pages/%02x", (const char *)release, id);
    FILE *file = fopen(path, "r");
    if (!file)
        return problem_set(problem, "cannot read %s", path);
    assert_int_equal(fread(buffer, 1, bytes, file), bytes);
    fclose(file);
    return true;
}

// The drive's clock went on between the reading of the pages and the making of the result.
static bool depends_on_the_clock(const char *key)
{
    return !strcmp(key, "elapsed_ns") || !strcmp(key, "iops") || strstr(key, "per_second");
}

// Later releases may add members and warnings, so `found` need only hold all that `kept` does.
static void assert_holds(struct json_object *found, struct json_object *kept, const char *name)
{
    if (json_object_is_type(kept, json_type_object)) {
        json_object_object_foreach(kept, key, value)
        {
            if (!depends_on_the_clock(key))
                assert_holds(json_object_object_get(found, key), value, key);
        }
    } else if (!strcmp(name, "warnings")) {
        for (size_t i = 0; i < json_length(kept); i++)
            assert_contains(json_object_to_json_string(found),
                            json_get_text(json_object_array_get_idx(kept, i), "code"));
    } else if (json_object_is_type(kept, json_type_array)) {
        assert_int_equal(json_length(found), json_length(kept));
        for (size_t i = 0; i < json_length(kept); i++)
            assert_holds(json_object_array_get_idx(found, i), json_object_array_get_idx(kept, i),
                         name);
    } else {
        const char *is = json_object_to_json_string(found), *was = json_object_to_json_string(kept);
        require(!strcmp(is, was), "%s is %s, and was %s", name, is, was);
    }
}

TEST(released_pages_give_the_released_result)
{
    static struct snapshot snapshot;
    for (size_t i = 0; i < sizeof releases / sizeof *releases; i++) {
        struct problem problem;
        char path[64];
        snprintf(path, sizeof path, "%s/pages/result.json", releases[i]);
        require(pages_read_snapshot(&snapshot, page_load, (void *)releases[i], &problem), "%s",
                problem.text);
        struct json_object *found = result_create(NULL, &snapshot, &problem);
        struct json_object *kept = result_read(path, &problem);
        require(found && kept, "%s", problem.text);
        assert_true(json_get_number(kept, "gc_victims") > 0);
        assert_holds(found, kept, "the result");
        assert_true(json_get_number(json_get_object(found, "nand_bytes_by_cause"), "unknown") ==
                    json_get_number(kept, "nand_bytes_programmed"));
        json_object_put(found);
        json_object_put(kept);
    }
}

// A program that reads the pages by offset gets the same bytes from today's drive.
TEST(the_same_figures_are_written_to_the_same_offsets)
{
    static struct snapshot snapshot;
    for (size_t i = 0; i < sizeof releases / sizeof *releases; i++) {
        struct problem problem;
        assert_true(pages_read_snapshot(&snapshot, page_load, (void *)releases[i], &problem));
        for (unsigned id = VENDOR_PAGE_COUNTERS; id <= VENDOR_PAGE_SERIES; id++) {
            uint8_t kept[VENDOR_LOG_MAX_BYTES], made[VENDOR_LOG_MAX_BYTES] = {0};
            assert_true(page_load((void *)releases[i], (uint8_t)id, kept, sizeof kept, &problem));
            vendor_format_encode((uint8_t)id, &snapshot, made);
            assert_memory_equal(made, kept, sizeof kept);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(released_pages_give_the_released_result),
        cmocka_unit_test(the_same_figures_are_written_to_the_same_offsets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
