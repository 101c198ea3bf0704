// SPDX-License-Identifier: GPL-2.0-or-later
// Builds QEMU's command line from a request.
#pragma once

#include "tools/vm/host.h"
#include "tools/vm/request.h"

// Descriptors that QEMU inherits.
struct qemu_channels {
    int initramfs;
    int port;    // gets the frames of hw/qemu/port_protocol.h
    int console; // gets the guest kernel's messages
    int ask;     // QEMU reads a byte here whenever `ssdlab top` wants the drives' log pages
};

// Adds the words to `line`, starting with QEMU's path.
void qemu_line_build(struct words *line, const struct vm_request *request,
                     const struct vm_files *files, const struct qemu_channels *channels);

// Prints shell commands that start the same VM without `ssdlab vm`, its console on the terminal.
void qemu_line_print(FILE *stream, const struct vm_request *request, const struct vm_files *files);
