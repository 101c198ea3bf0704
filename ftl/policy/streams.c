// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/policy/streams.h"

#include "common/plugin.h"
#include "ftl/policy/table.h"
#include "hw/nand/nand.h"

enum {
    // The largest gc-reserve that the firmware chooses by itself.
    RESERVE_MOST = 3,
    // The firmware adds at most these streams: for wear levelling, the SLC cache and the map.
    FIRMWARE_STREAMS_MOST = 3,
};

_Static_assert(SSDLAB_STREAMS_MOST + FIRMWARE_STREAMS_MOST <= STREAMS_MOST, "they must all fit");

static uint64_t block_units(const struct settings *settings)
{
    return settings->pages_per_block * settings->page_bytes / settings->unit_bytes;
}

// The spare, less the blocks that are bad from the factory.
static uint64_t good_spare_units(const struct settings *settings)
{
    uint64_t spare = (settings_raw_bytes(settings) - settings->user_bytes) / settings->unit_bytes;
    return spare - min_u64(spare, nand_factory_bad_blocks(settings) * block_units(settings));
}

struct ssdlab_shape policy_shape(const struct settings *settings)
{
    return (struct ssdlab_shape){
        .user_units = (uint32_t)(settings->user_bytes / settings->unit_bytes),
        .spare_units = (uint32_t)good_spare_units(settings),
        .unit_bytes = (uint32_t)settings->unit_bytes,
        .page_bytes = (uint32_t)settings->page_bytes,
        .dies = (uint32_t)settings_dies(settings),
        .die_units = (uint32_t)(settings->planes_per_die * block_units(settings)),
        .superblock_ids = (uint32_t)settings_blocks(settings),
        .width = settings->superblock_width,
    };
}

// ---- Checking and adopting the placement's layout

// A stream's name goes into log pages and into the timeline's JSON as it is, with no escaping.
static bool name_is_plain(const char *name)
{
    for (; *name; name++)
        if (*name < ' ' || *name > '~' || *name == '"' || *name == '\\')
            return false;
    return true;
}

static const char *stream_fault(const struct ssdlab_layout *asked,
                                const struct ssdlab_stream_layout *stream)
{
    if (!memchr(stream->name, '\0', sizeof stream->name))
        return "the name of a stream has no end";
    if (!name_is_plain(stream->name))
        return "the name of a stream must be printable ASCII, with no \" and no \\";
    if (!(stream->width > 0 && stream->width <= 1))
        return "the width of a stream must be above 0 and at most 1";
    if (stream->survivors_to >= asked->stream_count && stream->survivors_to != SSDLAB_ASK_POLICY)
        return "a stream's survivors_to is not one of its streams";
    return NULL;
}

static bool asks_policy(const struct ssdlab_layout *asked)
{
    for (unsigned i = 0; i < asked->stream_count; i++)
        if (asked->streams[i].survivors_to == SSDLAB_ASK_POLICY)
            return true;
    return false;
}

// Why the layout cannot be built, or NULL.
static const char *layout_fault(const struct ssdlab_layout *asked, const struct ssdlab_policy *code)
{
    if (asked->refusal)
        return asked->refusal;
    if (asked->stream_count < 1 || asked->stream_count > SSDLAB_STREAMS_MOST)
        return "lay_out must add 1 to 36 streams";
    for (unsigned i = 0; i < asked->stream_count; i++)
        if (stream_fault(asked, &asked->streams[i]))
            return stream_fault(asked, &asked->streams[i]);
    if (asks_policy(asked) && !code->place_survivor)
        return "it sends survivors to SSDLAB_ASK_POLICY, and has no place_survivor";
    if (asked->needs_write_rates && !code->learn)
        return "it sets needs_write_rates, and has no learn";
    if (asked->fan_out > asked->stream_count || asked->host_streams > 32)
        return "its fan_out is more than its streams, or its host_streams more than 32";
    return NULL;
}

static void layout_adopt(struct layout *layout, const struct ssdlab_layout *asked)
{
    for (unsigned i = 0; i < asked->stream_count; i++) {
        const struct ssdlab_stream_layout *stream = &asked->streams[i];
        layout_add(layout, stream->name, -1, stream->width);
        layout->streams[i].survivors_to =
            stream->survivors_to == SSDLAB_ASK_POLICY ? ASK_PLACEMENT : stream->survivors_to;
    }
    layout->fan_out = asked->fan_out       ? asked->fan_out
                      : asks_policy(asked) ? asked->stream_count
                                           : 1;
    layout->record_units = asked->record_units;
    layout->host_streams = asked->host_streams;
    layout->keeps_full_width = asked->keeps_full_width;
    layout->oracle = asked->needs_write_rates;
    layout->needs_lives = asked->needs_lives;
}

// ---- How many streams a drive can afford

// The spare that the firmware needs for itself: a superblock for wear levelling; two for the SLC
// cache, with the blocks of its static part; and for DFTL a superblock and the map's own pages.
static uint64_t firmware_units(const struct layout *trial, uint64_t superblock_units)
{
    const struct settings *settings = trial->settings;
    uint64_t units = settings->wear_leveling >= WEAR_STATIC ? superblock_units : 0;
    if (settings->slc_cache_bytes)
        units += 2 * superblock_units + settings->slc_static_bytes / settings->unit_bytes *
                                            settings_word_line_pages(settings);
    if (settings->mapping != MAPPING_DFTL)
        return units;
    return units + superblock_units +
           divide_up((uint64_t)layout_user_units(trial) * sizeof(physical_unit),
                     settings->unit_bytes);
}

// Implements ssdlab_layout_fits. With U the least spare that the streams need, and S a superblock,
// the spare must hold
//
//   max(3/2 x U + 2 x S, U + the reserve) + the streams of FDP and zones + the firmware's needs
//
// So the streams claim at most two thirds of what is left. The last third is for blocks that wear
// out.
static bool layout_fits(const struct ssdlab_layout *asked)
{
    const struct settings *settings = asked->firmware;
    if (layout_fault(asked, policy_in_role(settings, ROLE_PLACEMENT)))
        return false;
    struct settings unreserved = *settings;
    unreserved.gc_reserve = 0;
    struct layout trial = {.settings = &unreserved}, hosts = {.settings = &unreserved};
    layout_adopt(&trial, asked);
    layout_hold_superblocks(&trial);
    layout_add_host_streams(&hosts);
    if (hosts.stream_count &&
        trial.stream_count + hosts.stream_count + FIRMWARE_STREAMS_MOST > STREAMS_MOST)
        return false;
    uint64_t superblock_units = layout_widest_blocks(&trial) * block_units(settings);
    uint64_t reserve = settings->gc_reserve == SETTING_AUTO
                           ? RESERVE_MOST
                           : max_u64(settings->gc_reserve, RESERVE_MOST);
    uint64_t units = layout_least_spare_units(&trial);
    uint64_t host_units = layout_least_spare_units(&hosts) + hosts.isolates * superblock_units;
    return host_units +
               max_u64(units * 3 / 2 + 2 * superblock_units, units + reserve * superblock_units) +
               firmware_units(&trial, superblock_units) <=
           good_spare_units(settings);
}

void policy_lay_out(struct layout *layout)
{
    const struct settings *settings = layout->settings;
    const struct ssdlab_policy *code = policy_in_role(settings, ROLE_PLACEMENT);
    struct ssdlab_layout saved = {0};
    struct ssdlab_layout asked = {.shape = policy_shape(settings),
                                  .saved = layout->saved ? &saved : NULL,
                                  .fits = layout_fits,
                                  .firmware = settings};
    for (unsigned i = 0; layout->saved && i < layout->saved->stream_count; i++)
        ssdlab_add_stream(&saved, layout->saved->streams[i].name, -1);
    // `code` may be NULL: the streams of a state file of version 1 are worked out from the file's
    // own settings, which may name any placement.
    if (code) {
        plugin_values_for(code, settings, asked.settings);
        code->lay_out(&asked);
    }
    layout->refusal = code ? layout_fault(&asked, code) : "it is not known";
    if (layout->refusal)
        layout_add(layout, "none", -1, settings->superblock_width);
    else
        layout_adopt(layout, &asked);
}
