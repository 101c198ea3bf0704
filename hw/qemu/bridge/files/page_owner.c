// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/page_owner.h"

#include <linux/magic.h>
#include <sys/stat.h>

#include "common/arithmetic.h"
#include "common/random.h"

enum {
    PAGE_IS_TAIL = 1,      // in a page's compound_head
    PAGE_IS_ANONYMOUS = 1, // in a folio's mapping: it is a program's own memory
    TAG_BITS = 12,         // the low bits of a command's identifier, which index Linux's requests
    BIO_SPLITS_MOST = 8,   // the longest chain of split requests that is followed
    SECTOR_BYTES = 512,
    BTRFS_TREES_INODE = 1,
};

static uint64_t field(const struct guest_kernel *kernel, uint64_t structure, uint64_t offset)
{
    return guest_u64(&kernel->memory, structure, offset);
}

static unsigned inode_type(const struct guest_kernel *kernel, uint64_t inode)
{
    return guest_u32(&kernel->memory, inode, kernel->layout.inode_i_mode) & S_IFMT;
}

// The inode of a mapping, or 0. A page that is not in the page cache has other things where its
// mapping would be, so the inode counts only if it points back to the mapping.
static uint64_t mapping_inode(const struct guest_kernel *kernel, uint64_t mapping)
{
    uint64_t inode = field(kernel, mapping, kernel->layout.address_space_host);
    return mapping && field(kernel, inode, kernel->layout.inode_i_mapping) == mapping ? inode : 0;
}

// The block device that an inode stands for, or that its file system is on; 0 if there is none.
static uint64_t inode_device(const struct guest_kernel *kernel, uint64_t inode)
{
    const struct kernel_layout *layout = &kernel->layout;
    if (inode_type(kernel, inode) == S_IFBLK)
        return inode - layout->bdev_inode_vfs_inode;
    return field(kernel, field(kernel, inode, layout->inode_i_sb), layout->super_block_s_bdev);
}

static bool inode_is_of_btrfs(const struct guest_kernel *kernel, uint64_t inode)
{
    uint64_t file_system = field(kernel, inode, kernel->layout.inode_i_sb);
    return field(kernel, file_system, kernel->layout.super_block_s_magic) == BTRFS_SUPER_MAGIC;
}

// Whether the inode is of a file system that has no device, such as tmpfs. btrfs may span several
// devices, and so names none as its own either.
static bool inode_is_in_memory(const struct guest_kernel *kernel, uint64_t inode)
{
    return !inode_device(kernel, inode) && !inode_is_of_btrfs(kernel, inode);
}

// btrfs keeps its trees in the page cache of an inode that passes for a regular file.
static bool inode_is_file(const struct guest_kernel *kernel, uint64_t inode)
{
    return inode_type(kernel, inode) == S_IFREG &&
           !(field(kernel, inode, kernel->layout.inode_i_ino) == BTRFS_TREES_INODE &&
             inode_is_of_btrfs(kernel, inode));
}

// Several pages may form one folio, whose record is that of its first page. Each of the others
// holds that record's address, or in newer kernels a mask that gives it. A mask has all its high
// bits set.
static uint64_t page_folio(const struct guest_kernel *kernel, uint64_t page)
{
    uint64_t head = field(kernel, page, kernel->layout.page_compound_head);
    if (!(head & PAGE_IS_TAIL))
        return page;
    return head >> 32 == UINT32_MAX ? page & head : head - PAGE_IS_TAIL;
}

// A direct write comes from a program's memory, which says nothing of a file. But the command's
// identifier finds the block layer's request, and that leads back to the system call. A request
// that was split off a longer one leads there through its parent.
static uint64_t direct_write_inode(const struct guest_kernel *kernel, struct write_origin origin)
{
    const struct kernel_layout *layout = &kernel->layout;
    uint64_t tag_set = field(kernel, kernel->queue, layout->request_queue_tag_set);
    uint64_t tags = field(kernel, field(kernel, tag_set, layout->blk_mq_tag_set_tags),
                          (origin.sq_id - 1ULL) * sizeof(uint64_t));
    uint64_t request = field(kernel, field(kernel, tags, layout->blk_mq_tags_rqs),
                             origin.command_id % (1U << TAG_BITS) * sizeof(uint64_t));
    uint64_t parent = field(kernel, request, layout->request_bio);
    for (unsigned splits = 0; parent && splits < BIO_SPLITS_MOST; splits++) {
        parent = field(kernel, parent, layout->bio_bi_private);
        uint64_t file =
            field(kernel, field(kernel, parent, layout->iomap_dio_iocb), layout->kiocb_ki_filp);
        uint64_t inode = mapping_inode(kernel, field(kernel, file, layout->file_f_mapping));
        if (inode_type(kernel, inode) == S_IFREG && inode_device(kernel, inode))
            return inode;
    }
    return 0;
}

static void file_describe(const struct guest_kernel *kernel, uint64_t inode,
                          struct page_owner *owner)
{
    const struct kernel_layout *layout = &kernel->layout;
    owner->sort = PAGE_OF_FILE;
    owner->identity = random_mix(field(kernel, inode, layout->inode_i_ino)) +
                      guest_u32(&kernel->memory, inode, layout->inode_i_generation);
    owner->file_bytes = field(kernel, inode, layout->inode_i_size);
    uint64_t alias = field(kernel, inode, layout->inode_i_dentry);
    if (!alias)
        return;
    uint64_t entry = alias - layout->dentry_d_alias, name = entry + layout->dentry_d_name;
    uint64_t folder =
        field(kernel, field(kernel, entry, layout->dentry_d_parent), layout->dentry_d_inode);
    owner->folder = field(kernel, folder, layout->inode_i_ino);
    size_t length = min_u64(guest_u32(&kernel->memory, name, layout->qstr_len), NAME_MAX);
    bool is_read = guest_memory_read(&kernel->memory, field(kernel, name, layout->qstr_name),
                                     owner->name, length);
    owner->name[is_read ? length : 0] = '\0';
}

// Sorts a page of a block device's own page cache. If nobody holds the device, as a mounted file
// system or mkfs does, a program is writing to the bare drive. ext4 keeps its metadata in this
// cache, and writes it to its journal first. So a page that is going anywhere but to its own offset
// is going to the journal.
static enum page_sort device_page_sort(const struct guest_kernel *kernel, uint64_t device,
                                       uint64_t in_device_bytes, uint64_t in_namespace_bytes)
{
    const struct kernel_layout *layout = &kernel->layout;
    if (!field(kernel, device, layout->block_device_bd_holder))
        return PAGE_OF_BARE_DRIVE;
    uint64_t start_bytes = field(kernel, device, layout->block_device_bd_start_sect) * SECTOR_BYTES;
    return start_bytes + in_device_bytes == in_namespace_bytes ? PAGE_OF_FILE_SYSTEM
                                                               : PAGE_OF_JOURNAL;
}

void page_owner_find(struct guest_kernel *kernel, struct write_origin origin, uint64_t offset_bytes,
                     struct page_owner *owner)
{
    const struct kernel_layout *layout = &kernel->layout;
    uint64_t page =
        kernel->memory.page_array + origin.address / GUEST_PAGE_BYTES * layout->page_bytes;
    uint64_t folio = page_folio(kernel, page);
    uint64_t mapping = field(kernel, folio, layout->folio_mapping);
    uint64_t inode = mapping & PAGE_IS_ANONYMOUS ? 0 : mapping_inode(kernel, mapping);
    *owner = (struct page_owner){.sort = inode ? PAGE_OF_FILE_SYSTEM : PAGE_OF_KERNEL};
    if (mapping & PAGE_IS_ANONYMOUS || (inode && inode_is_in_memory(kernel, inode))) {
        inode = direct_write_inode(kernel, origin);
        owner->sort = PAGE_OF_BARE_DRIVE;
        if (inode)
            file_describe(kernel, inode, owner);
        return;
    }
    uint64_t device = inode_device(kernel, inode);
    if (device)
        kernel->queue = field(kernel, device, layout->block_device_bd_queue);
    owner->offset_bytes =
        (field(kernel, folio, layout->folio_index) + (page - folio) / layout->page_bytes) *
        GUEST_PAGE_BYTES;
    owner->is_cached = inode_is_file(kernel, inode);
    if (owner->is_cached)
        file_describe(kernel, inode, owner);
    else if (inode_type(kernel, inode) == S_IFBLK)
        owner->sort = device_page_sort(kernel, device,
                                       owner->offset_bytes + origin.address % GUEST_PAGE_BYTES,
                                       offset_bytes - origin.namespace_start_bytes);
}
