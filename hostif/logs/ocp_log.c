// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/logs/ocp_log.h"

#include <string.h>

#include "common/arithmetic.h"
#include "hostif/logs/vendor_format.h"

// The offsets of the fields, in bytes.
enum {
    MEDIA_BYTES_WRITTEN = 0,
    MEDIA_BYTES_READ = 16,
    BAD_USER_BLOCKS = 32,
    BAD_USER_BLOCKS_NORMALIZED = 38,
    BAD_SYSTEM_BLOCKS_NORMALIZED = 46,
    UNCORRECTABLE_READS = 56,
    MOST_ERASES = 88,
    LEAST_ERASES = 92,
    INCOMPLETE_SHUTDOWNS = 112,
    PERCENT_FREE_BLOCKS = 120,
    CAPACITOR_HEALTH = 128,
    UNALIGNED_WRITES = 136,
    TOTAL_NUSE = 152,        // logical blocks in use, in all namespaces
    PROTECTION_STARTS = 160, // times that power-loss protection has had to act
    ENDURANCE_ESTIMATE = 176,
    VERSION = 494,
    GUID = 496,
};

enum {
    NO_CAPACITOR = 0xffff
};

const uint8_t ocp_log_guid[16] = {0xc5, 0xaf, 0x10, 0x28, 0xea, 0xbf, 0xf2, 0xa4,
                                  0x9c, 0x4f, 0x6f, 0x7c, 0xc9, 0x14, 0xd5, 0xaf};

// The free blocks, as a percentage of the good NAND that holds no live data.
static uint64_t percent_free(const struct drive_gauges *gauges)
{
    uint64_t block_bytes = gauges->raw_bytes / gauges->blocks;
    uint64_t good_bytes =
        (gauges->blocks - gauges->factory_bad_blocks - gauges->retired_blocks) * block_bytes;
    uint64_t pool_bytes = good_bytes - min_u64(good_bytes, gauges->valid_bytes);
    return pool_bytes ? min_u64(100, 100 * gauges->free_blocks * block_bytes / pool_bytes) : 0;
}

static uint64_t total_nuse(const struct subsystem *subsystem)
{
    uint64_t blocks = 0;
    for (uint64_t i = 0; i < NAMESPACES_MAX; i++)
        if (subsystem->namespaces[i].bytes)
            blocks += subsystem_used_blocks(subsystem, &subsystem->namespaces[i]);
    return blocks;
}

size_t ocp_log_build(const struct subsystem *subsystem, uint64_t now_ns, uint8_t *page)
{
    struct drive_stats stats;
    ftl_stats(subsystem->ftl, now_ns, &stats);
    const struct drive_gauges *gauges = &stats.gauges;
    bool is_protected = subsystem->settings->power_loss_protection;
    unsigned __int128 endurance =
        (unsigned __int128)gauges->raw_bytes * subsystem->settings->pe_limit;

    vendor_format_put(page + MEDIA_BYTES_WRITTEN, 8, stats.counters.nand_bytes_programmed);
    vendor_format_put(page + MEDIA_BYTES_READ, 8, stats.counters.nand_bytes_read);
    vendor_format_put(page + BAD_USER_BLOCKS, 6, gauges->retired_blocks);
    vendor_format_put(page + BAD_USER_BLOCKS_NORMALIZED, 2,
                      ftl_health(subsystem->ftl).spare_percent);
    vendor_format_put(page + BAD_SYSTEM_BLOCKS_NORMALIZED, 2, 100);
    vendor_format_put(page + UNCORRECTABLE_READS, 8, stats.counters.uncorrectable_reads);
    vendor_format_put(page + MOST_ERASES, 4, min_u64(gauges->erase_count_most, UINT32_MAX));
    vendor_format_put(page + LEAST_ERASES, 4, min_u64(gauges->erase_count_least, UINT32_MAX));
    vendor_format_put(page + INCOMPLETE_SHUTDOWNS, 4,
                      is_protected ? 0 : min_u64(subsystem->lifetime.unsafe_shutdowns, UINT32_MAX));
    vendor_format_put(page + PERCENT_FREE_BLOCKS, 1, percent_free(gauges));
    vendor_format_put(page + CAPACITOR_HEALTH, 2, is_protected ? 100 : NO_CAPACITOR);
    vendor_format_put(page + UNALIGNED_WRITES, 8, subsystem->unaligned_writes);
    vendor_format_put(page + TOTAL_NUSE, 8, total_nuse(subsystem));
    // The power has gone once before each power cycle but the first.
    vendor_format_put(page + PROTECTION_STARTS, 8,
                      is_protected ? subsystem->lifetime.power_cycles - 1 : 0);
    vendor_format_put(page + ENDURANCE_ESTIMATE, 8, (uint64_t)endurance);
    vendor_format_put(page + ENDURANCE_ESTIMATE + 8, 8, (uint64_t)(endurance >> 64));
    vendor_format_put(page + VERSION, 2, 2);
    memcpy(page + GUID, ocp_log_guid, sizeof ocp_log_guid);
    return OCP_LOG_BYTES;
}
