// SPDX-License-Identifier: GPL-2.0-or-later
// Whose page a write comes from, by the records of the guest's Linux.
//
// A file system writes straight out of the page cache, and the kernel's record of each page there
// leads to its file. That is so on every file system, and it is true at the very moment of the
// write, however soon the file is then deleted.
#pragma once

#include <limits.h>

#include "hostif/pci/function.h"
#include "hw/qemu/bridge/files/guest_memory.h"
#include "hw/qemu/bridge/files/kernel_layout.h"

struct guest_kernel {
    struct guest_memory memory;
    struct kernel_layout layout;
    uint64_t queue; // the kernel's request queue for this drive; 0 until a write has shown it
};

enum page_sort {
    PAGE_OF_FILE,        // a regular file's data
    PAGE_OF_FILE_SYSTEM, // a directory's, or the file system's own, on its way to its place
    PAGE_OF_JOURNAL,     // the same, but on its way to another place than its own
    PAGE_OF_KERNEL,      // the kernel's own memory, outside the page cache
    PAGE_OF_BARE_DRIVE,  // written to the device itself, or directly to a file that was not found
};

struct page_owner {
    enum page_sort sort;

    // The rest is of a file.
    uint64_t identity;       // made from its inode's number and generation
    uint64_t folder;         // the number of its directory's inode
    char name[NAME_MAX + 1]; // empty if the kernel has dropped it from its cache of names
    uint64_t file_bytes;
    bool is_cached;        // the page is of the page cache, and not of a direct write
    uint64_t offset_bytes; // of such a page in its file
};

// The byte at `origin` goes to `offset_bytes` on the drive.
void page_owner_find(struct guest_kernel *kernel, struct write_origin origin, uint64_t offset_bytes,
                     struct page_owner *owner);
