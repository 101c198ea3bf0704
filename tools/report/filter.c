// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/report/filter.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/child.h"

enum {
    STREAMS = 3 // the program's standard input, output and error, each a file in memory
};

static bool open_streams(FILE *streams[STREAMS], const char *name, struct problem *problem)
{
    for (int i = 0; i < STREAMS; i++) {
        int descriptor = memfd_create(name, MFD_CLOEXEC);
        if (descriptor < 0)
            return problem_set(problem, "cannot run %s: %s", name, strerror(errno));
        streams[i] = check_memory(fdopen(descriptor, "w+"));
    }
    return true;
}

static struct bytes read_all(FILE *stream)
{
    off_t end = lseek(fileno(stream), 0, SEEK_END);
    CHECK(end >= 0);
    struct bytes all = {check_memory(calloc((size_t)end + 1, 1)), (size_t)end};
    CHECK(pread(fileno(stream), all.start, all.count, 0) == end);
    return all;
}

static bool run_on(const struct filter *filter, FILE *streams[STREAMS], struct problem *problem)
{
    const char *name = filter->words[0];
    struct child_streams descriptors = {fileno(streams[STDIN_FILENO]),
                                        fileno(streams[STDOUT_FILENO]),
                                        fileno(streams[STDERR_FILENO])};
    int status = 0;
    int error = child_run(filter->words, descriptors, &status);
    if (error)
        return problem_set(problem, "cannot run %s, which %s: %s. On Debian: apt install %s", name,
                           filter->purpose, strerror(error), filter->package);
    if (status == 0)
        return true;
    struct bytes complaint = read_all(streams[STDERR_FILENO]);
    problem_set(problem, "%s failed: %s", name, complaint.start);
    free(complaint.start);
    return false;
}

bool filter_run(const struct filter *filter, struct bytes input, struct bytes *output,
                struct problem *problem)
{
    FILE *streams[STREAMS] = {0};
    *output = (struct bytes){0};
    bool ok = open_streams(streams, filter->words[0], problem);
    if (ok) {
        fwrite(input.start, 1, input.count, streams[STDIN_FILENO]);
        rewind(streams[STDIN_FILENO]);
        ok = run_on(filter, streams, problem);
    }
    if (ok)
        *output = read_all(streams[STDOUT_FILENO]);
    for (int i = 0; i < STREAMS && streams[i]; i++)
        fclose(streams[i]);
    return ok;
}
