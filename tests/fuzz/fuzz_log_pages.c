// SPDX-License-Identifier: GPL-2.0-or-later
// The decoder of the vendor log pages, and the result made from what it accepts. The input damages
// the pages of a real drive.
#include "tests/fuzz/fuzz.h"

#include "hostif/logs/vendor_log.h"
#include "tools/log/pages.h"
#include "tools/result/result.h"

static void pages_make(struct page_set *pages)
{
    struct settings_source source = fuzz_small_drive();
    struct settings settings;
    struct problem problem;
    struct ftl_request request = {.length_bytes = 4096};

    CHECK(settings_source_set(&source, LAYER_OPTION, "explain", "on", &problem));
    CHECK(ftl_configure(&source, &settings, &problem));
    struct ftl *ftl = ftl_open(&settings, &(struct ftl_hooks){0}, &problem);
    CHECK(ftl != NULL);
    for (uint64_t i = 0; i < 4000; i++) {
        request.offset_bytes = i * i % 761 * 4096;
        request.arrival_ns = (i % 4 == 0 ? ftl_read : ftl_write)(ftl, &request).completion_ns;
    }
    for (unsigned id = PORT_FIRST_PAGE; id < PORT_FIRST_PAGE + PORT_PAGE_COUNT; id++)
        vendor_log_build((uint8_t)id, ftl, &(struct lateness){0}, request.arrival_ns,
                         pages->bytes + port_page_offset(id));
    CHECK(ftl_close(ftl, &problem));
}

static void check_result(const struct snapshot *before, const struct snapshot *after)
{
    struct problem problem = {0};
    struct json_object *result = result_create(before, after, &problem);

    if (!fuzz_succeeded(result != NULL, &problem))
        return;
    result_print_summary(fuzz_sink(), result);
    result_print_details(fuzz_sink(), result);
    struct json_object *again = json_parse("result", json_object_to_json_string(result), &problem);
    CHECK(again != NULL);
    json_object_put(again);
    json_object_put(result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct page_set sound_pages, pages;
    static struct snapshot sound, damaged;
    struct input input = {data, size};
    struct problem problem = {0};

    if (sound_pages.bytes[0] == 0) {
        pages_make(&sound_pages);
        CHECK(page_set_read(&sound_pages, &sound, &problem));
    }
    uint64_t form = input_take(&input, 1) % 3;
    pages = sound_pages;
    input_patch(&input, pages.bytes, sizeof(pages));
    if (!fuzz_succeeded(page_set_read(&pages, &damaged, &problem), &problem))
        return 0;
    if (form == 0)
        check_result(&damaged, &sound);
    else
        check_result(form == 1 ? &sound : NULL, &damaged);
    return 0;
}
