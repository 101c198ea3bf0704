// SPDX-License-Identifier: GPL-2.0-or-later
// The command line's parser and the --workload option. Each line of the input is one word. No
// option that names a file is acted on.
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/source_check.h"

enum {
    WORDS_MOST = 32
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_text(data, size), *rest = text;
    char *words[WORDS_MOST + 1] = {NULL};

    for (unsigned i = 0; i < WORDS_MOST && rest != NULL && *rest != '\0'; i++)
        words[i] = strsep(&rest, "\n");
    source_check(&workload_source_kind, words);
    free(text);
    return 0;
}
