// SPDX-License-Identifier: GPL-2.0-or-later
#include "vm-images/init/drives.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/nvme_ioctl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "vm-images/init/port.h"

enum {
    WAIT_MS = 30000,
    PATH_BYTES = 256,
    IDENTIFY = 6,
    ACTIVE_NAMESPACES = 2,
};

#define DRIVER "/sys/bus/pci/drivers/nvme/"

static size_t count_paths(const char *pattern)
{
    glob_t found = {0};
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

void drives_await_paths(const char *pattern, size_t count)
{
    for (int waited_ms = 0; count_paths(pattern) < count; waited_ms++) {
        if (waited_ms == WAIT_MS)
            port_fail("%s did not appear", pattern);
        usleep(1000);
    }
}

static bool file_starts_with(const char *folder, const char *name, const char *text)
{
    char path[PATH_BYTES], content[16] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = file >= 0 && read(file, content, sizeof content - 1) > 0;
    if (file >= 0)
        close(file);
    return ok && strncmp(content, text, strlen(text)) == 0;
}

// A drive may have been saved with no namespace, or with many, so the controller is asked.
static void await_namespaces(size_t number)
{
    static uint32_t list[1024];
    struct nvme_admin_cmd command = {.opcode = IDENTIFY,
                                     .addr = (uintptr_t)list,
                                     .data_len = sizeof list,
                                     .cdw10 = ACTIVE_NAMESPACES};
    char path[PATH_BYTES];
    snprintf(path, sizeof path, "/dev/nvme%zu", number);
    // It cannot be opened until it is ready for commands.
    int controller, waited_ms = 0;
    while ((controller = open(path, O_RDONLY | O_CLOEXEC)) < 0 && waited_ms++ < WAIT_MS)
        usleep(1000);
    if (controller < 0 || ioctl(controller, NVME_IOCTL_ADMIN_CMD, &command) != 0)
        port_fail("%s did not appear", path);
    close(controller);
    size_t count = 0;
    while (count < sizeof list / sizeof *list && list[count] != 0)
        count++;
    snprintf(path, sizeof path, "/sys/block/nvme%zun*/queue/scheduler", number);
    drives_await_paths(path, count);
}

static void driver_tell(const char *action, const char *device)
{
    const char *address = strrchr(device, '/') + 1;
    int file = open(action, O_WRONLY | O_CLOEXEC);
    if (file < 0 || write(file, address, strlen(address)) < 0)
        port_fail("cannot write to %s", action);
    close(file);
}

// QEMU gives its devices rising addresses, but a newer kernel probes them side by side, and may
// number them in any order. They are then given to the driver again, one by one.
void drives_await(void)
{
    glob_t found = {0};
    size_t count = 0;
    bool is_in_order = true;
    glob("/sys/bus/pci/devices/*", 0, NULL, &found);
    char *drives[found.gl_pathc + 1], path[PATH_BYTES];
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (file_starts_with(found.gl_pathv[i], "class", "0x010802"))
            drives[count++] = found.gl_pathv[i];
    for (size_t i = 0; i < count; i++) {
        await_namespaces(i);
        snprintf(path, sizeof path, "%s/nvme/nvme%zu", drives[i], i);
        is_in_order &= access(path, F_OK) == 0;
    }
    for (size_t i = 0; !is_in_order && i < count; i++)
        driver_tell(DRIVER "unbind", drives[i]);
    for (size_t i = 0; !is_in_order && i < count; i++) {
        driver_tell(DRIVER "bind", drives[i]);
        await_namespaces(i);
    }
    globfree(&found);
}
