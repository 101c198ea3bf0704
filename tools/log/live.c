// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/log/live.h"

#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define NAME_START "ssdlab-live/%u/"

// An abstract name starts with a NUL, and has none at its end.
static socklen_t address_make(pid_t run, struct sockaddr_un *address)
{
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    int length = snprintf(address->sun_path + 1, sizeof address->sun_path - 1, NAME_START "%d",
                          geteuid(), run);
    return (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + (size_t)length);
}

static bool peer_is_this_user(int socket)
{
    struct ucred peer;
    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
           peer.uid == geteuid();
}

// ---- The run

static void socket_drop(struct live_server *server, size_t index)
{
    if (server->sockets[index].fd >= 0)
        close(server->sockets[index].fd);
    server->sockets[index] = (struct pollfd){.fd = -1, .events = POLLIN};
    server->awaited_drives[index] = -1;
}

void live_server_open(struct live_server *server)
{
    for (size_t i = 0; i < LIVE_SOCKETS; i++) {
        server->sockets[i].fd = -1;
        socket_drop(server, i);
    }
    struct sockaddr_un address;
    socklen_t length = address_make(getpid(), &address);
    int listener = server->sockets[0].fd =
        socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener >= 0 && (bind(listener, (struct sockaddr *)&address, length) != 0 ||
                          listen(listener, LIVE_WATCHERS_MOST) != 0))
        socket_drop(server, 0);
}

void live_server_close(struct live_server *server)
{
    for (size_t i = 0; i < LIVE_SOCKETS; i++)
        socket_drop(server, i);
}

// A refusal is a message of one byte, its enum live_answer.
static void refusal_send(int socket, enum live_answer answer)
{
    send(socket, &(char){(char)answer}, 1, MSG_NOSIGNAL);
}

static void watcher_accept(struct live_server *server)
{
    int watcher = accept4(server->sockets[0].fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (watcher < 0)
        return;
    size_t place = 1;
    while (place < LIVE_SOCKETS && server->sockets[place].fd >= 0)
        place++;
    if (place < LIVE_SOCKETS && peer_is_this_user(watcher)) {
        setsockopt(watcher, SOL_SOCKET, SO_SNDBUF, &(int){2 * sizeof(struct page_set)},
                   sizeof(int));
        server->sockets[place].fd = watcher;
        return;
    }
    refusal_send(watcher, LIVE_BUSY);
    close(watcher);
}

bool live_server_hear(struct live_server *server, unsigned drive_count)
{
    bool is_asked = false;
    for (size_t i = 1; i < LIVE_SOCKETS; i++) {
        uint8_t drive;
        ssize_t count = server->sockets[i].revents ? recv(server->sockets[i].fd, &drive, 1, 0) : -1;
        if (count > 0)
            server->awaited_drives[i] = drive;
        else if (server->sockets[i].revents && (count == 0 || errno != EINTR))
            socket_drop(server, i);
        is_asked |= count > 0;
        if (drive_count > 0 && server->awaited_drives[i] >= (int)drive_count) {
            refusal_send(server->sockets[i].fd, LIVE_NO_SUCH_DRIVE);
            server->awaited_drives[i] = -1;
        }
    }
    if (server->sockets[0].revents)
        watcher_accept(server);
    return is_asked;
}

void live_server_answer(struct live_server *server, unsigned drive, const void *pages)
{
    for (size_t i = 1; i < LIVE_SOCKETS; i++) {
        if (server->awaited_drives[i] != (int)drive)
            continue;
        server->awaited_drives[i] = -1;
        if (send(server->sockets[i].fd, pages, sizeof(struct page_set), MSG_NOSIGNAL) < 0)
            socket_drop(server, i);
    }
}

// ---- The watcher

// The kernel lists a name once for its listener, and once for each connection to it.
size_t live_find_runs(pid_t *runs, size_t most)
{
    char start[64], line[512];
    snprintf(start, sizeof start, " @" NAME_START, geteuid());
    FILE *sockets = fopen("/proc/net/unix", "re");
    size_t count = 0;
    while (sockets && count < most && fgets(line, sizeof line, sockets)) {
        const char *name = strstr(line, start);
        pid_t run = name ? (pid_t)strtol(name + strlen(start), NULL, 10) : 0;
        for (size_t i = 0; i < count; i++)
            run = runs[i] == run ? 0 : run;
        if (run > 0)
            runs[count++] = run;
    }
    if (sockets)
        fclose(sockets);
    return count;
}

int live_connect(pid_t run, struct problem *problem)
{
    struct sockaddr_un address;
    socklen_t length = address_make(run, &address);
    int connection = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    if (connection >= 0 && connect(connection, (struct sockaddr *)&address, length) == 0 &&
        peer_is_this_user(connection))
        return connection;
    problem_set(problem, "process %d is no 'ssdlab vm' or 'ssdlab serve' of yours", run);
    if (connection >= 0)
        close(connection);
    return -1;
}

// If the run has ended, live_receive says so.
void live_ask(int socket, unsigned drive)
{
    send(socket, &(uint8_t){(uint8_t)drive}, 1, MSG_NOSIGNAL);
}

enum live_answer live_receive(int socket, struct page_set *pages)
{
    ssize_t count = recv(socket, pages, sizeof *pages, MSG_DONTWAIT);
    // A run that closes with our question unread shows as a reset, before what it has sent.
    if (count < 0 && errno == ECONNRESET)
        count = recv(socket, pages, sizeof *pages, MSG_DONTWAIT);
    if (count == sizeof *pages)
        return LIVE_PAGES;
    if (count == 1)
        return pages->bytes[0] == LIVE_BUSY ? LIVE_BUSY : LIVE_NO_SUCH_DRIVE;
    return LIVE_ENDED;
}
