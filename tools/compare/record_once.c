// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/compare/record_once.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/check.h"
#include "tools/compare/results_folder.h"
#include "tools/result/explanation.h"
#include "tools/trace/trace.h"

void record_once_assign(struct runs *runs)
{
    for (struct run *run = runs->items; run < runs->items + runs->count; run++) {
        run->recorder = runs->items;
        while (strcmp(run->recorder->application.text, run->application.text) != 0)
            run->recorder++;
        struct words identity = {0};
        words_add(&identity, "record-once");
        words_add(&identity, "%s", run->id.text);
        words_add(&identity, "%s", run->recorder->id.text);
        run->id = fingerprint_words(&identity);
        words_free(&identity);
    }
}

bool record_once_forget_orphans(struct runs *runs, const char *folder, struct problem *problem)
{
    struct run *end = runs->items + runs->count;
    for (struct run *run = runs->items; run < end; run++)
        if (!run->is_done &&
            access(results_folder_path(folder, run->recorder, "trace").text, R_OK) != 0)
            run->recorder->is_done = false;
    for (struct run *run = runs->items; run < end; run++) {
        run->is_done &= run->recorder->is_done;
        if (!run->recorder->is_done && !results_folder_forget(folder, run, problem))
            return false;
    }
    return true;
}

// Finds the --warmup and --run with which `sim` measures the same part of the recording as the VM's
// result covers. That result counts only the bytes written, and `sim` counts the bytes of all
// requests, so the recording must be read to convert them.
static bool find_window(const char *path, struct json_object *result, uint64_t *warmup_bytes,
                        uint64_t *run_bytes, struct problem *problem)
{
    double first = json_get_number(json_get_object(result, "vm"), "bytes_written_before");
    double last = first + json_get_number(result, "host_bytes_written");
    if (!(last > first))
        return problem_set(problem, "the application wrote nothing");
    struct trace *trace = trace_open(path, &(struct trace_options){.format = "ssdlab"}, problem);
    if (!trace)
        return false;
    enum trace_status status = TRACE_REQUEST;
    struct trace_request request;
    uint64_t written = 0;
    *warmup_bytes = *run_bytes = 0;
    while ((double)written < last &&
           (status = trace_next(trace, &request, problem)) == TRACE_REQUEST) {
        written += request.kind == TRACE_WRITE ? request.length_bytes : 0;
        *((double)written <= first ? warmup_bytes : run_bytes) += request.length_bytes;
    }
    trace_close(trace);
    return status == TRACE_REQUEST ||
           (status == TRACE_END &&
            problem_set(problem, "%s is cut short; --fresh would record it again", path));
}

static void prepare_replays_of(struct runs *runs, const struct run *recorder, const char *folder)
{
    struct kept_path path = results_folder_path(folder, recorder, "trace");
    struct json_object *result = recorder->is_done ? results_folder_load(folder, recorder) : NULL;
    struct problem problem;
    uint64_t warmup_bytes = 0, run_bytes = 0;
    bool ok = result ? find_window(path.text, result, &warmup_bytes, &run_bytes, &problem)
                     : problem_set(&problem, "the run in the VM gave no result");
    json_object_put(result);
    for (struct run *run = runs->items; run < runs->items + runs->count; run++) {
        if (!run_is_replay(run) || run->recorder != recorder)
            continue;
        if (!ok && !run->is_done)
            CHECK(asprintf(&run->failure, "nothing to replay: %s", problem.text) >= 0);
        if (!ok)
            continue;
        words_add(&run->replay_options, "--trace=%s", path.text);
        words_add(&run->replay_options, "--warmup=%" PRIu64, warmup_bytes);
        words_add(&run->replay_options, "--run=%" PRIu64, run_bytes);
        run->can_replay = true;
    }
}

void record_once_prepare_replays(struct runs *runs, const char *folder)
{
    for (const struct run *run = runs->items; run < runs->items + runs->count; run++)
        if (run->recorder == run)
            prepare_replays_of(runs, run, folder);
}

static bool has_any(const char *text, const char *const *parts)
{
    for (; *parts; parts++)
        if (strstr(text, *parts))
            return true;
    return false;
}

// Times and rates are those of the drive that was recorded, since the application waited for that
// one. The measured part is known only by its writes, so the reads go too.
static void strip_members(struct json_object *object)
{
    static const char *const unknown[] = {"_ns",      "iops",  "_per_second", "utilization",
                                          "suspends", "_read", "host_reads",  NULL};
    static const char *const whole[] = {"ra", "ra_with_map", "workload", "steady"};
    if (!object)
        return;
    for (size_t i = 0; i < COUNT_OF(whole); i++)
        json_object_object_del(object, whole[i]);
    json_object_object_foreach(object, key, value)
    {
        (void)value;
        if (has_any(key, unknown))
            json_object_object_del(object, key);
    }
}

void record_once_strip(struct json_object *result)
{
    static const char *const codes[] = {"late", "trace_overloads", "unwritten_reads", NULL};
    strip_members(result);
    strip_members(json_get_object(result, "histograms"));
    explanation_drop_times(result);
    struct json_object *series = json_get_array(result, "series");
    for (size_t i = 0; i < json_length(series); i++)
        if (json_object_is_type(json_object_array_get_idx(series, i), json_type_object))
            strip_members(json_object_array_get_idx(series, i));
    struct json_object *warnings = json_get_array(result, "warnings");
    for (size_t i = json_length(warnings); i-- > 0;)
        if (has_any(json_get_text(json_object_array_get_idx(warnings, i), "code"), codes))
            json_object_array_del_idx(warnings, i, 1);
}
