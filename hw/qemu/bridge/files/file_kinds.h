// SPDX-License-Identifier: GPL-2.0-or-later
// Sorts the guest's writes into kinds of file, such as the file system's journal or a database's
// log. Each write gets a label, a number that the FTL keeps with its data (ftl/insight/sources.h).
//
// The first OWNER_FILE_KINDS_MOST labels are the kinds themselves. Each table of RocksDB or LevelDB
// has a label of its own after those, because its kind depends on its level, which is known only
// after the table has been written (manifest.h).
#pragma once

#include "common/lru.h"
#include "ftl/stats/explanation.h"
#include "hw/qemu/bridge/files/manifest.h"
#include "hw/qemu/bridge/files/page_owner.h"

enum {
    MANIFESTS_MOST = 8 // MANIFEST files that are followed at one time
};

struct file_kinds {
    char names[OWNER_FILE_KINDS_MOST][OWNER_NAME_BYTES]; // by kind
    uint32_t kind_count; // in use; the fixed kinds come first, then one for each pattern of name

    struct table_label *tables; // by label
    uint32_t label_count;       // in use, and so the next table's label
    struct lru files;           // the label of each recent file, by its identity
    struct lru table_numbers;   // the label of each recent table, by its folder and number

    struct followed_manifest {
        uint64_t identity, folder; // of its file, as in struct page_owner
        uint64_t used_at;          // the least recently used is replaced first
        struct manifest manifest;  // its contents so far
    } manifests[MANIFESTS_MOST];
    uint64_t manifest_pages; // so far; it serves as the time of `used_at`

    bool has_ext4;        // the last journal to be seen was that of ext4
    bool is_in_log_write; // the command under way writes the log of XFS
};

void file_kinds_init(struct file_kinds *kinds, struct arena *arena);
void file_kinds_free(struct file_kinds *kinds);

// The label of a write whose owner nobody knows.
uint32_t file_kinds_unknown(void);

// The label for a piece of a write. `page` is the guest's whole page of memory, of which the write
// takes the bytes from `in_page` on. `starts_command` says that this is the command's first piece.
uint32_t file_kinds_label(struct file_kinds *kinds, const struct page_owner *owner,
                          const uint8_t page[GUEST_PAGE_BYTES], size_t in_page,
                          bool starts_command);

// The name of a label's kind. For a table it changes once its level is known.
const char *file_kinds_name(const struct file_kinds *kinds, uint32_t label);
