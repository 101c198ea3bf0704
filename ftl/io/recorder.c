// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/io/recorder.h"

#include "common/claimed_file.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

struct line {
    uint64_t arrival_ns, completion_ns;  // the second is FTL_PENDING until it is known
    const char *kind;                    // "read", "write" and so on
    uint64_t offset_bytes, length_bytes; // on the whole drive
    uint32_t stream; // the host's stream, or its FDP handle plus one; 0 for none
};

static bool failure_tell(const struct recorder *recorder, struct problem *problem)
{
    return problem_set(problem, "record: cannot write %s: %s; the recording is incomplete",
                       recorder->path, strerror(recorder->error));
}

bool recorder_open(struct recorder *recorder, const char *path, struct problem *problem)
{
    *recorder = (struct recorder){.path = path};
    if (!*path)
        return true;
    recorder->file = claimed_file_open(path, problem);
    if (!recorder->file)
        return problem_prefix(problem, "record: ");
    if (!claimed_file_empty(recorder->file))
        return problem_set(problem, "record: cannot write %s: %s", path, strerror(errno));
    fputs("# ssdlab trace 1\n# arrival_ns completion_ns kind offset_bytes length_bytes stream\n",
          recorder->file);
    return true;
}

uint64_t recorder_add(struct recorder *recorder, const struct ftl_request *request,
                      uint64_t arrival_ns)
{
    static const char *const kinds[] = {
        [FTL_READ] = "read",
        [FTL_WRITE] = "write",
        [FTL_TRIM] = "trim",
        [FTL_FLUSH] = "flush",
        [FTL_HANDLE_UPDATE] = "handle-update",
        [FTL_ZONE_OPEN] = "zone-open",
        [FTL_ZONE_CLOSE] = "zone-close",
        [FTL_ZONE_FINISH] = "zone-finish",
        [FTL_ZONE_RESET] = "zone-reset",
        [FTL_ZONE_OFFLINE] = "zone-offline",
        [FTL_ZONE_DESCRIBE] = "zone-describe",
    };
    const char *kind = kinds[request->kind];
    if (request->kind == FTL_WRITE && (request->is_append || request->force_unit_access))
        kind = request->is_append ? "append" : "write-fua";
    *RING_PUSH(&recorder->lines, line) = (struct line){
        arrival_ns,     FTL_PENDING, kind, request->offset_bytes, request->length_bytes,
        request->stream};
    return recorder->lines.tail;
}

bool recorder_complete(struct recorder *recorder, uint64_t number, uint64_t completion_ns,
                       struct problem *problem)
{
    struct ring_queue *lines = &recorder->lines;
    bool had_failed = recorder->error;
    RING_AT(lines, line, number - 1)->completion_ns = completion_ns;
    for (; ring_count(lines) > 0; lines->head++) {
        const struct line *line = RING_FIRST(lines, line);
        if (line->completion_ns == FTL_PENDING)
            break;
        if (!recorder->error &&
            fprintf(recorder->file,
                    "%" PRIu64 " %" PRIu64 " %s %" PRIu64 " %" PRIu64 " %" PRIu32 "\n",
                    line->arrival_ns, line->completion_ns, line->kind, line->offset_bytes,
                    line->length_bytes, line->stream) < 0)
            recorder->error = errno;
    }
    return had_failed || !recorder->error || failure_tell(recorder, problem);
}

bool recorder_close(struct recorder *recorder, struct problem *problem)
{
    if (recorder->file && fclose(recorder->file) != 0 && !recorder->error)
        recorder->error = errno;
    recorder->file = NULL;
    ring_free(&recorder->lines);
    return !recorder->error || failure_tell(recorder, problem);
}
