// SPDX-License-Identifier: GPL-2.0-or-later
// Settings, as lines of name=value. What is accepted must print as text that gives the same drive,
// and if that drive is small it must open and take writes.
#include "tests/fuzz/fuzz.h"

#include "common/random.h"

enum {
    SMALL_UNITS = 4096,
    SMALL_BYTES = 64 << 20
};

// These name files, which a fuzzer must not touch.
static bool names_a_file(const struct settings *settings)
{
    return settings->state[0] != '\0' || settings->record[0] != '\0' ||
           settings->timeline[0] != '\0' || settings->plugin[0] != '\0' ||
           settings->data.mode == DATA_FILE;
}

static void check_round_trip(const struct settings *settings)
{
    struct settings_source source = {0};
    struct settings again;
    struct problem problem;

    for (const struct setting *row = settings_table; row < settings_table + settings_count; row++)
        CHECK(settings_source_set(&source, LAYER_OPTION, row->name,
                                  setting_format(row, settings).text, &problem));
    CHECK(ftl_configure(&source, &again, &problem));
    for (const struct setting *row = settings_table; row < settings_table + settings_count; row++)
        CHECK(strcmp(setting_format(row, settings).text, setting_format(row, &again).text) == 0);
}

static bool is_quick(const struct settings *settings)
{
    return settings_raw_bytes(settings) / settings->unit_bytes <= SMALL_UNITS &&
           settings_raw_bytes(settings) <= SMALL_BYTES && !ftl_needs_oracle(settings) &&
           !ftl_needs_foresight(settings) &&
           amount_bytes(settings->age, settings->user_bytes) <= 2 * settings->user_bytes;
}

static void check_drive(const struct settings *settings)
{
    struct problem problem = {0};
    struct ftl *ftl = ftl_open(settings, &(struct ftl_hooks){0}, &problem);
    struct random random = random_make(1, "writes");
    uint64_t units = settings->user_bytes / settings->unit_bytes;
    struct ftl_request request = {.length_bytes = settings->unit_bytes};

    if (!fuzz_succeeded(ftl != NULL, &problem))
        return;
    for (uint64_t i = 0; i < 2 * units; i++) {
        request.offset_bytes = random_below(&random, units) * settings->unit_bytes;
        struct ftl_result result = (i % 8 == 7 ? ftl_read : ftl_write)(ftl, &request);
        CHECK(result.completion_ns >= request.arrival_ns);
        request.arrival_ns = result.completion_ns;
        if (result.status == FTL_POWER_LOST)
            break;
    }
    ftl_power_cycle(ftl, request.arrival_ns);
    CHECK(ftl_verify(ftl, &problem));
    CHECK(ftl_close(ftl, &problem));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct settings_source source = fuzz_small_drive();
    struct settings settings;
    struct problem problem;
    char *text = fuzz_text(data, size), *rest = text;

    for (char *value; (value = strsep(&rest, "\n")) != NULL;) {
        const char *name = strsep(&value, "=");
        problem.text[0] = '\0';
        fuzz_succeeded(
            settings_source_set(&source, LAYER_OPTION, name, value ? value : "", &problem),
            &problem);
    }
    free(text);
    problem.text[0] = '\0';
    if (names_a_file(&source.values) ||
        !fuzz_succeeded(ftl_configure(&source, &settings, &problem), &problem))
        return 0;
    check_round_trip(&settings);
    if (is_quick(&settings))
        check_drive(&settings);
    return 0;
}
