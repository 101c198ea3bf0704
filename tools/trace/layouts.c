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

static void read_command(struct fields *fields, struct trace_request *request)
{
    for (enum trace_command command = TRACE_APPEND; command < TRACE_COMMANDS; command++) {
        if (field_is(fields, 2, trace_command_name(command))) {
            request->command = (uint8_t)command;
            request->kind = command == TRACE_APPEND ? TRACE_WRITE : TRACE_FLUSH;
            return;
        }
    }
    field_refuse(fields, 2,
                 "read, write, write-fua, trim or flush, or a command to a zone or a handle");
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
        read_command(fields, request);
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
    // A line that spells the kind out, as "read" or "write", is one of ssdlab's own recordings.
    if (has_kind && field_text(fields, 2)[1])
        field_refuse(fields, 2, "R or W");
    read_volume_number(fields, 3, line);
    read_byte_range(fields, 4, line);
    fields_expect_end(fields, 6);
    return has_kind ? LINE_REQUEST : LINE_EMPTY;
}

// Whether the request is a read. DiskSim's own files may have more flags, in hexadecimal. Those are
// accepted only with --format=disksim, because a Tencent trace's volume numbers would pass for
// them.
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

// This layout has two tabs between fields. A spreadsheet turns those into empty columns, and then
// only every second field counts.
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

// Only the fraction in its times tells this layout from the SPC's with a field more or fewer.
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

static enum line_meaning read_midas(struct fields *fields, struct layout_state *state,
                                    struct trace_line *line)
{
    static const char kinds[] = "0 for a read, 1 for a write or 3 for a trim";
    if (!state->is_chosen && !state->has_decimal_times)
        field_refuse(fields, 0, "a time in seconds, with a fraction");
    line->request.arrival_ns = field_time(fields, 0, IN_SECONDS, "a time in seconds");
    uint64_t kind = field_count(fields, 1, kinds);
    if (kind > 3)
        field_refuse(fields, 1, kinds);
    line->request.kind = kind == 0 ? TRACE_READ : kind == 1 ? TRACE_WRITE : TRACE_TRIM;
    uint64_t block = field_count(fields, 2, "a block of 4 KiB");
    line->request.offset_bytes = block >> 52 ? UINT64_MAX : block * 4096;
    line->request.length_bytes = field_count(fields, 3, "a length in bytes");
    if (!state->is_chosen)
        fields_expect_end(fields, 4);
    // MiDAS's own simulator passes over kind 2, and does not say what it is.
    return kind == 2 ? LINE_EMPTY : LINE_REQUEST;
}

// The operation is a SCSI opcode in hexadecimal: READ or WRITE in their forms of 6, 10, 12 and 16
// bytes, or SYNCHRONIZE CACHE. The time is the machine's uptime, which was published both in
// microseconds and in whole seconds. No machine has been up for ten billion seconds, so a larger
// number is in microseconds.
static enum line_meaning read_cloudphysics(struct fields *fields, struct layout_state *state,
                                           struct trace_line *line)
{
    struct trace_request *request = &line->request;
    if (!field_is_any(fields, 0, (const char *const[]){"1", "2", NULL}))
        field_refuse(fields, 0, "version 1 or 2");
    uint64_t time = field_count(fields, 1, "a time");
    request->arrival_ns = field_time(fields, 1, time < 10000000000 ? IN_SECONDS : IN_US, "a time");
    if (field_is_any(fields, 2, (const char *const[]){"a", "0a", "2a", "aa", "8a", NULL}))
        request->kind = TRACE_WRITE;
    else if (field_is_any(fields, 2, (const char *const[]){"35", "91", NULL}))
        request->kind = TRACE_FLUSH;
    else if (!field_is_any(fields, 2, (const char *const[]){"8", "08", "28", "a8", "88", NULL}))
        field_refuse(fields, 2, "a SCSI command such as 28 or 2a");
    request->length_bytes = field_count(fields, 3, "a length in bytes");
    // A read has only digits, and would pass for a line of DiskSim or Tencent but for its size.
    if (!state->is_chosen && request->length_bytes % TRACE_SECTOR_BYTES != 0)
        field_refuse(fields, 3, "a multiple of 512 bytes");
    request->offset_bytes = field_sectors(fields, 4, "a sector");
    fields_expect_end(fields, 5);
    return LINE_REQUEST;
}

#define TABLE(name_, columns_, header_)                                                            \
    &(const struct trace_layout)                                                                   \
    {                                                                                              \
#name_, read_##name_, .columns = (columns_), .header = (header_)                           \
    }

const struct trace_layout ssdlab_layout = {
    "ssdlab", read_ssdlab, .columns = "time:ns,-,op,offset:bytes,size:bytes,-",
    .header = "arrival_ns,completion_ns,kind,offset_bytes,length_bytes,stream"};

// clang-format off
const struct trace_layout *const trace_layouts[] = {
    &ssdlab_layout,
    TABLE(msr, "time:100ns,volume,volume,op,offset:bytes,size:bytes,latency:100ns",
          "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime"),
    TABLE(spc, "volume,offset:sectors,size:bytes,op,time:s", "ASU,LBA,Size,Opcode,Timestamp"),
    TABLE(fiu, "time:ns,-,-,offset:sectors,size:sectors,op,volume,volume,-", NULL),
    TABLE(systor17, "time:s,latency:s,op,volume,offset:bytes,size:bytes",
          "Timestamp,Response,IOType,LUN,Offset,Size"),
    TABLE(disksim, "time,volume,offset:sectors,size:sectors,op:w=0:r=1", NULL),
    TABLE(nexus5, "offset:sectors,size:sectors,-,-,-,-,-,-", NULL),
    TABLE(blkreplay, "time:s,offset:sectors,size:sectors,op,-,-", NULL),
    TABLE(alibaba, "volume,op,offset:bytes,size:bytes,time:us",
          "device_id,opcode,offset,length,timestamp"),
    TABLE(tencent, "time:s,offset:sectors,size:sectors,op:w=1:r=0,volume",
          "Timestamp,Offset,Size,IOType,VolumeID"),
    TABLE(midas, "time:s,op:w=1:r=0:t=3,offset:4K,size:bytes", NULL),
    TABLE(cloudphysics, "-,time,op:w=2a:r=28,size:bytes,offset:sectors", "version,time,op,size,lbn"),
    &blkparse_layout,
    &blktrace_layout,
    &ftrace_layout,
    &perf_layout,
    &biosnoop_layout,
    &wiscsee_layout,
    &fio_layout,
    &table_layout,
    NULL,
};
// clang-format on
