// SPDX-License-Identifier: GPL-2.0-or-later
// One run of the VM as the user asked for it, checked before anything starts.
#pragma once

#include <string.h>

#include "tools/cli/arguments.h"
#include "tools/cli/words.h"
#include "tools/workload/workload.h"

// Which system the VM runs.
enum vm_system {
    SYSTEM_GUEST,  // our Debian guest
    SYSTEM_ROOTED, // our kernel and init, with the command run in the user's root file system
    SYSTEM_OWN,    // the user's, from its own boot loader, with its console on standard output
};

struct vm_request {
    struct settings_source source; // the drive's settings as the user gave them
    struct settings settings;      // the same, resolved
    bool has_small_drive;          // --run=steady chose a small drive, since the user gave no size

    const char *image_path;       // written to the drive first, or NULL
    const char *system_disk_path; // or NULL
    bool system_disk_is_qcow2;
    enum vm_system system;
    struct words packages;   // besides the guest's usual ones
    const char *release;     // of Debian, for the guest; NULL for the host's own
    const char *kernel_path; // a package to take the usual kernel's place, or NULL
    uint64_t drives;         // how many, all alike

    bool virtual_clock;
    bool kvm;
    struct problem why_no_kvm; // empty unless KVM was wanted and cannot be had
    uint64_t memory_bytes;
    uint64_t cpus;
    const char *io_scheduler; // the one that our guest uses for the drive
    struct words kernel_arguments;
    struct words qemu_arguments;

    struct words wrapper; // what the guest runs the command through, if anything
    struct words command;
    struct workload workload; // if it has a name, the command is its own
    bool interactive;         // the command is a shell on the user's terminal
    bool reads_script;        // the command is a shell, and standard input its script
    struct words environment; // NAME=VALUE, for the command
    struct words puts;        // the host's paths of --put
    struct words gets;        // the guest's paths of --get

    uint64_t reboots;         // how many the guest is allowed
    uint64_t timeout_ns;      // 0 for none
    uint64_t hang_timeout_ns; // likewise
    const char *console_path; // or NULL
    bool json_has_stdout;     // --json=-, so the command's output goes to standard error
};

// Where the guest finds the script of `reads_script`.
#define REQUEST_SCRIPT_PATH "/run/script"

// The name that a file of --put or --get has on the other side: the last part of its path.
static inline const char *request_file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
