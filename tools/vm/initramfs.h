// SPDX-License-Identifier: GPL-2.0-or-later
// The initramfs of one run: the boot modules, this build's overlay, the user's files and the job.
#pragma once

#include "tools/vm/host.h"
#include "tools/vm/request.h"

// Returns a descriptor that the caller closes, or -1 with a problem. The file is in memory and has
// no name, so it is never left behind. Equal requests give equal bytes, whatever the files' times,
// owners and order on disk, which runs on the virtual clock need in order to repeat.
int initramfs_create(const struct vm_request *request, const struct vm_files *files,
                     struct problem *problem);
