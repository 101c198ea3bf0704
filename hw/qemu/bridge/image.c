// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/image.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/zoning.h"

enum {
    SECTOR = 512,
    REQUEST_BYTES = 1 << 20,
};

struct image {
    int descriptor; // of the open file
    uint64_t bytes; // its size
};

// Refuses the common formats that are not raw, which it knows by their first bytes.
static bool check_format(const struct image *image, struct problem *problem)
{
    static const char *const containers[][2] = {
        {"QFI\xfb", "a qcow2 image: convert it with 'qemu-img convert -O raw'"},
        {"KDMV", "a VMDK image: convert it with 'qemu-img convert -O raw'"},
        {"vhdxfile", "a VHDX image: convert it with 'qemu-img convert -O raw'"},
        {"\x1f\x8b\x08", "compressed with gzip: unpack it"},
        {"\3757zXZ", "compressed with xz: unpack it"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it"},
    };
    char start[8] = {0};
    if (pread(image->descriptor, start, sizeof start, 0) < 0)
        return problem_set(problem, "%s", strerror(errno));
    for (size_t i = 0; i < COUNT_OF(containers); i++)
        if (memcmp(start, containers[i][0], strlen(containers[i][0])) == 0)
            return problem_set(problem, "it is %s", containers[i][1]);
    return true;
}

// The image must fit in the first namespace, and the drive must keep data.
static bool check_drive(const struct image *image, const struct settings *settings,
                        struct problem *problem)
{
    uint64_t grain_bytes = max_u64(settings->unit_bytes, settings->lba_bytes);
    uint64_t room_bytes =
        zoning_of(settings).conventional_bytes / settings->namespaces / grain_bytes * grain_bytes;
    if (image->bytes > room_bytes && settings->zoned)
        return problem_set(problem,
                           "it has %s, and zones cannot hold an image: raise conventional-size",
                           quantity_describe_size(image->bytes).text);
    if (image->bytes > room_bytes)
        return problem_set(
            problem, "it has %s, and the drive's first namespace only %s: use size=%s or more",
            quantity_describe_size(image->bytes).text, quantity_describe_size(room_bytes).text,
            quantity_format_size(divide_up(image->bytes, REQUEST_BYTES) * REQUEST_BYTES *
                                 settings->namespaces)
                .text);
    if (settings->data.mode == DATA_NONE)
        return problem_set(problem, "data=none would keep none of it: use data=ram");
    return true;
}

static bool image_open(struct image *image, const char *path, const struct settings *settings,
                       struct problem *problem)
{
    struct stat status;
    image->descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (image->descriptor < 0 || fstat(image->descriptor, &status) != 0)
        return problem_set(problem, "%s", strerror(errno));
    if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return problem_set(problem, "it is neither a file nor a block device");
    off_t end = lseek(image->descriptor, 0, SEEK_END);
    if (end <= 0)
        return problem_set(problem, "%s", end < 0 ? strerror(errno) : "it is empty");
    image->bytes = end;
    return check_format(image, problem) && check_drive(image, settings, problem);
}

static bool image_close(struct image *image, bool ok, const char *path, struct problem *problem)
{
    if (image->descriptor >= 0)
        close(image->descriptor);
    return ok || problem_prefix(problem, "image=%s: ", path);
}

bool image_check(const char *path, const struct settings *settings, struct problem *problem)
{
    struct image image = {0};
    bool ok = image_open(&image, path, settings, problem);
    if (ok && settings->state_save && *settings->state && access(settings->state, F_OK) == 0)
        ok = problem_set(problem,
                         "it would replace the data kept in %s: leave the image out to use that "
                         "data, or set state-save=off",
                         settings->state);
    return image_close(&image, ok, path, problem);
}

static bool copy_piece(void *context, uint64_t position, void *bytes, size_t length)
{
    memcpy(bytes, (const char *)context + position, length);
    return true;
}

static bool write_all(const struct image *image, struct ftl *ftl, const struct ftl_hooks *hooks,
                      char *buffer, uint64_t *now_ns, struct problem *problem)
{
    for (uint64_t offset = 0; offset < image->bytes; offset += REQUEST_BYTES) {
        uint64_t bytes = min_u64(REQUEST_BYTES, image->bytes - offset);
        memset(buffer + bytes, 0, REQUEST_BYTES - bytes);
        ssize_t got = pread(image->descriptor, buffer, bytes, (off_t)offset);
        if (got != (ssize_t)bytes)
            return problem_set(problem, "%s", got < 0 ? strerror(errno) : "it became shorter");
        struct ftl_request request = {
            .offset_bytes = offset,
            .length_bytes = divide_up(bytes, SECTOR) * SECTOR,
            .arrival_ns = *now_ns,
            .transfer = copy_piece,
            .context = buffer,
        };
        struct ftl_result result = ftl_write(ftl, &request);
        if (result.status == FTL_STORE_FAILED)
            return problem_set(problem, "there is no room for its data: see data-limit, or use "
                                        "data=file:PATH");
        if (result.status != FTL_OK)
            return problem_set(problem, "the drive wore out or lost power while it was written");
        *now_ns = result.completion_ns;
        hooks->progress(hooks->context, offset + bytes, image->bytes);
    }
    return true;
}

bool image_load(const char *path, struct ftl *ftl, const struct ftl_hooks *hooks, uint64_t *idle_ns,
                struct problem *problem)
{
    char *buffer = malloc(REQUEST_BYTES);
    CHECK(buffer);
    struct image image = {0};
    uint64_t now_ns = 0;
    bool ok = image_open(&image, path, ftl_settings(ftl), problem) &&
              write_all(&image, ftl, hooks, buffer, &now_ns, problem);
    free(buffer);
    // A write completes in the buffer, before its programs and the GC that it caused.
    ftl_flush(ftl, now_ns);
    *idle_ns = ftl_settle(ftl);
    ftl_stats_reset(ftl, *idle_ns);
    return image_close(&image, ok, path, problem);
}
