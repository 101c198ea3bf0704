// SPDX-License-Identifier: GPL-2.0-or-later
// The one thread of `ssdlab serve`. It moves bytes between the hosts' sockets and the target, and
// sleeps in io_uring until a socket, a signal or the drive's next event needs it.
#pragma once

#include <liburing.h>

#include "hostif/tcp/target.h"
#include "tools/log/live.h"

struct peer;

struct sockets {
    struct io_uring ring;
    struct tcp_target *target;
    uint64_t origin_ns; // the host's clock when the drive's showed 0
    uint64_t now_ns;    // the drive's clock when it was last read
    int listener;       // -1 once no more hosts are taken
    uint64_t accept_ns; // when to accept again; UINT64_MAX while an accept is under way
    int signals;        // a signalfd
    unsigned signal_count;
    size_t peer_count;
    bool has_spare_processor; // so spinning does not hold the hosts up
    struct live_server live;
    bool is_live_polled[LIVE_SOCKETS];
};

// This comes first, so that a machine without io_uring is told before the drive is aged.
bool sockets_open(struct sockets *sockets, struct problem *problem);
void sockets_close(struct sockets *sockets);

// Starts the drive's clock, for a target that has just been opened at time 0. The log pages take a
// drive's time to begin at 0, so the host's own clock would make every rate in them too low.
void sockets_start(struct sockets *sockets, struct tcp_target *target);

// Serves the hosts that come to `listener` until a signal can be read from `signals`. It then lets
// the commands in flight end, and closes every connection. The caller closes the two descriptors.
void sockets_serve(struct sockets *sockets, int listener, int signals);

// The vendor's log pages of the target's drive, as they are now.
void sockets_read_pages(struct sockets *sockets, struct page_set *pages);
