// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/machine.h"

#include <inttypes.h>
#include <libgen.h>
#include <string.h>

#include "common/check.h"
#include "hw/qemu/bridge.h"
#include "tools/vm/host.h"
#include "tools/vm/options.h"

static void list_parts(struct vm_files *files, struct words *parts)
{
    const char *paths[] = {files->qemu,   files->bios_folder, files->overlay,
                           files->kernel, files->modules,     files->root};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        words_add(parts, "%s", paths[i]);
    words_add(parts, "%s/%s", dirname(dirname(files->qemu)), BRIDGE_LIBRARY);
}

static void describe_application(struct words *words, const struct arguments *arguments,
                                 const struct vm_request *request)
{
    // What the guest is told of the drive, or finds on it.
    static const char *const seen[] = {"size",          "lba-size",
                                       "map-unit",      "namespaces",
                                       "io-queues",     "power-loss-protection",
                                       "state",         "data",
                                       "fdp",           "fdp-handles",
                                       "zoned",         "zone-size",
                                       "zone-capacity", "zones-open",
                                       "zones-active",  "conventional-size"};
    for (size_t i = 0; i < COUNT_OF(seen); i++)
        words_add(
            words, "%s",
            setting_format(setting_find(seen[i], &(struct problem){0}), &request->settings).text);
    // A command of the user's may write to streams, where the drive has them.
    if (!request->workload.name && strcmp(request->settings.placement, "streams") == 0)
        words_add(words, "streams=%" PRIu64, request->settings.streams);
    for (int i = 0; i < arguments->given_count; i++)
        if (arguments->given[i].kind == ARGUMENT_OPTION)
            words_add(words, "%s=%s", arguments->given[i].name, arguments->given[i].value);
    words_append(words, &request->command);
}

// Adds the options that give `sim` the drive of this VM: the user's own settings, and those whose
// default in `vm` differs from that in `sim`.
static void describe_drive(struct words *words, const struct arguments *arguments,
                           const struct vm_request *request)
{
    for (int i = 0; i < arguments->given_count; i++)
        if (arguments->given[i].kind != ARGUMENT_OPTION)
            words_add(words, "--%s=%s", arguments->given[i].name, arguments->given[i].value);
    if (*request->settings.state) {
        words_add(words, "--state-save=off");
        return;
    }
    struct settings_source typed;
    CHECK(arguments_settings(arguments, &typed, &(struct problem){0}));
    for (size_t i = 0; i < settings_count; i++)
        if (request->source.layers[i] != typed.layers[i] ||
            strcmp(settings_table[i].name, "prefill") == 0)
            words_add(words, "--%s=%s", settings_table[i].name,
                      setting_format(&settings_table[i], &request->settings).text);
}

static bool describe_replay(struct machine *machine, const struct arguments *arguments,
                            const struct vm_request *request, struct problem *problem)
{
    if (request->reboots > 0 || request->image_path || request->settings.power_cut_interval)
        return problem_set(problem, "a recording has no power cuts and no image, so --record-once "
                                    "goes without --reboots, --power-cut-interval and --image");
    if (request->drives > 1)
        return problem_set(problem,
                           "a recording is of one drive, so --record-once goes without --drives");
    describe_application(&machine->application, arguments, request);
    describe_drive(&machine->replay_options, arguments, request);
    return true;
}

bool machine_inspect(struct machine *machine, const struct arguments *arguments, bool may_replay,
                     struct problem *problem)
{
    if (!arguments->program && !arguments_has(arguments, "workload") &&
        !arguments_has(arguments, "boot-drive"))
        return problem_set(problem, "say what to run, with --workload=NAME or -- COMMAND");
    struct vm_request request;
    struct vm_files files;
    bool ok = request_read(&request, arguments, problem) &&
              (!may_replay || describe_replay(machine, arguments, &request, problem)) &&
              host_find_files(&files, &request, problem);
    if (ok) {
        machine->on_real_clock = !request.virtual_clock;
        list_parts(&files, &machine->parts);
    }
    request_free(&request);
    return ok;
}

void machine_free(struct machine *machine)
{
    words_free(&machine->parts);
    words_free(&machine->application);
    words_free(&machine->replay_options);
}
