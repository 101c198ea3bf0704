// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/file_io.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/pattern.h"

enum {
    READ_BYTES = 128 << 10
};

struct path path_make(const char *format, ...)
{
    struct path path;
    va_list values;
    va_start(values, format);
    vsnprintf(path.text, sizeof path.text, format, values);
    va_end(values);
    return path;
}

static void require(bool holds, const char *action, const struct path *path)
{
    if (!holds)
        fail_with_errno("cannot %s %s", action, path->text);
}

static void write_from(const struct path *path, int flags, struct content content, uint64_t offset,
                       bool syncs)
{
    int file = open(path->text, O_WRONLY | flags, 0644);
    require(file >= 0, "open", path);
    while (offset < content.bytes) {
        ssize_t written = write(file, pattern_at(content.tag, offset),
                                min_u64(content.bytes - offset, PATTERN_MOST_BYTES));
        require(written > 0, "write", path);
        offset += (uint64_t)written;
    }
    require(!syncs || fsync(file) == 0, "sync", path);
    require(close(file) == 0, "close", path);
}

void file_create(struct path path, struct content content, bool syncs)
{
    write_from(&path, O_CREAT | O_EXCL, content, 0, syncs);
}

void file_append(struct path path, struct content *content, uint64_t bytes, bool syncs)
{
    content->bytes += bytes;
    write_from(&path, O_APPEND, *content, content->bytes - bytes, syncs);
}

void file_read(struct path path, struct content content)
{
    char buffer[READ_BYTES];
    int file = open(path.text, O_RDONLY);
    require(file >= 0, "open", &path);
    uint64_t offset = 0;
    ssize_t got;
    while ((got = read(file, buffer, sizeof buffer)) > 0 &&
           memcmp(buffer, pattern_at(content.tag, offset), (size_t)got) == 0)
        offset += (uint64_t)got;
    require(got >= 0, "read", &path);
    if (got > 0 || offset != content.bytes)
        fail("%s is not what was written", path.text);
    close(file);
}

void file_stat(struct path path, struct content content)
{
    struct stat status;
    require(stat(path.text, &status) == 0, "find", &path);
    if ((uint64_t)status.st_size != content.bytes)
        fail("%s is not as long as what was written", path.text);
}

void file_delete(struct path path)
{
    require(remove(path.text) == 0, "delete", &path);
}

void folder_create(struct path path)
{
    require(mkdir(path.text, 0755) == 0, "make", &path);
}
