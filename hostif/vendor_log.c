// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/vendor_log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "ftl/ftl.h"
#include "hostif/vendor_format.h"

// Offsets in the SMART / Health Information Extended page of the OCP datacenter SSD specification.
enum {
    OCP_MEDIA_BYTES_WRITTEN = 0,
    OCP_MEDIA_BYTES_READ = 16,
    OCP_BAD_USER_BLOCKS = 32,
    OCP_BAD_USER_BLOCKS_NORMALIZED = 38,
    OCP_BAD_SYSTEM_BLOCKS_NORMALIZED = 46,
    OCP_UNCORRECTABLE_READS = 56,
    OCP_MOST_ERASES = 88,
    OCP_LEAST_ERASES = 92,
    OCP_PERCENT_FREE_BLOCKS = 120,
    OCP_NAMESPACE_UTILIZATION = 152,
    OCP_VERSION = 494,
    OCP_GUID = 496,
    OCP_BYTES = 512,
};

// Three settings hold a path, and all must fit in a page.
enum {
    LONGEST_VALUE_BYTES = 640
};

static size_t build_ocp_smart(const struct snapshot *snapshot, struct ftl_health health,
                              uint8_t *page)
{
    static const uint8_t guid[] = {0xc5, 0xaf, 0x10, 0x28, 0xea, 0xbf, 0xf2, 0xa4,
                                   0x9c, 0x4f, 0x6f, 0x7c, 0xc9, 0x14, 0xd5, 0xaf};
    const struct drive_counters *counters = &snapshot->stats.counters;
    const struct drive_gauges *gauges = &snapshot->stats.gauges;
    vendor_format_put(page + OCP_MEDIA_BYTES_WRITTEN, 8, counters->nand_bytes_programmed);
    vendor_format_put(page + OCP_MEDIA_BYTES_READ, 8, counters->nand_bytes_read);
    vendor_format_put(page + OCP_BAD_USER_BLOCKS, 6, gauges->retired_blocks);
    vendor_format_put(page + OCP_BAD_USER_BLOCKS_NORMALIZED, 2, health.spare_percent);
    vendor_format_put(page + OCP_BAD_SYSTEM_BLOCKS_NORMALIZED, 2, 100);
    vendor_format_put(page + OCP_UNCORRECTABLE_READS, 8, counters->uncorrectable_reads);
    vendor_format_put(page + OCP_MOST_ERASES, 4, min_u64(gauges->erase_count_most, UINT32_MAX));
    vendor_format_put(page + OCP_LEAST_ERASES, 4, min_u64(gauges->erase_count_least, UINT32_MAX));
    vendor_format_put(page + OCP_PERCENT_FREE_BLOCKS, 1,
                      100 * gauges->free_blocks / gauges->blocks);
    vendor_format_put(page + OCP_NAMESPACE_UTILIZATION, 8,
                      gauges->valid_bytes / snapshot->settings.lba_bytes);
    vendor_format_put(page + OCP_VERSION, 2, 2);
    memcpy(page + OCP_GUID, guid, sizeof guid);
    return OCP_BYTES;
}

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
    return VENDOR_LOG_MAX_BYTES;
}

static size_t build_settings_text(const struct settings *settings, char *page)
{
    for (size_t i = 0; i < settings_count; i++) {
        struct setting_text value = setting_format(&settings_table[i], settings);
        append(page, "%s %.*s%s\n", settings_table[i].name, LONGEST_VALUE_BYTES, value.text,
               strlen(value.text) > LONGEST_VALUE_BYTES ? "..." : "");
    }
    return VENDOR_LOG_MAX_BYTES;
}

void snapshot_take(struct snapshot *snapshot, const struct ftl *ftl, uint64_t now_ns)
{
    snapshot->settings = *ftl_settings(ftl);
    snapshot->settings.partial_reads = ftl_partial_reads(ftl);
    ftl_stats(ftl, now_ns, &snapshot->stats);
    snapshot->lateness = (struct lateness){0};
}

size_t vendor_log_build(uint8_t id, const struct ftl *ftl, const struct lateness *lateness,
                        uint64_t now_ns, uint8_t page[VENDOR_LOG_MAX_BYTES])
{
    bool is_binary = id >= VENDOR_PAGE_COUNTERS && id < VENDOR_PAGE_BINARY_END;
    if (!is_binary && id != VENDOR_PAGE_OCP_SMART && id != VENDOR_PAGE_SETTINGS_TEXT &&
        id != VENDOR_PAGE_COUNTERS_TEXT)
        return 0;
    struct snapshot snapshot;
    snapshot_take(&snapshot, ftl, now_ns);
    snapshot.lateness = *lateness;
    memset(page, 0, VENDOR_LOG_MAX_BYTES);
    if (is_binary)
        return vendor_format_encode(id, &snapshot, page);
    if (id == VENDOR_PAGE_OCP_SMART)
        return build_ocp_smart(&snapshot, ftl_health(ftl), page);
    if (id == VENDOR_PAGE_SETTINGS_TEXT)
        return build_settings_text(&snapshot.settings, (char *)page);
    return build_counters_text(&snapshot.stats, (char *)page);
}
