// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/own_system.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "hw/qemu/bridge/image.h"
#include "tools/cli/output_file.h"
#include "vm-images/job.h"

enum {
    BOOT_SECTOR_BYTES = 512
};

static bool read_packages(struct words *packages, const struct arguments *arguments,
                          struct problem *problem)
{
    const char *list;
    for (int i = 0; (list = arguments_nth(arguments, "packages", i)); i++) {
        for (size_t length; *(list += strspn(list, ", ")); list += length) {
            length = strcspn(list, ", ");
            if (length < 2 || !isalnum((unsigned char)*list) ||
                strspn(list, "abcdefghijklmnopqrstuvwxyz0123456789.+-") < length)
                return problem_set(problem, "--packages: '%.*s' is not the name of a package",
                                   (int)length, list);
            words_add(packages, "%.*s", (int)length, list);
        }
    }
    return true;
}

static bool read_first_sector(const char *path, int access, char sector[BOOT_SECTOR_BYTES],
                              struct problem *problem)
{
    int file = open(path, access | O_NONBLOCK | O_CLOEXEC);
    ssize_t got = file < 0 ? -1 : pread(file, sector, BOOT_SECTOR_BYTES, 0);
    bool ok = got == BOOT_SECTOR_BYTES ||
              problem_set(problem, "%s: %s", path,
                          got < 0 ? strerror(errno) : "it is too short to be a disk image");
    if (file >= 0)
        close(file);
    return ok;
}

// Without this check the BIOS would wait for ever.
static bool check_bootable(const char *path, const char sector[BOOT_SECTOR_BYTES],
                           struct problem *problem)
{
    if (memcmp(sector + BOOT_SECTOR_BYTES - 2, "\x55\xaa", 2) == 0)
        return true;
    return problem_set(problem,
                       "%s has no BIOS boot sector; with a command after '--', its root file "
                       "system is used with our kernel",
                       path);
}

static bool read_system_disk(struct vm_request *request, struct problem *problem)
{
    const char *path = request->system_disk_path;
    char sector[BOOT_SECTOR_BYTES] = {0};
    if (request->virtual_clock)
        return problem_set(problem, "a --system-disk follows the host's speed, so --clock=virtual "
                                    "would not repeat: use --image and --boot-drive");
    if (!read_first_sector(path, O_RDWR, sector, problem))
        return problem_prefix(problem, "--system-disk=");
    // The name must say qcow2 as well as the content. A guest can write that signature to a raw
    // disk, and a qcow2 header can name any file of the host's as its base, which the guest could
    // then read.
    const char *suffix = strrchr(path, '.');
    request->system_disk_is_qcow2 = memcmp(sector, "QFI\xfb", 4) == 0;
    if (request->system_disk_is_qcow2 && !(suffix && strcasecmp(suffix, ".qcow2") == 0))
        return problem_set(problem,
                           "%s looks like a qcow2 image; if it is one, end its name with "
                           ".qcow2",
                           path);
    return request->system != SYSTEM_OWN || request->system_disk_is_qcow2 ||
           check_bootable(path, sector, problem);
}

static bool check_drive_to_boot(const struct vm_request *request, struct problem *problem)
{
    char sector[BOOT_SECTOR_BYTES] = {0};
    if (request->system_disk_path)
        return problem_set(problem, "--boot-drive and --system-disk each name a system: keep one");
    if (!request->image_path && access(request->settings.state, F_OK) != 0)
        return problem_set(problem, "--boot-drive needs a system on the drive: give --image, or a "
                                    "--state file that exists");
    return request->system != SYSTEM_OWN || !request->image_path ||
           (read_first_sector(request->image_path, O_RDONLY, sector, problem) &&
            check_bootable(request->image_path, sector, problem));
}

static bool check_options(const struct vm_request *request, const struct arguments *arguments,
                          struct problem *problem)
{
    static const char *const need_our_init[] = {
        "put",        "get",          "env",          "reboots", "console",
        "kernel-arg", "hang-timeout", "io-scheduler", "guest",   "kernel"};
    if (request->packages.count > 0)
        return problem_set(problem, "--packages adds to our guest, not to a system of your own");
    for (size_t i = 0; request->system == SYSTEM_OWN && i < COUNT_OF(need_our_init); i++)
        if (arguments_has(arguments, need_our_init[i]))
            return problem_set(problem,
                               "--%s does not reach a system that boots by itself: give a command "
                               "after '--'",
                               need_our_init[i]);
    return true;
}

static bool check_distinct(const struct vm_request *request, struct problem *problem)
{
    const char *written[] = {request->settings.state, request->settings.record,
                             request->settings.timeline};
    for (size_t i = 0; i < COUNT_OF(written); i++)
        if (!output_file_check_distinct(written[i], request->image_path, problem) ||
            !output_file_check_distinct(written[i], request->system_disk_path, problem))
            return false;
    return true;
}

bool own_system_read(struct vm_request *request, const struct arguments *arguments,
                     struct problem *problem)
{
    request->image_path = arguments_text(arguments, "image");
    request->system_disk_path = arguments_text(arguments, "system-disk");
    if (!read_packages(&request->packages, arguments, problem) ||
        !check_distinct(request, problem) ||
        (request->image_path && !image_check(request->image_path, &request->settings, problem)))
        return false;
    bool boots_drive = arguments_has(arguments, "boot-drive");
    if (!boots_drive && !request->system_disk_path)
        return true;

    request->system = arguments->program ? SYSTEM_ROOTED : SYSTEM_OWN;
    if (request->system == SYSTEM_ROOTED) {
        words_add(&request->wrapper, "enter-system");
        words_add(&request->wrapper, boots_drive ? "nvme0n1" : "vda");
        words_add(&request->wrapper, JOB_OWN_ROOT);
    }
    return check_options(request, arguments, problem) &&
           (boots_drive ? check_drive_to_boot(request, problem)
                        : read_system_disk(request, problem));
}
