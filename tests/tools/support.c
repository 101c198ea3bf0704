// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/tools/support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch[] = "/tmp/ssdlab-test.XXXXXX";

int scratch_enter(void **state)
{
    (void)state;
    return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

int scratch_leave(void **state)
{
    (void)state;
    return nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void file_put_bytes(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

void file_put(const char *path, const char *text)
{
    file_put_bytes(path, text, strlen(text));
}

const char *file_get(const char *path)
{
    static char text[1 << 18];
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    return text;
}

void snapshot_make_idle(struct snapshot *snapshot)
{
    static const struct settings_source nothing;
    struct problem problem;
    memset(snapshot, 0, sizeof *snapshot);
    assert_true(settings_resolve(&nothing, &snapshot->settings, &problem));
    snapshot->stats.gauges.raw_bytes = settings_raw_bytes(&snapshot->settings);
    snapshot->stats.gauges.user_bytes = snapshot->settings.user_bytes;
    snapshot->stats.gauges.blocks = settings_blocks(&snapshot->settings);
}
