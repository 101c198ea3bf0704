// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/cli/child.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/check.h"

static void redirect(posix_spawn_file_actions_t *actions, int stream, int descriptor)
{
    int mode = stream == STDIN_FILENO ? O_RDONLY : O_WRONLY;
    if (descriptor == CHILD_DEV_NULL)
        CHECK(posix_spawn_file_actions_addopen(actions, stream, "/dev/null", mode, 0) == 0);
    else if (descriptor != CHILD_INHERITS)
        CHECK(posix_spawn_file_actions_adddup2(actions, descriptor, stream) == 0);
}

int child_run(char *const words[], struct child_streams streams, int *status)
{
    posix_spawn_file_actions_t actions;
    CHECK(posix_spawn_file_actions_init(&actions) == 0);
    redirect(&actions, STDIN_FILENO, streams.input);
    redirect(&actions, STDOUT_FILENO, streams.output);
    redirect(&actions, STDERR_FILENO, streams.errors);
    pid_t child;
    int error = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return error;
    return waitpid(child, status, 0) == child ? 0 : errno;
}

bool child_die_with(pid_t parent, int signal)
{
    // A parent that died between fork() and prctl() causes no signal, so look for it afterwards.
    return prctl(PR_SET_PDEATHSIG, signal) == 0 && getppid() == parent;
}

bool child_find_own_program(char path[PATH_MAX], struct problem *problem)
{
    return realpath("/proc/self/exe", path) ||
           problem_set(problem, "cannot find this program's file: %s", strerror(errno));
}
