// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/session.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/cli/child.h"
#include "tools/cli/clock.h"
#include "tools/cli/signals.h"
#include "tools/vm/qemu_line.h"

enum {
    TICK_MS = 100,
    NS_PER_MS = 1000000,
    // How long QEMU gets to exit after SIGTERM, if it has no file to finish.
    GRACE_MS = 5000,
    // The heartbeat starts only with init, which takes a busy host a while.
    BOOT_SILENCE_MS = 120000,
    // A signal this soon after the first is taken for a duplicate, since timeout(1) sends two. A
    // later one means that the user wants QEMU killed.
    DUPLICATE_SIGNAL_MS = 1000,
    // A full pipe would make the guest's serial port follow the host's speed.
    PIPE_BYTES = 1 << 20,
};

// The pipes from QEMU, in the order in which they are read. The console comes first, so that a
// kernel panic is seen before the frames of the boot that follows it.
enum stream {
    STREAM_CONSOLE,
    STREAM_PORT,
    STREAM_MESSAGES, // QEMU's own
    STREAMS
};

// The state of the loop that watches QEMU.
struct watch {
    struct session *session;
    const struct vm_request *request;
    pid_t qemu;
    struct pollfd streams[STREAMS]; // a descriptor is -1 after its end
    int ask;                        // a byte written here makes QEMU send the drives' pages
    FILE *console_file;
    char message[2048]; // a line of QEMU's, as far as it has come
    size_t message_bytes;
    // Time since the guest's last sign of life or, once `stopping`, since QEMU was told to exit. No
    // wait adds more than a tick, so a run that the user has suspended does not look hung.
    uint64_t silent_ms;
    bool stopping;         // QEMU has been told to leave, and `session` says why
    int user_signals_seen; // the signals that led to the stop, with their duplicates
};

// Runs in the child: sets up its descriptors and executes QEMU.
static _Noreturn void become_qemu(const struct words *line, const struct vm_request *request,
                                  const int ends[STREAMS], int ask_end, pid_t parent)
{
    if (!child_die_with(parent, SIGTERM))
        _exit(EXIT_FAILURE);
    int error_stream = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    dup2(ends[STREAM_MESSAGES], STDERR_FILENO);
    if (request->system == SYSTEM_OWN) {
        dup2(request->json_has_stdout ? error_stream : STDOUT_FILENO, STDOUT_FILENO);
    } else if (!request->interactive) {
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO);
    }
    fcntl(ends[STREAM_CONSOLE], F_SETFD, 0);
    fcntl(ends[STREAM_PORT], F_SETFD, 0);
    fcntl(ask_end, F_SETFD, 0);
    execv(line->items[0], line->items);
    fprintf(stderr, "%s: %s\n", line->items[0], strerror(errno));
    _exit(EXIT_FAILURE);
}

static bool start_qemu(struct watch *watch, const struct vm_files *files, int initramfs)
{
    int ends[STREAMS];
    int opened = 0;
    for (int pair[2]; opened < STREAMS && pipe2(pair, O_CLOEXEC) == 0; opened++) {
        fcntl(pair[0], F_SETPIPE_SZ, PIPE_BYTES);
        watch->streams[opened] = (struct pollfd){.fd = pair[0], .events = POLLIN};
        ends[opened] = pair[1];
    }
    watch->qemu = -1;
    int ask[2] = {-1, -1};
    if (opened == STREAMS && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ask) == 0) {
        struct words line = {0};
        struct qemu_channels channels = {initramfs, ends[STREAM_PORT], ends[STREAM_CONSOLE],
                                         ask[0]};
        qemu_line_build(&line, watch->request, files, &channels);
        pid_t parent = getpid();
        watch->qemu = fork();
        if (watch->qemu == 0)
            become_qemu(&line, watch->request, ends, ask[0], parent);
        words_free(&line);
        close(ask[0]);
    }
    watch->ask = ask[1];
    if (watch->qemu < 0)
        problem_set(&watch->session->problem, "cannot start QEMU: %s", strerror(errno));
    for (int i = 0; i < opened; i++) {
        close(ends[i]);
        if (watch->qemu < 0)
            close(watch->streams[i].fd);
    }
    return watch->qemu > 0;
}

static bool has_files_to_finish(const struct vm_request *request)
{
    const struct settings *settings = &request->settings;
    return (*settings->state && settings->state_save) || *settings->record || *settings->timeline ||
           request->system_disk_path;
}

// Tells QEMU to exit, and records why. Only the first cause is kept, since later ones are its
// effects.
static void stop(struct watch *watch, enum session_ending ending, const struct problem *problem)
{
    if (watch->stopping)
        return;
    watch->stopping = true;
    watch->silent_ms = 0;
    watch->session->ending = ending;
    watch->session->problem = *problem;
    frames_finish(&watch->session->frames);
    if (has_files_to_finish(watch->request) && ending == SESSION_SIGNALLED &&
        watch->session->frames.phase != PHASE_PREPARING)
        fputs("ssdlab vm: saving; a second Ctrl-C abandons that\n", stderr);
    kill(watch->qemu, SIGTERM);
}

static void stop_if_signalled(struct watch *watch)
{
    struct problem problem;
    int number = signals_first();
    if (number == SIGALRM) {
        problem_set(&problem, "the run was stopped at its --timeout of %s",
                    quantity_format_time((double)watch->request->timeout_ns).text);
        stop(watch, SESSION_TIMED_OUT, &problem);
    } else if (number && !watch->stopping) {
        problem_set(&problem, "%s; the VM was stopped",
                    number == SIGINT ? "interrupted" : "told to end");
        watch->session->signal = number;
        stop(watch, SESSION_SIGNALLED, &problem);
    }
}

// Kills a QEMU that was told to exit, if it takes too long or the user sends another signal.
static void kill_if_overdue(struct watch *watch)
{
    const struct vm_request *request = watch->request;
    if (watch->silent_ms > GRACE_MS && !has_files_to_finish(request))
        kill(watch->qemu, SIGKILL);
    if (watch->silent_ms <= DUPLICATE_SIGNAL_MS)
        watch->user_signals_seen = signals_from_user();
    else if (signals_from_user() > watch->user_signals_seen)
        kill(watch->qemu, SIGKILL);
}

static void stop_if_hung(struct watch *watch)
{
    const struct vm_request *request = watch->request;
    enum run_phase phase = watch->session->frames.phase;
    bool is_saving = phase == PHASE_STOPPING && watch->session->console.powered_off;
    if (phase == PHASE_PREPARING || is_saving || request->system == SYSTEM_OWN ||
        request->hang_timeout_ns == 0)
        return;
    uint64_t limit_ms = request->hang_timeout_ns / NS_PER_MS;
    if (phase == PHASE_BOOTING && limit_ms < BOOT_SILENCE_MS)
        limit_ms = BOOT_SILENCE_MS;
    if (watch->silent_ms <= limit_ms)
        return;
    struct problem problem;
    problem_set(&problem, "the guest hung: its kernel gave no sign of life for %s (--hang-timeout)",
                quantity_format_time((double)limit_ms * NS_PER_MS).text);
    stop(watch, SESSION_GUEST_FAILED, &problem);
}

static void take_console(struct watch *watch, const char *bytes, size_t count)
{
    struct console *console = &watch->session->console;
    console_feed(console, bytes, count);
    if (watch->console_file) {
        fwrite(bytes, 1, count, watch->console_file);
        fflush(watch->console_file);
    }
}

static bool stop_if_panicked(struct watch *watch)
{
    const char *reason = watch->session->console.panic;
    if (!*reason)
        return false;
    struct problem problem;
    problem_set(&problem, "the guest's kernel panicked: %s", reason);
    stop(watch, SESSION_GUEST_FAILED, &problem);
    return true;
}

static void take_frames(struct watch *watch, const char *bytes, size_t count)
{
    struct frames *frames = &watch->session->frames;
    struct problem problem;
    if (watch->stopping || stop_if_panicked(watch))
        return;
    uint64_t signs_of_life = frames->signs_of_life;
    bool ok = frames_feed(frames, (const uint8_t *)bytes, count, &problem);
    if (frames->signs_of_life != signs_of_life)
        watch->silent_ms = 0;
    if (ok)
        return;
    stop_if_signalled(watch);
    if (frames->output_closed && !watch->stopping)
        watch->session->signal = SIGPIPE;
    stop(watch, frames->output_closed ? SESSION_SIGNALLED : SESSION_FAILED, &problem);
}

static void take_messages(struct watch *watch, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        watch->message[watch->message_bytes++] = bytes[i];
        if (bytes[i] != '\n' && watch->message_bytes < sizeof watch->message - 1)
            continue;
        watch->message[watch->message_bytes] = '\0';
        watch->message_bytes = 0;
        progress_clear(&watch->session->frames.progress);
        // QEMU's note of a signal from us, or of one that we got too, would only repeat ours.
        if (!strstr(watch->message, "terminating on signal") ||
            !(watch->stopping || signals_first()))
            fputs(watch->message, stderr);
    }
}

static bool read_streams(struct watch *watch)
{
    static void (*const takers[STREAMS])(struct watch *, const char *, size_t) = {
        [STREAM_CONSOLE] = take_console,
        [STREAM_PORT] = take_frames,
        [STREAM_MESSAGES] = take_messages,
    };
    bool any_is_open = false;
    for (int i = 0; i < STREAMS; i++) {
        struct pollfd *stream = &watch->streams[i];
        char bytes[65536];
        ssize_t count = stream->revents ? read(stream->fd, bytes, sizeof bytes) : -1;
        if (count > 0) {
            takers[i](watch, bytes, count);
        } else if (count == 0) {
            close(stream->fd);
            stream->fd = -1;
        }
        any_is_open |= stream->fd >= 0;
    }
    return any_is_open;
}

// Waits at most a tick for input from QEMU or from `ssdlab top`, and sets `revents` for both.
static void await_input(struct watch *watch)
{
    struct pollfd *sockets = watch->session->frames.live.sockets;
    struct pollfd all[STREAMS + LIVE_SOCKETS];
    memcpy(all, watch->streams, sizeof watch->streams);
    memcpy(all + STREAMS, sockets, LIVE_SOCKETS * sizeof *sockets);
    uint64_t start_ms = clock_now_ns() / NS_PER_MS;
    bool has_failed = poll(all, COUNT_OF(all), TICK_MS) < 0;
    watch->silent_ms += min_u64(clock_now_ns() / NS_PER_MS - start_ms, TICK_MS);
    for (size_t i = 0; i < COUNT_OF(all); i++)
        (i < STREAMS ? &watch->streams[i] : &sockets[i - STREAMS])->revents =
            (short)(has_failed ? 0 : all[i].revents);
}

// Returns QEMU's status, as from wait().
static int watch_qemu(struct watch *watch)
{
    for (bool is_alive = true; is_alive;) {
        struct frames *frames = &watch->session->frames;
        await_input(watch);
        stop_if_signalled(watch);
        if (live_server_hear(&frames->live,
                             frames->phase == PHASE_PREPARING ? 0 : frames->drive_count))
            send(watch->ask, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
        is_alive = read_streams(watch);
        if (watch->stopping)
            kill_if_overdue(watch);
        else
            stop_if_hung(watch);
    }
    int status = 0;
    while (waitpid(watch->qemu, &status, 0) < 0 && errno == EINTR)
        ;
    return status;
}

static enum session_ending explain_exit(struct session *session, int status)
{
    struct problem *problem = &session->problem;
    const struct frames *frames = &session->frames;
    const char *when = frames->phase < PHASE_RUNNING    ? "before the command started"
                       : frames->phase == PHASE_RUNNING ? "before the command ended"
                                                        : "before it had sent the files of --get";
    if (WIFSIGNALED(status))
        problem_set(problem, "QEMU died: %s%s", strsignal(WTERMSIG(status)),
                    WTERMSIG(status) == SIGKILL ? "; is the host out of memory?" : "");
    else if (status != 0)
        problem_set(problem, "QEMU failed; its reason is above");
    if (status != 0)
        return SESSION_FAILED;

    if (*session->console.panic)
        problem_set(problem, "the guest's kernel panicked: %s", session->console.panic);
    else if (frames->phase == PHASE_STOPPING || frames->request->system == SYSTEM_OWN)
        return SESSION_FINISHED;
    else if (session->console.powered_off)
        problem_set(problem, "the guest powered off %s", when);
    else if (frames->request->reboots > 0 || frames->request->interactive)
        problem_set(problem, "the VM was stopped %s", when);
    else
        problem_set(problem, "%s %s; with --reboots=N it runs again after each of N reboots",
                    frames->power_was_cut ? "the power was cut" : "the guest rebooted", when);
    return SESSION_GUEST_FAILED;
}

static bool open_console_file(struct watch *watch)
{
    const char *path = watch->request->console_path;
    if (!path)
        return true;
    watch->console_file = output_file_is_stdout(path) ? stdout : fopen(path, "we");
    return watch->console_file ||
           problem_set(&watch->session->problem, "%s: %s", path, strerror(errno));
}

void session_run(struct session *session, const struct vm_request *request,
                 const struct vm_files *files, int initramfs)
{
    memset(session, 0, sizeof *session);
    session->ending = SESSION_FAILED;
    frames_start(&session->frames, request);
    struct watch watch = {.session = session, .request = request, .ask = -1};
    live_server_open(&session->frames.live);
    // QEMU restores the terminal itself, unless it is killed.
    struct termios terminal;
    bool has_terminal = request->interactive && tcgetattr(STDIN_FILENO, &terminal) == 0;

    signals_catch(request->timeout_ns);
    if (open_console_file(&watch) && start_qemu(&watch, files, initramfs)) {
        int status = watch_qemu(&watch);
        if (!watch.stopping)
            session->ending = explain_exit(session, status);
    }
    signals_cancel_timeout();
    live_server_close(&session->frames.live);
    if (watch.ask >= 0)
        close(watch.ask);
    frames_finish(&session->frames);
    if (has_terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &terminal);
    if (watch.console_file && watch.console_file != stdout)
        fclose(watch.console_file);
}
