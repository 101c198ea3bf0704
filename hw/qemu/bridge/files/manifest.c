// SPDX-License-Identifier: GPL-2.0-or-later
#include "hw/qemu/bridge/files/manifest.h"

#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"

enum {
    PAGE_BYTES = 4096,
    BLOCK_BYTES = 32 << 10,
    // A fragment starts with four bytes of checksum, two of length and one of type.
    HEADER_BYTES = 7,
    FRAGMENT_WHOLE = 1, // the types 2 and 3 are a record's first and middle fragments
    FRAGMENT_LAST = 4,

    TAG_IS_IGNORABLE = 1 << 13, // a field with this bit in its tag is one string
    END_OF_EXTRAS = 1,
};

// The values of each field: `n` is a number, `s` a string, and `x` a list of extras. `L` and `T`
// are numbers too, the level and the number of a table that is added.
static const struct {
    uint64_t tag;       // the number that starts the field in a record
    const char *values; // a letter for each value that follows it
} fields[] = {
    {1, "s"},          // the comparator
    {2, "n"},          // the log's number
    {3, "n"},          // the next file's number
    {4, "n"},          // the last sequence number
    {5, "ns"},         // where compaction goes on
    {6, "nn"},         // a table is deleted
    {7, "LTnss"},      // a table is added, as LevelDB has it
    {9, "n"},          // the previous log's number
    {10, "n"},         // the oldest log to keep
    {100, "LTnssnn"},  // a table is added, in RocksDB's three forms
    {102, "LTnnssnn"}, //
    {103, "LTnssnnx"}, //
    {200, "n"},        // the column family
    {201, "s"},        // a column family is added
    {202, ""},         // or dropped
    {203, "n"},        // the highest column family
    {300, "n"},        // the record is one of a group
};

// Goes through one record's bytes. Past the end, all numbers are zero.
struct cursor {
    const uint8_t *at, *end; // the next byte, and the end of the record
};

// Reads a varint: seven bits in each byte, from the lowest. The high bit says that more follow.
static uint64_t number_take(struct cursor *cursor)
{
    uint64_t number = 0;
    for (unsigned shift = 0; cursor->at < cursor->end && shift < 64; shift += 7) {
        number |= (uint64_t)(*cursor->at & 0x7f) << shift;
        if (!(*cursor->at++ & 0x80))
            break;
    }
    return number;
}

static void string_skip(struct cursor *cursor)
{
    uint64_t length = number_take(cursor);
    cursor->at += min_u64(length, (uint64_t)(cursor->end - cursor->at));
}

static const char *field_values(uint64_t tag)
{
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].tag == tag)
            return fields[i].values;
    return tag & TAG_IS_IGNORABLE ? "s" : NULL;
}

// A field of an unknown tag has no known length, so the rest of its record is passed over.
static void record_read(struct cursor cursor, manifest_listener *tell, void *context)
{
    for (const char *value; (value = field_values(number_take(&cursor)));) {
        for (uint64_t level = 0; *value; value++) {
            if (*value == 'L')
                level = number_take(&cursor);
            else if (*value == 'T')
                tell(context, number_take(&cursor), level);
            else if (*value == 'n')
                number_take(&cursor);
            else if (*value == 's')
                string_skip(&cursor);
            while (*value == 'x' && number_take(&cursor) > END_OF_EXTRAS)
                string_skip(&cursor);
        }
    }
}

// Steps over the fragments of the next record, and returns where it ends, or 0 if it is not whole
// yet. It sets `joined_bytes` to the record's length. Unless `joined` is NULL, it copies the record
// there.
static size_t record_walk(const struct manifest *manifest, uint8_t *joined, size_t *joined_bytes)
{
    *joined_bytes = 0;
    for (size_t at = manifest->read_bytes;;) {
        // The end of a block is left empty if no header fits there.
        if (BLOCK_BYTES - at % BLOCK_BYTES < HEADER_BYTES)
            at += BLOCK_BYTES - at % BLOCK_BYTES;
        if (at + HEADER_BYTES > manifest->known_bytes)
            return 0;
        const uint8_t *header = manifest->bytes + at;
        size_t length = header[4] | (size_t)header[5] << 8;
        at += HEADER_BYTES + length;
        if (at > manifest->known_bytes || header[6] < FRAGMENT_WHOLE || header[6] > FRAGMENT_LAST)
            return 0;
        if (joined)
            memcpy(joined + *joined_bytes, header + HEADER_BYTES, length);
        *joined_bytes += length;
        if (header[6] == FRAGMENT_WHOLE || header[6] == FRAGMENT_LAST)
            return at;
    }
}

static void pages_make_room(struct manifest *manifest, size_t page)
{
    if (page < manifest->page_count)
        return;
    size_t count = min_u64(2 * page + 1, MANIFEST_MOST_BYTES / PAGE_BYTES);
    manifest->bytes = check_memory(reallocarray(manifest->bytes, count, PAGE_BYTES));
    manifest->page_fills =
        check_memory(reallocarray(manifest->page_fills, count, sizeof *manifest->page_fills));
    memset(manifest->page_fills + manifest->page_count, 0,
           (count - manifest->page_count) * sizeof *manifest->page_fills);
    manifest->page_count = count;
}

void manifest_add_page(struct manifest *manifest, uint64_t offset_bytes, const uint8_t *page,
                       size_t bytes, manifest_listener *tell, void *context)
{
    size_t number = offset_bytes / PAGE_BYTES;
    CHECK(bytes <= PAGE_BYTES);
    if (offset_bytes >= MANIFEST_MOST_BYTES)
        return;
    pages_make_room(manifest, number);
    memcpy(manifest->bytes + number * PAGE_BYTES, page, bytes);
    manifest->page_fills[number] = (uint16_t)max_u64(manifest->page_fills[number], bytes);
    for (size_t each = manifest->known_bytes / PAGE_BYTES; each < manifest->page_count; each++) {
        manifest->known_bytes = each * PAGE_BYTES + manifest->page_fills[each];
        if (manifest->page_fills[each] < PAGE_BYTES)
            break;
    }

    for (size_t length; record_walk(manifest, NULL, &length) > 0;) {
        uint8_t *record = check_memory(malloc(length + 1));
        manifest->read_bytes = record_walk(manifest, record, &length);
        record_read((struct cursor){record, record + length}, tell, context);
        free(record);
    }
}

void manifest_free(struct manifest *manifest)
{
    free(manifest->bytes);
    free(manifest->page_fills);
    *manifest = (struct manifest){0};
}
