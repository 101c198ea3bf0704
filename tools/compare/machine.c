// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/machine.h"

#include <libgen.h>

#include "common/check.h"
#include "hw/qemu/bridge.h"
#include "tools/vm/host.h"
#include "tools/vm/request.h"

static void list_parts(struct vm_files *files, struct words *parts)
{
    const char *paths[] = {files->qemu,   files->bios_folder, files->overlay,
                           files->kernel, files->modules,     files->root};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        words_add(parts, "%s", paths[i]);
    words_add(parts, "%s/%s", dirname(dirname(files->qemu)), BRIDGE_LIBRARY);
}

bool machine_inspect(struct machine *machine, const struct arguments *arguments,
                     struct problem *problem)
{
    if (!arguments->program && !arguments_has(arguments, "workload") &&
        !arguments_has(arguments, "boot-drive"))
        return problem_set(problem, "say what to run, with --workload=NAME or -- COMMAND");
    struct vm_request request;
    struct vm_files files;
    bool ok = request_read(&request, arguments, problem) &&
              host_find_files(&files, &request.packages, problem);
    if (ok) {
        machine->on_real_clock = !request.virtual_clock;
        list_parts(&files, &machine->parts);
    }
    request_free(&request);
    return ok;
}
