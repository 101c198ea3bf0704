// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/kernel_layout.h"

#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stddef.h>
#include <string.h>

#include "common/check.h"

enum {
    NESTING_MOST = 8
};

#define FIELD(structure, field)                                                                    \
    {                                                                                              \
#structure, #field, offsetof(struct kernel_layout, structure##_##field)                    \
    }

// A field that has had two names is listed under both.
static const struct {
    const char *structure, *field; // as the kernel's BTF names them
    size_t place;                  // in struct kernel_layout
} fields[] = {
    FIELD(page, compound_head),
    {"page", "compound_info", offsetof(struct kernel_layout, page_compound_head)},
    FIELD(folio, mapping),
    FIELD(folio, index),
    FIELD(address_space, host),
    FIELD(inode, i_mode),
    FIELD(inode, i_mapping),
    FIELD(inode, i_sb),
    FIELD(inode, i_ino),
    FIELD(inode, i_generation),
    FIELD(inode, i_size),
    FIELD(inode, i_dentry),
    FIELD(dentry, d_alias),
    FIELD(dentry, d_name),
    FIELD(dentry, d_parent),
    FIELD(dentry, d_inode),
    FIELD(qstr, name),
    FIELD(qstr, len),
    FIELD(super_block, s_bdev),
    FIELD(super_block, s_magic),
    FIELD(bdev_inode, vfs_inode),
    FIELD(block_device, bd_holder),
    FIELD(block_device, bd_queue),
    FIELD(block_device, bd_start_sect),
    FIELD(request_queue, tag_set),
    FIELD(blk_mq_tag_set, tags),
    FIELD(blk_mq_tags, rqs),
    FIELD(request, bio),
    FIELD(bio, bi_private),
    FIELD(iomap_dio, iocb),
    FIELD(kiocb, ki_filp),
    FIELD(file, f_mapping),
};

// The offset in bytes of the first field of this name in the type `id`, or -1 if there is none. As
// C does, it also looks inside members that are anonymous unions or structures.
// NOLINTNEXTLINE(misc-no-recursion): NESTING_MOST bounds it
static int64_t field_offset(const struct btf *types, int id, const char *name, unsigned depth)
{
    const struct btf_type *type = id > 0 ? btf__type_by_id(types, (uint32_t)id) : NULL;
    if (!type || !btf_is_composite(type) || depth > NESTING_MOST ||
        (depth > 0 && type->name_off != 0))
        return -1;
    for (uint32_t i = 0; i < btf_vlen(type); i++) {
        const struct btf_member *member = &btf_members(type)[i];
        const char *own_name = btf__name_by_offset(types, member->name_off);
        int64_t inside = own_name && strcmp(own_name, name) == 0
                             ? 0
                             : field_offset(types, (int)member->type, name, depth + 1);
        if (inside >= 0)
            return btf_member_bit_offset(type, i) / 8 + inside;
    }
    return -1;
}

static bool fields_find(struct kernel_layout *layout, const struct btf *types,
                        struct problem *problem)
{
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        int structure = btf__find_by_name_kind(types, fields[i].structure, BTF_KIND_STRUCT);
        int64_t offset = field_offset(types, structure, fields[i].field, 0);
        bool has_other_name = i + 1 < COUNT_OF(fields) && fields[i + 1].place == fields[i].place;
        if (offset < 0 && has_other_name)
            continue;
        if (offset < 0)
            return problem_set(problem, "the guest's kernel has no field %s in its struct %s",
                               fields[i].field, fields[i].structure);
        *(uint64_t *)((char *)layout + fields[i].place) = (uint64_t)offset;
        i += has_other_name;
    }
    int64_t page_bytes =
        btf__resolve_size(types, (uint32_t)btf__find_by_name_kind(types, "page", BTF_KIND_STRUCT));
    layout->page_bytes = (uint64_t)page_bytes;
    return page_bytes > 0 || problem_set(problem, "the guest's kernel has no struct page");
}

bool kernel_layout_read(struct kernel_layout *layout, const char *path, struct problem *problem)
{
    libbpf_set_print(NULL);
    struct btf *types = btf__parse(path, NULL);
    if (!types)
        return problem_set(problem,
                           "%s does not describe its types (%s); it must be an uncompressed "
                           "kernel, built with DEBUG_INFO_BTF",
                           path, strerror(errno));
    bool ok = fields_find(layout, types, problem);
    btf__free(types);
    return ok;
}
