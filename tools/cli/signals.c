// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/signals.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <unistd.h>

#include "common/check.h"

static volatile sig_atomic_t first;
static volatile sig_atomic_t from_user;

static void count_signal(int number)
{
    if (!first)
        first = number;
    if (number != SIGALRM)
        from_user++;
}

static void set_alarm(uint64_t after_ns)
{
    uint64_t after_us = after_ns / 1000 + (after_ns % 1000 != 0);
    struct timeval after = {(time_t)(after_us / 1000000), (suseconds_t)(after_us % 1000000)};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = after}, NULL);
}

void signals_catch(uint64_t timeout_ns)
{
    static const int caught[] = {SIGINT, SIGTERM, SIGHUP, SIGALRM};
    for (size_t i = 0; i < COUNT_OF(caught); i++) {
        struct sigaction earlier;
        sigaction(caught[i], NULL, &earlier);
        // Under nohup a hang-up stays ignored.
        if (caught[i] != SIGHUP || earlier.sa_handler != SIG_IGN)
            sigaction(caught[i], &(struct sigaction){.sa_handler = count_signal}, NULL);
    }
    signal(SIGPIPE, SIG_IGN);
    set_alarm(timeout_ns);
}

int signals_first(void)
{
    return first;
}

int signals_from_user(void)
{
    return from_user;
}

void signals_cancel_timeout(void)
{
    set_alarm(0);
}

void signals_die(int number)
{
    fflush(NULL);
    signal(number, SIG_DFL);
    raise(number);
    _exit(128 + number);
}

bool signals_write(int descriptor, const void *bytes, size_t count)
{
    for (const char *next = bytes; count > 0;) {
        if (first) {
            errno = EINTR;
            return false;
        }
        ssize_t written = write(descriptor, next, count);
        if (written >= 0) {
            next += written;
            count -= written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}
