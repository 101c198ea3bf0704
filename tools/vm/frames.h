// SPDX-License-Identifier: GPL-2.0-or-later
// The host's side of hw/qemu/port_protocol.h. QEMU and the guest's init send messages, called
// frames, down one pipe. This part follows the run by them, passes the command's output on, keeps
// the drives' log pages, and saves the files of --get. The guest is not trusted: it may send
// anything, in any order.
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
    PHASE_FETCHING, // the command has ended, and the files of --get are coming
    PHASE_STOPPING, // each of those files has been saved, or reported as missing
};

struct frames {
    const struct vm_request *request;
    enum run_phase phase;
    uint64_t boots; // of the guest, so far
    bool power_was_cut;
    int command_status; // from PHASE_FETCHING on

    struct drive_pages {
        struct page_set latest; // the log pages that QEMU sent last
        // At the command's first start; until then, when the drive was ready.
        struct page_set before;
        struct page_set after; // at the command's end
    } drives[PORT_MOST_DRIVES];
    // The first drive's pages at the guest's last two reads of its counters.
    struct page_set marks[2];
    uint64_t mark_count;
    unsigned drive_count; // that have become ready
    char kernel[80];      // its release, as the guest gives it
    bool has_before;      // the command has started once, so a reboot leaves `before` alone

    char report[WORKLOAD_MOST_REPORT_BYTES + 1]; // a workload's standard output, and a NUL
    size_t report_bytes;

    size_t files_settled;    // files of --get that are saved or missed; also the index of the next
    size_t files_missed;     // of those, the ones that the guest could not send
    struct output_file file; // the one that is arriving, if `file_is_open`
    bool file_is_open;

    struct live_server live; // for `ssdlab top`
    uint64_t signs_of_life;  // frames received, not counting the answers for `ssdlab top`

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
