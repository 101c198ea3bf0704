// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool failure_tell(const struct recorder *recorder, struct problem *problem)
{
    return problem_set(problem, "record: cannot write %s: %s; the recording is incomplete",
                       recorder->path, strerror(recorder->error));
}

bool recorder_open(struct recorder *recorder, const char *path, struct problem *problem)
{
    *recorder = (struct recorder){.path = path};
    if (!*path)
        return true;
    // The lock comes before the truncation: the file may be another drive's.
    struct stat status;
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool regular = file >= 0 && fstat(file, &status) == 0 && S_ISREG(status.st_mode);
    bool taken = regular && flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (file >= 0 && !taken && (!regular || ftruncate(file, 0) == 0))
        recorder->file = fdopen(file, "w");
    if (!recorder->file) {
        problem_set(problem, "record: cannot write %s: %s", path,
                    taken ? "a drive is using it" : strerror(errno));
        if (file >= 0)
            close(file);
        return false;
    }
    fputs("# ssdlab trace 1\n# arrival_ns completion_ns kind offset_bytes length_bytes stream\n",
          recorder->file);
    return true;
}

bool recorder_add(struct recorder *recorder, const char *kind, const struct ftl_request *request,
                  uint64_t arrival_ns, uint64_t completion_ns, struct problem *problem)
{
    if (recorder->error ||
        fprintf(recorder->file, "%" PRIu64 " %" PRIu64 " %s %" PRIu64 " %" PRIu64 " %" PRIu32 "\n",
                arrival_ns, completion_ns, kind, request->offset_bytes, request->length_bytes,
                request->stream) > 0)
        return true;
    recorder->error = errno;
    return failure_tell(recorder, problem);
}

bool recorder_close(struct recorder *recorder, struct problem *problem)
{
    if (recorder->file && fclose(recorder->file) != 0 && !recorder->error)
        recorder->error = errno;
    recorder->file = NULL;
    return !recorder->error || failure_tell(recorder, problem);
}
