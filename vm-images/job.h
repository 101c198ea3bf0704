// SPDX-License-Identifier: GPL-2.0-or-later
// What `ssdlab vm` tells the guest's init: files in the initramfs. Not a public interface.
#pragma once

#include <stdint.h>

// Whatever is under this folder lies over the guest's root file system.
#define JOB_OVERLAY "overlay"
// Where the command starts and --put's files are.
#define JOB_HOME "/root"
// Where enter-system mounts a root file system of the user's.
#define JOB_OWN_ROOT "/system"

// Lists of strings, each ending with a NUL.
#define JOB_COMMAND_FILE "job-command"
#define JOB_ENVIRONMENT_FILE "job-environment"
#define JOB_GET_FILE "job-get"

// A variable on the kernel's command line, which the kernel passes to init.
#define JOB_IO_SCHEDULER "io_scheduler"

// One struct job_options.
#define JOB_OPTIONS_FILE "job-options"

struct job_options {
    uint32_t heartbeat_ms;
    uint32_t interactive; // the command gets the second serial port as its terminal
    uint16_t rows;        // of that terminal
    uint16_t columns;
};
