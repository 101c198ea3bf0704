// SPDX-License-Identifier: GPL-2.0-or-later
// Preloaded into fio, this gives each job a clock that runs only while the job sleeps. The job then
// behaves as it would on a drive that takes no time, however busy the host is. That lets a test
// compare the jobs whose requests depend on the clock: those with a rate on a mix, or a runtime.
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
    NS_PER_SECOND = 1000000000,
    LOOK_NS = 100,
    WAKING_NS = 1000,
};

// It is 0 in every thread but a job's.
static _Thread_local int64_t job_clock_ns;

static int64_t to_ns(const struct timespec *time)
{
    return time->tv_sec * NS_PER_SECOND + time->tv_nsec;
}

// fio calls this once in each job, before the job's first request, and nowhere else.
int nice(int inc)
{
    struct timespec now;
    syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
    job_clock_ns = to_ns(&now);
    return inc;
}

// Each look takes a little time, because fio ends a short pause by watching the clock.
int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    if (!job_clock_ns)
        return (int)syscall(SYS_clock_gettime, clock_id, tp);
    job_clock_ns += LOOK_NS;
    *tp = (struct timespec){job_clock_ns / NS_PER_SECOND, job_clock_ns % NS_PER_SECOND};
    return 0;
}

// Waking takes a microsecond, because fio repeats a sleep that it sees take no time.
int nanosleep(const struct timespec *requested_time, struct timespec *remaining)
{
    if (!job_clock_ns)
        return (int)syscall(SYS_nanosleep, requested_time, remaining);
    job_clock_ns += to_ns(requested_time) + WAKING_NS;
    return 0;
}
