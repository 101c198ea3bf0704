// SPDX-License-Identifier: GPL-2.0-or-later
// The initramfs of one run: the boot modules, this build's overlay, the user's files and the job.
#pragma once

#include "tools/vm/host.h"
#include "tools/vm/request.h"

// Returns a descriptor of a file that has no name, so that no way of ending leaves it behind; or
// -1. Equal requests give equal bytes, whatever the files' times, owners and order on disk.
int initramfs_create(const struct vm_request *request, const struct vm_files *files,
                     struct problem *problem);
