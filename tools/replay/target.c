// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/replay/target.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/blkzoned.h>
#include <linux/fs.h>
#include <linux/nvme_ioctl.h>
#include <nvme/types.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "common/text.h"
#include "tools/trace/trace.h"

#define OUR_MODEL "ssdlab NVMe SSD"

// The first line of a file of sysfs, or "".
static const char *read_attribute(const char *path, char *text, size_t size)
{
    FILE *file = fopen(path, "re");
    if (!file || !fgets(text, (int)size, file))
        *text = '\0';
    if (file)
        fclose(file);
    return text_trim(text);
}

static const char *read_device_attribute(dev_t device, const char *name, char *text, size_t size)
{
    char path[128];
    snprintf(path, sizeof path, "/sys/dev/block/%u:%u/%s", major(device), minor(device), name);
    return read_attribute(path, text, size);
}

// The disk that a partition is on; for anything else, itself.
static dev_t disk_of(dev_t device)
{
    char text[32];
    if (!*read_device_attribute(device, "partition", text, sizeof text))
        return device;
    char *end;
    unsigned long high =
        strtoul(read_device_attribute(device, "../dev", text, sizeof text), &end, 10);
    return *end == ':' ? makedev(high, strtoul(end + 1, NULL, 10)) : device;
}

// It asks the kernel, so that no command goes to a drive that is not ours.
static bool is_our_drive(const struct stat *status)
{
    char text[128];
    return S_ISBLK(status->st_mode) &&
           strcmp(
               read_device_attribute(disk_of(status->st_rdev), "device/model", text, sizeof text),
               OUR_MODEL) == 0;
}

static bool share_storage(const struct stat *a, const struct stat *b)
{
    if (!S_ISBLK(a->st_mode) || !S_ISBLK(b->st_mode))
        return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
    return a->st_rdev == b->st_rdev || disk_of(a->st_rdev) == b->st_rdev ||
           a->st_rdev == disk_of(b->st_rdev);
}

// A loop device does not claim what lies under it, so O_EXCL misses a mount that goes through one.
static bool check_no_loop(const char *path, const struct stat *status, struct problem *problem)
{
    glob_t loops = {0};
    bool ok = true;
    glob("/sys/block/loop*/loop/backing_file", 0, NULL, &loops);
    for (size_t i = 0; ok && i < loops.gl_pathc; i++) {
        char text[PATH_MAX];
        struct stat backing;
        const char *name = loops.gl_pathv[i] + strlen("/sys/block/");
        if (stat(read_attribute(loops.gl_pathv[i], text, sizeof text), &backing) == 0 &&
            share_storage(status, &backing))
            ok = problem_set(problem,
                             "%s is in use by /dev/%.*s, and may be mounted through it: detach "
                             "that first",
                             path, (int)strcspn(name, "/"), name);
    }
    globfree(&loops);
    return ok;
}

static bool refuse_open(const char *path, struct problem *problem)
{
    if (errno == EBUSY)
        return problem_set(problem,
                           "%s is mounted or otherwise in use, and this would destroy its "
                           "data: release it first",
                           path);
    return problem_set(problem, "cannot open %s: %s%s", path, strerror(errno),
                       errno == EACCES || errno == EPERM ? ": run this as root" : "");
}

static bool measure(struct target *target, const struct stat *status, struct problem *problem)
{
    int block_bytes = TRACE_SECTOR_BYTES;
    target->bytes = (uint64_t)status->st_size / TRACE_SECTOR_BYTES * TRACE_SECTOR_BYTES;
    if (target->is_device && (ioctl(target->descriptor, BLKGETSIZE64, &target->bytes) != 0 ||
                              ioctl(target->descriptor, BLKSSZGET, &block_bytes) != 0))
        return problem_set(problem, "cannot find the size of %s: %s", target->path,
                           strerror(errno));
    target->block_bytes = (uint32_t)block_bytes;
    char text[32];
    uint32_t zone_sectors = 0;
    if (target->is_device && ioctl(target->descriptor, BLKGETZONESZ, &zone_sectors) == 0)
        target->zone_bytes = (uint64_t)zone_sectors * TRACE_SECTOR_BYTES;
    if (target->is_device)
        target->write_streams = (uint32_t)strtoul(
            read_device_attribute(status->st_rdev, "queue/max_write_streams", text, sizeof text),
            NULL, 10);
    target->is_partition = target->is_device && disk_of(status->st_rdev) != status->st_rdev;
    return true;
}

bool target_open(struct target *target, const char *path, bool force, struct problem *problem)
{
    *target = (struct target){.path = path, .descriptor = -1};
    struct stat status, opened;
    if (stat(path, &status) != 0)
        return refuse_open(path, problem);
    target->is_device = S_ISBLK(status.st_mode);
    if (!target->is_device && !S_ISREG(status.st_mode))
        return problem_set(problem, "%s is not a block device; name one such as /dev/nvme0n1",
                           path);

    // What is about to be refused is not opened for writing, which would make udev probe it.
    bool is_allowed = force || is_our_drive(&status);
    target->descriptor = open(path, (is_allowed ? O_RDWR : O_RDONLY) | O_CLOEXEC |
                                        (target->is_device ? O_EXCL | O_DIRECT : 0));
    if (target->descriptor < 0 || fstat(target->descriptor, &opened) != 0)
        return refuse_open(path, problem);
    if (opened.st_dev != status.st_dev || opened.st_ino != status.st_ino)
        return problem_set(problem, "%s was replaced while it was being opened", path);
    if (!check_no_loop(path, &status, problem))
        return false;
    if (!is_allowed)
        return problem_set(problem,
                           "%s is not an ssdlab drive, and this destroys its data: give "
                           "--force if you mean it",
                           path);
    return measure(target, &opened, problem);
}

void target_close(struct target *target)
{
    if (target->descriptor >= 0)
        close(target->descriptor);
}

// io_uring's way to punch a hole makes a device write zeros, which is another command.
int target_trim(const struct target *target, uint64_t offset_bytes, uint64_t length_bytes)
{
    int status =
        target->is_device
            ? ioctl(target->descriptor, BLKDISCARD, (uint64_t[]){offset_bytes, length_bytes})
            : fallocate(target->descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                        (off_t)offset_bytes, (off_t)length_bytes);
    return status == 0 ? 0 : errno;
}

static int handle_update(const struct target *target, uint32_t stream)
{
    uint32_t identifier = htole32(stream - 1);
    struct nvme_passthru_cmd command = {.opcode = nvme_cmd_io_mgmt_send,
                                        .nsid = (uint32_t)ioctl(target->descriptor, NVME_IOCTL_ID),
                                        .addr = (uintptr_t)&identifier,
                                        .data_len = sizeof identifier,
                                        .cdw10 = NVME_IO_MGMT_SEND_RUH_UPDATE};
    int status = ioctl(target->descriptor, NVME_IOCTL_IO_CMD, &command);
    return status < 0 ? errno : status > 0 ? EIO : 0;
}

// Linux has no call that takes a zone offline, or gives it an extension.
int target_manage(const struct target *target, const struct trace_request *request)
{
    static const unsigned long calls[TRACE_COMMANDS] = {[TRACE_ZONE_OPEN] = BLKOPENZONE,
                                                        [TRACE_ZONE_CLOSE] = BLKCLOSEZONE,
                                                        [TRACE_ZONE_FINISH] = BLKFINISHZONE,
                                                        [TRACE_ZONE_RESET] = BLKRESETZONE};
    struct blk_zone_range range = {request->offset_bytes / TRACE_SECTOR_BYTES,
                                   target->zone_bytes / TRACE_SECTOR_BYTES};
    if (request->command == TRACE_HANDLE_UPDATE)
        return request->stream - 1 < target->write_streams ? handle_update(target, request->stream)
                                                           : EOPNOTSUPP;
    if (!calls[request->command])
        return EOPNOTSUPP;
    return ioctl(target->descriptor, calls[request->command], &range) == 0 ? 0 : errno;
}
