// SPDX-License-Identifier: GPL-2.0-or-later
// Reads and checks the options of `ssdlab vm`, and makes a request of them.
#pragma once

#include "tools/vm/request.h"

// Call request_free() whatever the outcome. A problem is the user's mistake.
bool request_read(struct vm_request *request, const struct arguments *arguments,
                  struct problem *problem);
void request_free(struct vm_request *request);
