// SPDX-License-Identifier: GPL-2.0-or-later
#include "vm-images/init/io_scheduler.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/netlink.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "vm-images/init/port.h"
#include "vm-images/job.h"

static char chosen[32];
static int announcements; // a socket on which the kernel tells of each new device

// `device` is a folder of /sys. A partition has no queue, and fails.
static bool scheduler_set(const char *device)
{
    char path[512];
    snprintf(path, sizeof path, "%.400s/queue/scheduler", device);
    int file = open(path, O_WRONLY | O_CLOEXEC);
    bool ok = file >= 0 && write(file, chosen, strlen(chosen)) > 0;
    if (file >= 0)
        close(file);
    return ok;
}

// A message starts with a line such as "add@/devices/pci0000:00/.../nvme0n1".
static void *follow_devices(void *unused)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    // Above any workload, so that it acts before the program that waits for the device does.
    struct sched_param priority = {.sched_priority = 1};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
    for (;;) {
        char message[400] = "", device[sizeof "/sys" + sizeof message];
        if (recv(announcements, message, sizeof message - 1, 0) <= 0 ||
            strncmp(message, "add@", strlen("add@")) != 0 || !strstr(message, "/nvme"))
            continue;
        snprintf(device, sizeof device, "/sys%s", message + strlen("add@"));
        scheduler_set(device);
    }
    return unused;
}

void io_scheduler_start(void)
{
    const char *name = getenv(JOB_IO_SCHEDULER);
    snprintf(chosen, sizeof chosen, "%s", name ? name : "none");

    struct sockaddr_nl address = {.nl_family = AF_NETLINK, .nl_groups = 1};
    pthread_t thread;
    announcements = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_KOBJECT_UEVENT);
    if (bind(announcements, (struct sockaddr *)&address, sizeof address) != 0)
        port_fail("cannot listen for new devices");

    glob_t found = {0};
    glob("/sys/block/nvme*", 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (!scheduler_set(found.gl_pathv[i]))
            port_fail("cannot give %s the I/O scheduler %s", found.gl_pathv[i], chosen);
    globfree(&found);

    errno = pthread_create(&thread, NULL, follow_devices, NULL);
    if (errno != 0)
        port_fail("cannot follow new devices");
}
