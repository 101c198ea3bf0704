// SPDX-License-Identifier: GPL-2.0-or-later
// Sorts the guest's writes into kinds of file, and gives each write a label of
// ftl/insight/sources.h.
//
// The first labels are the kinds themselves. Each table of a database has a label of its own after
// those, since its level is known only after it has been written.
#pragma once

#include "common/lru.h"
#include "ftl/stats/explanation.h"
#include "hw/qemu/bridge/files/manifest.h"
#include "hw/qemu/bridge/files/page_owner.h"

enum {
    MANIFESTS_MOST = 8 // that are followed at one time
};

struct file_kinds {
    char names[OWNER_FILE_KINDS_MOST][OWNER_NAME_BYTES];
    uint32_t kind_count;

    struct table_label *tables; // by label
    uint32_t label_count;
    struct lru files;         // the label of each recent file, by its identity
    struct lru table_numbers; // the label of each recent table, by its folder and number

    struct followed_manifest {
        uint64_t identity, folder, used_at;
        struct manifest manifest;
    } manifests[MANIFESTS_MOST];
    uint64_t manifest_pages; // so far; it serves as the time of `used_at`

    bool has_ext4;        // the last journal to be seen was that of ext4
    bool is_in_log_write; // the command under way writes the log of XFS
};

void file_kinds_init(struct file_kinds *kinds, struct arena *arena);
void file_kinds_free(struct file_kinds *kinds);

// The label of a write whose owner nobody knows.
uint32_t file_kinds_unknown(void);

// `page` is the guest's whole page, of which the write takes the bytes from `in_page` on.
// `starts_command` says that it is the first of its command.
uint32_t file_kinds_label(struct file_kinds *kinds, const struct page_owner *owner,
                          const uint8_t page[GUEST_PAGE_BYTES], size_t in_page,
                          bool starts_command);

const char *file_kinds_name(const struct file_kinds *kinds, uint32_t label);
