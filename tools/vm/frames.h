// SPDX-License-Identifier: GPL-2.0-or-later
// The host's side of hw/qemu/port_protocol.h: follows a run by its frames, passes the command's
// output on, and saves the files of --get. The guest may send anything, in any order.
#pragma once

#include "hw/qemu/port_protocol.h"
#include "tools/cli/output_file.h"
#include "tools/cli/progress.h"
#include "tools/log/live.h"
#include "tools/log/pages.h"
#include "tools/vm/request.h"

enum run_phase {
    PHASE_PREPARING, // QEMU starts, and the drive is aged or loaded
    PHASE_BOOTING,
    PHASE_RUNNING,
    PHASE_FETCHING, // the command has ended
    PHASE_STOPPING, // and every file of --get is settled
};

struct frames {
    const struct vm_request *request;
    enum run_phase phase;
    uint64_t boots;
    bool power_was_cut;
    int command_status; // from PHASE_FETCHING on

    struct drive_pages {
        struct page_set latest;
        struct page_set before; // when the command first started; until then, when the drive did
        struct page_set after;  // when it ended
    } drives[PORT_MOST_DRIVES];
    struct page_set marks[2]; // the first drive's last two, the later one second
    uint64_t mark_count;
    unsigned drive_count; // that have become ready
    char kernel[80];      // its release, as the guest gives it
    bool has_before;

    char report[WORKLOAD_MOST_REPORT_BYTES + 1]; // a workload's standard output, and a NUL
    size_t report_bytes;

    size_t files_settled;
    size_t files_missed;
    struct output_file file;
    bool file_is_open;

    struct live_server live;
    uint64_t signs_of_life; // frames, but for those that we asked for

    struct progress progress;
    bool line_is_open;  // the guest's last output has no newline yet, so no progress may be drawn
    bool output_closed; // nobody reads the command's output any more

    uint8_t pending[sizeof(uint32_t) + PORT_PAGES_BYTES]; // a frame, as far as it has come
    size_t pending_bytes;
};

void frames_start(struct frames *frames, const struct vm_request *request);

// Takes the next bytes of the stream. After a failure the run cannot go on.
bool frames_feed(struct frames *frames, const uint8_t *bytes, size_t count,
                 struct problem *problem);

// Clears the progress line, and discards a file that came only in part.
void frames_finish(struct frames *frames);
