// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "ftl/ftl.h"
#include "tools/cli/live_drive.h"
#include "tools/cli/output_file.h"
#include "tools/vm/host.h"
#include "tools/vm/own_system.h"

enum {
    MIB = 1 << 20,
    LEAST_MEMORY_BYTES = 256 * MIB,
    MOST_CPUS = 64,
    MOST_DRIVES = 8,
    MOST_REBOOTS = 1000000,
    // The kernel takes 2048, of which ours need some.
    MOST_KERNEL_ARGUMENT_BYTES = 1500,
};

// With the root file system's NVDIMM above it, this fits the 40 address bits of QEMU's processors.
static const uint64_t MOST_MEMORY_BYTES = 512ULL << 30;

static void collect(struct words *words, const struct arguments *arguments, const char *name)
{
    const char *value;
    for (int i = 0; (value = arguments_nth(arguments, name, i)); i++)
        words_add(words, "%s", value);
}

static bool read_drive(struct vm_request *request, const struct arguments *arguments,
                       struct problem *problem)
{
    return arguments_settings(arguments, &request->source, problem) &&
           workload_prepare_drive(arguments, &request->source, &request->has_small_drive,
                                  problem) &&
           live_drive_configure(&request->source, &request->settings, problem);
}

static bool read_accelerator(struct vm_request *request, const struct arguments *arguments,
                             struct problem *problem)
{
    const char *accelerator = arguments_text(arguments, "accel");
    bool needs_kvm = strcmp(accelerator, "kvm") == 0;
    if (request->virtual_clock && needs_kvm)
        return problem_set(problem, "--clock=virtual counts instructions, which KVM cannot: leave "
                                    "out --accel=kvm");
    if (request->virtual_clock || strcmp(accelerator, "tcg") == 0)
        return true;
    request->kvm = host_has_kvm(&request->why_no_kvm);
    if (needs_kvm && !request->kvm)
        return problem_set(problem, "--accel=kvm: %s; --accel=tcg works anywhere",
                           request->why_no_kvm.text);
    return true;
}

static bool read_machine(struct vm_request *request, const struct arguments *arguments,
                         struct problem *problem)
{
    request->virtual_clock = strcmp(arguments_text(arguments, "clock"), "virtual") == 0;
    if (!arguments_size(arguments, "memory", LEAST_MEMORY_BYTES, MOST_MEMORY_BYTES,
                        &request->memory_bytes, problem) ||
        !arguments_count(arguments, "cpus", 1, MOST_CPUS, &request->cpus, problem))
        return false;
    request->memory_bytes -= request->memory_bytes % MIB;
    if (request->virtual_clock && request->cpus > 1)
        return problem_set(problem, "--clock=virtual repeats only with one CPU: leave out --cpus");

    request->release = strcmp(arguments_text(arguments, "guest"), "host")
                           ? arguments_text(arguments, "guest")
                           : NULL;
    request->kernel_path = arguments_text(arguments, "kernel");
    if (request->kernel_path && access(request->kernel_path, R_OK) != 0)
        return problem_set(problem, "--kernel=%s: %s", request->kernel_path, strerror(errno));
    if (!arguments_count(arguments, "drives", 1, MOST_DRIVES, &request->drives, problem))
        return false;
    request->io_scheduler = arguments_text(arguments, "io-scheduler");
    // Before Linux 6.10, only this scheduler keeps the writes to a zone in their order.
    if (request->settings.zoned && !request->release && !arguments_has(arguments, "io-scheduler"))
        request->io_scheduler = "mq-deadline";
    collect(&request->qemu_arguments, arguments, "qemu-arg");
    collect(&request->kernel_arguments, arguments, "kernel-arg");
    size_t bytes = 0;
    for (size_t i = 0; i < request->kernel_arguments.count; i++)
        bytes += strlen(request->kernel_arguments.items[i]) + 1;
    if (bytes > MOST_KERNEL_ARGUMENT_BYTES)
        return problem_set(problem, "--kernel-arg: at most %d bytes in all",
                           MOST_KERNEL_ARGUMENT_BYTES);
    return read_accelerator(request, arguments, problem);
}

static bool read_command(struct vm_request *request, const struct arguments *arguments,
                         struct problem *problem)
{
    char *const *program =
        request->workload.name ? request->workload.command.items : arguments->program;
    for (const char *const *package = request->workload.packages; *package; package++)
        words_add(&request->packages, "%s", *package);
    if (program) {
        for (char *const *word = program; *word; word++)
            words_add(&request->command, "%s", *word);
    } else if (request->system == SYSTEM_OWN || arguments_has(arguments, "print-qemu")) {
        request->interactive = isatty(STDIN_FILENO);
    } else {
        request->interactive = isatty(STDIN_FILENO);
        request->reads_script = !request->interactive;
        words_add(&request->command, "bash");
        words_add(&request->command, request->interactive ? "--login" : REQUEST_SCRIPT_PATH);
    }
    if (request->interactive && request->json_has_stdout)
        return problem_set(problem, "the shell needs standard output: give --json a file");
    if (request->interactive)
        words_add(&request->environment, "TERM=%s", getenv("TERM") ? "xterm" : "dumb");

    collect(&request->environment, arguments, "env");
    for (size_t i = 0; i < request->environment.count; i++) {
        const char *entry = request->environment.items[i];
        if (*entry == '=' || !strchr(entry, '='))
            return problem_set(problem, "--env takes NAME=VALUE, not '%s'", entry);
    }
    return true;
}

// A VM started from the output of --print-qemu has no channel to this program, so it can take no
// command and none of the options that need one.
static bool check_printable(const struct arguments *arguments, struct problem *problem)
{
    static const char *const needs_a_run[] = {"put",     "get",     "env",    "json",
                                              "console", "timeout", "reboots"};
    if (!arguments_has(arguments, "print-qemu"))
        return true;
    if (arguments->program)
        return problem_set(problem,
                           "--print-qemu prints a VM that has a shell: leave out the command");
    for (size_t i = 0; i < COUNT_OF(needs_a_run); i++)
        if (arguments_has(arguments, needs_a_run[i]))
            return problem_set(problem, "--print-qemu runs nothing: leave out --%s",
                               needs_a_run[i]);
    return true;
}

static bool check_names(const struct words *paths, const char *option, struct problem *problem)
{
    for (size_t i = 0; i < paths->count; i++) {
        const char *name = request_file_name(paths->items[i]);
        if (!*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, "-") == 0)
            return problem_set(problem, "--%s=%s does not end in a name", option, paths->items[i]);
        for (size_t j = 0; j < i; j++)
            if (strcmp(name, request_file_name(paths->items[j])) == 0)
                return problem_set(problem, "--%s: %s and %s would both become %s", option,
                                   paths->items[j], paths->items[i], name);
    }
    return true;
}

static bool read_puts(struct vm_request *request, const struct arguments *arguments,
                      struct problem *problem)
{
    collect(&request->puts, arguments, "put");
    for (size_t i = 0; i < request->puts.count; i++) {
        char *path = request->puts.items[i];
        if (access(path, R_OK) != 0)
            return problem_set(problem, "--put=%s: %s", path, strerror(errno));
        // A shell completes a folder's name with a slash.
        for (size_t length = strlen(path); length > 1 && path[length - 1] == '/';)
            path[--length] = '\0';
    }
    return check_names(&request->puts, "put", problem);
}

// No file that the run writes may be another that it needs.
static bool check_output(const char *path, const struct vm_request *request,
                         const struct arguments *arguments, struct problem *problem)
{
    const char *others[] = {arguments_text(arguments, "json"), request->settings.state,
                            request->settings.record,          request->settings.timeline,
                            request->settings.data.path,       request->image_path,
                            request->system_disk_path};
    if (!output_file_check(path, problem))
        return false;
    for (size_t i = 0; path && i < COUNT_OF(others); i++) {
        if (others[i] && strcmp(path, others[i]) == 0)
            return problem_set(problem, "%s is named for two purposes", path);
        if (!output_file_check_distinct(path, others[i], problem))
            return false;
    }
    return true;
}

static bool read_outputs(struct vm_request *request, const struct arguments *arguments,
                         struct problem *problem)
{
    request->json_has_stdout = output_file_is_stdout(arguments_text(arguments, "json"));
    request->console_path = arguments_text(arguments, "console");
    collect(&request->gets, arguments, "get");
    if (!arguments_check_output(arguments, "json", problem) ||
        !arguments_check_output(arguments, "console", problem) ||
        !check_output(request->console_path, request, arguments, problem) ||
        !check_names(&request->gets, "get", problem))
        return false;
    for (size_t i = 0; i < request->gets.count; i++)
        if (!check_output(request_file_name(request->gets.items[i]), request, arguments, problem))
            return problem_prefix(problem, "--get: ");
    return true;
}

bool request_read(struct vm_request *request, const struct arguments *arguments,
                  struct problem *problem)
{
    *request = (struct vm_request){0};
    return check_printable(arguments, problem) && read_drive(request, arguments, problem) &&
           read_machine(request, arguments, problem) &&
           workload_read(&request->workload, arguments, &request->settings,
                         request->has_small_drive, problem) &&
           own_system_read(request, arguments, problem) &&
           read_outputs(request, arguments, problem) && read_command(request, arguments, problem) &&
           read_puts(request, arguments, problem) &&
           arguments_count(arguments, "reboots", 0, MOST_REBOOTS, &request->reboots, problem) &&
           arguments_time(arguments, "timeout", &request->timeout_ns, problem) &&
           arguments_time(arguments, "hang-timeout", &request->hang_timeout_ns, problem);
}

void request_free(struct vm_request *request)
{
    words_free(&request->kernel_arguments);
    words_free(&request->qemu_arguments);
    words_free(&request->packages);
    words_free(&request->wrapper);
    words_free(&request->command);
    workload_free(&request->workload);
    words_free(&request->environment);
    words_free(&request->puts);
    words_free(&request->gets);
}
