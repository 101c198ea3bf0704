// SPDX-License-Identifier: GPL-2.0-or-later
// Turns a trace into the requests of one drive, for `sim` and `replay`. It gives the trace's
// volumes places on the drive, repeats the trace for --loops, and sets the times of arrival.
//
// Call playback_configure, playback_survey, and then playback_next for each request. The survey
// reads the whole trace, so a fault in it stops a run before that has begun.
#pragma once

#include "tools/trace/looped_part.h"
#include "tools/trace/options.h"
#include "tools/trace/packing.h"

// Rows for a command's table of options, which must also have "depth" and "fit".
// clang-format off
#define PLAYBACK_OPTIONS                                                                           \
    {"pace", .choices = "trace|full", .fallback = "trace",                                         \
     .help = "send the trace's requests at their own times, or as fast as they complete"},         \
    {"loops", .value = "N|forever", .fallback = "1", .help = "passes over the trace"},             \
    {"loop-from", .value = "SHARE", .fallback = "0%",                                              \
     .help = "send this first share of the trace's writes only once, and loop what follows"},      \
    {"skip-reads", .help = "leave out the trace's reads, which is faster where only WA matters"},  \
    TRACE_OPTIONS
// clang-format on

// With this a command's row for --fit takes a bare --fit, as well as either value.
#define PLAYBACK_FIT_VALUES .choices = "written|touched", .implied = "written"

#define PLAYBACK_FOREVER UINT64_MAX

struct playback {
    struct trace *trace;
    const struct trace_summary *summary;
    const char *volume; // as the user chose it, or NULL
    uint64_t loops;     // passes to make, or PLAYBACK_FOREVER
    double setup_share; // --loop-from
    bool is_paced;      // requests keep their times; if not, every arrival is 0
    bool lacks_times;   // pacing was asked for, but no time passes in the trace
    bool skips_reads;
    bool fits;       // --fit: only the pages written have a place
    bool fits_reads; // --fit=touched: pages that are only read have a place too

    struct footprint footprint; // of the writes, if it was asked for
    struct footprint touched;   // of the reads and the writes, with --fit=touched
    struct packing packing;     // with --fit
    uint64_t *volume_starts;    // without --fit: each volume's offset on the drive, in bytes
    uint64_t page_bytes;
    uint64_t needed_bytes; // the drive must have this many; it saturates

    struct looped_part looped;    // what the passes after the first send
    uint64_t loop;                // the current pass, from 0
    uint64_t position;            // the requests that this pass has read from the file
    uint64_t loop_start_ns;       // is added to the arrivals of this pass
    uint64_t unplaced_read_bytes; // reads of the first loop that --fit left out

    // A short looped part is kept in memory during the first loop, and not read again. Otherwise
    // this is NULL.
    struct trace_request *kept;
    size_t kept_count, kept_room, next_kept;
};

// Reads the options; a problem is a usage error. Call playback_close() whatever the outcome.
bool playback_configure(struct playback *playback, const struct arguments *arguments,
                        struct problem *problem);
void playback_close(struct playback *playback);

// Reads the trace through, and lays it out on pages of this size. --fit implies the footprint.
bool playback_survey(struct playback *playback, const char *path, const struct arguments *arguments,
                     uint64_t page_bytes, bool keeps_footprint, struct problem *problem);

// Refuses a drive that is too small, with what would work.
bool playback_check_room(const struct playback *playback, uint64_t drive_bytes,
                         struct problem *problem);

// "writes" or "touches": what the trace does to the pages that --fit keeps.
static inline const char *playback_fit_verb(const struct playback *playback)
{
    return playback->fits_reads ? "touches" : "writes";
}

// The drive's page that holds a written page of the trace.
uint64_t playback_page_of(const struct playback *playback, uint64_t key);

// As trace_next(), with offsets on the drive, below needed_bytes.
enum trace_status playback_next(struct playback *playback, struct trace_request *request,
                                struct problem *problem);

// Adds the options and the trace's account to `run`, and the warnings to `result`.
void playback_describe(const struct playback *playback, struct json_object *run,
                       struct json_object *result);
