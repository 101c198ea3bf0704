// SPDX-License-Identifier: GPL-2.0-or-later
// Finds what this machine has for running a VM: QEMU, the guest's files, and KVM.
#pragma once

#include <limits.h>
#include <stdint.h>

#include "common/problem.h"
#include "tools/cli/words.h"
#include "tools/vm/request.h"

struct vm_files {
    char qemu[PATH_MAX];
    char bios_folder[PATH_MAX];
    char overlay[PATH_MAX]; // the guest's init and this build's programs
    char kernel[PATH_MAX];
    char modules[PATH_MAX]; // a cpio archive of the kernel modules needed to boot
    char root[PATH_MAX];    // the image of the guest's root file system
    uint64_t root_bytes;
};

// Finds QEMU and the guest relative to this executable, in a build tree or an installed one.
// A guest with more packages, or of another release or kernel, comes from the user's cache, and is
// built there the first time.
bool host_find_files(struct vm_files *files, const struct vm_request *request,
                     struct problem *problem);

// Whether this user can run the guest under KVM. If not, the problem says why.
bool host_has_kvm(struct problem *problem);

// Measures the rate of the time-stamp counter, which a guest under TCG shares with the host; 0 if
// there is none. It takes about 10 ms.
uint64_t host_tsc_khz(void);
