// SPDX-License-Identifier: GPL-2.0-or-later
// Connects the observers of insight.h to a drive, and passes on to them what happens in it.
#include "common/claimed_file.h"
#include "ftl/drive.h"
#include "ftl/insight/timeline_file.h"

#include <errno.h>

static void activity_observe(void *context, struct activity activity)
{
    struct insight *insight = context;
    if (insight->explains)
        delay_meter_observe(&insight->delays, activity);
    if (insight->timeline_file)
        timeline_observe(&insight->timeline, activity);
}

bool insight_open(struct ftl *ftl, struct problem *problem)
{
    const struct settings *settings = &ftl->settings;
    struct arena *arena = &ftl->arena;
    if (!settings->explain && !*settings->timeline)
        return true;
    struct insight *insight = ftl->insight = check_memory(calloc(1, sizeof *insight));
    if (settings->explain) {
        insight->explains = true;
        owners_init(&insight->owners, arena, ftl->nand.geometry.unit_bytes,
                    layout_address_units(&ftl->layout));
        delay_meter_init(&insight->delays, arena, ftl->nand.geometry.dies);
        ftl->writer.owners = &insight->owners;
    }
    if (*settings->timeline) {
        insight->timeline_file = claimed_file_open(settings->timeline, problem);
        if (!insight->timeline_file)
            return problem_prefix(problem, "timeline: ");
        timeline_init(&insight->timeline, arena, &ftl->superblocks, &ftl->schedule);
        ftl->gc.timeline = &insight->timeline;
    }
    if (arena->failed)
        return problem_set(problem, "out of memory for the tables of explain and timeline");
    ftl->schedule.dies.observe = activity_observe;
    ftl->schedule.dies.observer_context = insight;
    insight_reset(ftl);
    return true;
}

// Tells the user if the file will not cover the window that was asked for.
static void window_check(const struct ftl *ftl)
{
    const struct timeline *timeline = &ftl->insight->timeline;
    struct problem message;
    if (ring_count(&timeline->events) == 0)
        problem_set(&message, "timeline: it is empty, since nothing happened in its window; see "
                              "timeline-start and timeline-length");
    else if (timeline->is_full && ftl->settings.timeline_length_ns > 0)
        problem_set(&message, "timeline: it ends after %s, at the limit of timeline-events",
                    quantity_format_time((double)(timeline->end_ns - timeline->start_ns)).text);
    else
        return;
    if (ftl->hooks.notify)
        ftl->hooks.notify(ftl->hooks.context, message.text);
}

bool insight_write_timeline(struct ftl *ftl, struct problem *problem)
{
    FILE *file = ftl->insight->timeline_file;
    if (!file)
        return true;
    window_check(ftl);
    bool is_emptied = claimed_file_empty(file);
    if (is_emptied)
        timeline_print(file, &ftl->insight->timeline, ftl->clock_origin_ns);
    return (is_emptied && fflush(file) == 0 && !ferror(file)) ||
           problem_set(problem, "timeline: cannot write %s: %s", ftl->settings.timeline,
                       strerror(errno));
}

void insight_free(struct insight *insight)
{
    if (insight->timeline_file)
        fclose(insight->timeline_file);
    timeline_free(&insight->timeline);
    delay_meter_free(&insight->delays);
    free(insight);
}

void insight_reset(struct ftl *ftl)
{
    struct insight *insight = ftl->insight;
    if (insight->timeline_file)
        timeline_restart(&insight->timeline);
    if (!insight->explains)
        return;
    owners_reset(&insight->owners);
    memset(insight->delays.buckets, 0, sizeof insight->delays.buckets);
    superblock_history_reset(&insight->history, &ftl->superblocks);
}

void insight_note_write(struct ftl *ftl, const struct ftl_request *request, uint64_t position,
                        uint32_t bytes, unsigned stream)
{
    struct insight *insight = ftl->insight;
    const struct file_source *files = &insight->owners.file_source;
    if (!insight->explains)
        return;
    uint64_t offset_bytes = request->offset_bytes + position;
    logical_unit unit = (logical_unit)(offset_bytes / ftl->settings.unit_bytes);
    if (layout_is_slc(&ftl->layout, stream))
        stream = superblocks_destination(&ftl->superblocks, unit);
    owners_note_write(&insight->owners, unit, bytes, stream,
                      files->label ? files->label(files->context, offset_bytes, position, bytes)
                                   : FILE_LABEL_STATIC);
    superblock_history_note_write(&insight->history, bytes);
}

void insight_begin_command(struct ftl *ftl, const struct task *command,
                           const struct ftl_request *request)
{
    struct insight *insight = ftl->insight;
    if (insight->explains && request->kind == FTL_READ)
        delay_meter_begin(&insight->delays, command, ftl->meter.begun + 1);
    if (insight->timeline_file)
        timeline_begin_command(&insight->timeline, command, request, ftl->latest_arrival_ns);
}

void insight_send_data(struct ftl *ftl, const struct task *command)
{
    if (ftl->insight->explains)
        delay_meter_send(&ftl->insight->delays, command, ftl->schedule.now_ns);
}

void insight_end_command(struct ftl *ftl, const struct task *command)
{
    struct insight *insight = ftl->insight;
    // These are the reads that the meter has in its histogram.
    if (insight->explains && command->command.kind == FTL_READ &&
        command->command.status == FTL_OK && command->command.number > ftl->meter.begun_at_start)
        delay_meter_count(&insight->delays, command, ftl->schedule.now_ns);
    if (insight->timeline_file)
        timeline_end_command(&insight->timeline, command);
}

void ftl_learn_namespaces(struct ftl *ftl, struct namespace_source source)
{
    if (ftl->insight)
        ftl->insight->owners.namespace_source = source;
}

void ftl_learn_files(struct ftl *ftl, struct file_source source)
{
    if (ftl->insight)
        ftl->insight->owners.file_source = source;
}

void ftl_explain(const struct ftl *ftl, struct explanation *explanation)
{
    const struct insight *insight = ftl->insight;
    memset(explanation, 0, sizeof *explanation);
    if (!insight || !insight->explains)
        return;
    explanation->is_on = true;
    owners_report(&insight->owners, explanation);
    memcpy(explanation->read_delays, insight->delays.buckets, sizeof explanation->read_delays);
    superblock_history_report(&insight->history, explanation);
}
