// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

uint64_t input_take(struct input *input, unsigned bytes)
{
    uint64_t value = 0;

    for (unsigned i = 0; i < bytes && input->left > 0; i++, input->left--)
        value |= (uint64_t)*input->data++ << 8 * i;
    return value;
}

void input_patch(struct input *input, uint8_t *data, size_t size)
{
    while (input->left > 0) {
        size_t offset = input_take(input, 3) % size;
        for (uint64_t count = 1 + input_take(input, 1) % 8; count > 0 && offset < size; count--)
            data[offset++] = (uint8_t)input_take(input, 1);
    }
}

char *fuzz_text(const uint8_t *data, size_t size)
{
    char *text = calloc(size + 1, 1);

    CHECK(text != NULL);
    return memcpy(text, data, size);
}

const char *fuzz_file(const void *data, size_t size)
{
    static int descriptor = -1;
    static char path[32];

    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof(path), "/proc/self/fd/%d", descriptor);
    }
    CHECK(ftruncate(descriptor, (off_t)size) == 0);
    CHECK(pwrite(descriptor, data, size, 0) == (ssize_t)size);
    return path;
}

FILE *fuzz_sink(void)
{
    static FILE *sink;

    if (sink == NULL)
        sink = fopen("/dev/null", "w");
    CHECK(sink != NULL);
    return sink;
}

struct settings_source fuzz_small_drive(void)
{
    static const char *const values[][2] = {
        {"channels", "2"},          {"dies-per-channel", "1"}, {"planes-per-die", "1"},
        {"blocks-per-plane", "64"}, {"pages-per-block", "4"},  {"page-size", "8K"},
        {"spare", "25%"},
    };
    struct settings_source source = {0};
    struct problem problem;

    for (size_t i = 0; i < COUNT_OF(values); i++)
        CHECK(settings_source_set(&source, LAYER_FILE, values[i][0], values[i][1], &problem));
    return source;
}
