// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab serve`: the drive as an NVMe/TCP target, from its options to its result.
#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/check.h"
#include "common/random.h"
#include "tools/cli/arguments.h"
#include "tools/cli/clock.h"
#include "tools/cli/live_drive.h"
#include "tools/cli/output_file.h"
#include "tools/cli/progress.h"
#include "tools/cli/terminal.h"
#include "tools/result/result.h"
#include "tools/serve/endpoint.h"
#include "tools/serve/kernel_fault.h"
#include "tools/serve/sockets.h"

enum {
    ALLOWED_HOSTS_MOST = 256,
    // Hosts cause messages, so without a limit one could fill the user's terminal or disk.
    MESSAGES_MOST = 20,
    MESSAGE_PERIOD_MS = 10000,
};

// How many lines of one kind have been shown in the present period.
struct throttle {
    uint64_t period_end_ns;
    unsigned count;
};

struct server {
    const struct arguments *arguments;
    struct settings settings;
    union endpoint endpoint;
    const char *allowed_hosts[ALLOWED_HOSTS_MOST + 1];

    int listener;
    int signals;
    struct tcp_address address; // with the port that the kernel chose, if it was left to
    struct sockets sockets;
    struct tcp_target target;
    struct page_set before, after;

    struct progress progress;
    struct throttle messages, warnings;
};

// ---- The command line

// The specification allows more letters, but these need no quoting in the line that we print.
static bool name_check(const char *option, const char *name, struct problem *problem)
{
    static const char letters[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.:-_";

    if (strncmp(name, "nqn.", 4) == 0 && name[4] && !name[strspn(name, letters)] &&
        strlen(name) <= NVMF_NQN_SIZE)
        return true;
    return problem_set(problem,
                       "--%s: an NVMe Qualified Name starts with 'nqn.', and has up to %d letters, "
                       "digits, dots, colons, hyphens and underscores, unlike '%s'",
                       option, NVMF_NQN_SIZE, name);
}

static bool hosts_read(struct server *server, struct problem *problem)
{
    const char *name;

    for (int i = 0; (name = arguments_nth(server->arguments, "allow-host", i)) != NULL; i++) {
        if (i == ALLOWED_HOSTS_MOST)
            return problem_set(problem, "--allow-host takes up to %d hosts", ALLOWED_HOSTS_MOST);
        if (!name_check("allow-host", name, problem))
            return false;
        server->allowed_hosts[i] = name;
    }
    return server->allowed_hosts[0] || endpoint_is_loopback(&server->endpoint) ||
           problem_set(problem,
                       "--listen=%s could be reached from other machines, so name each host that "
                       "may connect with --allow-host=NQN. A host has its name in "
                       "/etc/nvme/hostnqn",
                       arguments_text(server->arguments, "listen"));
}

static bool request_read(struct server *server, struct problem *problem)
{
    const struct arguments *arguments = server->arguments;
    const char *nqn = arguments_text(arguments, "nqn");
    struct settings_source given;

    if (!endpoint_parse(arguments_text(arguments, "listen"), &server->endpoint, problem))
        return problem_prefix(problem, "--listen: ");
    if (strcmp(nqn, NVME_DISC_SUBSYS_NAME) == 0)
        return problem_set(problem, "--nqn: that name is reserved for discovery");
    return name_check("nqn", nqn, problem) && hosts_read(server, problem) &&
           arguments_settings(arguments, &given, problem) &&
           arguments_check_output(arguments, "json", problem) &&
           live_drive_configure(&given, &server->settings, problem);
}

// ---- What the user is told

// A host's name is in some messages, so each is kept to one line of plain text.
static void show_line(struct server *server, struct throttle *throttle, const char *message)
{
    uint64_t now_ns = clock_now_ns();
    char line[sizeof(struct problem)];

    if (now_ns >= throttle->period_end_ns)
        *throttle = (struct throttle){.period_end_ns = now_ns + MESSAGE_PERIOD_MS * NS_PER_MS};
    if (throttle->count > MESSAGES_MOST)
        return;
    snprintf(line, sizeof line, "%s",
             throttle->count++ < MESSAGES_MOST
                 ? message
                 : "hosts are causing many messages, so those of the next seconds are left out");
    for (char *end = line; (end = strchr(end, '\n')) != NULL;)
        *end = ' ';
    progress_clear(&server->progress);
    fputs("ssdlab serve: ", stderr);
    terminal_print_text(stderr, line);
    fputc('\n', stderr);
}

static void show_message(void *context, const char *message)
{
    struct server *server = context;

    if (!arguments_has(server->arguments, "quiet"))
        show_line(server, &server->messages, message);
}

// The drive's own warnings are counted apart, so that no flood of connections can hide one.
static void show_warning(void *context, const char *message)
{
    struct server *server = context;

    show_line(server, &server->warnings, message);
}

static bool show_preparation(void *context, uint64_t done_bytes, uint64_t total_bytes)
{
    struct server *server = context;

    progress_show(&server->progress, (double)done_bytes / (double)total_bytes,
                  "Preparing the drive");
    return poll(&(struct pollfd){server->signals, POLLIN, 0}, 1, 0) <= 0;
}

// The command stands alone on standard output, so that a script can wait for it and run it.
static void show_how_to_connect(const struct server *server)
{
    const struct tcp_address *address = &server->address;
    FILE *stream =
        output_file_is_stdout(arguments_text(server->arguments, "json")) ? stderr : stdout;
    bool is_wildcard = endpoint_is_wildcard(&server->endpoint);

    if (!arguments_has(server->arguments, "quiet")) {
        kernel_fault_warn();
        fprintf(stderr,
                "ssdlab serve: a drive of %s is ready, and Ctrl-C stops it. To connect%s, run "
                "'modprobe nvme-tcp' as root, and then:\n",
                quantity_describe_size(server->settings.user_bytes).text,
                is_wildcard ? " from this machine" : "");
    }
    fprintf(stream, "nvme connect -t tcp -a %s -s %s -n %s",
            !is_wildcard       ? address->host
            : address->is_ipv6 ? "::1"
                               : "127.0.0.1",
            address->port, arguments_text(server->arguments, "nqn"));
    if (server->allowed_hosts[0])
        fprintf(stream, " -q %s", server->allowed_hosts[0]);
    fputc('\n', stream);
    fflush(stream);
}

// ---- The run

// They stay blocked to the end, so that none can interrupt the saving of the drive.
static int signals_open(void)
{
    sigset_t signals;
    struct sigaction hang_up;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    // Under nohup a hang-up stays ignored.
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGHUP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}

// The drive works without any of these, so a failure is passed over.
static void process_tune(void)
{
    struct rlimit files;

    // The connections that the limits allow are more than the usual 1,024 descriptors.
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    // Linux may otherwise wake us 50 us late.
    prctl(PR_SET_TIMERSLACK, 1);
    // With the right to, we never wait for dirty pages to be written when we need memory: those may
    // be waiting for us.
    prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0);
    // The commands' buffers are used again, and not given back to the kernel after each command.
    mallopt(M_MMAP_THRESHOLD, 2 * TRANSFER_MAX_BYTES);
    mallopt(M_TRIM_THRESHOLD, TCP_HOST_BUFFER_BYTES);
}

static uint32_t chance(void)
{
    uint32_t value;

    CHECK(getrandom(&value, sizeof value, 0) == sizeof value);
    return value >> 1;
}

// A host takes two namespaces with one UUID for the same data. So a drive keeps its identity only
// when it comes back from its state file to the same name and port. Any other has a new one, and a
// host that reconnects to it does not go on with a file system that is no longer there.
static bool target_open(struct server *server, struct ftl *ftl, struct problem *problem)
{
    const struct tcp_options options = {
        .nqn = arguments_text(server->arguments, "nqn"),
        .allowed_hosts = server->allowed_hosts,
        .notify = show_message,
        .warn = show_warning,
        .context = server,
    };
    struct subsystem *subsystem = &server->target.hosts.subsystem;
    char place[sizeof server->address + NVME_NQN_LENGTH];

    if (!tcp_target_open(&server->target, ftl, chance(), &options, 0, problem))
        return false;
    snprintf(place, sizeof place, "%s %s", server->address.port, options.nqn);
    subsystem->instance =
        (uint32_t)random_make(server->settings.state_save ? subsystem->own_instance : chance(),
                              place)
            .state;
    return true;
}

static struct json_object *result_make(const struct server *server, struct problem *problem)
{
    const struct hosts *hosts = &server->target.hosts;
    struct snapshot before, after;

    if (!page_set_read(&server->before, &before, problem) ||
        !page_set_read(&server->after, &after, problem))
        return NULL;
    struct json_object *result = result_create(&before, &after, problem);
    if (!result)
        return NULL;
    struct json_object *serve = json_add_object(result, "serve");
    json_add_text(serve, "nqn", hosts->options.nqn);
    json_add_text(serve, "address", server->address.host);
    json_add_count(serve, "port", strtoul(server->address.port, NULL, 10));
    json_add_count(serve, "controllers", hosts->controllers_enabled);
    json_add_count(serve, "protocol_errors", hosts->protocol_errors);
    json_add_count(serve, "keep_alive_timeouts", hosts->keep_alive_timeouts);
    return result;
}

// The figures of a drive that could not be saved are still true, so they are delivered.
static int conclude(struct server *server, struct ftl *ftl)
{
    struct problem problem;

    sockets_read_pages(&server->sockets, &server->after);
    tcp_target_close(&server->target, server->sockets.now_ns);
    bool has_figures = ftl_check_policies(ftl, &problem);
    int status =
        ftl_close(ftl, &problem) ? EXIT_SUCCESS : command_fail(server->arguments, &problem);
    if (!has_figures)
        return EXIT_FAILURE;
    struct json_object *result = result_make(server, &problem);
    if (!result || !result_deliver(result, server->arguments, stderr, &problem))
        status = command_fail(server->arguments, &problem);
    json_object_put(result);
    return status;
}

// The port is taken before the drive is aged, and hosts are let in only after that.
static int drive_serve(struct server *server)
{
    const struct ftl_hooks hooks = {server, .progress = show_preparation, .notify = show_warning};
    struct problem problem;

    progress_start(&server->progress);
    struct ftl *ftl = ftl_open(&server->settings, &hooks, &problem);
    progress_clear(&server->progress);
    if (!ftl)
        return command_fail(server->arguments, &problem);
    bool ok = listen(server->listener, SOMAXCONN) == 0 ||
              problem_set(&problem, "cannot listen on port %s: %s", server->address.port,
                          strerror(errno));
    if (!ok || !target_open(server, ftl, &problem)) {
        ftl_abandon(ftl);
        return command_fail(server->arguments, &problem);
    }
    process_tune();
    sockets_start(&server->sockets, &server->target);
    sockets_read_pages(&server->sockets, &server->before);
    show_how_to_connect(server);
    sockets_serve(&server->sockets, server->listener, server->signals);
    return conclude(server, ftl);
}

static int run_with(struct server *server)
{
    struct problem problem;

    if (!request_read(server, &problem))
        return command_refuse(server->arguments, &problem);
    command_open_standard_streams();
    if (!sockets_open(&server->sockets, &problem))
        return command_fail(server->arguments, &problem);
    server->signals = signals_open();
    CHECK(server->signals >= 0);
    server->listener = endpoint_bind(&server->endpoint, &problem);
    int status = EXIT_FAILURE;
    if (server->listener >= 0) {
        server->address = endpoint_of_socket(server->listener);
        status = drive_serve(server);
        close(server->listener);
    } else {
        command_fail(server->arguments, &problem);
    }
    close(server->signals);
    sockets_close(&server->sockets);
    return status;
}

static int run_serve(const struct arguments *arguments)
{
    struct server *server = check_memory(calloc(1, sizeof *server));

    server->arguments = arguments;
    int status = run_with(server);
    free(server);
    return status;
}

static const struct command_option options[] = {
    {"listen", .value = "ADDRESS:PORT", .fallback = "127.0.0.1:4420",
     .help = "where hosts connect; port 0 takes any that is free"},
    {"nqn", .value = "NAME", .fallback = "nqn.2026-12.org.ssdlab:drive",
     .help = "the drive's name; give each drive that one host uses its own"},
    {"allow-host", .value = "NQN",
     .help = "let only the hosts so named connect, as any address but loopback requires; may be "
             "repeated"},
    RESULT_OPTIONS,
    {0},
};

const struct command serve_command = {
    .name = "serve",
    .summary = "serve the drive to any Linux machine, over NVMe/TCP",
    .examples =
        "ssdlab serve --size=8G --age=2x --state=drive.ssd --json=result.json\n"
        "# a second drive\n"
        "ssdlab serve --zoned=on --listen=127.0.0.1:4421 --nqn=nqn.2026-12.org.ssdlab:zoned",
    .usage = "[SETTING...] [OPTION...]",
    .description =
        "Runs the drive with no VM, and prints the 'nvme connect' command that makes it a "
        "/dev/nvmeXn1 of this machine. Only that command needs root. On Ctrl-C or SIGTERM it saves "
        "the drive's state, if --state names a file, and prints what the drive did.\n"
        "There is no authentication and no encryption. Any user of this machine can connect, and "
        "read or change all data. A host gives its own name, so --allow-host stops mistakes and "
        "not attackers.",
    .options = options,
    .takes_settings = true,
    .run = run_serve,
};
