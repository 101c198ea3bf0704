// SPDX-License-Identifier: GPL-2.0-or-later
// The guest's first process: it runs the job of vm-images/job.h and powers off. Under its other
// name, power-cut, it asks the host for one.
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "vm-images/init/command.h"
#include "vm-images/init/port.h"
#include "vm-images/init/system.h"
#include "vm-images/job.h"

struct job {
    struct job_options options;
    char **command; // each list ends with NULL
    char **environment;
    char **files;
};

static char **read_list(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        port_fail("cannot read %s; is --memory too small?", path);
    char **list = NULL;
    for (size_t count = 0;; count++) {
        char **longer = reallocarray(list, count + 1, sizeof *list);
        if (!longer)
            port_fail("cannot hold %s", path);
        list = longer;
        list[count] = NULL;
        if (getdelim(&list[count], &(size_t){0}, '\0', file) < 0) {
            free(list[count]);
            list[count] = NULL;
            fclose(file);
            return list;
        }
    }
}

// The options are the last file of the initramfs, so with them all of it was unpacked.
static void read_job(struct job *job)
{
    FILE *file = fopen(JOB_OPTIONS_FILE, "r");
    if (!file || fread(&job->options, sizeof job->options, 1, file) != 1)
        port_fail("the initramfs was cut short; is --memory too small?");
    fclose(file);
    job->command = read_list(JOB_COMMAND_FILE);
    job->environment = read_list(JOB_ENVIRONMENT_FILE);
    job->files = read_list(JOB_GET_FILE);
}

static void *beat(void *context)
{
    const struct job_options *options = context;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    // Above any workload, so that silence means a dead kernel and not a busy one.
    struct sched_param priority = {.sched_priority = sched_get_priority_max(SCHED_FIFO)};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
    for (;;) {
        port_send(PORT_HEARTBEAT, NULL, 0);
        usleep(options->heartbeat_ms * 1000);
    }
    return NULL;
}

static void start_heartbeat(struct job_options *options)
{
    pthread_t thread;
    errno = pthread_create(&thread, NULL, beat, options);
    if (errno != 0)
        port_fail("cannot start the heartbeat");
}

static void set_environment(char *const additions[])
{
    char boot[16];
    snprintf(boot, sizeof boot, "%u", port_boots());
    clearenv();
    setenv("PATH", "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", 1);
    setenv("HOME", JOB_HOME, 1);
    setenv("USER", "root", 1);
    setenv("SSDLAB_BOOT", boot, 1);
    for (; *additions; additions++)
        putenv(*additions);
}

// Returns why it could not, or "".
static const char *send_file(const char *path)
{
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return strerror(errno);
    struct stat status;
    const char *failure = "";
    if (fstat(file, &status) == 0 && S_ISDIR(status.st_mode))
        failure = "it is a folder; pack it with tar";
    else if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        failure = "it is neither a file nor a block device";
    for (ssize_t sent = 1; !*failure && sent != 0;)
        if ((sent = port_forward(PORT_FILE_DATA, file)) < 0)
            failure = strerror(errno);
    close(file);
    return failure;
}

static void run_job(void)
{
    static struct job job;
    struct utsname system = {0};
    uname(&system);
    port_send(PORT_BOOT, system.release, strlen(system.release));
    read_job(&job);
    start_heartbeat(&job.options);
    system_start();
    set_environment(job.environment);

    port_send(PORT_START, NULL, 0);
    uint8_t status = job.options.interactive
                         ? command_run_on_terminal(job.command, "/dev/ttyS1", &job.options)
                         : command_run_piped(job.command);
    // What the command left in the page cache is its doing, and belongs in its result.
    sync();
    port_send(PORT_EXIT, &status, sizeof status);

    for (char **path = job.files; *path; path++) {
        const char *failure = send_file(*path);
        port_send(PORT_FILE_END, failure, strlen(failure));
    }
}

static void run_console_shell(void)
{
    system_start();
    set_environment((char *[]){"TERM=vt220", NULL});
    command_run_on_terminal((char *[]){"bash", "--login", NULL}, "/dev/ttyS0",
                            &(struct job_options){.rows = 24, .columns = 80});
}

static int cut_power(void)
{
    if (!port_open()) {
        fputs("power-cut: this VM was not started by 'ssdlab vm'\n", stderr);
        return EXIT_FAILURE;
    }
    port_send(PORT_POWER_CUT, NULL, 0);
    for (;;)
        pause();
}

int main(void)
{
    if (strcmp(program_invocation_short_name, "power-cut") == 0)
        return cut_power();
    if (getpid() != 1) {
        fputs("This is the init of ssdlab's guest, and runs only as that.\n", stderr);
        return EXIT_FAILURE;
    }
    system_mount_kernel();
    if (port_open())
        run_job();
    else
        run_console_shell();
    system_stop();
}
