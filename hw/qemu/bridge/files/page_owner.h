// SPDX-License-Identifier: GPL-2.0-or-later
// Finds the owner of the page of memory that a write comes from, by following pointers in the
// guest's Linux.
//
// A file system writes straight out of the page cache, and the kernel's record of each page there
// leads to its file: page, folio, mapping, inode, and from there the directory entry with the name.
// That is so on every file system, and it holds at the very moment of the write, however soon the
// file is then deleted.
#pragma once

#include <limits.h>

#include "hostif/pci/function.h"
#include "hw/qemu/bridge/files/guest_memory.h"
#include "hw/qemu/bridge/files/kernel_layout.h"

struct guest_kernel {
    struct guest_memory memory;  // reads the kernel's virtual addresses
    struct kernel_layout layout; // where the fields of its structures lie
    uint64_t queue; // the kernel's request queue for this drive; 0 until a write has shown it
};

enum page_sort {
    PAGE_OF_FILE,        // a regular file's data
    PAGE_OF_FILE_SYSTEM, // a directory or other metadata, being written to its own place
    PAGE_OF_JOURNAL,     // metadata being written elsewhere, which is to the journal
    PAGE_OF_KERNEL,      // the kernel's own memory, outside the page cache
    PAGE_OF_BARE_DRIVE,  // written to the device itself, or directly to a file that was not found
};

struct page_owner {
    enum page_sort sort; // what the page is used for

    // The rest describe a file, and so are for PAGE_OF_FILE.
    uint64_t identity;       // made from its inode's number and generation
    uint64_t folder;         // the number of its directory's inode
    char name[NAME_MAX + 1]; // empty if the kernel has dropped it from its cache of names
    uint64_t file_bytes;     // the file's size
    bool is_cached;          // the page is of the page cache, and not of a direct write
    uint64_t offset_bytes;   // of such a page in its file
};

// Describes the owner of the byte at `origin`, which is being written to `offset_bytes` on the
// drive.
void page_owner_find(struct guest_kernel *kernel, struct write_origin origin, uint64_t offset_bytes,
                     struct page_owner *owner);
