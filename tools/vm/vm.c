// SPDX-License-Identifier: GPL-2.0-or-later
// `ssdlab vm`: boots the guest on the drive, runs a command, and reports what the drive did.
//
// The steps are: read and check the options (request.h), find QEMU and the guest (host.h), pack the
// command and the user's files (initramfs.h), run QEMU (session.h), and make a result from the
// drive's log pages as they were before and after the command.
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/cli/signals.h"
#include "tools/result/explanation.h"
#include "tools/result/result.h"
#include "tools/vm/initramfs.h"
#include "tools/vm/options.h"
#include "tools/vm/qemu_line.h"
#include "tools/vm/session.h"

// The same statuses as timeout(1) uses. Commands seldom give them, so they can be told from the
// status of the guest's command.
enum {
    EXIT_TIMED_OUT = 124,
    EXIT_VM_FAILED = 125,
};

static int fail(const struct arguments *arguments, const struct problem *problem, int status)
{
    command_fail(arguments, problem);
    return status;
}

static void describe_machine(struct json_object *result, const struct session *session,
                             double start_wear_bytes)
{
    const struct vm_request *request = session->frames.request;
    struct json_object *machine = json_add_object(result, "vm");
    json_add_text(machine, "clock", request->virtual_clock ? "virtual" : "real");
    json_add_text(machine, "accel", request->kvm ? "kvm" : "tcg");
    json_add_count(machine, "cpus", request->cpus);
    json_add_count(machine, "memory", request->memory_bytes);
    double before = json_get_number(result, "wear_bytes_written") - start_wear_bytes -
                    json_get_number(result, "host_bytes_written");
    json_add_count(machine, "bytes_written_before", (uint64_t)fmax(before, 0));
    if (request->system == SYSTEM_OWN)
        return;
    json_add_text(machine, "io_scheduler", request->io_scheduler);
    json_add_text(machine, "guest", request->release ? request->release : "host");
    json_add_text(machine, "kernel", session->frames.kernel);
    json_add_count(machine, "boots", session->frames.boots);
    struct json_object *command = json_add_array(machine, "command");
    for (size_t i = 0; i < request->command.count; i++)
        json_add_text(command, NULL, request->command.items[i]);
    json_add_count(machine, "exit_status", session->frames.command_status);
}

// What one drive did during the command, or during the whole run if the system is the user's own.
// Sets `start_wear_bytes` to the drive's `wear_bytes_written` at the start of that time.
static struct json_object *drive_result(struct frames *frames, unsigned number,
                                        double *start_wear_bytes, struct problem *problem)
{
    struct drive_pages *drive = &frames->drives[number];
    struct snapshot before;
    struct snapshot after;
    bool is_whole_run = frames->request->system == SYSTEM_OWN;
    if (!page_set_read(&drive->before, &before, problem) ||
        !page_set_read(is_whole_run ? &drive->latest : &drive->after, &after, problem))
        return NULL;
    *start_wear_bytes = (double)before.stats.gauges.wear_bytes_written;
    return result_create(&before, &after, problem);
}

// The result is the first drive's. With several it also lists them all, in the member `drives`.
static bool add_drives(struct json_object *result, struct frames *frames, struct problem *problem)
{
    struct json_object *list = frames->drive_count > 1 ? json_add_array(result, "drives") : NULL;
    for (unsigned number = 0; list && number < frames->drive_count; number++) {
        struct json_object *each = drive_result(frames, number, &(double){0}, problem);
        if (!each)
            return false;
        json_object_array_add(list, each);
    }
    return true;
}

// Prints the summary of each drive but the first, whose own comes with the result.
static void print_other_drives(struct json_object *result, const struct arguments *arguments)
{
    struct json_object *list = json_get_array(result, "drives");
    for (size_t number = 1; number < json_length(list) && !arguments_has(arguments, "quiet");
         number++) {
        struct json_object *each = json_object_array_get_idx(list, number);
        bool only_warnings = output_file_is_stdout(arguments_text(arguments, "json"));
        if (only_warnings && json_length(json_get_array(each, "warnings")) == 0)
            continue;
        fprintf(stderr, "\nThe drive /dev/nvme%zu:\n", number);
        (only_warnings ? result_print_warnings : result_print_summary)(stderr, each);
    }
}

// Adds the explanation to a workload's result. The guest makes that result itself, from its last
// two reads of the counters, and knows nothing of explain=on. QEMU sends a mark, a copy of all the
// log pages, at each such read, so the explanation is the change between the last two marks.
static bool explain_run_phase(struct json_object *result, const struct frames *frames,
                              struct problem *problem)
{
    if (!frames->request->settings.explain)
        return true;
    if (frames->mark_count < COUNT_OF(frames->marks))
        return problem_set(problem, "the guest did not mark the workload's run phase");
    struct snapshot before;
    struct snapshot change;
    if (!page_set_read(&frames->marks[0], &before, problem) ||
        !page_set_read(&frames->marks[1], &change, problem))
        return false;
    explanation_subtract(&change.explanation, &before.explanation);
    explanation_add(result, &change);
    return true;
}

static struct json_object *make_result(struct frames *frames, double *start_wear_bytes,
                                       struct problem *problem)
{
    struct json_object *whole = drive_result(frames, 0, start_wear_bytes, problem);
    const struct workload *workload = &frames->request->workload;
    if (!whole || !workload->name)
        return whole;
    struct json_object *run_phase = workload_result(workload, frames->report, whole, problem);
    json_object_put(whole);
    if (!run_phase || explain_run_phase(run_phase, frames, problem))
        return run_phase;
    json_object_put(run_phase);
    return NULL;
}

static int deliver(struct session *session, const struct arguments *arguments)
{
    struct frames *frames = &session->frames;
    // A workload that failed has said why, and has no run phase to report.
    if (frames->request->workload.name && frames->command_status != 0)
        return frames->command_status;
    struct problem problem;
    double start_wear_bytes = 0;
    struct json_object *result = make_result(frames, &start_wear_bytes, &problem);
    if (!result || !add_drives(result, frames, &problem)) {
        json_object_put(result);
        return fail(arguments, &problem, EXIT_VM_FAILED);
    }

    describe_machine(result, session, start_wear_bytes);
    int status = frames->command_status;
    if (status != 0 && !frames->request->interactive)
        result_warn(result, "command-failed", "The command failed, with status %d.", status);
    if (status == 0 && frames->files_missed > 0)
        status = EXIT_VM_FAILED;
    workload_print_summary(stderr, result, arguments);
    if (!result_deliver(result, arguments, stderr, &problem))
        status = fail(arguments, &problem, EXIT_VM_FAILED);
    print_other_drives(result, arguments);
    json_object_put(result);
    return status;
}

// Reports how the session ended, and returns the exit status.
static int conclude(struct session *session, const struct arguments *arguments)
{
    if (session->frames.line_is_open)
        fputc('\n', stderr);
    switch (session->ending) {
    case SESSION_FINISHED:
        return deliver(session, arguments);
    case SESSION_SIGNALLED:
        // A reader that has seen enough, such as head, needs no message.
        if (session->signal != SIGPIPE)
            command_fail(arguments, &session->problem);
        signals_die(session->signal);
    case SESSION_TIMED_OUT:
        console_print(&session->console, stderr);
        return fail(arguments, &session->problem, EXIT_TIMED_OUT);
    case SESSION_GUEST_FAILED:
        console_print(&session->console, stderr);
        return fail(arguments, &session->problem, EXIT_VM_FAILED);
    default:
        return fail(arguments, &session->problem, EXIT_VM_FAILED);
    }
}

static int run_request(const struct vm_request *request, const struct arguments *arguments)
{
    struct problem problem;
    struct vm_files files;
    if (!host_find_files(&files, request, &problem))
        return fail(arguments, &problem, EXIT_VM_FAILED);
    if (arguments_has(arguments, "print-qemu")) {
        qemu_line_print(stdout, request, &files);
        return EXIT_SUCCESS;
    }
    int initramfs = initramfs_create(request, &files, &problem);
    if (initramfs < 0)
        return command_refuse(arguments, &problem);
    if (*request->why_no_kvm.text && !arguments_has(arguments, "quiet"))
        fprintf(stderr, "ssdlab vm: using TCG, which is slower than KVM (%s)\n",
                request->why_no_kvm.text);
    if (request->interactive)
        fputs("ssdlab vm: the terminal is the guest's; Ctrl-] x stops the VM\n", stderr);

    struct session *session = malloc(sizeof *session);
    CHECK(session);
    session_run(session, request, &files, initramfs);
    close(initramfs);
    int status = conclude(session, arguments);
    free(session);
    return status;
}

static int run_vm(const struct arguments *arguments)
{
    command_open_standard_streams();
    struct problem problem;
    struct vm_request request;
    int status = request_read(&request, arguments, &problem) ? run_request(&request, arguments)
                                                             : command_refuse(arguments, &problem);
    request_free(&request);
    return status;
}

// clang-format off
static const struct command_option options[] = {
    {"clock", .choices = "real|virtual", .fallback = "real",
     .help = "the virtual clock counts the guest's instructions, so that runs repeat exactly"},
    {"put", .value = "FILE",
     .help = "copy a file or a folder to where the command starts; may be repeated"},
    {"get", .value = "FILE",
     .help = "afterwards, copy a file of the guest's to the current folder; may be repeated"},
    {"env", .value = "NAME=VALUE", .help = "set a variable for the command; may be repeated"},
    RESULT_OPTIONS,
    WORKLOAD_OPTIONS,
    {"guest", .choices = "host|trixie", .fallback = "host",
     .help = "the guest's Debian release; trixie has a kernel with write streams and a fio with FDP"},
    {"kernel", .value = "FILE.deb", .help = "boot this package of a kernel, as from 'make bindeb-pkg'"},
    {"drives", .value = "N", .fallback = "1", .help = "so many drives alike, each with a result of its own"},
    {"packages", .value = "NAME,...",
     .help = "more Debian packages for the guest; the first run with them builds it"},
    {"image", .value = "FILE", .help = "write a raw disk image to the drive before the VM starts"},
    {"boot-drive", .help = "run the system that is on the drive, from --image or --state"},
    {"system-disk", .value = "FILE",
     .help = "run the system of a raw or qcow2 image, which it may change, beside the drive"},
    {"memory", .value = "SIZE", .fallback = "1G", .help = "the guest's memory"},
    {"cpus", .value = "N", .fallback = "1", .help = "the guest's processors"},
    {"io-scheduler", .choices = "none|mq-deadline|kyber|bfq", .fallback = "none",
     .help = "the guest's I/O scheduler, which may reorder and merge requests to the drive"},
    {"accel", .choices = "auto|kvm|tcg", .fallback = "auto",
     .help = "auto is KVM where it can be had, on the real clock"},
    {"timeout", .value = "TIME", .help = "stop the run after this much of the host's time"},
    {"hang-timeout", .value = "TIME", .fallback = "120s",
     .help = "stop the run when the guest's kernel has been silent this long; 0 is never"},
    {"reboots", .value = "N", .fallback = "0",
     .help = "let the guest reboot or lose power this often, and run the command after each boot"},
    {"console", .value = "FILE", .help = "write the guest kernel's messages to a file"},
    {"kernel-arg", .value = "WORD", .help = "add to the kernel's command line; may be repeated"},
    {"qemu-arg", .value = "WORD", .help = "add to QEMU's command line; may be repeated"},
    {"print-qemu", .help = "print QEMU's command line for this VM, and run nothing"},
    {0},
};
// clang-format on

const struct command vm_command = {
    .name = "vm",
    .summary = "boot a VM on the drive, and run a command or a shell in it",
    .examples = "ssdlab vm --size=1G --age=3x -- fio --name=job --filename=/dev/nvme0n1 "
                "--direct=1 --rw=randwrite --norandommap --io_size=64M\n"
                "ssdlab vm --clock=virtual --put=job.fio --json=result.json -- fio job.fio\n"
                "ssdlab vm --clock=virtual --workload=ycsb-a --fs=f2fs --discard=on\n"
                "# a shell\n"
                "ssdlab vm",
    .usage = "[SETTING...] [OPTION...] [--workload=NAME | -- COMMAND...]",
    .description =
        "Boots a small Debian guest whose /dev/nvme0n1 is the drive, and runs COMMAND in it as "
        "root. The command's output and exit status become this command's own, and what the drive "
        "did meanwhile is printed on standard error. With no command it gives a shell, or runs "
        "standard input as a script.\n"
        "The guest has fio, nvme, smartctl, db_bench, sqlite3, ext4, XFS, F2FS, btrfs and ssdlab, "
        "and no "
        "network. The status is 124 after --timeout, and 125 if the VM failed.",
    .options = options,
    .takes_settings = true,
    .takes_program = true,
    .run = run_vm,
};
