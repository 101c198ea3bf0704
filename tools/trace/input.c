// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/input.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool refuse_copy(const struct input *input, struct problem *problem)
{
    return problem_set(problem,
                       "%s is read more than once, and cannot be copied to %s: %s. Set TMPDIR, or "
                       "give a file",
                       input->name, temporary_folder(), strerror(errno));
}

static bool start_copy(struct input *input, struct problem *problem)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/ssdlab-trace.XXXXXX", temporary_folder());
    input->copy = mkostemp(path, O_CLOEXEC);
    return (input->copy >= 0 && unlink(path) == 0) || refuse_copy(input, problem);
}

static bool extend_copy(const struct input *input, const char *bytes, size_t length,
                        struct problem *problem)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = write(input->copy, bytes + done, length - done);
        if (count < 0 && errno != EINTR)
            return refuse_copy(input, problem);
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static ssize_t read_file(void *context, void *buffer, size_t size, struct problem *problem)
{
    const struct input *input = context;
    ssize_t count = TEMP_FAILURE_RETRY(read(input->descriptor, buffer, size));
    if (count < 0)
        problem_set(problem, "cannot read %s: %s", input->name, strerror(errno));
    else if (input->copy >= 0 && !extend_copy(input, buffer, (size_t)count, problem))
        return -1;
    return count;
}

static bool start_pass(struct input *input, struct problem *problem)
{
    input->unpacker = unpacker_open(input->name, read_file, input, problem);
    if (!input->unpacker)
        return false;
    input->is_blktrace = blktrace_has_magic(unpacker_first_bytes(input->unpacker));
    input->blktrace =
        (struct blktrace){.name = input->name, .source = unpacker_read, .context = input->unpacker};
    if (!input->is_blktrace)
        input->text = text_open_source(input->name, unpacker_read, input->unpacker, problem);
    else if (blktrace_check_alone(input->name, problem))
        input->text = text_open_source(input->name, blktrace_read, &input->blktrace, problem);
    return input->text != NULL;
}

static void end_pass(struct input *input)
{
    text_close(input->text);
    unpacker_close(input->unpacker);
    input->text = NULL;
    input->unpacker = NULL;
}

bool input_open(struct input *input, const char *path, bool rereads, struct problem *problem)
{
    bool is_stdin = strcmp(path, "-") == 0;
    *input = (struct input){
        .name = is_stdin ? "standard input" : path,
        .descriptor =
            is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC),
        .copy = -1,
    };
    struct stat status;
    if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
        return problem_set(problem, "cannot open %s: %s", input->name, strerror(errno));
    if (S_ISREG(status.st_mode))
        input->start = lseek(input->descriptor, 0, SEEK_CUR);
    else if (rereads && !start_copy(input, problem))
        return false;
    return start_pass(input, problem);
}

void input_close(struct input *input)
{
    end_pass(input);
    if (input->descriptor >= 0)
        close(input->descriptor);
    if (input->copy >= 0)
        close(input->copy);
}

bool input_rewind(struct input *input, struct problem *problem)
{
    end_pass(input);
    if (input->copy >= 0) {
        close(input->descriptor);
        input->descriptor = input->copy;
        input->copy = -1;
    }
    if (lseek(input->descriptor, input->start, SEEK_SET) < 0)
        return problem_set(problem, "cannot read %s again: %s", input->name, strerror(errno));
    return start_pass(input, problem);
}
