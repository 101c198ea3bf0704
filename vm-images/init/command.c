// SPDX-License-Identifier: GPL-2.0-or-later
#include "vm-images/init/command.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "vm-images/init/port.h"

enum {
    STILL_RUNNING = -1,
    CANNOT_RUN = 126,
    NOT_FOUND = 127,
    SIGNAL_BASE = 128,
};

static pid_t spawn(char *const words[], int input, int output, int errors)
{
    pid_t child = fork();
    if (child < 0)
        port_fail("cannot start the command");
    if (child > 0)
        return child;
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setsid();
    if (isatty(input))
        ioctl(input, TIOCSCTTY, 1);
    dup2(input, STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    execvp(words[0], words);
    int error = errno;
    fprintf(stderr, "%s: %s\n", words[0],
            error == ENOENT ? "not found in the guest; --put and --packages add programs"
                            : strerror(error));
    _exit(error == ENOENT ? NOT_FOUND : CANNOT_RUN);
}

// Init inherits every orphan, and must reap those too.
static int reap(pid_t command, int flags)
{
    int outcome;
    for (pid_t ended; (ended = waitpid(-1, &outcome, flags)) > 0;)
        if (ended == command)
            return WIFEXITED(outcome) ? WEXITSTATUS(outcome) : SIGNAL_BASE + WTERMSIG(outcome);
    return STILL_RUNNING;
}

// Sends what is in the pipe now, and no more: a process left behind may write for ever.
static void drain(enum port_kind kind, int pipe_end)
{
    int waiting = 0;
    ioctl(pipe_end, FIONREAD, &waiting);
    for (ssize_t sent = 1; waiting > 0 && sent > 0; waiting -= (int)sent)
        sent = port_forward(kind, pipe_end);
}

int command_run_piped(char *const words[])
{
    sigset_t child_signal;
    sigemptyset(&child_signal);
    sigaddset(&child_signal, SIGCHLD);
    sigprocmask(SIG_BLOCK, &child_signal, NULL);
    int endings = signalfd(-1, &child_signal, SFD_CLOEXEC);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    int output[2];
    int errors[2];
    if (endings < 0 || nothing < 0 || pipe2(output, O_CLOEXEC) != 0 ||
        pipe2(errors, O_CLOEXEC) != 0)
        port_fail("cannot make the command's pipes");
    pid_t command = spawn(words, nothing, output[1], errors[1]);

    struct pollfd watched[] = {
        {output[0], POLLIN, 0}, {errors[0], POLLIN, 0}, {endings, POLLIN, 0}};
    int status = STILL_RUNNING;
    while (status == STILL_RUNNING) {
        if (poll(watched, sizeof watched / sizeof watched[0], -1) < 0)
            continue;
        struct signalfd_siginfo ending;
        if (watched[2].revents && read(endings, &ending, sizeof ending) > 0)
            status = reap(command, WNOHANG);
        drain(PORT_STDOUT, output[0]);
        drain(PORT_STDERR, errors[0]);
    }
    return status;
}

int command_run_on_terminal(char *const words[], const char *terminal,
                            const struct job_options *options)
{
    int line = open(terminal, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (line < 0)
        port_fail("cannot open %s", terminal);
    ioctl(line, TIOCSWINSZ, &(struct winsize){.ws_row = options->rows, .ws_col = options->columns});
    int status = reap(spawn(words, line, line, line), 0);
    tcdrain(line);
    return status;
}
