// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/vendor_log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "ftl/ftl.h"
#include "hostif/logs/vendor_format.h"

// Several settings hold a path or a list, and all settings must fit in one page. Values are cut to
// this length, which is halved until they fit.
enum {
    LONGEST_VALUE_BYTES = 640
};

// Adds to the text in a page, which starts zeroed and always ends with a NUL.
__attribute__((format(printf, 2, 3))) static void append(char *page, const char *format, ...)
{
    size_t used = strlen(page);
    va_list values;
    va_start(values, format);
    int length = vsnprintf(page + used, VENDOR_LOG_MAX_BYTES - used, format, values);
    va_end(values);
    CHECK(length >= 0 && used + (size_t)length < VENDOR_LOG_MAX_BYTES);
}

static void append_ratio(char *page, const char *name, uint64_t top, uint64_t bottom)
{
    // In integers, because the process that we are loaded into may have a decimal comma.
    uint64_t thousandths = vendor_format_thousandths(top, bottom);
    if (bottom)
        append(page, "%s %" PRIu64 ".%03" PRIu64 "\n", name, thousandths / 1000,
               thousandths % 1000);
    else
        append(page, "%s null\n", name);
}

static size_t build_counters_text(const struct drive_stats *stats, char *page)
{
    const struct drive_counters *counters = &stats->counters;
    append_ratio(page, "wa", counters->nand_bytes_programmed, counters->host_bytes_written);
    append_ratio(page, "gc_wa", counters->host_units_written + counters->gc_units_moved,
                 counters->host_units_written);
    append_ratio(page, "ra", counters->nand_bytes_read_for_host, counters->host_bytes_read);
#define APPEND(name) append(page, #name " %" PRIu64 "\n", counters->name);
    DRIVE_COUNTERS(APPEND)
#undef APPEND
#define APPEND(name) append(page, #name " %" PRIu64 "\n", stats->gauges.name);
    DRIVE_GAUGES(APPEND)
#undef APPEND
    append(page, "elapsed_ns %" PRIu64 "\n", stats->end_ns - stats->start_ns);
    append_ratio(page, "ra_with_map",
                 counters->nand_bytes_read_for_host + counters->map_bytes_read_for_host,
                 counters->host_bytes_read);
    for (unsigned cause = 0; cause < PROGRAM_CAUSES; cause++)
        append(page, "nand_bytes_by_cause.%s %" PRIu64 "\n", program_cause_names[cause].key,
               counters->nand_bytes_by_cause[cause]);
    return VENDOR_LOG_MAX_BYTES;
}

// The length of the list of settings, if each value is cut to `longest` bytes.
static size_t listed_bytes(const struct settings *settings, size_t longest)
{
    size_t bytes = 0;
    for (size_t i = 0; i < settings_count; i++)
        bytes += strlen(settings_table[i].name) + strlen(" \n") +
                 min_u64(strlen(setting_format(&settings_table[i], settings).text),
                         longest + strlen("..."));
    return bytes;
}

size_t vendor_log_list_settings(const struct settings *settings, uint8_t page[VENDOR_LOG_MAX_BYTES])
{
    size_t longest = LONGEST_VALUE_BYTES;
    while (listed_bytes(settings, longest) >= VENDOR_LOG_MAX_BYTES)
        longest /= 2;
    memset(page, 0, VENDOR_LOG_MAX_BYTES);
    for (size_t i = 0; i < settings_count; i++) {
        struct setting_text value = setting_format(&settings_table[i], settings);
        append((char *)page, "%s %.*s%s\n", settings_table[i].name, (int)longest, value.text,
               strlen(value.text) > longest ? "..." : "");
    }
    return VENDOR_LOG_MAX_BYTES;
}

void snapshot_take(struct snapshot *snapshot, const struct ftl *ftl, uint64_t now_ns)
{
    snapshot->settings = ftl_tuned_settings(ftl);
    ftl_stats(ftl, now_ns, &snapshot->stats);
    snapshot->lateness = (struct lateness){0};
    ftl_survey(ftl, &snapshot->survey);
    ftl_explain(ftl, &snapshot->explanation);
}

size_t vendor_log_build(uint8_t id, const struct ftl *ftl, const struct lateness *lateness,
                        uint64_t now_ns, uint8_t *page)
{
    bool is_binary = id >= VENDOR_PAGE_COUNTERS && id < VENDOR_PAGE_BINARY_END;
    if (!is_binary && id != VENDOR_PAGE_SETTINGS_TEXT && id != VENDOR_PAGE_COUNTERS_TEXT)
        return 0;
    // Each part of a snapshot visits every block, so only the one that this page needs is taken.
    struct snapshot snapshot;
    snapshot.settings = ftl_tuned_settings(ftl);
    snapshot.lateness = *lateness;
    if (id == VENDOR_PAGE_EXPLANATION)
        ftl_explain(ftl, &snapshot.explanation);
    else if (is_binary && id >= VENDOR_PAGE_DIES)
        ftl_survey(ftl, &snapshot.survey);
    else
        ftl_stats(ftl, now_ns, &snapshot.stats);
    memset(page, 0, vendor_page_room(id));
    if (is_binary)
        return vendor_format_encode(id, &snapshot, page);
    if (id == VENDOR_PAGE_SETTINGS_TEXT)
        return vendor_log_list_settings(&snapshot.settings, page);
    return build_counters_text(&snapshot.stats, (char *)page);
}
