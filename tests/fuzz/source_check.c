// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/fuzz/source_check.h"

#include "tests/fuzz/fuzz.h"

enum {
    BATCH = 64,
    BATCHES_MOST = 16,
    LANES_MOST = 8
};

// The FTL takes these for granted.
static void request_check(const struct request *request, const struct settings *settings)
{
    CHECK(request->kind <= REQUEST_FLUSH);
    if (request->kind == REQUEST_FLUSH)
        return;
    CHECK(request->offset_bytes % 512 == 0 && request->length_bytes % 512 == 0);
    CHECK(request->length_bytes > 0 && request->length_bytes <= settings->user_bytes);
    CHECK(request->offset_bytes <= settings->user_bytes - request->length_bytes);
}

// False if the source failed.
static bool lane_check(struct source *source, size_t lane, const struct settings *settings)
{
    struct request requests[BATCH];
    struct problem problem = {0};
    ssize_t count = 1;

    CHECK(source->lanes[lane].depth <= LANE_MOST_DEPTH);
    for (unsigned batch = 0; batch < BATCHES_MOST && count > 0; batch++) {
        count = source->kind->fill(source, lane, requests, BATCH, &problem);
        CHECK(count <= BATCH && (count != 0 || !source->lanes[lane].is_endless));
        for (ssize_t i = 0; i < count; i++)
            request_check(&requests[i], settings);
    }
    return fuzz_succeeded(count >= 0, &problem);
}

static bool rates_check(struct source *source, const struct settings *settings)
{
    uint64_t units = settings->user_bytes / settings->unit_bytes;
    struct problem problem = {0};

    if (units > 4096)
        return true;
    float *rates = calloc(units, sizeof(*rates));
    CHECK(rates != NULL);
    bool known = fuzz_succeeded(source->kind->write_rates(source, rates, &problem), &problem);
    for (uint64_t i = 0; known && i < units; i++)
        CHECK(rates[i] >= 0);
    free(rates);
    return known;
}

static void source_drain(struct source *source, const struct settings *settings)
{
    bool working = rates_check(source, settings);

    CHECK(source->lane_count > 0);
    for (size_t lane = 0; working && lane < source->lane_count && lane < LANES_MOST; lane++)
        working = lane_check(source, lane, settings);
    if (working) {
        struct json_object *result = json_object_new_object();
        json_add_array(result, "warnings");
        source->kind->describe(source, json_add_object(result, "sim"), result);
        json_object_put(result);
    }
}

void source_check(const struct source_kind *kind, char *const words[])
{
    struct settings_source given = fuzz_small_drive();
    struct settings settings;
    struct arguments arguments;
    struct problem problem = {0};
    struct source *source = NULL;
    int count = 0;

    while (words[count] != NULL)
        count++;
    if (arguments_parse(&arguments, command_find("sim", &problem), count, words, &problem)) {
        if (arguments.wants_help || !arguments_has(&arguments, kind->option))
            problem_set(&problem, "there is nothing to open");
        else
            source = kind->open(&arguments, &given, &settings, &problem);
    }
    if (fuzz_succeeded(source != NULL, &problem)) {
        source_drain(source, &settings);
        kind->close(source);
    }
    arguments_free(&arguments);
}
