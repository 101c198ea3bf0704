// SPDX-License-Identifier: GPL-2.0-or-later
// The parser of what a host sends. It trusts nothing, and takes the bytes in pieces of any size.
//
// A PDU that breaks the transport's rules ends its connection, since nothing after it can be
// trusted to be a header. A command that is only wrong in itself is failed, and the rest go on.
#pragma once

#include "hostif/tcp/association.h"

// Takes bytes from the host, and returns how many. That is all of them, unless the host has sent a
// command more than its queue holds and has answers still to read; then offer the rest again when
// output has been sent. Commands are not run here: they become ready.
size_t receiver_take(struct hosts *hosts, struct connection *connection, const uint8_t *bytes,
                     size_t count);
