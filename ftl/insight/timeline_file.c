// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/insight/timeline_file.h"

#include <inttypes.h>

// The format is made for tracing programs, so each group of tracks poses as a process, and each die
// or channel as a thread.
enum group {
    GROUP_HOST = 1,
    GROUP_GC,
    GROUP_DIES,
    GROUP_CHANNELS
};

struct printer {
    FILE *file;                      // that is written
    const struct timeline *timeline; // whose events are printed
    uint64_t origin_ns;              // is taken from every time that is printed
};

// The format counts in microseconds. They are printed as two integers, since %f would give a
// decimal comma in some locales.
static void time_print(const struct printer *printer, const char *key, uint64_t ns)
{
    fprintf(printer->file, ",\"%s\":%" PRIu64 ".%03" PRIu64, key, ns / 1000, ns % 1000);
}

static void tracks_name(const struct printer *printer)
{
    static const char *const groups[] = {[GROUP_HOST] = "Host commands",
                                         [GROUP_GC] = "GC victims",
                                         [GROUP_DIES] = "Dies",
                                         [GROUP_CHANNELS] = "Channels"};
    const struct dies *dies = &printer->timeline->schedule->dies;
    for (unsigned group = GROUP_HOST; group <= GROUP_CHANNELS; group++)
        fprintf(
            printer->file,
            "%s\n{\"ph\":\"M\",\"pid\":%u,\"name\":\"process_name\",\"args\":{\"name\":\"%s\"}}",
            group == GROUP_HOST ? "" : ",", group, groups[group]);
    for (uint32_t i = 0; i < dies->count + dies->channel_count; i++) {
        bool is_die = i < dies->count;
        fprintf(printer->file,
                ",\n{\"ph\":\"M\",\"pid\":%u,\"tid\":%u,\"name\":\"thread_name\","
                "\"args\":{\"name\":\"%s %u\"}}",
                is_die ? GROUP_DIES : GROUP_CHANNELS, GROUP_CHANNELS + 1 + i,
                is_die ? "die" : "channel", is_die ? i : i - dies->count);
    }
}

static const char *work_name(const struct timeline_event *event)
{
    static const char *const reads[] = {[WORK_HOST_READ] = "host read",
                                        [WORK_HOST_WRITE] = "read-modify-write read",
                                        [WORK_GC] = "GC read",
                                        [WORK_MAP] = "map read"};
    static const char *const programs[] = {
        [WORK_HOST_WRITE] = "host program", [WORK_GC] = "GC program", [WORK_MAP] = "map program"};
    if (event->nand.activity == ACTIVITY_SUSPEND)
        return "suspend";
    if (event->nand.kind == OPERATION_ERASE)
        return "erase";
    return (event->nand.kind == OPERATION_READ ? reads : programs)[event->nand.work];
}

// A thread's number must differ from those of all other threads and all processes, so the dies'
// start past the last group's, and the channels' follow.
static void work_print(const struct printer *printer, const struct timeline_event *event)
{
    const struct dies *dies = &printer->timeline->schedule->dies;
    bool is_transfer = event->nand.activity == ACTIVITY_TRANSFER;
    uint32_t die = event->nand.die;
    fprintf(printer->file, ",\n{\"ph\":\"X\",\"pid\":%u,\"tid\":%u,\"name\":\"%s\"",
            is_transfer ? GROUP_CHANNELS : GROUP_DIES,
            GROUP_CHANNELS + 1 + (is_transfer ? dies->count + die % dies->channel_count : die),
            work_name(event));
    time_print(printer, "ts", event->start_ns - printer->origin_ns);
    time_print(printer, "dur", event->end_ns - event->start_ns);
    if (is_transfer)
        fprintf(printer->file, ",\"args\":{\"die\":%u}}", die);
    else
        fprintf(printer->file, ",\"args\":{\"block\":%u,\"page\":%u,\"planes\":%u}}",
                event->nand.block, event->nand.page, event->nand.planes);
}

// Commands overlap, and so do victims, so each is given as a pair of events, a begin and an end,
// that share an id. This prints one of the pair, and leaves its JSON object for the caller to
// close.
static void edge_print(const struct printer *printer, const struct timeline_event *event,
                       uint64_t id, bool is_end)
{
    static const char *const commands[] = {
        [FTL_READ] = "read",
        [FTL_WRITE] = "write",
        [FTL_TRIM] = "trim",
        [FTL_FLUSH] = "flush",
        [FTL_SHUTDOWN] = "shutdown",
        [FTL_HANDLE_UPDATE] = "handle update",
        [FTL_ZONE_OPEN] = "zone open",
        [FTL_ZONE_CLOSE] = "zone close",
        [FTL_ZONE_FINISH] = "zone finish",
        [FTL_ZONE_RESET] = "zone reset",
        [FTL_ZONE_OFFLINE] = "zone offline",
        [FTL_ZONE_DESCRIBE] = "zone describe",
        [FTL_SPOIL] = "write uncorrectable",
        [FTL_PURGE] = "purge",
    };
    bool is_victim = event->type == EVENT_OF_VICTIM;
    enum group group = is_victim ? GROUP_GC : GROUP_HOST;
    fprintf(
        printer->file,
        ",\n{\"ph\":\"%c\",\"pid\":%u,\"tid\":%u,\"cat\":\"%s\",\"id\":%" PRIu64 ",\"name\":\"%s\"",
        is_end ? 'e' : 'b', group, group, is_victim ? "victim" : "command", id,
        is_victim ? program_cause_names[event->victim.cause].words : commands[event->command.kind]);
    time_print(printer, "ts", (is_end ? event->end_ns : event->start_ns) - printer->origin_ns);
}

// A victim whose erases never ended, as when the power was cut, gets no end.
static void span_print(const struct printer *printer, const struct timeline_event *event,
                       uint64_t id)
{
    const struct layout *layout = printer->timeline->superblocks->layout;
    edge_print(printer, event, id, false);
    if (event->type == EVENT_OF_VICTIM)
        fprintf(printer->file,
                ",\"args\":{\"superblock\":%u,\"stream\":\"%s\",\"valid_units\":%u,\"units\":%u}}",
                event->victim.superblock, layout->streams[event->victim.stream].name,
                event->victim.valid_units, event->victim.units);
    else
        fprintf(printer->file,
                ",\"args\":{\"offset_bytes\":%" PRIu64 ",\"length_bytes\":%" PRIu64 "}}",
                event->command.offset_bytes, event->command.length_bytes);
    if (event->end_ns == NEVER)
        return;
    edge_print(printer, event, id, true);
    fputc('}', printer->file);
}

void timeline_print(FILE *file, const struct timeline *timeline, uint64_t origin_ns)
{
    const struct ring_queue *events = &timeline->events;
    struct printer printer = {file, timeline, origin_ns};
    uint64_t end_ns = min_u64(timeline->end_ns, timeline->schedule->now_ns);
    fprintf(file,
            "{\"displayTimeUnit\":\"ns\",\"otherData\":{\"format\":1,\"start_ns\":%" PRIu64
            ",\"end_ns\":%" PRIu64 ",\"events\":%" PRIu64 ",\"is_full\":%s},\"traceEvents\":[",
            timeline->start_ns - origin_ns, max_u64(end_ns, timeline->start_ns) - origin_ns,
            ring_count(events), timeline->is_full ? "true" : "false");
    tracks_name(&printer);
    for (uint64_t position = events->head; position < events->tail; position++) {
        const struct timeline_event *event = RING_AT(events, timeline_event, position);
        if (event->type == EVENT_OF_NAND)
            work_print(&printer, event);
        else
            span_print(&printer, event, position - events->head + 1);
    }
    fputs("\n]}\n", file);
}
