// SPDX-License-Identifier: GPL-2.0-or-later
// Starts QEMU, watches it until it has gone, and says how the run ended. However this process
// ends, QEMU does not outlive it.
#pragma once

#include "tools/vm/console.h"
#include "tools/vm/frames.h"
#include "tools/vm/host.h"

enum session_ending {
    SESSION_FINISHED,     // the command ran to its end, whatever its status
    SESSION_FAILED,       // QEMU or the host is at fault
    SESSION_GUEST_FAILED, // the guest hung, panicked or went down; its console may say why
    SESSION_TIMED_OUT,
    SESSION_SIGNALLED, // by `signal`
};

struct session {
    enum session_ending ending;
    int signal;             // with SESSION_SIGNALLED
    struct problem problem; // what went wrong, for any ending but SESSION_FINISHED
    struct frames frames;
    struct console console;
};

// Runs the VM to its end and fills in `session`. It installs the handlers of tools/cli/signals.h,
// and leaves them in place.
void session_run(struct session *session, const struct vm_request *request,
                 const struct vm_files *files, int initramfs);
