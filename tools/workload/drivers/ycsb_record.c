// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/ycsb_record.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tools/workload/drivers/pattern.h"

struct __attribute__((packed)) field_header {
    uint64_t record;
    uint16_t field;
    uint32_t version;
};

_Static_assert(sizeof(struct field_header) == YCSB_FIELD_HEADER_BYTES, "as large as YCSB's");
_Static_assert((int)YCSB_MOST_RECORD_BYTES <= (int)PATTERN_MOST_BYTES, "a field is one window");

size_t record_key(const struct ycsb_spec *spec, uint64_t number, char key[RECORD_KEY_BYTES])
{
    return (size_t)snprintf(key, RECORD_KEY_BYTES, "user%0*" PRIu64, (int)spec->key_padding,
                            spec->keys_are_ordered ? number : ycsb_hash(number));
}

uint32_t record_writes(const struct ycsb_spec *spec, const struct record *record)
{
    uint32_t writes = 0;
    for (size_t field = 0; field < spec->fields; field++)
        writes += record->versions[field];
    return writes;
}

size_t record_most_bytes(const struct ycsb_spec *spec)
{
    return spec->fields * (YCSB_FIELD_HEADER_BYTES + spec->field_bytes);
}

static const char *field_text(const struct chooser *chooser, const struct field_header *header,
                              size_t *bytes)
{
    uint64_t tag = pattern_tag(header->record * YCSB_MOST_FIELDS + header->field, header->version);
    *bytes = chooser_field_bytes(chooser, &(struct random){tag});
    return pattern_at(tag, 0);
}

size_t record_encode(const struct chooser *chooser, const struct record *record, char *value)
{
    size_t at = 0;
    for (size_t field = 0; field < chooser->spec->fields; field++) {
        struct field_header header = {record->number, (uint16_t)field, record->versions[field]};
        size_t bytes;
        const char *text = field_text(chooser, &header, &bytes);
        memcpy(value + at, &header, sizeof header);
        memcpy(value + at + sizeof header, text, bytes);
        at += sizeof header + bytes;
    }
    return at;
}

bool record_decode(const struct chooser *chooser, const char *value, size_t bytes,
                   struct record *record)
{
    size_t at = 0;
    for (size_t field = 0; field < chooser->spec->fields; field++) {
        struct field_header header;
        if (bytes - at < sizeof header)
            return false;
        memcpy(&header, value + at, sizeof header);
        at += sizeof header;
        if (field == 0)
            record->number = header.record;
        size_t length;
        const char *text = field_text(chooser, &header, &length);
        if (header.record != record->number || header.field != field || bytes - at < length ||
            memcmp(value + at, text, length) != 0)
            return false;
        record->versions[field] = header.version;
        at += length;
    }
    return at == bytes;
}
