// SPDX-License-Identifier: GPL-2.0-or-later
// The options that bring the user's own software: --packages, --image, --boot-drive, --system-disk.
#pragma once

#include "tools/vm/request.h"

// Reads those options into a request whose drive and machine have been read already.
bool own_system_read(struct vm_request *request, const struct arguments *arguments,
                     struct problem *problem);
