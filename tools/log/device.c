// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/log/device.h"

#include <errno.h>
#include <fcntl.h>
#include <libnvme.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/log/pages.h"

static bool refuse_errno(struct problem *problem)
{
    bool needs_root = errno == EACCES || errno == EPERM;
    if (errno == ENOTTY || errno == EINVAL)
        return problem_set(problem, "this is not an NVMe device");
    return problem_set(problem, "%s%s", strerror(errno), needs_root ? ": run this as root" : "");
}

static bool get_log_page(void *context, uint8_t id, void *buffer, size_t bytes,
                         struct problem *problem)
{
    int status = nvme_get_log_simple(*(int *)context, id, (uint32_t)bytes, buffer);
    if (status < 0)
        return refuse_errno(problem);
    if (status > 0)
        return problem_set(problem, "the drive answered '%s': is it an ssdlab drive?",
                           nvme_status_to_string(status, false));
    return true;
}

static bool read_pages(int descriptor, bool explains, struct snapshot *snapshot,
                       struct problem *problem)
{
    if (!pages_read_snapshot(snapshot, get_log_page, &descriptor, problem))
        return false;
    if (explains && !pages_read_explanation(snapshot, get_log_page, &descriptor, problem))
        return false;
    return !explains || snapshot->explanation.is_on ||
           problem_set(problem, "--explain needs a drive that was started with explain=on");
}

// The device is opened each time, because a command may reset it or reload its driver.
bool device_read_snapshot(const char *path, bool explains, struct snapshot *snapshot,
                          struct problem *problem)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!exists && errno == ENOENT)
        return problem_set(problem,
                           "%s does not exist; in the guest of 'ssdlab vm' the drive is "
                           "/dev/nvme0",
                           path);
    if (exists && !S_ISCHR(status.st_mode) && !S_ISBLK(status.st_mode))
        return problem_set(problem, "%s is not a device; name one such as /dev/nvme0", path);
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool ok = descriptor < 0 ? refuse_errno(problem)
                             : read_pages(descriptor, explains, snapshot, problem);
    if (descriptor >= 0)
        close(descriptor);
    return ok || problem_prefix(problem, "%s: ", path);
}
