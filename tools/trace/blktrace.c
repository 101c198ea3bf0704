// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/blktrace.h"

#include <byteswap.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/blktrace_api.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/arithmetic.h"

enum {
    MOST_CPUS = 4096,
    MINOR_BITS = 20,
    // The clocks of two CPUs may differ a little. A larger step back means that the file holds one
    // CPU's events after another's, and has not been merged.
    MOST_DISORDER_NS = 10000000,
};

#define MERGE_ADVICE "Merge the CPUs' events first, with 'blkparse -i DEVICE -O -d merged.bin'"

static bool is_magic(uint32_t word)
{
    return (word & ~0xffU) == BLK_IO_TRACE_MAGIC;
}

bool blktrace_has_magic(const unsigned char *first)
{
    uint32_t word;
    memcpy(&word, first, sizeof word);
    // The magic number spells "eat" in one byte order. Its last byte is a small version number, and
    // checking that keeps a text that starts with "eat" from matching.
    return (is_magic(word) && (word & 0xff) < '\t') ||
           (is_magic(bswap_32(word)) && (bswap_32(word) & 0xff) < '\t');
}

bool blktrace_check_alone(const char *path, struct problem *problem)
{
    const char *mark = strstr(basename(path), ".blktrace.");
    const char *number = mark ? mark + strlen(".blktrace.") : "";
    size_t digits = strspn(number, "0123456789");
    for (int cpu = 0; digits > 0 && cpu < MOST_CPUS; cpu++) {
        char other[PATH_MAX];
        struct stat status;
        snprintf(other, sizeof other, "%.*s%d%s", (int)(number - path), path, cpu, number + digits);
        if (strcmp(other, path) != 0 && stat(other, &status) == 0 && status.st_size > 0)
            return problem_set(problem,
                               "%s has the events of one CPU, and %s has more. " MERGE_ADVICE, path,
                               basename(other));
    }
    return true;
}

// Returns how many bytes it got, which is fewer only at the end; -1 with a problem.
static ssize_t read_whole(struct blktrace *trace, void *buffer, size_t size,
                          struct problem *problem)
{
    size_t done = 0;
    for (ssize_t count = 1; done < size && count > 0; done += (size_t)count) {
        count = trace->source(trace->context, (char *)buffer + done, size - done, problem);
        if (count < 0)
            return -1;
    }
    return (ssize_t)done;
}

static void swap_bytes(struct blk_io_trace *event)
{
    event->magic = bswap_32(event->magic);
    event->time = bswap_64(event->time);
    event->sector = bswap_64(event->sector);
    event->bytes = bswap_32(event->bytes);
    event->action = bswap_32(event->action);
    event->device = bswap_32(event->device);
    event->pdu_len = bswap_16(event->pdu_len);
}

static bool has_category(const struct blk_io_trace *event, uint32_t category)
{
    return event->action >> BLK_TC_SHIFT & category;
}

// blkparse's letter for the actions that matter, or 0.
static char action_letter(const struct blk_io_trace *event)
{
    if (has_category(event, BLK_TC_NOTIFY | BLK_TC_PC))
        return 0;
    switch (event->action & 0xff) {
    case __BLK_TA_QUEUE:
        return 'Q';
    case __BLK_TA_ISSUE:
        return 'D';
    case __BLK_TA_REQUEUE:
        return 'R';
    case __BLK_TA_COMPLETE:
        return 'C';
    default:
        return 0;
    }
}

static void print_event(struct blktrace *trace, const struct blk_io_trace *event, char action)
{
    const char *operation = has_category(event, BLK_TC_DISCARD) ? "D"
                            : has_category(event, BLK_TC_WRITE) ? "W"
                            : event->bytes                      ? "R"
                                                                : "N";
    int length =
        snprintf(trace->line, sizeof trace->line, "%u,%u 0 0 %llu.%09llu 0 %c %s%s%s %llu + %u\n",
                 event->device >> MINOR_BITS, event->device & ((1U << MINOR_BITS) - 1),
                 event->time / 1000000000, event->time % 1000000000, action,
                 has_category(event, BLK_TC_FLUSH) ? "F" : "", operation,
                 has_category(event, BLK_TC_FUA) ? "F" : "", event->sector, event->bytes / 512);
    trace->line_bytes = (size_t)length;
}

static bool refuse_event(const struct blktrace *trace, const char *cause, struct problem *problem)
{
    return problem_set(problem, "%s: event %" PRIu64 ": %s", trace->name, trace->events, cause);
}

static bool skip_payload(struct blktrace *trace, size_t bytes, struct problem *problem)
{
    char payload[512];
    for (size_t part; bytes > 0; bytes -= part) {
        part = min_u64(bytes, sizeof payload);
        ssize_t count = read_whole(trace, payload, part, problem);
        if (count != (ssize_t)part)
            return count >= 0 && refuse_event(trace, "the file is cut short", problem);
    }
    return true;
}

// Reads one event and makes its line. At the end of the file it succeeds and leaves the line empty.
static bool take_event(struct blktrace *trace, struct problem *problem)
{
    struct blk_io_trace event;
    ssize_t count = read_whole(trace, &event, sizeof event, problem);
    trace->line_bytes = trace->line_used = 0;
    if (count <= 0)
        return count == 0;
    trace->events++;
    if (count < (ssize_t)sizeof event)
        return refuse_event(trace, "the file is cut short", problem);
    if (!is_magic(event.magic))
        swap_bytes(&event);
    if (event.magic != (BLK_IO_TRACE_MAGIC | 7))
        return refuse_event(trace,
                            is_magic(event.magic)
                                ? "it is not of version 7: pass the file through blkparse"
                                : "the file is damaged here",
                            problem);
    char action = action_letter(&event);
    if (!action) {
        trace->line_bytes = (size_t)snprintf(trace->line, sizeof trace->line, "0,0 0 0 0 0 m\n");
    } else if (event.time < trace->latest_ns - min_u64(trace->latest_ns, MOST_DISORDER_NS)) {
        return refuse_event(trace, "its time is before that of earlier ones. " MERGE_ADVICE,
                            problem);
    } else {
        trace->latest_ns = max_u64(trace->latest_ns, event.time);
        print_event(trace, &event, action);
    }
    return skip_payload(trace, event.pdu_len, problem);
}

ssize_t blktrace_read(void *context, void *buffer, size_t size, struct problem *problem)
{
    struct blktrace *trace = context;
    size_t done = 0;
    while (done < size) {
        if (trace->line_used == trace->line_bytes && !take_event(trace, problem))
            return -1;
        size_t part = min_u64(size - done, trace->line_bytes - trace->line_used);
        if (part == 0)
            break;
        memcpy((char *)buffer + done, trace->line + trace->line_used, part);
        trace->line_used += part;
        done += part;
    }
    return (ssize_t)done;
}
