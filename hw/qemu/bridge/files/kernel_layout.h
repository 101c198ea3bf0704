// SPDX-License-Identifier: GPL-2.0-or-later
// Where the fields that we read lie in the structures of the guest's Linux. That differs from build
// to build, and each kernel describes it in its own file, in the BPF Type Format (BTF).
#pragma once

#include <stdint.h>

#include "common/problem.h"

// Each is an offset in bytes, and is named after the kernel's structure and field.
struct kernel_layout {
    uint64_t page_bytes; // the size of `struct page`
    uint64_t page_compound_head;
    uint64_t folio_mapping, folio_index;
    uint64_t address_space_host;
    uint64_t inode_i_mode, inode_i_mapping, inode_i_sb, inode_i_ino, inode_i_generation;
    uint64_t inode_i_size, inode_i_dentry;
    uint64_t dentry_d_alias, dentry_d_name, dentry_d_parent, dentry_d_inode;
    uint64_t qstr_name, qstr_len;
    uint64_t super_block_s_bdev, super_block_s_magic;
    uint64_t bdev_inode_vfs_inode, block_device_bd_holder, block_device_bd_queue;
    uint64_t block_device_bd_start_sect;

    // These lead from a command to the file of a direct write.
    uint64_t request_queue_tag_set, blk_mq_tag_set_tags, blk_mq_tags_rqs, request_bio;
    uint64_t bio_bi_private, iomap_dio_iocb, kiocb_ki_filp, file_f_mapping;
};

// `path` names an uncompressed kernel, a vmlinux. The problem says what it lacks.
bool kernel_layout_read(struct kernel_layout *layout, const char *path, struct problem *problem);
