// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/state/target.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

// Locks the file, and checks that `path` still names it. False, with errno set to EWOULDBLOCK, if
// another drive holds the lock or has just renamed the file.
static bool saving_file_lock(int file, const char *path)
{
    struct stat held, named;
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return false;
    errno = EWOULDBLOCK;
    return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

bool state_target_open(struct state_target *target, const struct settings *settings,
                       struct problem *problem)
{
    struct stat status = {0};
    if (!*settings->state || !settings->state_save)
        return true;
    if (!realpath(settings->state, target->path))
        snprintf(target->path, sizeof target->path, "%s", settings->state);
    bool exists = stat(target->path, &status) == 0;
    if (exists && (!(status.st_mode & 0222) || access(target->path, W_OK) != 0))
        return problem_set(problem, "state: %s is read-only; add state-save=off to start from it",
                           settings->state);

    snprintf(target->saving_path, sizeof target->saving_path, "%s.saving", target->path);
    int file =
        open(target->saving_path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    if (file >= 0 && saving_file_lock(file, target->saving_path) && ftruncate(file, 0) == 0)
        target->file = fdopen(file, "w");
    if (target->file) {
        if (exists)
            fchmod(file, status.st_mode & 0777);
        return true;
    }
    if (errno == EWOULDBLOCK)
        problem_set(problem, "state: another drive will save to %s; add state-save=off to share it",
                    settings->state);
    else
        problem_set(problem, "state: cannot write beside %s: %s", settings->state, strerror(errno));
    if (file >= 0)
        close(file);
    return false;
}

void state_target_discard(struct state_target *target)
{
    if (!target->file)
        return;
    unlink(target->saving_path);
    fclose(target->file);
    target->file = NULL;
}

// Makes the renaming of a file in this path's folder durable. It may change `path`.
static void folder_sync(char *path)
{
    int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

bool state_target_commit(struct state_target *target, struct archive *archive)
{
    if (!archive->failed && (fflush(target->file) != 0 || fsync(fileno(target->file)) != 0 ||
                             rename(target->saving_path, target->path) != 0))
        archive_fail(archive, strerror(errno));
    if (archive->failed) {
        state_target_discard(target);
        return false;
    }
    fclose(target->file);
    target->file = NULL;
    folder_sync(target->path);
    return true;
}
