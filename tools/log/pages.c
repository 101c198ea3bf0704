// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/log/pages.h"

#include <inttypes.h>
#include <string.h>

#include "common/check.h"

static bool parse_setting(char *line, struct settings *settings, bool seen[SETTINGS_MOST],
                          struct problem *problem)
{
    const char *name = strsep(&line, " ");
    if (!line)
        return problem_set(problem, "'%.60s' has no value", name);
    const struct setting *setting = setting_find(name, problem);
    if (!setting)
        return problem_set(problem,
                           "the setting '%.60s' is unknown: use the ssdlab that came with "
                           "the drive",
                           name);
    seen[setting - settings_table] = true;
    return setting_parse(setting, line, settings, problem);
}

static bool parse_settings(char *text, struct settings *settings, struct problem *problem)
{
    if (!memchr(text, '\0', VENDOR_LOG_MAX_BYTES))
        return problem_set(problem, "its text has no end");
    bool seen[SETTINGS_MOST] = {0};
    while (text && *text)
        if (!parse_setting(strsep(&text, "\n"), settings, seen, problem))
            return false;
    for (size_t i = 0; i < settings_count; i++) {
        const struct setting *setting = &settings_table[i];
        if (seen[i])
            continue;
        if (!setting->before)
            return problem_set(problem,
                               "the setting '%s' is missing: use the ssdlab that came "
                               "with the drive",
                               setting->name);
        CHECK(setting_parse(setting, setting->before, settings, problem));
    }
    // The page gives a scaled drive's settings as they were at full size.
    if (settings->scale < 1 && settings->unit_bytes == SETTING_AUTO)
        return problem_set(problem, "map-unit has no value");
    scale_apply(settings);
    return true;
}

static bool check_streams(const struct drive_stats *stats, struct problem *problem)
{
    if (stats->stream_count > STREAMS_MOST)
        return problem_set(problem, "it has room for %d streams, not %" PRIu64, STREAMS_MOST,
                           stats->stream_count);
    for (size_t i = 0; i < stats->stream_count; i++)
        if (!memchr(stats->streams[i].name, '\0', sizeof stats->streams[i].name))
            return problem_set(problem, "the name of stream %zu has no end", i);
    return true;
}

static bool check_policy_counters(const struct drive_stats *stats, struct problem *problem)
{
    bool fits = stats->policy_counter_count <= POLICY_COUNTERS_MOST;
    for (size_t i = 0; fits && i < stats->policy_counter_count; i++)
        fits = memchr(stats->policy_counters[i].name, '\0', POLICY_COUNTER_NAME_BYTES);
    return fits || problem_set(problem, "its list of counters is out of range");
}

static bool check_gauges(const struct drive_gauges *gauges, struct problem *problem)
{
    if (gauges->user_bytes > gauges->raw_bytes || gauges->free_blocks > gauges->blocks ||
        gauges->factory_bad_blocks > gauges->blocks ||
        gauges->erase_count_least > gauges->erase_count_most)
        return problem_set(problem, "its figures contradict each other");
    return true;
}

static bool check_series(const struct drive_stats *stats, struct problem *problem)
{
    if (stats->series_count > SERIES_MOST)
        return problem_set(problem, "it has room for %d samples, not %" PRIu64, SERIES_MOST,
                           stats->series_count);
    for (size_t i = 1; i < stats->series_count; i++) {
        const struct series_sample *from = &stats->series[i - 1];
        const struct series_sample *to = &stats->series[i];
        if (to->time_ns < from->time_ns || to->commands < from->commands ||
            to->host_bytes_written < from->host_bytes_written ||
            to->host_bytes_read < from->host_bytes_read ||
            to->nand_bytes_programmed < from->nand_bytes_programmed)
            return problem_set(problem, "sample %zu goes backwards", i);
    }
    return true;
}

static bool check_survey(const struct drive_survey *survey, struct problem *problem)
{
    bool fits = survey->die_group_count <= SURVEY_DIE_GROUPS_MOST &&
                survey->cell_count <= SURVEY_CELLS_MOST &&
                survey->wear_group_count <= SURVEY_WEAR_GROUPS_MOST;
    for (size_t i = 0; fits && i < survey->cell_count; i++)
        fits = survey->cells[i].use < BLOCK_USES && survey->cells[i].stream < STREAMS_MOST &&
               survey->cells[i].valid_percent <= 100;
    return fits || problem_set(problem, "its figures are out of range");
}

static bool check_explanation(const struct explanation *explanation, struct problem *problem)
{
    bool fits = explanation->file_kind_count <= OWNER_FILE_KINDS_MOST &&
                explanation->history_count <= HISTORY_SAMPLES_MOST;
    for (size_t i = 0; fits && i < explanation->file_kind_count; i++)
        fits = memchr(explanation->file_kinds[i].name, '\0', OWNER_NAME_BYTES);
    for (size_t i = 0; fits && i < explanation->history_count; i++)
        fits = explanation->history[i].listed <= HISTORY_SUPERBLOCKS_MOST;
    return fits || problem_set(problem, "its figures are out of range");
}

static bool check_page(uint8_t id, const struct snapshot *snapshot, struct problem *problem)
{
    const struct drive_stats *stats = &snapshot->stats;
    switch (id) {
    case VENDOR_PAGE_COUNTERS:
        return stats->start_ns <= stats->end_ns || problem_set(problem, "it ends before it starts");
    case VENDOR_PAGE_STREAMS:
        return check_streams(stats, problem);
    case VENDOR_PAGE_BLOCKS:
        return check_gauges(&stats->gauges, problem);
    case VENDOR_PAGE_PREDICTOR:
        return check_policy_counters(stats, problem);
    case VENDOR_PAGE_SERIES:
        return check_series(stats, problem);
    case VENDOR_PAGE_DIES:
    case VENDOR_PAGE_SUPERBLOCKS:
    case VENDOR_PAGE_WEAR:
        return check_survey(&snapshot->survey, problem);
    case VENDOR_PAGE_EXPLANATION:
        return check_explanation(&snapshot->explanation, problem);
    default:
        return true;
    }
}

static bool decode_page(uint8_t id, uint8_t *page, struct snapshot *snapshot,
                        struct problem *problem)
{
    if (id == VENDOR_PAGE_SETTINGS_TEXT)
        return parse_settings((char *)page, &snapshot->settings, problem);
    return vendor_format_decode(id, page, snapshot, problem) && check_page(id, snapshot, problem);
}

static bool read_page(uint8_t id, struct snapshot *snapshot, page_reader *reader, void *context,
                      struct problem *problem)
{
    uint8_t page[VENDOR_EXPLANATION_MAX_BYTES];
    memset(page, 0, vendor_page_room(id));
    bool ok = reader(context, id, page, vendor_page_room(id), problem);
    // A drive of the first release lacks these pages, and its survey stays empty.
    if (!ok && id >= VENDOR_PAGE_DIES && id <= VENDOR_PAGE_WEAR)
        return true;
    return (ok && decode_page(id, page, snapshot, problem)) ||
           problem_prefix(problem, "log page %02Xh: ", id);
}

bool pages_read_snapshot(struct snapshot *snapshot, page_reader *reader, void *context,
                         struct problem *problem)
{
    memset(snapshot, 0, sizeof *snapshot);
    for (unsigned id = VENDOR_PAGE_COUNTERS; id < VENDOR_PAGE_EXPLANATION; id++)
        if (!read_page((uint8_t)id, snapshot, reader, context, problem))
            return false;
    return read_page(VENDOR_PAGE_SETTINGS_TEXT, snapshot, reader, context, problem);
}

bool pages_read_explanation(struct snapshot *snapshot, page_reader *reader, void *context,
                            struct problem *problem)
{
    if (!read_page(VENDOR_PAGE_EXPLANATION, snapshot, reader, context, problem))
        return false;
    // The guest's page of settings does not tell.
    snapshot->settings.explain = snapshot->explanation.is_on;
    return true;
}

_Static_assert((int)PORT_PAGE_BYTES == (int)VENDOR_LOG_MAX_BYTES &&
                   (int)PORT_LONG_PAGE == (int)VENDOR_PAGE_EXPLANATION &&
                   (int)PORT_LONG_PAGE_BYTES == (int)VENDOR_EXPLANATION_MAX_BYTES,
               "a frame holds whole pages");

static bool copy_page(void *context, uint8_t id, void *buffer, size_t bytes,
                      struct problem *problem)
{
    const struct page_set *set = context;
    (void)problem;
    CHECK(id >= PORT_FIRST_PAGE && port_page_offset(id) + bytes <= sizeof set->bytes);
    memcpy(buffer, set->bytes + port_page_offset(id), bytes);
    return true;
}

bool page_set_read(const struct page_set *pages, struct snapshot *snapshot, struct problem *problem)
{
    return pages_read_snapshot(snapshot, copy_page, (void *)pages, problem) &&
           pages_read_explanation(snapshot, copy_page, (void *)pages, problem);
}
