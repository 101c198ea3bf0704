// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/children.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/child.h"

void children_begin(struct children *children)
{
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    children->signal = 0;
    sigemptyset(&children->awaited);
    sigaddset(&children->awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT_OF(stopping); i++) {
        struct sigaction action;
        sigaction(stopping[i], NULL, &action);
        // Under nohup a hang-up stays ignored.
        if (stopping[i] != SIGHUP || action.sa_handler != SIG_IGN)
            sigaddset(&children->awaited, stopping[i]);
    }
    sigprocmask(SIG_BLOCK, &children->awaited, &children->usual_mask);
}

void children_end(const struct children *children)
{
    sigprocmask(SIG_SETMASK, &children->usual_mask, NULL);
}

void children_await(struct children *children)
{
    const struct timespec tick = {.tv_nsec = 1000000000 / CHILDREN_TICKS_A_SECOND};
    int number = sigtimedwait(&children->awaited, NULL, &tick);
    if (number > 0 && number != SIGCHLD)
        children->signal = number;
}

pid_t children_start(const struct children *children, const struct words *words, int output,
                     int errors)
{
    pid_t parent = getpid(), child = fork();
    if (child != 0)
        return child;
    signal(SIGTERM, SIG_DFL);
    if (!child_die_with(parent, SIGTERM))
        _exit(EXIT_FAILURE);
    children_end(children);
    if (dup2(errors, STDERR_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        freopen("/dev/null", "r", stdin))
        execvp(words->items[0], words->items);
    fprintf(stderr, "cannot run %s: %s\n", words->items[0], strerror(errno));
    _exit(EXIT_FAILURE);
}

const char *log_read_tail(const char *path, char tail[LOG_TAIL_BYTES + 1])
{
    FILE *log = fopen(path, "re");
    size_t length = 0;
    if (log) {
        fseek(log, -LOG_TAIL_BYTES, SEEK_END);
        length = fread(tail, 1, LOG_TAIL_BYTES, log);
        fclose(log);
    }
    while (length > 0 && (unsigned char)tail[length - 1] <= ' ')
        length--;
    tail[length] = '\0';
    const char *newline = memrchr(tail, '\n', length);
    return newline ? newline + 1 : tail;
}
