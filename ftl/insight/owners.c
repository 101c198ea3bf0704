// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/insight/owners.h"

#include "common/check.h"

#include <stdio.h>

enum {
    STREAM_BITS = 8
};

void owners_init(struct owners *owners, struct arena *arena, uint32_t unit_bytes,
                 uint32_t address_units)
{
    *owners = (struct owners){
        .unit_bytes = unit_bytes,
        .address_units = address_units,
        .range_units = divisor_make((uint32_t)divide_up(address_units, OWNER_RANGES)),
        .last_writers = ARENA_NEW(arena, uint32_t, address_units),
        .labels = ARENA_NEW(arena, struct owner_counts, FILE_LABELS_MOST),
        .label_count = FILE_LABEL_STATIC + 1,
    };
}

static void counts_add(struct owner_counts *to, struct owner_counts more)
{
    to->host_bytes += more.host_bytes;
    to->copied_bytes += more.copied_bytes;
}

static void unit_charge(struct owners *owners, logical_unit unit, struct owner_counts bytes)
{
    const struct namespace_source *source = &owners->namespace_source;
    uint32_t nsid =
        source->find ? source->find(source->context, (uint64_t)unit * owners->unit_bytes) : 0;
    uint32_t writer = owners->last_writers[unit], stream = writer % (1U << STREAM_BITS);
    CHECK(nsid < OWNER_NAMESPACES);
    counts_add(&owners->ranges[divisor_divide(owners->range_units, unit)], bytes);
    counts_add(&owners->namespaces[nsid], bytes);
    counts_add(&owners->streams[stream ? stream - 1 : OWNER_STATIC], bytes);
    counts_add(&owners->labels[writer >> STREAM_BITS], bytes);
}

void owners_note_write(struct owners *owners, logical_unit unit, uint32_t bytes, unsigned stream,
                       uint32_t label)
{
    CHECK(label < FILE_LABELS_MOST);
    owners->label_count = (uint32_t)max_u64(owners->label_count, label + 1);
    owners->last_writers[unit] = label << STREAM_BITS | (stream + 1);
    unit_charge(owners, unit, (struct owner_counts){.host_bytes = bytes});
}

void owners_note_copy(struct owners *owners, logical_unit unit)
{
    if (unit < owners->address_units)
        unit_charge(owners, unit, (struct owner_counts){.copied_bytes = owners->unit_bytes});
}

void owners_reset(struct owners *owners)
{
    memset(owners->ranges, 0, sizeof owners->ranges);
    memset(owners->namespaces, 0, sizeof owners->namespaces);
    memset(owners->streams, 0, sizeof owners->streams);
    memset(owners->labels, 0, owners->label_count * sizeof *owners->labels);
}

static struct file_kind *kind_named(struct explanation *explanation, const char *name)
{
    struct file_kind *kind = explanation->file_kinds, *end = kind + explanation->file_kind_count;
    while (kind < end && strcmp(kind->name, name) != 0)
        kind++;
    if (kind == end) {
        CHECK(++explanation->file_kind_count <= OWNER_FILE_KINDS_MOST);
        snprintf(kind->name, sizeof kind->name, "%s", name);
    }
    return kind;
}

void owners_report(const struct owners *owners, struct explanation *explanation)
{
    const struct file_source *source = &owners->file_source;
    explanation->address_bytes = (uint64_t)owners->address_units * owners->unit_bytes;
    explanation->range_bytes = (uint64_t)owners->range_units.value * owners->unit_bytes;
    memcpy(explanation->ranges, owners->ranges, sizeof owners->ranges);
    memcpy(explanation->namespaces, owners->namespaces, sizeof owners->namespaces);
    memcpy(explanation->streams, owners->streams, sizeof owners->streams);
    for (uint32_t label = 0; source->label && label < owners->label_count; label++)
        counts_add(&kind_named(explanation, source->name(source->context, label))->counts,
                   owners->labels[label]);
}
