// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/guest_files.h"

#include <stdlib.h>

#include "common/check.h"
#include "hw/qemu/bridge/files/file_kinds.h"

struct guest_files {
    struct pci_function *function; // tells where a write's bytes come from
    struct pci_machine machine;    // reaches the guest's memory
    struct arena arena;            // owns the tables of `kinds`
    struct guest_kernel kernel;    // tells which file a page of memory is of
    struct file_kinds kinds;       // gives each file its label
    bool has_searched, has_kernel; // the kernel is sought at the first write, when it has booted
};

static bool kernel_is_found(struct guest_files *files)
{
    if (files->has_searched)
        return files->has_kernel;
    files->has_searched = true;
    files->has_kernel = guest_memory_find_kernel(&files->kernel.memory);
    if (!files->has_kernel)
        files->machine.warn(
            files->machine.context,
            "explain: no kinds of file will be known, since the guest's memory has no "
            "vmcoreinfo of Linux");
    return files->has_kernel;
}

// The FTL calls this for each unit of a write. A unit that is larger than a page of memory gets the
// label of its first page. The other pages are examined all the same, since they may be part of a
// MANIFEST or a journal.
static uint32_t piece_label(void *context, uint64_t offset_bytes, uint64_t position, uint32_t bytes)
{
    struct guest_files *files = context;
    uint32_t label = file_kinds_unknown();
    for (uint64_t done = 0, in_page; done < bytes; done += GUEST_PAGE_BYTES - in_page) {
        struct write_origin origin;
        struct page_owner owner;
        uint8_t page[GUEST_PAGE_BYTES];
        if (!pci_function_write_origin(files->function, position + done, &origin) ||
            !kernel_is_found(files))
            break;
        in_page = origin.address % GUEST_PAGE_BYTES;
        if (!files->machine.dma_read(files->machine.context, origin.address - in_page, page,
                                     sizeof page))
            break;
        page_owner_find(&files->kernel, origin, offset_bytes + done, &owner);
        uint32_t own = file_kinds_label(&files->kinds, &owner, page, in_page, position + done == 0);
        label = done == 0 ? own : label;
    }
    return label;
}

static const char *label_name(const void *context, uint32_t label)
{
    const struct guest_files *files = context;
    return file_kinds_name(&files->kinds, label);
}

struct guest_files *guest_files_follow(const char *kernel_path, struct ftl *ftl,
                                       struct pci_function *function,
                                       const struct pci_machine *machine, struct problem *problem)
{
    struct guest_files *files = check_memory(calloc(1, sizeof *files));
    files->function = function;
    files->machine = *machine;
    files->kernel.memory =
        (struct guest_memory){.dma_read = machine->dma_read, .context = machine->context};
    file_kinds_init(&files->kinds, &files->arena);
    bool ok = files->arena.failed ? problem_set(problem, "out of memory")
                                  : kernel_layout_read(&files->kernel.layout, kernel_path, problem);
    if (!ok) {
        guest_files_free(files);
        return NULL;
    }
    ftl_learn_files(ftl, (struct file_source){piece_label, label_name, files});
    return files;
}

void guest_files_free(struct guest_files *files)
{
    if (!files)
        return;
    file_kinds_free(&files->kinds);
    arena_free(&files->arena);
    free(files);
}
