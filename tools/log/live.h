// SPDX-License-Identifier: GPL-2.0-or-later
// How `ssdlab top` gets the log pages of a drive that `ssdlab vm` or `ssdlab serve` runs. It is
// not a public interface.
//
// Each run listens on a Unix socket in Linux's abstract namespace, named after its user and its
// process. Such a socket is no file, so a run that is killed leaves nothing behind. Either end
// refuses another user. A watcher sends one byte, the number of a drive, and gets that drive's
// pages as one message. While nobody watches, the run does no work for this.
#pragma once

#include <poll.h>
#include <sys/types.h>

#include "tools/log/pages.h"

enum {
    LIVE_WATCHERS_MOST = 8,
    LIVE_SOCKETS = 1 + LIVE_WATCHERS_MOST,
};

struct live_server {
    struct pollfd sockets[LIVE_SOCKETS]; // the first is the listener; an unused one is -1
    int awaited_drives[LIVE_SOCKETS]; // by socket: the drive that its watcher has asked for, or -1
};

// Starts to listen. It cannot fail: a run that has no socket goes on, and only cannot be watched.
void live_server_open(struct live_server *server);
void live_server_close(struct live_server *server);

// Call this after polling `sockets`. It accepts new watchers and reads their questions, and never
// blocks. Returns whether any has just asked for pages. `drive_count` is 0 while the drives are not
// ready; after that, a question about a drive that does not exist is refused.
bool live_server_hear(struct live_server *server, unsigned drive_count);

// Sends a struct page_set to all who wait for that drive.
void live_server_answer(struct live_server *server, unsigned drive, const void *pages);

// The rest is the watcher's side. This lists the process ids of this user's runs, up to `most`, and
// returns how many it listed.
size_t live_find_runs(pid_t *runs, size_t most);

// Returns a socket, or -1 with a problem.
int live_connect(pid_t run, struct problem *problem);

enum live_answer {
    LIVE_PAGES,
    LIVE_NO_SUCH_DRIVE,
    LIVE_BUSY, // the run has all the watchers that it can take
    LIVE_ENDED,
};

// The answer may be long in coming, as while the drive is aged. So the caller polls the socket
// between these two.
void live_ask(int socket, unsigned drive);
enum live_answer live_receive(int socket, struct page_set *pages);
