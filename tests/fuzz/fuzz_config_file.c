// SPDX-License-Identifier: GPL-2.0-or-later
// INI files, and the text decoder under them.
#include "tests/fuzz/fuzz.h"

#include "common/config_file.h"
#include "common/text.h"

static void check_lines(const char *path)
{
    struct problem problem = {0};
    struct text_reader *reader = text_open(path, &problem);
    struct text_line line;
    uint64_t number = 0;
    enum text_status status = TEXT_LINE;

    if (!fuzz_succeeded(reader != NULL, &problem))
        return;
    while (status == TEXT_LINE || status == TEXT_BAD_LINE) {
        problem.text[0] = '\0';
        status = text_read_line(reader, &line, &problem);
        fuzz_succeeded(status == TEXT_LINE || status == TEXT_END, &problem);
        number++;
        if (status == TEXT_LINE)
            CHECK(line.number == number && line.length == strlen(line.text) &&
                  strpbrk(line.text, "\r\n") == NULL);
    }
    text_close(reader);
}

static bool entry_print(void *context, const struct config_entry *entry, struct problem *problem)
{
    (void)problem;
    CHECK(strlen(entry->section) <= CONFIG_MAX_LINE_BYTES && entry->line_number > 0);
    if (entry->name != NULL && entry->value != NULL)
        config_file_print_entry(context, entry->name, entry->value);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    struct settings_source source = {0};
    struct problem parsing = {0}, loading = {0};

    check_lines(path);
    bool parsed =
        fuzz_succeeded(config_file_parse(path, entry_print, fuzz_sink(), &parsing), &parsing);
    bool loaded = fuzz_succeeded(config_file_load(path, &source, &loading), &loading);
    CHECK(parsed || !loaded);
    return 0;
}
