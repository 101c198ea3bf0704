// SPDX-License-Identifier: GPL-2.0-or-later
// YCSB's property files. The host hands what it accepts to the guest as text, which must give the
// same workload there.
#include "tests/fuzz/fuzz.h"

#include "tools/workload/ycsb_spec.h"

static bool property_print(void *stream, const char *name, const char *value,
                           struct problem *problem)
{
    (void)problem;
    return fprintf(stream, "%s=%s\n", name, value) > 0;
}

static char *spec_text(const struct ycsb_spec *spec)
{
    struct problem problem;
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);

    CHECK(stream != NULL && ycsb_spec_list(spec, property_print, stream, &problem));
    CHECK(fclose(stream) == 0);
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct ycsb_spec spec, again;
    struct problem problem = {0};

    ycsb_spec_init(&spec, 'a');
    if (!fuzz_succeeded(properties_read(fuzz_file(data, size), ycsb_spec_set, &spec, &problem) &&
                            ycsb_spec_check(&spec, &problem),
                        &problem))
        return 0;
    // The host works out the counts that the file leaves open.
    spec.records += spec.records == 0;
    if (spec.operations == YCSB_NOT_GIVEN)
        spec.operations = 1;
    CHECK(ycsb_spec_record_bytes(&spec) > 0);
    for (unsigned operation = 0; operation < YCSB_OPERATIONS; operation++)
        CHECK(ycsb_spec_share(&spec, operation) >= 0 && ycsb_spec_share(&spec, operation) <= 1);

    ycsb_spec_init(&again, 'e');
    CHECK(ycsb_spec_list(&spec, ycsb_spec_set, &again, &problem));
    char *before = spec_text(&spec), *after = spec_text(&again);
    CHECK(strcmp(before, after) == 0);
    free(before);
    free(after);
    return 0;
}
