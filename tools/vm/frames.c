// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/vm/frames.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/signals.h"
#include "tools/cli/terminal.h"

_Static_assert(PORT_BUFFER_BYTES <= PORT_PAGES_BYTES, "the pages make the longest frame");

enum {
    HEADER_BYTES = sizeof(uint32_t)
};

struct frame {
    unsigned kind; // enum port_kind, if the sender is sound
    unsigned drive;
    const uint8_t *payload;
    size_t bytes;
};

void frames_start(struct frames *frames, const struct vm_request *request)
{
    memset(frames, 0, sizeof *frames);
    frames->request = request;
    progress_start(&frames->progress);
}

static void show_preparation(struct frames *frames, const struct frame *frame)
{
    uint64_t bytes[2] = {0};
    if (frame->bytes == sizeof bytes)
        memcpy(bytes, frame->payload, sizeof bytes);
    if (bytes[1] > 0)
        progress_show(&frames->progress, (double)le64toh(bytes[0]) / (double)le64toh(bytes[1]),
                      "preparing the drive");
}

static void show_counters(struct frames *frames, const struct frame *frame)
{
    if (frames->request->interactive || frames->line_is_open || frame->bytes != PORT_PAGE_BYTES ||
        frame->drive > 0 || !progress_is_due(&frames->progress))
        return;
    if (frames->phase == PHASE_BOOTING) {
        progress_show(&frames->progress, 0, "booting");
        return;
    }
    struct snapshot from;
    struct snapshot to;
    struct problem ignored;
    if (frames->phase != PHASE_RUNNING ||
        !vendor_format_decode(PORT_FIRST_PAGE, frames->drives[0].before.bytes, &from, &ignored) ||
        !vendor_format_decode(PORT_FIRST_PAGE, frame->payload, &to, &ignored))
        return;
#define CHANGE(name) (to.stats.counters.name - from.stats.counters.name)
    char wa[32] = "";
    if (CHANGE(host_bytes_written) > 0)
        snprintf(wa, sizeof wa, ", WA %.2f",
                 (double)CHANGE(nand_bytes_programmed) / (double)CHANGE(host_bytes_written));
    progress_show(&frames->progress, 0, "%.1f s: %s written, %s read%s",
                  (double)(to.stats.end_ns - from.stats.end_ns) / 1e9,
                  quantity_describe_size(CHANGE(host_bytes_written)).text,
                  quantity_describe_size(CHANGE(host_bytes_read)).text, wa);
#undef CHANGE
}

static bool keep_report(struct frames *frames, const struct frame *frame, struct problem *problem)
{
    if (frame->bytes > WORKLOAD_MOST_REPORT_BYTES - frames->report_bytes)
        return problem_set(problem, "the workload's report is too long");
    memcpy(frames->report + frames->report_bytes, frame->payload, frame->bytes);
    frames->report_bytes += frame->bytes;
    return true;
}

static bool pass_output(struct frames *frames, const struct frame *frame, struct problem *problem)
{
    if (frame->kind == PORT_STDOUT && frames->request->workload.name)
        return keep_report(frames, frame, problem);
    bool is_stdout = frame->kind == PORT_STDOUT && !frames->request->json_has_stdout;
    int descriptor = is_stdout ? STDOUT_FILENO : STDERR_FILENO;
    if (frame->bytes > 0 && frames->progress.enabled && isatty(descriptor)) {
        progress_clear(&frames->progress);
        frames->line_is_open = frame->payload[frame->bytes - 1] != '\n';
    }
    if (signals_write(descriptor, frame->payload, frame->bytes))
        return true;
    frames->output_closed = errno == EPIPE;
    return problem_set(problem, "cannot write the command's output: %s", strerror(errno));
}

static bool take_boot(struct frames *frames, const struct frame *frame, struct problem *problem)
{
    snprintf(frames->kernel, sizeof frames->kernel, "%.*s", (int)frame->bytes, frame->payload);
    for (char *each = frames->kernel; *each; each++)
        if (*each < ' ' || *each > '~')
            *each = '?';
    if (frames->phase >= PHASE_FETCHING || ++frames->boots > frames->request->reboots + 1)
        return problem_set(problem,
                           "the guest rebooted more often than --reboots=%" PRIu64 " allows",
                           frames->request->reboots);
    frames->phase = PHASE_BOOTING;
    return true;
}

// A drive that --qemu-arg or QEMU's monitor has added may come at any time.
static void take_ready(struct frames *frames, struct drive_pages *drive)
{
    progress_clear(&frames->progress);
    drive->before = drive->after = drive->latest;
    if (++frames->drive_count == frames->request->drives)
        frames->phase = PHASE_BOOTING;
}

static void take_start(struct frames *frames)
{
    progress_clear(&frames->progress);
    frames->phase = PHASE_RUNNING;
    for (unsigned i = 0; !frames->has_before && i < frames->drive_count; i++)
        frames->drives[i].before = frames->drives[i].latest;
    frames->has_before = true;
}

static void take_mark(struct frames *frames, const struct frame *frame)
{
    if (frame->drive > 0)
        return;
    frames->marks[0] = frames->marks[1];
    memcpy(&frames->marks[1], frame->payload, sizeof(struct page_set));
    frames->mark_count++;
}

static void await_files(struct frames *frames)
{
    bool has_all = frames->files_settled == frames->request->gets.count;
    frames->phase = has_all ? PHASE_STOPPING : PHASE_FETCHING;
}

static void take_exit(struct frames *frames, const struct frame *frame)
{
    frames->command_status = frame->payload[0];
    for (unsigned i = 0; i < frames->drive_count; i++)
        frames->drives[i].after = frames->drives[i].latest;
    await_files(frames);
}

static void report_missed(struct frames *frames, const char *path, const struct frame *frame)
{
    char reason[256];
    snprintf(reason, sizeof reason, "%.*s", (int)frame->bytes, frame->payload);
    progress_clear(&frames->progress);
    fprintf(stderr, "ssdlab vm: --get=%s: ", path);
    terminal_print_text(stderr, reason);
    fputc('\n', stderr);
    frames->files_missed++;
}

// Takes a piece of the next file of --get, or its end. An end with a payload says why the guest
// could not send the file. The file's name comes from the request, never from the guest.
static bool take_file(struct frames *frames, const struct frame *frame, struct problem *problem)
{
    const char *path = frames->request->gets.items[frames->files_settled];
    if (frame->kind == PORT_FILE_END && frame->bytes > 0) {
        report_missed(frames, path, frame);
        frames_finish(frames);
    } else {
        if (!frames->file_is_open &&
            !output_file_open(&frames->file, request_file_name(path), problem))
            return false;
        frames->file_is_open = true;
        fwrite(frame->payload, 1, frame->bytes, frames->file.stream);
        if (frame->kind == PORT_FILE_DATA && !ferror(frames->file.stream))
            return true;
        frames->file_is_open = false;
        if (!output_file_commit(&frames->file, problem))
            return false;
    }
    frames->files_settled++;
    await_files(frames);
    return true;
}

static bool is_in_order(const struct frames *frames, const struct frame *frame)
{
    switch (frame->kind) {
    case PORT_READY:
        return frame->drive == frames->drive_count;
    case PORT_START:
        return frames->phase == PHASE_BOOTING;
    case PORT_EXIT:
        return frames->phase == PHASE_RUNNING && frame->bytes == 1;
    case PORT_FILE_DATA:
    case PORT_FILE_END:
        return frames->phase == PHASE_FETCHING;
    case PORT_PAGES:
    case PORT_MARK:
    case PORT_LIVE:
        return frame->bytes == sizeof(struct page_set);
    default:
        return frame->kind <= PORT_COUNTERS;
    }
}

static bool take_frame(struct frames *frames, const struct frame *frame, struct problem *problem)
{
    frames->signs_of_life += frame->kind != PORT_LIVE;
    // The user's own system does not run our init, so ignore any frame that claims to come from it.
    if (frames->request->system == SYSTEM_OWN && frame->kind < PORT_GUEST_KINDS)
        return true;
    if (!is_in_order(frames, frame))
        return problem_set(problem, "the guest sent a message out of order (kind %u)", frame->kind);
    switch (frame->kind) {
    case PORT_BOOT:
        return take_boot(frames, frame, problem);
    case PORT_FAILURE:
        return problem_set(problem, "the guest failed: %.*s", (int)frame->bytes, frame->payload);
    case PORT_STDOUT:
    case PORT_STDERR:
        return pass_output(frames, frame, problem);
    case PORT_FILE_DATA:
    case PORT_FILE_END:
        return take_file(frames, frame, problem);
    case PORT_START:
        take_start(frames);
        return true;
    case PORT_EXIT:
        take_exit(frames, frame);
        return true;
    case PORT_POWER_CUT:
        frames->power_was_cut = true;
        return true;
    case PORT_PREPARING:
        show_preparation(frames, frame);
        return true;
    case PORT_READY:
        take_ready(frames, &frames->drives[frame->drive]);
        return true;
    case PORT_PAGES:
        memcpy(&frames->drives[frame->drive].latest, frame->payload, sizeof(struct page_set));
        return true;
    case PORT_MARK:
        take_mark(frames, frame);
        return true;
    case PORT_LIVE:
        live_server_answer(&frames->live, frame->drive, frame->payload);
        return true;
    case PORT_COUNTERS:
        show_counters(frames, frame);
        return true;
    default:
        return true;
    }
}

// Decodes the header of the frame that is being received. While the header itself is incomplete,
// this gives a frame with no payload.
static struct frame pending_frame(const struct frames *frames)
{
    uint32_t header = 0;
    if (frames->pending_bytes >= HEADER_BYTES)
        memcpy(&header, frames->pending, HEADER_BYTES);
    header = le32toh(header);
    return (struct frame){port_header_kind(header), port_header_drive(header),
                          frames->pending + HEADER_BYTES, port_header_bytes(header)};
}

bool frames_feed(struct frames *frames, const uint8_t *bytes, size_t count, struct problem *problem)
{
    while (count > 0) {
        size_t taken = HEADER_BYTES + pending_frame(frames).bytes - frames->pending_bytes;
        taken = taken < count ? taken : count;
        memcpy(frames->pending + frames->pending_bytes, bytes, taken);
        frames->pending_bytes += taken;
        bytes += taken;
        count -= taken;

        struct frame frame = pending_frame(frames);
        if (frame.bytes > PORT_PAGES_BYTES)
            return problem_set(problem, "QEMU sent a frame of %zu bytes", frame.bytes);
        if (frames->pending_bytes < HEADER_BYTES + frame.bytes)
            continue;
        frames->pending_bytes = 0;
        if (!take_frame(frames, &frame, problem))
            return false;
    }
    return true;
}

void frames_finish(struct frames *frames)
{
    progress_clear(&frames->progress);
    if (frames->file_is_open)
        output_file_discard(&frames->file);
    frames->file_is_open = false;
}
