// SPDX-License-Identifier: GPL-2.0-or-later
// The table of figures that `ssdlab calibrate` reads, and the first guess that is made from it.
#include "tests/fuzz/fuzz.h"

#include "tools/calibrate/unknowns.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct measurements table;
    static struct question question;
    struct settings_source given = {0};
    struct problem problem = {0};

    if (!fuzz_succeeded(measurements_read(&table, fuzz_file(data, size), &problem), &problem))
        return 0;
    CHECK(settings_source_set(&given, LAYER_OPTION, "size", "1T", &problem));
    CHECK(question_init(&question, &table, &given, &problem));
    // Whatever the rows say, each setting of the first guess is one that a user could give.
    struct words words = {0};
    guess_list(&question, &question.start, FEATURES_ALL, "", &words);
    for (size_t i = 0; i < words.count; i++) {
        char *value = words.items[i];
        const char *name = strsep(&value, "=");
        CHECK(settings_source_set(&given, LAYER_OPTION, name, value, &problem));
    }
    words_free(&words);
    return 0;
}
