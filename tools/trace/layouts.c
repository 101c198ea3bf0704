// SPDX-License-Identifier: GPL-2.0-or-later
// The layouts that are tables, with a request on each line.
#include <stdlib.h>
#include <string.h>

#include "tools/trace/layout.h"

static uint8_t read_direction(struct fields *fields, unsigned index)
{
    if (field_is(fields, index, "w") || field_is(fields, index, "write"))
        return TRACE_WRITE;
    if (!field_is(fields, index, "r") && !field_is(fields, index, "read"))
        field_refuse(fields, index, "R or W, or Read or Write");
    return TRACE_READ;
}

static bool read_bit(struct fields *fields, unsigned index, const char *wanted)
{
    uint64_t bit = field_count(fields, index, wanted);
    if (bit > 1)
        field_refuse(fields, index, wanted);
    return bit;
}

static void read_byte_range(struct fields *fields, unsigned index, struct trace_line *line)
{
    line->request.offset_bytes = field_count(fields, index, "an offset in bytes");
    line->request.length_bytes = field_count(fields, index + 1, "a length in bytes");
}

static void read_sector_range(struct fields *fields, unsigned index, struct trace_line *line)
{
    line->request.offset_bytes = field_sectors(fields, index, "a sector");
    line->request.length_bytes = field_sectors(fields, index + 1, "a number of sectors");
}

static void read_volume_number(struct fields *fields, unsigned index, struct trace_line *line)
{
    line->volume.numbers[line->volume.number_count++] =
        field_count(fields, index, "a volume's number");
}

static void set_completion(struct trace_line *line, uint64_t completion_ns)
{
    if (completion_ns >= line->request.arrival_ns)
        line->request.latency_ns = completion_ns - line->request.arrival_ns;
}

static enum line_meaning read_ssdlab(struct fields *fields, struct layout_state *state,
                                     struct trace_line *line)
{
    (void)state;
    struct trace_request *request = &line->request;
    request->arrival_ns = field_count(fields, 0, "a time in ns");
    set_completion(line, field_count(fields, 1, "a time in ns"));
    request->force_unit_access = field_is(fields, 2, "write-fua");
    if (request->force_unit_access || field_is(fields, 2, "write"))
        request->kind = TRACE_WRITE;
    else if (field_is(fields, 2, "trim"))
        request->kind = TRACE_TRIM;
    else if (field_is(fields, 2, "flush"))
        request->kind = TRACE_FLUSH;
    else if (!field_is(fields, 2, "read"))
        field_refuse(fields, 2, "read, write, write-fua, trim or flush");
    read_byte_range(fields, 3, line);
    uint64_t stream = field_count(fields, 5, "a stream");
    if (stream > UINT16_MAX)
        field_refuse(fields, 5, "a stream from 0 to 65535");
    request->stream = (uint32_t)stream;
    fields_expect_end(fields, 6);
    return LINE_REQUEST;
}

static enum line_meaning read_msr(struct fields *fields, struct layout_state *state,
                                  struct trace_line *line)
{
    (void)state;
    line->request.arrival_ns = field_time(fields, 0, IN_100_NS, "a time in units of 100 ns");
    line->volume.text = field_text(fields, 1);
    line->volume.ignores_case = true;
    if (!*line->volume.text)
        field_refuse(fields, 1, "a host's name");
    read_volume_number(fields, 2, line);
    line->request.kind = read_direction(fields, 3);
    read_byte_range(fields, 4, line);
    line->request.latency_ns = field_time(fields, 6, IN_100_NS, "a response time");
    fields_expect_end(fields, 7);
    return LINE_REQUEST;
}

// The SPC's format allows more fields at the end.
static enum line_meaning read_spc(struct fields *fields, struct layout_state *state,
                                  struct trace_line *line)
{
    read_volume_number(fields, 0, line);
    line->request.offset_bytes = field_sectors(fields, 1, "a sector");
    line->request.length_bytes = field_count(fields, 2, "a length in bytes");
    line->request.kind = read_direction(fields, 3);
    line->request.arrival_ns = field_time(fields, 4, IN_SECONDS, "a time in seconds");
    if (!state->is_chosen)
        fields_expect_end(fields, 5);
    return LINE_REQUEST;
}

// The name of the process may hold spaces, so the fields after it are found from the end.
static enum line_meaning read_fiu(struct fields *fields, struct layout_state *state,
                                  struct trace_line *line)
{
    (void)state;
    unsigned sector = fields->count > 9 ? fields->count - 6 : 3;
    line->request.arrival_ns = field_count(fields, 0, "a time in ns");
    field_count(fields, 1, "a process id");
    read_sector_range(fields, sector, line);
    line->request.kind = read_direction(fields, sector + 2);
    read_volume_number(fields, sector + 3, line);
    read_volume_number(fields, sector + 4, line);
    if (fields->count < 9)
        field_refuse(fields, 8, "a hash");
    return LINE_REQUEST;
}

static enum line_meaning read_systor17(struct fields *fields, struct layout_state *state,
                                       struct trace_line *line)
{
    (void)state;
    line->request.arrival_ns = field_time(fields, 0, IN_SECONDS, "a time in seconds");
    if (*field_text(fields, 1))
        line->request.latency_ns = field_time(fields, 1, IN_SECONDS, "a response time");
    bool has_kind = *field_text(fields, 2);
    if (has_kind)
        line->request.kind = read_direction(fields, 2);
    // With the kind spelled out, the line is one of ours.
    if (has_kind && field_text(fields, 2)[1])
        field_refuse(fields, 2, "R or W");
    read_volume_number(fields, 3, line);
    read_byte_range(fields, 4, line);
    fields_expect_end(fields, 6);
    return has_kind ? LINE_REQUEST : LINE_EMPTY;
}

// DiskSim's own files may have more flags, in hexadecimal. Those would pass for Tencent's volumes.
static bool read_disksim_flags(struct fields *fields, const struct layout_state *state)
{
    const char *text = field_text(fields, 4);
    if (state->is_chosen && *text && strlen(text) <= 8 &&
        !text[strspn(text, "0123456789abcdefABCDEF")])
        return strtoul(text, NULL, 16) & 1;
    return read_bit(fields, 4, "0 for a write or 1 for a read");
}

static enum line_meaning read_disksim(struct fields *fields, struct layout_state *state,
                                      struct trace_line *line)
{
    line->request.arrival_ns = state->has_decimal_times
                                   ? field_time(fields, 0, IN_MS, "a time in ms")
                                   : field_count(fields, 0, "a whole number of ns");
    read_volume_number(fields, 1, line);
    read_sector_range(fields, 2, line);
    line->request.kind = read_disksim_flags(fields, state) ? TRACE_READ : TRACE_WRITE;
    fields_expect_end(fields, 5);
    return LINE_REQUEST;
}

// Two tabs lie between its fields, of which a spreadsheet makes empty columns.
static enum line_meaning read_nexus5(struct fields *fields, struct layout_state *state,
                                     struct trace_line *line)
{
    (void)state;
    unsigned step = *field_text(fields, 1) ? 1 : 2;
    struct trace_request *request = &line->request;
    request->offset_bytes = field_sectors(fields, 0, "a sector");
    request->length_bytes = field_sectors(fields, step, "a number of sectors");
    if (field_count(fields, 2 * step, "a length in bytes") != request->length_bytes)
        field_refuse(fields, 2 * step, "512 times the field before it");
    request->kind = field_count(fields, 3 * step, "flags") & 1 ? TRACE_WRITE : TRACE_READ;
    request->arrival_ns = field_time(fields, 4 * step, IN_SECONDS, "a time in seconds");
    set_completion(line, field_time(fields, 7 * step, IN_SECONDS, "a time in seconds"));
    fields_expect_end(fields, 7 * step + 1);
    return LINE_REQUEST;
}

// Only the fractions of its times tell it from the SPC's layout with a field more or fewer.
static enum line_meaning read_blkreplay(struct fields *fields, struct layout_state *state,
                                        struct trace_line *line)
{
    if (!state->is_chosen && !state->has_decimal_times)
        field_refuse(fields, 0, "a time in seconds, with a fraction");
    line->request.arrival_ns = field_time(fields, 0, IN_SECONDS, "a time in seconds");
    read_sector_range(fields, 1, line);
    line->request.kind = field_is(fields, 3, "ra") ? TRACE_READ : read_direction(fields, 3);
    if (fields->count > 4 && !state->is_chosen)
        field_time(fields, 5, IN_SECONDS, "a duration in seconds");
    return LINE_REQUEST;
}

static enum line_meaning read_alibaba(struct fields *fields, struct layout_state *state,
                                      struct trace_line *line)
{
    (void)state;
    read_volume_number(fields, 0, line);
    line->request.kind = read_direction(fields, 1);
    read_byte_range(fields, 2, line);
    line->request.arrival_ns = field_time(fields, 4, IN_US, "a time in us");
    fields_expect_end(fields, 5);
    return LINE_REQUEST;
}

static enum line_meaning read_tencent(struct fields *fields, struct layout_state *state,
                                      struct trace_line *line)
{
    if (!state->is_chosen)
        field_count(fields, 0, "a whole number of seconds");
    line->request.arrival_ns = field_time(fields, 0, IN_SECONDS, "a time in seconds");
    read_sector_range(fields, 1, line);
    line->request.kind =
        read_bit(fields, 3, "0 for a read or 1 for a write") ? TRACE_WRITE : TRACE_READ;
    read_volume_number(fields, 4, line);
    fields_expect_end(fields, 5);
    return LINE_REQUEST;
}

const struct trace_layout ssdlab_layout = {"ssdlab", read_ssdlab, false, 4, 5};

const struct trace_layout *const trace_layouts[] = {
    &ssdlab_layout,
    &(const struct trace_layout){"msr", read_msr, false, 5, 6},
    &(const struct trace_layout){"spc", read_spc, false, 2, 3},
    &(const struct trace_layout){"fiu", read_fiu, false, 4, 5},
    &(const struct trace_layout){"systor17", read_systor17, false, 5, 6},
    &(const struct trace_layout){"disksim", read_disksim, false, 3, 4},
    &blkparse_layout,
    &wiscsee_layout,
    &(const struct trace_layout){"nexus5", read_nexus5, false, 1, 2},
    &(const struct trace_layout){"blkreplay", read_blkreplay, false, 2, 3},
    &(const struct trace_layout){"alibaba", read_alibaba, false, 3, 4},
    &(const struct trace_layout){"tencent", read_tencent, false, 2, 3},
    &fio_layout,
    NULL,
};
