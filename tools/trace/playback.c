// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/trace/playback.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/arithmetic.h"
#include "tools/cli/progress.h"
#include "tools/result/result.h"

enum {
    VOLUME_ALIGNMENT_BYTES = 1 << 20,
    MOST_LOOPS = 1000000000,
    PROGRESS_REQUESTS = 1 << 14,
    MOST_KEPT_REQUESTS = 1 << 19, // 24 MiB of them
};

bool playback_configure(struct playback *playback, const struct arguments *arguments,
                        struct problem *problem)
{
    const char *fit = arguments_text(arguments, "fit");
    *playback = (struct playback){
        .volume = arguments_text(arguments, "volume"),
        .loops = PLAYBACK_FOREVER,
        .is_paced = strcasecmp(arguments_text(arguments, "pace"), "trace") == 0,
        .skips_reads = arguments_has(arguments, "skip-reads"),
        .fits = fit != NULL,
        .fits_reads = fit && strcmp(fit, "touched") == 0,
    };
    if (!arguments_share(arguments, "loop-from", &playback->setup_share, problem))
        return false;
    return strcasecmp(arguments_text(arguments, "loops"), "forever") == 0 ||
           arguments_count(arguments, "loops", 1, MOST_LOOPS, &playback->loops, problem);
}

void playback_close(struct playback *playback)
{
    trace_close(playback->trace);
    footprint_free(&playback->footprint);
    footprint_free(&playback->touched);
    packing_free(&playback->packing);
    free(playback->kept);
    free(playback->volume_starts);
}

static bool read_through(struct playback *playback, bool keeps_footprint, struct problem *problem)
{
    struct progress progress;
    progress_start(&progress);
    struct trace_request request;
    enum trace_status status;
    for (uint64_t count = 1;
         (status = trace_next(playback->trace, &request, problem)) == TRACE_REQUEST; count++) {
        if (keeps_footprint && request.kind == TRACE_WRITE &&
            !footprint_add(&playback->footprint, &request, problem))
            break;
        if (playback->fits_reads && request.kind <= TRACE_WRITE &&
            !footprint_add(&playback->touched, &request, problem))
            break;
        if (count % PROGRESS_REQUESTS == 0)
            progress_show(&progress, 0, "Reading the trace: %.1f million requests",
                          (double)count / 1e6);
    }
    progress_clear(&progress);
    return status == TRACE_END && footprint_seal(&playback->footprint, problem) &&
           footprint_seal(&playback->touched, problem);
}

// Each volume takes as much as its furthest request needs.
static bool line_up_volumes(struct playback *playback, struct problem *problem)
{
    const struct trace_summary *summary = playback->summary;
    playback->volume_starts = calloc(summary->volume_count, sizeof *playback->volume_starts);
    if (!playback->volume_starts)
        return problem_set(problem, "out of memory");
    uint64_t step = divide_up(VOLUME_ALIGNMENT_BYTES, playback->page_bytes) * playback->page_bytes;
    for (size_t i = 0; i < summary->volume_count; i++) {
        playback->volume_starts[i] = divide_up(playback->needed_bytes, step) * step;
        playback->needed_bytes =
            min_u64(playback->volume_starts[i] + summary->volumes[i].end_bytes, 1ULL << 63);
    }
    return true;
}

static bool pack_pages(struct playback *playback, struct problem *problem)
{
    if (!packing_make(&playback->packing,
                      playback->fits_reads ? &playback->touched : &playback->footprint,
                      playback->page_bytes, problem))
        return false;
    if (playback->packing.pages == 0)
        return problem_set(problem, "--fit keeps the pages that are %s, and %s has no %swrites",
                           playback->fits_reads ? "touched" : "written", playback->summary->name,
                           playback->fits_reads ? "reads or " : "");
    playback->needed_bytes = playback->packing.pages * playback->page_bytes;
    return true;
}

static bool refuse_duration(struct problem *problem)
{
    return problem_set(problem, "at the trace's own pace the loops would last longer than the "
                                "limit of 146 years: use --pace=full");
}

static bool settle_pace(struct playback *playback, struct problem *problem)
{
    const struct trace_summary *summary = playback->summary;
    playback->lacks_times = playback->is_paced && playback->looped.duration_ns == 0 &&
                            (trace_request_count(summary) > 1 || playback->loops > 1);
    playback->is_paced &= !playback->lacks_times;
    if (playback->loops == PLAYBACK_FOREVER)
        return playback->needed_bytes > 0 ||
               problem_set(problem, "%s has only flushes, so --loops=forever would never end",
                           summary->name);
    return !playback->is_paced || playback->loops <= 1 ||
           looped_part_period_ns(&playback->looped) <= TRACE_MOST_NS / playback->loops ||
           refuse_duration(problem);
}

static bool check_skipping(const struct playback *playback, struct problem *problem)
{
    const uint64_t *requests = playback->summary->requests;
    return !playback->skips_reads || requests[TRACE_WRITE] > 0 ||
           problem_set(problem, "%s has no writes, so --skip-reads would leave nothing to measure",
                       playback->summary->name);
}

// If there is no memory for it, the trace is just read again.
static void make_room_to_keep(struct playback *playback)
{
    uint64_t count =
        playback->looped.requests - (playback->skips_reads ? playback->looped.reads : 0);
    if (playback->loops > 1 && count > 0 && count <= MOST_KEPT_REQUESTS)
        playback->kept = calloc(count, sizeof *playback->kept);
    playback->kept_room = playback->kept ? count : 0;
}

bool playback_survey(struct playback *playback, const char *path, const struct arguments *arguments,
                     uint64_t page_bytes, bool keeps_footprint, struct problem *problem)
{
    if (playback->setup_share > 0 && playback->loops == 1)
        return problem_set(
            problem,
            "--loop-from says where later loops start, and there is only one: give --loops");
    playback->page_bytes = page_bytes;
    playback->trace = trace_open_with(path, arguments, true, problem);
    if (!playback->trace || !read_through(playback, keeps_footprint || playback->fits, problem))
        return false;
    playback->summary = trace_summary(playback->trace);
    if (playback->fits && playback->summary->has_zones)
        return problem_set(problem,
                           "--fit would move the writes of %s out of their zones: leave it out",
                           playback->summary->name);
    if (!looped_part_find(&playback->looped, playback->trace, playback->setup_share, problem))
        return false;
    make_room_to_keep(playback);
    return check_skipping(playback, problem) &&
           (playback->fits ? pack_pages(playback, problem) : line_up_volumes(playback, problem)) &&
           settle_pace(playback, problem) && trace_rewind(playback->trace, problem);
}

bool playback_check_room(const struct playback *playback, uint64_t drive_bytes,
                         struct problem *problem)
{
    if (playback->needed_bytes <= drive_bytes)
        return true;
    const struct trace_summary *summary = playback->summary;
    bool has_several = summary->volume_count > 1;
    return problem_set(problem, "%s %s %s%s, and the drive has %s: use %s%sa larger drive",
                       summary->name, playback->fits ? playback_fit_verb(playback) : "spans",
                       quantity_describe_size(playback->needed_bytes).text,
                       has_several ? " over all its volumes" : "",
                       quantity_describe_size(drive_bytes).text,
                       playback->fits ? "" : "--fit, which keeps only the pages written, or ",
                       has_several ? "--volume, or " : "");
}

uint64_t playback_page_of(const struct playback *playback, uint64_t key)
{
    if (playback->fits)
        return packing_find(&playback->packing, (struct page_span){key, key}).first;
    return playback->volume_starts[page_key_volume(key)] / playback->page_bytes +
           page_key_page(key);
}

// Cuts the request down to the pages that have a place, which may leave it no length.
static bool place_packed(struct playback *playback, struct trace_request *request)
{
    uint64_t page_bytes = playback->page_bytes;
    struct page_span span = page_span_of(request, page_bytes);
    struct packed_span packed = packing_find(&playback->packing, span);
    uint64_t head = request->offset_bytes - page_key_page(span.first) * page_bytes;
    uint64_t tail = page_span_pages(span) * page_bytes - head - request->length_bytes;
    head *= packed.has_first;
    tail *= packed.has_last;
    uint64_t length_bytes = packed.pages * page_bytes - head - tail;
    bool is_whole = length_bytes == request->length_bytes;
    if (request->kind == TRACE_READ && playback->loop == 0)
        playback->unplaced_read_bytes += request->length_bytes - length_bytes;
    request->offset_bytes = packed.first * page_bytes + head;
    request->length_bytes = length_bytes;
    return is_whole || request->kind != TRACE_WRITE;
}

// False for a request that the survey did not see.
static bool place(struct playback *playback, struct trace_request *request)
{
    const struct trace_summary *summary = playback->summary;
    if (request->volume >= summary->volume_count ||
        request->offset_bytes + request->length_bytes > summary->volumes[request->volume].end_bytes)
        return false;
    if (request->kind == TRACE_FLUSH)
        return true;
    if (playback->fits)
        return place_packed(playback, request);
    request->offset_bytes += playback->volume_starts[request->volume];
    return true;
}

static bool start_loop(struct playback *playback, struct problem *problem)
{
    playback->loop++;
    if (playback->is_paced)
        playback->loop_start_ns += looped_part_period_ns(&playback->looped);
    if (playback->loop_start_ns > TRACE_MOST_NS)
        return refuse_duration(problem);
    playback->position = playback->next_kept = 0;
    return playback->kept || trace_rewind(playback->trace, problem);
}

// The file's next request that is to be sent, at its place on the drive.
static enum trace_status read_placed(struct playback *playback, struct trace_request *request,
                                     struct problem *problem)
{
    enum trace_status status;
    while ((status = trace_next(playback->trace, request, problem)) == TRACE_REQUEST) {
        bool is_setup = playback->position++ < playback->looped.setup_requests;
        if ((is_setup && playback->loop > 0) ||
            (playback->skips_reads && request->kind == TRACE_READ))
            continue;
        bool keeps = playback->kept && !is_setup;
        if (!place(playback, request) || (keeps && playback->kept_count == playback->kept_room)) {
            trace_blame_change(playback->trace, problem);
            return TRACE_FAILED;
        }
        if (request->length_bytes == 0 && request->kind != TRACE_FLUSH)
            continue;
        if (keeps)
            playback->kept[playback->kept_count++] = *request;
        break;
    }
    return status;
}

static enum trace_status next_in_loop(struct playback *playback, struct trace_request *request,
                                      struct problem *problem)
{
    if (!playback->kept || playback->loop == 0)
        return read_placed(playback, request, problem);
    if (playback->next_kept == playback->kept_count)
        return TRACE_END;
    *request = playback->kept[playback->next_kept++];
    return TRACE_REQUEST;
}

enum trace_status playback_next(struct playback *playback, struct trace_request *request,
                                struct problem *problem)
{
    enum trace_status status;
    while ((status = next_in_loop(playback, request, problem)) == TRACE_END &&
           playback->loop + 1 < playback->loops)
        if (!start_loop(playback, problem))
            return TRACE_FAILED;
    if (status == TRACE_REQUEST)
        request->arrival_ns =
            playback->is_paced ? playback->loop_start_ns + request->arrival_ns : 0;
    return status;
}

void playback_describe(const struct playback *playback, struct json_object *run,
                       struct json_object *result)
{
    const struct trace_summary *summary = playback->summary;
    json_add_text(run, "trace", summary->name);
    json_add_text(run, summary->fields ? "fields" : "format",
                  summary->fields ? summary->fields : summary->format);
    if (playback->volume)
        json_add_text(run, "volume", playback->volume);
    json_add_text(run, "pace", playback->is_paced ? "trace" : "full");
    if (playback->loops == PLAYBACK_FOREVER)
        json_add_text(run, "loops", "forever");
    else
        json_add_count(run, "loops", playback->loops);
    if (playback->setup_share > 0)
        json_add_real(run, "loop_from", playback->setup_share);
    json_object_object_add(run, "fit", json_object_new_boolean(playback->fits));
    if (playback->fits)
        json_add_text(run, "fit_pages", playback->fits_reads ? "touched" : "written");
    if (playback->skips_reads)
        json_object_object_add(run, "skip_reads", json_object_new_boolean(true));
    trace_describe(playback->trace, json_add_object(run, "input"), result);

    if (playback->lacks_times)
        result_warn(result, "trace_untimed", "no time passes in the %s: it ran at full speed.",
                    playback->setup_share > 0 ? "looped part of the trace" : "trace");
    if (playback->unplaced_read_bytes)
        result_warn(result, "fit_dropped_reads",
                    "--fit left out %s of the trace's %s of reads, which fall on pages that it "
                    "never writes. --fit=touched keeps those.",
                    quantity_describe_size(playback->unplaced_read_bytes).text,
                    quantity_describe_size(summary->bytes[TRACE_READ]).text);
}
