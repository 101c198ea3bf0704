// SPDX-License-Identifier: GPL-2.0-or-later
// The options that bring the user's own software: --packages, --image, --boot-drive, --system-disk.
#pragma once

#include "tools/vm/request.h"

// Fills their part of a request that has its drive and its machine.
bool own_system_read(struct vm_request *request, const struct arguments *arguments,
                     struct problem *problem);
