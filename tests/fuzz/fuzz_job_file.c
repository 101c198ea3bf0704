// SPDX-License-Identifier: GPL-2.0-or-later
// fio job files, and the requests that they give.
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/source_check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *const words[] = {"--jobs", (char *)fuzz_file(data, size), NULL};

    source_check(&fio_source_kind, words);
    return 0;
}
