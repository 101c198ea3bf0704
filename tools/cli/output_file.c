// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_LINKS = 40
};

bool output_file_is_stdout(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static bool cannot_write(const char *path, int error, struct problem *problem)
{
    return problem_set(problem, "cannot write %s: %s", path, strerror(error));
}

// The stream of ours that `path` names, if any. /dev/stdout may lead to a plain file, and replacing
// that would lose whatever else is written to it.
static FILE *standard_stream(const char *path)
{
    if (output_file_is_stdout(path) || strcmp(path, "/dev/stdout") == 0)
        return stdout;
    return strcmp(path, "/dev/stderr") == 0 ? stderr : NULL;
}

// A path for `name` in the folder of `neighbour`.
static char *path_beside(const char *neighbour, const char *name)
{
    const char *slash = strrchr(neighbour, '/');
    int folder_length = slash && name[0] != '/' ? (int)(slash - neighbour) + 1 : 0;
    char *path;
    return asprintf(&path, "%.*s%s", folder_length, neighbour, name) < 0 ? NULL : path;
}

// Unlike realpath(), this also follows a link to a file that does not exist yet.
static char *follow_links(const char *path)
{
    char *current = strdup(path);
    for (int i = 0; current && i < MOST_LINKS; i++) {
        char destination[PATH_MAX];
        ssize_t length = readlink(current, destination, sizeof destination - 1);
        if (length < 0)
            break;
        destination[length] = '\0';
        char *next = path_beside(current, destination);
        free(current);
        current = next;
    }
    return current;
}

static mode_t default_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool open_temporary(struct output_file *file, mode_t mode, struct problem *problem)
{
    file->target = follow_links(file->path);
    char *name = file->target ? path_beside(file->target, ".ssdlab-XXXXXX") : NULL;
    int descriptor = name ? mkostemp(name, O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        file->temporary = name;
        // Some file systems have no modes, which is no reason to lose a result.
        (void)fchmod(descriptor, mode);
        file->stream = fdopen(descriptor, "w");
        if (file->stream)
            return true;
    }
    cannot_write(file->path, errno, problem);
    if (descriptor >= 0)
        close(descriptor);
    else
        free(name);
    output_file_discard(file);
    return false;
}

// Looks at what is at `path` now. A mode of 0 says that there is nothing.
static bool inspect(const char *path, struct stat *status, struct problem *problem)
{
    if (!*path)
        return problem_set(problem, "the name of an output file is empty");
    if (stat(path, status) != 0) {
        *status = (struct stat){0};
        return errno == ENOENT || cannot_write(path, errno, problem);
    }
    if (S_ISDIR(status->st_mode))
        return cannot_write(path, EISDIR, problem);
    if (S_ISBLK(status->st_mode))
        return problem_set(problem, "will not write a file over the block device %s", path);
    return access(path, W_OK) == 0 || cannot_write(path, errno, problem);
}

static bool is_written_in_place(const struct stat *status)
{
    return status->st_mode != 0 && !S_ISREG(status->st_mode);
}

bool output_file_is_replaced(const char *path)
{
    struct stat status;
    return !standard_stream(path) && (stat(path, &status) != 0 || !is_written_in_place(&status));
}

bool output_file_open(struct output_file *file, const char *path, struct problem *problem)
{
    *file = (struct output_file){.path = path, .stream = standard_stream(path)};
    if (file->stream)
        return true;
    struct stat status = {0};
    if (!inspect(path, &status, problem))
        return false;
    if (!is_written_in_place(&status))
        return open_temporary(file, status.st_mode ? status.st_mode & 0777 : default_mode(),
                              problem);
    file->stream = fopen(path, "we");
    return file->stream || cannot_write(path, errno, problem);
}

bool output_file_check(const char *path, struct problem *problem)
{
    if (!path || standard_stream(path))
        return true;
    struct stat status = {0};
    if (!inspect(path, &status, problem))
        return false;
    // Opening a pipe and closing it again would end its reader.
    if (is_written_in_place(&status))
        return true;
    struct output_file trial;
    if (!output_file_open(&trial, path, problem))
        return false;
    output_file_discard(&trial);
    return true;
}

static bool are_one_file(const char *path, const char *other)
{
    struct stat first;
    struct stat second;
    if (stat(path, &first) != 0 || stat(other, &second) != 0)
        return strcmp(path, other) == 0;
    return S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool output_file_check_distinct(const char *path, const char *input, struct problem *problem)
{
    if (!path || !input || !*input || standard_stream(path) || !are_one_file(path, input))
        return true;
    return problem_set(
        problem, "this run uses %s for something else: choose another name for the output", path);
}

static bool is_ours_to_close(const FILE *stream)
{
    return stream && stream != stdout && stream != stderr;
}

bool output_file_commit(struct output_file *file, struct problem *problem)
{
    errno = EIO; // stands if an earlier write failed and the flush has nothing to add
    bool ok = fflush(file->stream) == 0 && !ferror(file->stream);
    if (ok && file->temporary)
        ok = fsync(fileno(file->stream)) == 0 && rename(file->temporary, file->target) == 0;
    if (ok) {
        free(file->temporary);
        file->temporary = NULL;
    } else {
        cannot_write(file->stream == stdout ? "standard output" : file->path, errno, problem);
    }
    output_file_discard(file);
    return ok;
}

void output_file_discard(struct output_file *file)
{
    if (is_ours_to_close(file->stream))
        fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    free(file->temporary);
    free(file->target);
    *file = (struct output_file){0};
}
