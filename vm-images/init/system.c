// SPDX-License-Identifier: GPL-2.0-or-later
#include "vm-images/init/system.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <mntent.h>
#include <net/if.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vm-images/init/drives.h"
#include "vm-images/init/io_scheduler.h"
#include "vm-images/init/port.h"
#include "vm-images/job.h"

enum {

    EXIT_WAIT_MS = 5000,
    OPEN_FILES = 65536,
};

static void mount_at(const char *target, const char *source, const char *type, unsigned long flags,
                     const char *options)
{
    mkdir(target, 0755);
    if (mount(source, target, type, flags, options) != 0)
        port_fail("cannot mount %s on %s", source, target);
}

void system_mount_kernel(void)
{
    mount_at("/dev", "devtmpfs", "devtmpfs", 0, NULL);
    mount_at("/proc", "proc", "proc", 0, NULL);
    mount_at("/sys", "sysfs", "sysfs", 0, NULL);
}

// Their names sort in the order of their dependencies.
static void load_modules(void)
{
    glob_t found;
    if (glob("/modules/*.ko", 0, NULL, &found) != 0)
        port_fail("the initramfs has no modules");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        int module = open(found.gl_pathv[i], O_RDONLY | O_CLOEXEC);
        // ENODEV: a version for processors with an instruction that this one lacks.
        if (syscall(SYS_finit_module, module, "", 0) != 0 && errno != ENODEV)
            port_fail("cannot load %s", found.gl_pathv[i]);
        close(module);
        unlink(found.gl_pathv[i]);
    }
    globfree(&found);
}

// The base is read-only and shared by every run. What the guest changes stays in its memory.
static void enter_root(void)
{
    drives_await_paths("/dev/pmem0", 1);
    mount_at("/base", "/dev/pmem0", "erofs", MS_RDONLY, NULL);
    mkdir("/overlay-work", 0755);
    mount_at("/merged", "overlay", "overlay", 0,
             "lowerdir=/base,upperdir=/" JOB_OVERLAY ",workdir=/overlay-work");
    mount_at("/merged/dev", "/dev", NULL, MS_MOVE, NULL);
    mount_at("/merged/proc", "/proc", NULL, MS_MOVE, NULL);
    mount_at("/merged/sys", "/sys", NULL, MS_MOVE, NULL);
    if (chdir("/merged") != 0 || mount(".", "/", NULL, MS_MOVE, NULL) != 0 || chroot(".") != 0 ||
        chdir(JOB_HOME) != 0)
        port_fail("cannot enter the root file system");
}

static void furnish_dev(void)
{
    static const char *const links[][2] = {
        {"/proc/self/fd", "/dev/fd"},
        {"/proc/self/fd/0", "/dev/stdin"},
        {"/proc/self/fd/1", "/dev/stdout"},
        {"/proc/self/fd/2", "/dev/stderr"},
    };
    for (size_t i = 0; i < sizeof links / sizeof links[0]; i++)
        if (symlink(links[i][0], links[i][1]) != 0)
            port_fail("cannot make %s", links[i][1]);
    mount_at("/dev/pts", "devpts", "devpts", 0, NULL);
    mount_at("/dev/shm", "tmpfs", "tmpfs", 0, NULL);
}

// For a database and its client. There is no other network.
static void start_loopback(void)
{
    struct ifreq request = {.ifr_name = "lo", .ifr_flags = IFF_UP};
    int handle = socket(AF_INET, SOCK_DGRAM, 0);
    if (ioctl(handle, SIOCSIFFLAGS, &request) != 0)
        port_fail("cannot start the loopback interface");
    close(handle);
}

void system_start(void)
{
    load_modules();
    enter_root();
    furnish_dev();
    start_loopback();
    if (sethostname("ssdlab", strlen("ssdlab")) != 0 ||
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){OPEN_FILES, OPEN_FILES}) != 0)
        port_fail("cannot set the host name and the limits");
    drives_await();
    io_scheduler_start();
}

static void end_processes(void)
{
    kill(-1, SIGKILL);
    for (int waited_ms = 0; waited_ms < EXIT_WAIT_MS;) {
        pid_t ended = waitpid(-1, NULL, WNOHANG);
        if (ended < 0)
            return;
        if (ended == 0) {
            usleep(1000);
            waited_ms++;
        }
    }
}

// False when there is nothing left that can be unmounted.
static bool unmount_one(void)
{
    FILE *table = setmntent("/proc/mounts", "r");
    bool done = false;
    for (struct mntent *entry; table && !done && (entry = getmntent(table));)
        done = strncmp(entry->mnt_fsname, "/dev/", strlen("/dev/")) == 0 &&
               strcmp(entry->mnt_dir, "/") != 0 && umount2(entry->mnt_dir, MNT_DETACH) == 0;
    if (table)
        endmntent(table);
    return done;
}

void system_stop(void)
{
    end_processes();
    if (chdir("/") != 0)
        port_fail("cannot leave %s", JOB_HOME);
    // So that a drive kept with state=FILE holds clean file systems.
    while (unmount_one())
        ;
    sync();
    reboot(RB_POWER_OFF);
    port_fail("cannot power off");
}
