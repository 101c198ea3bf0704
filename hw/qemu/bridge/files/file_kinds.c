// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/file_kinds.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "common/random.h"
#include "ftl/insight/sources.h"

enum {
    LEVELS = 8, // RocksDB has seven unless it is told otherwise; any deeper count as the last
    RECENT_FILES = 1 << 16, // the size of each cache of labels
};

enum kind {
    KIND_STATIC = FILE_LABEL_STATIC, // data from before the run
    KIND_UNKNOWN,
    KIND_BARE_DRIVE,
    KIND_JOURNAL,
    KIND_METADATA,
    KIND_NAMELESS,    // a file whose name the kernel no longer has
    KIND_OTHER_FILES, // a file whose pattern of name found no kind left
    KIND_LOG,         // a database's write-ahead log
    KIND_TABLE,       // a database's table whose level is not known
    KIND_FIRST_LEVEL, // the tables of each level, from 0
    KIND_FIRST_BY_NAME = KIND_FIRST_LEVEL + LEVELS, // the kinds that kind_of_pattern adds
};

struct table_label {
    uint64_t identity; // of its file
    uint8_t kind;      // KIND_TABLE, until a manifest gives its level
};

void file_kinds_init(struct file_kinds *kinds, struct arena *arena)
{
    static const char *const names[] = {
        [KIND_STATIC] = STATIC_DATA_NAME,
        [KIND_UNKNOWN] = "unknown",
        [KIND_BARE_DRIVE] = "no known file",
        [KIND_JOURNAL] = "file system: journal",
        [KIND_METADATA] = "file system: metadata",
        [KIND_NAMELESS] = "files of unknown name",
        [KIND_OTHER_FILES] = "files of other names",
        [KIND_LOG] = "database: log",
        [KIND_TABLE] = "database: tables of unknown level",
    };
    *kinds = (struct file_kinds){
        .kind_count = KIND_FIRST_BY_NAME,
        .tables = ARENA_NEW(arena, struct table_label, FILE_LABELS_MOST),
        .label_count = OWNER_FILE_KINDS_MOST,
    };
    for (size_t kind = 0; kind < COUNT_OF(names); kind++)
        snprintf(kinds->names[kind], OWNER_NAME_BYTES, "%s", names[kind]);
    for (unsigned level = 0; level < LEVELS; level++)
        snprintf(kinds->names[KIND_FIRST_LEVEL + level], OWNER_NAME_BYTES,
                 "database: tables of level %u%s", level, level + 1 == LEVELS ? " or more" : "");
    lru_init(&kinds->files, arena, RECENT_FILES);
    lru_init(&kinds->table_numbers, arena, RECENT_FILES);
}

void file_kinds_free(struct file_kinds *kinds)
{
    for (size_t i = 0; i < MANIFESTS_MOST; i++)
        manifest_free(&kinds->manifests[i].manifest);
}

uint32_t file_kinds_unknown(void)
{
    return KIND_UNKNOWN;
}

const char *file_kinds_name(const struct file_kinds *kinds, uint32_t label)
{
    uint32_t kind = label < OWNER_FILE_KINDS_MOST ? label : kinds->tables[label].kind;
    return kinds->names[kind < kinds->kind_count ? kind : KIND_UNKNOWN];
}

static void label_remember(struct lru *cache, uint64_t key, uint32_t label)
{
    struct lru_entry *entry = lru_use(cache, key);
    if (entry)
        entry->value = label;
    else
        lru_add(cache, key, label);
}

// ---- Databases

static uint64_t table_key(uint64_t folder, uint64_t number)
{
    return random_mix(folder) + number;
}

// The label of a table, whose file is named by its number. A new table gets a new label, while any
// are left.
static uint32_t table_label(struct file_kinds *kinds, const struct page_owner *owner)
{
    uint64_t key = table_key(owner->folder, strtoull(owner->name, NULL, 10));
    const struct lru_entry *known = lru_use(&kinds->table_numbers, key);
    if (known && kinds->tables[known->value].identity == owner->identity)
        return (uint32_t)known->value;
    if (kinds->label_count == FILE_LABELS_MOST)
        return KIND_TABLE;
    kinds->tables[kinds->label_count] = (struct table_label){owner->identity, KIND_TABLE};
    label_remember(&kinds->table_numbers, key, kinds->label_count);
    return kinds->label_count++;
}

struct manifest_reading {
    struct file_kinds *kinds; // learns the level of each table that is added
    uint64_t folder;          // of the database, as in struct page_owner
};

// A table that later moves down a level without being rewritten keeps the level it was written for.
static void level_hear(void *context, uint64_t table_number, uint64_t level)
{
    const struct manifest_reading *reading = context;
    const struct lru_entry *known =
        lru_find(&reading->kinds->table_numbers, table_key(reading->folder, table_number));
    struct table_label *table = known ? &reading->kinds->tables[known->value] : NULL;
    if (table && table->kind == KIND_TABLE)
        table->kind = (uint8_t)(KIND_FIRST_LEVEL + min_u64(level, LEVELS - 1));
}

// Adds a page to the MANIFEST that it belongs to. A new MANIFEST replaces the least recently used.
static void manifest_follow(struct file_kinds *kinds, const struct page_owner *owner,
                            const uint8_t *page)
{
    if (owner->offset_bytes >= owner->file_bytes)
        return;
    struct followed_manifest *followed = kinds->manifests;
    for (size_t i = 1; i < MANIFESTS_MOST && followed->identity != owner->identity; i++)
        if (kinds->manifests[i].identity == owner->identity ||
            kinds->manifests[i].used_at < followed->used_at)
            followed = &kinds->manifests[i];
    if (followed->identity != owner->identity) {
        manifest_free(&followed->manifest);
        followed->identity = owner->identity;
        followed->folder = owner->folder;
    }
    followed->used_at = ++kinds->manifest_pages;
    manifest_add_page(&followed->manifest, owner->offset_bytes, page,
                      min_u64(owner->file_bytes - owner->offset_bytes, GUEST_PAGE_BYTES),
                      level_hear, &(struct manifest_reading){kinds, followed->folder});
}

// ---- Files

// Names that differ only in their numbers are of one kind, so each number becomes #.
static void pattern_make(const char *name, char pattern[OWNER_NAME_BYTES])
{
    size_t length = (size_t)snprintf(pattern, OWNER_NAME_BYTES, "file ");
    for (const unsigned char *at = (const unsigned char *)name;
         *at && length + 1 < OWNER_NAME_BYTES; at++)
        if (!isdigit(at[0]) || !isdigit(at[1]))
            pattern[length++] = (char)(isdigit(*at) ? '#' : *at < ' ' ? '?' : *at);
    pattern[length] = '\0';
}

static uint32_t kind_of_pattern(struct file_kinds *kinds, const char *pattern)
{
    for (uint32_t kind = KIND_FIRST_BY_NAME; kind < kinds->kind_count; kind++)
        if (strcmp(kinds->names[kind], pattern) == 0)
            return kind;
    if (kinds->kind_count == OWNER_FILE_KINDS_MOST)
        return KIND_OTHER_FILES;
    snprintf(kinds->names[kinds->kind_count], OWNER_NAME_BYTES, "%s", pattern);
    return kinds->kind_count++;
}

// A file that has been closed may lose its name before its pages are written, and F2FS moves the
// blocks of files that nobody has open. Such a file keeps the label that it last had.
static uint32_t file_label(struct file_kinds *kinds, const struct page_owner *owner,
                           const uint8_t *page)
{
    if (!*owner->name) {
        const struct lru_entry *known = lru_use(&kinds->files, owner->identity);
        return known ? (uint32_t)known->value : KIND_NAMELESS;
    }
    char pattern[OWNER_NAME_BYTES];
    pattern_make(owner->name, pattern);
    uint32_t label;
    if (strcmp(pattern, "file #.sst") == 0 || strcmp(pattern, "file #.ldb") == 0)
        label = table_label(kinds, owner);
    else
        label = strcmp(pattern, "file #.log") == 0 ? KIND_LOG : kind_of_pattern(kinds, pattern);
    if (owner->is_cached && strcmp(pattern, "file MANIFEST-#") == 0)
        manifest_follow(kinds, owner, page);
    label_remember(&kinds->files, owner->identity, label);
    return label;
}

// ---- File systems

// Whether a page that is not a file's is being written to the file system's journal.
//
// The journal of ext4 has blocks of its own, which start with a magic number, and copies of
// metadata. A copy comes from the kernel's own memory if the original is being changed meanwhile.
// XFS keeps both its log and its metadata in the kernel's memory, and starts each write to its log
// with a magic number.
static bool is_journal(struct file_kinds *kinds, enum page_sort sort, const uint8_t *start)
{
    static const uint8_t ext4_mark[] = {0xc0, 0x3b, 0x39, 0x98},
                         xfs_mark[] = {0xfe, 0xed, 0xba, 0xbe};
    if (sort == PAGE_OF_JOURNAL || memcmp(start, ext4_mark, sizeof ext4_mark) == 0) {
        kinds->has_ext4 = true;
        return true;
    }
    if (memcmp(start, xfs_mark, sizeof xfs_mark) == 0) {
        kinds->has_ext4 = false;
        kinds->is_in_log_write = true;
    }
    return sort == PAGE_OF_KERNEL && (kinds->has_ext4 || kinds->is_in_log_write);
}

uint32_t file_kinds_label(struct file_kinds *kinds, const struct page_owner *owner,
                          const uint8_t page[GUEST_PAGE_BYTES], size_t in_page, bool starts_command)
{
    kinds->is_in_log_write &= !starts_command;
    if (owner->sort == PAGE_OF_FILE)
        return file_label(kinds, owner, page);
    if (owner->sort == PAGE_OF_BARE_DRIVE)
        return KIND_BARE_DRIVE;
    const uint8_t *start = page + min_u64(in_page, GUEST_PAGE_BYTES - sizeof(uint32_t));
    return is_journal(kinds, owner->sort, start) ? KIND_JOURNAL : KIND_METADATA;
}
