// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/host.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/child.h"
#include "tools/cli/clock.h"

static bool find_file(char path[PATH_MAX], const char *folder, const char *name,
                      struct problem *problem)
{
    if (snprintf(path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX)
        return problem_set(problem, "the path of %s is too long", name);
    if (access(path, R_OK) == 0)
        return true;
    if (errno != ENOENT)
        return problem_set(problem, "%s: %s", path, strerror(errno));
    return problem_set(problem, "%s is missing: 'make vm' builds QEMU and the guest", path);
}

static bool find_home(char home[PATH_MAX], struct problem *problem)
{
    // From build/tools, and from the bin folder of a prefix.
    static const char *const places[] = {"../vm", "../lib/ssdlab/vm"};
    char executable[PATH_MAX];
    if (!child_find_own_program(executable, problem))
        return false;
    const char *folder = dirname(executable);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char path[PATH_MAX];
        if (find_file(path, folder, places[i], problem) && realpath(path, home))
            return true;
    }
    return problem_set(problem, "there is no VM beside %s: 'make vm' builds QEMU and the guest",
                       folder);
}

static bool find_guest(struct vm_files *files, const char *folder, struct problem *problem)
{
    if (!find_file(files->kernel, folder, "vmlinux", problem) ||
        !find_file(files->modules, folder, "modules.cpio", problem) ||
        !find_file(files->root, folder, "root.img", problem))
        return false;
    struct stat status;
    if (stat(files->root, &status) != 0)
        return problem_set(problem, "%s: %s", files->root, strerror(errno));
    files->root_bytes = status.st_size;
    return true;
}

// Runs a program that prints one path, and leaves its messages to the user.
static bool ask_for_path(char *const words[], char path[PATH_MAX])
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    struct child_streams streams = {
        .input = CHILD_DEV_NULL, .output = ends[1], .errors = CHILD_INHERITS};
    int status = 0;
    // One path fits in the pipe, so it can be read after the program has ended.
    bool ok = child_run(words, streams, &status) == 0 && status == 0;
    close(ends[1]);
    ssize_t length = ok ? read(ends[0], path, PATH_MAX) : 0;
    close(ends[0]);
    if (length > 0)
        path[length - 1] = '\0';
    return length > 0;
}

static bool build_guest(struct vm_files *files, const char *home, const struct vm_request *request,
                        struct problem *problem)
{
    char path[PATH_MAX];
    if (!find_file(path, home, "recipe/scripts/build-guest", problem))
        return false;
    struct words line = {0};
    words_add(&line, "%s", path);
    if (request->release)
        words_add(&line, "--release=%s", request->release);
    if (request->kernel_path)
        words_add(&line, "--kernel=%s", request->kernel_path);
    words_append(&line, &request->packages);
    bool is_built = ask_for_path(line.items, path);
    words_free(&line);
    if (!is_built)
        return problem_set(problem, "%s: that guest could not be built; see above",
                           request->kernel_path          ? "--kernel"
                           : request->packages.count > 0 ? "--packages"
                                                         : "--guest");
    return find_guest(files, path, problem);
}

bool host_find_files(struct vm_files *files, const struct vm_request *request,
                     struct problem *problem)
{
    char home[PATH_MAX];
    return find_home(home, problem) &&
           find_file(files->qemu, home, "qemu-system-x86_64", problem) &&
           find_file(files->bios_folder, home, "bios", problem) &&
           find_file(files->overlay, home, "overlay.cpio", problem) &&
           (request->packages.count > 0 || request->release || request->kernel_path
                ? build_guest(files, home, request, problem)
                : find_guest(files, home, problem));
}

#ifdef __x86_64__

#include <cpuid.h>

static bool has_hardware_virtualization(void)
{
    const unsigned vmx = 1U << 5;
    const unsigned svm = 1U << 2;
    unsigned unused;
    unsigned features;
    return (__get_cpuid(1, &unused, &unused, &features, &unused) && (features & vmx)) ||
           (__get_cpuid(0x80000001, &unused, &unused, &features, &unused) && (features & svm));
}

bool host_has_kvm(struct problem *problem)
{
    // Some cloud machines have a /dev/kvm without it, which runs only kernels made for the purpose.
    if (!has_hardware_virtualization())
        return problem_set(problem, "the processor offers neither VT-x nor AMD-V");
    int kvm = open("/dev/kvm", O_RDWR | O_CLOEXEC);
    if (kvm < 0)
        return problem_set(problem, "/dev/kvm: %s%s", strerror(errno),
                           errno == EACCES ? "; join the group kvm" : "");
    close(kvm);
    return true;
}

struct instant {
    uint64_t ns;
    uint64_t ticks;
};

// Reads the monotonic clock and the time-stamp counter at as nearly one instant as it can. Of
// several tries it keeps the quickest, which was the least disturbed.
static struct instant read_both_clocks(void)
{
    struct instant best = {0};
    uint64_t least_ticks = UINT64_MAX;
    for (int i = 0; i < 16; i++) {
        uint64_t before = __builtin_ia32_rdtsc();
        uint64_t now_ns = clock_now_ns();
        uint64_t ticks = __builtin_ia32_rdtsc() - before;
        if (ticks < least_ticks) {
            least_ticks = ticks;
            best = (struct instant){now_ns, before + ticks / 2};
        }
    }
    return best;
}

uint64_t host_tsc_khz(void)
{
    struct instant start = read_both_clocks();
    usleep(10000);
    struct instant end = read_both_clocks();
    if (end.ticks <= start.ticks)
        return 0;
    return (uint64_t)((double)(end.ticks - start.ticks) * 1e6 / (double)(end.ns - start.ns));
}

#else

bool host_has_kvm(struct problem *problem)
{
    return problem_set(problem, "the guest is x86-64, and this host is not");
}

uint64_t host_tsc_khz(void)
{
    return 0;
}

#endif
