// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/plausible.h"

#include <string.h>

enum {
    // In sectors this is 256 KiB, and few requests are multiples of that. In bytes nearly all are.
    ROUND_NUMBER = 512,
    LEAST_OFFSETS = 8, // to judge by their roundness alone
};

// What the first requests are like, by the numbers as the file has them.
struct evidence {
    size_t requests;
    size_t round_sizes;
    size_t offsets, round_offsets; // of those that are not 0
    size_t adjacent_as_read;       // a request starts where the last one ended ...
    size_t adjacent_in_bytes;      // ... or would, if the offsets were bytes
    size_t rising_volumes;         // its volume's number is above the last one's
    size_t earlier_times;
};

static struct column_meaning *meaning_of(struct columns *columns, enum column_role role)
{
    return &columns->meanings[columns_find(columns, role)];
}

static void weigh(struct evidence *evidence, const struct trace_line *last,
                  const struct trace_line *line, uint64_t offset_unit, uint64_t size_unit)
{
    const struct trace_request *before = &last->request, *request = &line->request;
    uint64_t offset = request->offset_bytes / offset_unit;
    evidence->round_sizes += request->length_bytes / size_unit % ROUND_NUMBER == 0;
    evidence->offsets += offset > 0;
    evidence->round_offsets += offset > 0 && offset % ROUND_NUMBER == 0;
    if (evidence->requests++ == 0)
        return;
    evidence->adjacent_as_read +=
        request->offset_bytes == before->offset_bytes + before->length_bytes;
    evidence->adjacent_in_bytes +=
        offset == before->offset_bytes / offset_unit + before->length_bytes;
    evidence->rising_volumes += line->volume.numbers[0] > last->volume.numbers[0];
    evidence->earlier_times += request->arrival_ns < before->arrival_ns;
}

static struct evidence gather(const struct sample *sample, struct dialect *dialect)
{
    struct evidence evidence = {0};
    struct layout_state state = dialect->state;
    struct trace_line last = {0}, line;
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        if (!sample_split(sample, &sample->lines[i], dialect->separator, &fields) ||
            dialect_read(dialect, &fields, &state, &line) != LINE_REQUEST || fields.wanted ||
            line.request.length_bytes == 0)
            continue;
        weigh(&evidence, &last, &line, meaning_of(&dialect->columns, COLUMN_OFFSET)->unit,
              meaning_of(&dialect->columns, COLUMN_SIZE)->unit);
        last = line;
    }
    return evidence;
}

// `other` is how the columns would be if the doubt were right.
static struct problem describe(const struct dialect *dialect, const char *doubt,
                               const struct columns *other)
{
    struct problem text;
    problem_set(&text,
                "it has the columns of %s, but %s. If it is %s, give --format=%s. If not, describe "
                "the columns, as in --fields=%s",
                dialect->layout->name, doubt, dialect->layout->name, dialect->layout->name,
                columns_format(other).text);
    return text;
}

static bool unit_is_given(const struct columns *header, enum column_role role)
{
    unsigned place = columns_find(header, role);
    return place < FIELDS_MOST && header->meanings[place].unit;
}

// Tests whether the sizes and offsets look like bytes or like sectors: in bytes nearly all are
// multiples of 512, and in sectors few are. Returns what is wrong with the layout's units, or NULL,
// and changes `other` to the units that the values suggest.
static const char *doubt_units(const struct evidence *seen, const struct columns *header,
                               struct columns *other)
{
    uint64_t *offset_unit = &meaning_of(other, COLUMN_OFFSET)->unit;
    uint64_t *size_unit = &meaning_of(other, COLUMN_SIZE)->unit;
    bool offsets_are_round = 2 * seen->round_offsets >= seen->offsets;
    if (!unit_is_given(header, COLUMN_SIZE)) {
        if (*size_unit > 1 && 10 * seen->round_sizes >= 9 * seen->requests) {
            *size_unit = 1;
            *offset_unit = offsets_are_round ? 1 : *offset_unit;
            return "the units are in doubt: its sizes are all multiples of 512, as if they were "
                   "bytes and not sectors";
        }
        if (*size_unit == 1 && 2 * seen->round_sizes < seen->requests) {
            *size_unit = TRACE_SECTOR_BYTES;
            *offset_unit = offsets_are_round ? *offset_unit : TRACE_SECTOR_BYTES;
            return "the units are in doubt: its sizes are not multiples of 512, as if they were "
                   "sectors and not bytes";
        }
    }
    if (unit_is_given(header, COLUMN_OFFSET))
        return NULL;
    if (*offset_unit == 1 && !offsets_are_round) {
        *offset_unit = TRACE_SECTOR_BYTES;
        return "the units are in doubt: its offsets are not multiples of 512, as if they were "
               "sectors and not bytes";
    }
    if (*offset_unit > 1 && seen->round_offsets == seen->offsets &&
        seen->adjacent_in_bytes > seen->adjacent_as_read &&
        10 * seen->adjacent_in_bytes >= seen->requests) {
        *offset_unit = 1;
        return "the units are in doubt: its requests follow one another only if the offsets are "
               "bytes";
    }
    return NULL;
}

// These layouts have columns of their own kind, which no other trace has by chance.
static bool is_unmistakable(const struct trace_layout *layout)
{
    return !layout->columns || layout == &ssdlab_layout || layout == &wiscsee_layout ||
           strcmp(layout->name, "fiu") == 0 || strcmp(layout->name, "nexus5") == 0;
}

bool plausible_check(const struct sample *sample, struct dialect *dialect,
                     const struct columns *header, struct problem *problem)
{
    if (is_unmistakable(dialect->layout))
        return true;
    struct evidence seen = gather(sample, dialect);
    struct columns other = dialect->columns;
    const char *doubt = seen.requests > 0 ? doubt_units(&seen, header, &other) : NULL;
    if (!doubt && seen.requests >= 3 && seen.rising_volumes == seen.requests - 1 &&
        seen.earlier_times > 0)
        doubt = "its volumes rise from line to line as times would, and its times do not";
    if (doubt) {
        *problem = describe(dialect, doubt, &other);
        return false;
    }
    uint64_t *offset_unit = &meaning_of(&other, COLUMN_OFFSET)->unit;
    if (*offset_unit > 1 && !unit_is_given(header, COLUMN_OFFSET) &&
        seen.offsets >= LEAST_OFFSETS && seen.round_offsets == seen.offsets &&
        seen.adjacent_as_read == 0) {
        *offset_unit = 1;
        dialect->doubt = describe(
            dialect, "its offsets are all multiples of 512, as if they were bytes", &other);
    }
    return true;
}

bool plausible_is_fio_log(const struct sample *sample)
{
    size_t lines = 0;
    for (size_t i = 0; i < sample->count; i++) {
        struct fields fields;
        if (!sample_split(sample, &sample->lines[i], ',', &fields))
            continue;
        field_count(&fields, 0, "a time");
        field_count(&fields, 1, "a value");
        bool is_like = fields.count <= 7 && strstr(sample->lines[i].text, ", ") &&
                       field_count(&fields, 2, "a direction") <= 2 &&
                       field_count(&fields, 3, "a block size") % ROUND_NUMBER == 0;
        if (!is_like || fields.wanted)
            return false;
        lines++;
    }
    return lines > 0;
}
