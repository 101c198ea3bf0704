// SPDX-License-Identifier: GPL-2.0-or-later
// Tells a drive with explain=on which of the guest's files each write belongs to.
//
// The guest takes no part in this. A program in it that reported its files would take its time and
// its memory, and so change the very writes that it is to explain. Instead the drive reads the
// kernel's own data structures, so a run on the virtual clock is the same, to the byte, with this
// and without. The steps are:
//
//   kernel_layout.h   where the fields lie in the kernel's structures
//   guest_memory.h    reading the kernel's memory by its own addresses
//   page_owner.h      from the page that a write comes from to its file
//   file_kinds.h      from the file to a label for the FTL
#pragma once

#include "ftl/ftl.h"
#include "hostif/pci/function.h"

struct guest_files;

// `kernel_path` is the vmlinux that the guest boots. `ftl` then uses the result, so free that only
// after the drive has been closed. NULL if the kernel cannot be followed.
struct guest_files *guest_files_follow(const char *kernel_path, struct ftl *ftl,
                                       struct pci_function *function,
                                       const struct pci_machine *machine, struct problem *problem);

// Accepts NULL.
void guest_files_free(struct guest_files *files);
