// SPDX-License-Identifier: GPL-2.0-or-later
#include "common/claimed_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_regular(int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

FILE *claimed_file_open(const char *path, struct problem *problem)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool is_taken = descriptor >= 0 && is_regular(descriptor) &&
                    flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    FILE *file = descriptor >= 0 && !is_taken ? fdopen(descriptor, "w") : NULL;
    if (file)
        return file;
    problem_set(problem, "cannot write %s: %s", path,
                is_taken ? "a drive is using it" : strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return NULL;
}

bool claimed_file_empty(FILE *file)
{
    return !is_regular(fileno(file)) || ftruncate(fileno(file), 0) == 0;
}
