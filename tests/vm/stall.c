// SPDX-License-Identifier: GPL-2.0-or-later
// Preloaded into QEMU, this opens the race that hw/qemu/idle.c closes as wide as a busy host might.
//
// When the guest halts, the processor's thread marks itself halted, leaves the guest's code by a
// long jump, and only then counts its last instructions. Here it sleeps before some of those jumps.
// The main loop, which would skip idle time in that window, is kept from sleeping through it.
#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    STALL_NS = 1500000,
    BETWEEN_STALLS_NS = 6000000, // a guest jumps far too often for each to be stalled
    LONGEST_POLL_NS = 1000000,
};

static bool is_in_qemu(void)
{
    return strncmp(program_invocation_short_name, "qemu", 4) == 0;
}

static long long now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

// A byte for each stall, in the file that STALL_COUNT names, shows the test that there were any.
static void count_stall(void)
{
    const char *path = getenv("STALL_COUNT");
    FILE *file = path ? fopen(path, "ae") : NULL;
    if (file) {
        fputc('.', file);
        fclose(file);
    }
}

// The C library has two names for this jump, and which is called depends on _FORTIFY_SOURCE.
_Noreturn void stall_and_jump(void *place, int value) __asm__("siglongjmp");
_Noreturn void stall_and_jump_checked(void *place, int value) __asm__("__longjmp_chk");

void stall_and_jump(void *place, int value)
{
    static _Thread_local long long next_stall_ns;
    static _Thread_local void (*jump)(void *, int);
    if (!jump)
        *(void **)&jump = dlsym(RTLD_NEXT, "siglongjmp");
    if (now_ns() >= next_stall_ns && is_in_qemu()) {
        nanosleep(&(struct timespec){.tv_nsec = STALL_NS}, NULL);
        count_stall();
        next_stall_ns = now_ns() + BETWEEN_STALLS_NS;
    }
    jump(place, value);
    abort();
}

void stall_and_jump_checked(void *place, int value)
{
    stall_and_jump(place, value);
}

int poll_briefly(struct pollfd *files, nfds_t count, const struct timespec *limit,
                 const sigset_t *signals) __asm__("ppoll");

int poll_briefly(struct pollfd *files, nfds_t count, const struct timespec *limit,
                 const sigset_t *signals)
{
    static const struct timespec brief = {.tv_nsec = LONGEST_POLL_NS};
    static _Thread_local __typeof__(poll_briefly) *real;
    if (!real)
        *(void **)&real = dlsym(RTLD_NEXT, "ppoll");
    bool is_long = !limit || limit->tv_sec > 0 || limit->tv_nsec > LONGEST_POLL_NS;
    return real(files, count, is_in_qemu() && is_long ? &brief : limit, signals);
}
