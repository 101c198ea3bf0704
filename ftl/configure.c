// SPDX-License-Identifier: GPL-2.0-or-later
// Turns what the user gave into settings that the firmware can run: it chooses the policies, fills
// in the values left at auto, and refuses what cannot work. Each refusal says what would work.
#include "ftl/configure.h"

#include "ftl/drive.h"
#include "ftl/policy/choice.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

enum {
    SPARE_STEPS = 10000, // the least spare that works is found to four decimal places
    // A small drive's blocks shrink until a plane has this many. With fewer, the open superblocks
    // and GC's reserve would take most of the spare space, and so decide the write amplification.
    SHRUNK_PLANE_BLOCKS = 128,
};

bool ftl_setting_choice(const struct setting *setting, size_t index, const char **name,
                        const char **help)
{
    if (!strcmp(setting->name, "profile") && index < profiles_count) {
        *name = profiles_table[index].name;
        *help = profiles_table[index].help;
        return true;
    }
    for (unsigned role = 0; role < POLICY_ROLES; role++) {
        const struct ssdlab_policy *policy = policy_listed(role, index);
        if (policy && !strcmp(setting->name, policy_role_settings[role])) {
            *name = policy->name;
            bool is_tied = role != ROLE_PLACEMENT && policy_has_role(policy, ROLE_PLACEMENT);
            *help = is_tied ? "that of the placement of this name, which works with no other"
                            : policy->help;
            return true;
        }
    }
    return false;
}

static void streams_lay_out(struct layout *layout, const struct settings *settings,
                            const struct layout *saved)
{
    *layout = (struct layout){.settings = settings, .saved = saved, .fan_out = 1};
    mapper_kind_of(settings)->lay_out(layout);
    layout->saved = NULL;
}

bool drive_lay_out(struct layout *layout, const struct settings *settings,
                   const struct state_header *saved, struct problem *problem)
{
    if (!saved->version) {
        streams_lay_out(layout, settings, NULL);
        return true;
    }
    struct layout streams = saved->streams;
    // A file of version 1 does not list its streams, so they are worked out from its settings.
    if (saved->version == 1)
        streams_lay_out(&streams, &saved->settings, NULL);
    streams_lay_out(layout, settings, &streams);
    if (layout_has_streams_of(layout, &streams))
        return true;
    problem_set(problem, "its streams are not those that placement=%s has in this build",
                settings->placement);
    return state_refuse(settings->state, problem);
}

bool ftl_needs_oracle(const struct settings *settings)
{
    struct layout layout;
    streams_lay_out(&layout, settings, NULL);
    return layout.oracle;
}

bool ftl_needs_foresight(const struct settings *settings)
{
    struct layout layout;
    streams_lay_out(&layout, settings, NULL);
    return layout.needs_lives;
}

static void auto_set(uint64_t *field, uint64_t value)
{
    if (*field == SETTING_AUTO)
        *field = value;
}

static bool sizes_resolve(struct settings *settings, struct problem *problem)
{
    auto_set(&settings->temperature_chunk_bytes, settings->unit_bytes);
    if (settings->temperature_chunk_bytes % settings->unit_bytes)
        return problem_set(problem, "temperature-chunk: it must be a multiple of map-unit=%s",
                           quantity_format_size(settings->unit_bytes).text);
    if (settings->partition_ratio > 0 && settings->partition_ratio < 1)
        return problem_set(
            problem, "partition-ratio: it is 1 or more, or 0 to fit the number of partitions");
    if (settings->map_cache_bytes < settings->unit_bytes)
        return problem_set(problem, "map-cache: it holds whole map pages; give at least %s",
                           quantity_format_size(settings->unit_bytes).text);
    if (settings->read_cache_bytes && settings->read_cache_bytes < settings->page_bytes)
        return problem_set(problem, "read-cache: it holds whole pages; give 0, or at least %s",
                           quantity_format_size(settings->page_bytes).text);
    return true;
}

static bool slc_cache_check(const struct settings *settings, struct problem *problem)
{
    if (settings->slc_static_bytes > settings->slc_cache_bytes)
        return problem_set(problem, "slc-static: it is a part of slc-cache; make that as large");
    if (settings->slc_cache_bytes &&
        (settings->cell == CELL_SLC ||
         settings->pages_per_block < settings_word_line_pages(settings)))
        return problem_set(problem,
                           "slc-cache: it writes one page to word lines that could hold several; "
                           "give cell=mlc, tlc or qlc, and blocks of a word line or more");
    return true;
}

static bool fdp_check(const struct settings *settings, struct problem *problem)
{
    uint64_t die_bytes = layout_die_bytes(settings),
             most_bytes = die_bytes * settings_dies(settings);
    if (!settings->fdp)
        return true;
    if (!strcmp(settings->placement, "streams"))
        return problem_set(problem, "fdp: NVMe does not let a drive have both FDP and the Streams "
                                    "directive; use another placement than streams");
    if (settings->fdp_unit_bytes % die_bytes || settings->fdp_unit_bytes > most_bytes)
        return problem_set(
            problem,
            "fdp-unit-size: a reclaim unit is a block on each plane of some dies; give "
            "a multiple of %s up to %s, or change pages-per-block",
            quantity_format_size(die_bytes).text, quantity_format_size(most_bytes).text);
    return true;
}

// Gives the write buffer its default size, and checks a size that the user gave. The default holds
// one program command's pages for each stream and two for each die, so that a die's next pages can
// wait in the buffer while it programs.
static bool buffer_resolve(struct settings *settings, const struct layout *layout,
                           struct problem *problem)
{
    // A die can program fewer planes than it has, but never part of a word line.
    uint64_t command_bytes = layout_command_pages(layout) * settings->page_bytes;
    uint64_t least_bytes =
        (layout->stream_count + 1ULL) * layout_flush_units(layout) * settings->unit_bytes;
    auto_set(
        &settings->write_buffer_bytes,
        min_u64((layout->stream_count + 2 * settings_dies(settings)) * command_bytes, 1ULL << 32));
    if (settings->write_buffer_bytes == 0 || settings->write_buffer_bytes >= least_bytes)
        return true;
    return problem_set(problem,
                       "write-buffer: %u streams each hold %s, and one more must be in "
                       "flight; give at least %s, or 0 for no buffer",
                       layout->stream_count,
                       settings->cell == CELL_SLC ? "an open page" : "a die's open word lines",
                       quantity_format_size(least_bytes).text);
}

static uint64_t needed_spare_units(const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    uint64_t block_units = settings->pages_per_block * settings->page_bytes / settings->unit_bytes;
    return layout_least_spare_units(layout) + nand_factory_bad_blocks(settings) * block_units;
}

static uint64_t needed_spare_bytes(const struct layout *layout)
{
    return multiply_saturating(needed_spare_units(layout), layout->settings->unit_bytes);
}

static bool has_enough_spare(const struct layout *layout)
{
    const struct settings *settings = layout->settings;
    return settings_raw_bytes(settings) - settings->user_bytes >= needed_spare_bytes(layout);
}

// Lays out the streams, and then sizes what depends on them: GC's reserve and the write buffer.
static bool room_resolve(struct settings *settings, const struct state_header *saved,
                         bool reserve_may_grow, struct layout *layout, struct problem *problem)
{
    if (!drive_lay_out(layout, settings, saved, problem))
        return false;
    if (layout->refusal)
        return problem_set(problem, "placement: %s cannot run: %.300s", settings->placement,
                           layout->refusal);
    if (layout->overflows)
        return problem_set(
            problem,
            "%s: a drive has at most %d streams, and placement=%s with these handles "
            "and zones needs more. Each active zone and each handle takes one, and a "
            "persistently isolated handle two",
            settings->fdp ? "fdp-handles" : "zones-active", STREAMS_MOST, settings->placement);
    uint64_t least = layout_least_reserve(layout);
    auto_set(&settings->gc_reserve, least);
    if (reserve_may_grow)
        settings->gc_reserve = max_u64(settings->gc_reserve, least);
    if (settings->gc_reserve < least)
        return problem_set(problem, "gc-reserve: these settings need at least %" PRIu64, least);
    return buffer_resolve(settings, layout, problem);
}

static bool mapping_resolve(const struct settings_source *source, struct settings *settings,
                            struct problem *problem)
{
    // The default placement does not apply where something else places the data: the hybrid map
    // does so itself, and the host does with FDP or on a drive that is all zones.
    bool host_places = (settings->zoned && !settings->conventional_bytes) ||
                       (settings->fdp && settings_source_layer(source, "profile") == LAYER_DEFAULT);
    if ((settings->mapping == MAPPING_HYBRID || host_places) &&
        settings_source_layer(source, "placement") == LAYER_DEFAULT)
        snprintf(settings->placement, sizeof settings->placement, "single");
    const struct mapper_kind *kind = mapper_kind_of(settings);
    return !kind->check || kind->check(settings, problem);
}

static bool paths_name_one_file(const char *a, const char *b)
{
    struct stat first, second;
    return *a &&
           (!strcmp(a, b) || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
                              first.st_dev == second.st_dev && first.st_ino == second.st_ino));
}

static bool paths_check(const struct settings *settings, struct problem *problem)
{
    const char *const paths[] = {settings->state, settings->record, settings->timeline,
                                 settings->data.path, settings->plugin};
    for (size_t one = 0; one < COUNT_OF(paths); one++)
        for (size_t other = 0; other < one; other++)
            if (paths_name_one_file(paths[one], paths[other]))
                return problem_set(problem,
                                   "state, record, timeline, data and plugin: two of them name "
                                   "the same file; give each its own");
    return !*settings->timeline || settings->timing ||
           problem_set(problem, "timeline: nothing takes time with timing=off; leave that out");
}

// Adds the settings saved in the state file, if there is one. What the user gave overrides them.
static bool state_resolve(struct settings_source *source, struct state_header *saved,
                          struct problem *problem)
{
    char path[SETTING_TEXT_BYTES];
    struct archive archive;
    memcpy(path, source->values.state, sizeof path);
    bool ok = state_header_read(&archive, path, saved, source, problem);
    if (archive.file)
        fclose(archive.file);
    bool only_reads =
        settings_source_layer(source, "state-save") != LAYER_DEFAULT && !source->values.state_save;
    if (ok && !saved->version && *path && only_reads)
        return problem_set(problem,
                           "state: %s does not exist, and state-save=off would not make it", path);
    return ok;
}

// Resolves and checks everything except whether the drive has enough spare space.
static bool drive_resolve(const struct settings_source *source, const struct state_header *saved,
                          struct settings *settings, struct layout *layout, struct problem *problem)
{
    if (!settings_resolve(source, settings, problem) || !paths_check(settings, problem) ||
        !mapping_resolve(source, settings, problem) ||
        !policy_resolve_choices(settings, &saved->settings, problem) ||
        !sizes_resolve(settings, problem) || !slc_cache_check(settings, problem) ||
        !fdp_check(settings, problem) ||
        (saved->version && !state_settings_check(settings, &saved->settings, problem)))
        return false;
    // If the reserve comes from a state file, it may grow to what this run's faults need.
    return room_resolve(settings, saved, settings_source_layer(source, "gc-reserve") == LAYER_STATE,
                        layout, problem);
}

static bool new_drive_works(const struct settings_source *source, struct settings *settings)
{
    struct layout layout;
    return drive_resolve(source, &(struct state_header){0}, settings, &layout,
                         &(struct problem){0}) &&
           has_enough_spare(&layout);
}

static void text_give(struct settings_source *source, const char *name, struct quantity_text value)
{
    CHECK(settings_source_set(source, LAYER_OPTION, name, value.text, &(struct problem){0}));
}

// The least value of `spare` with which these settings work, or 0 if none does. There is no
// formula: for a given size, more spare means more NAND, which changes how much spare is needed. So
// it is found by bisection.
static double least_spare(struct settings_source source)
{
    // over-provisioning is another way to give the spare, so the user's value for it is set aside.
    const struct setting *rival = setting_find("over-provisioning", &(struct problem){0});
    source.layers[rival - settings_table] = LAYER_DEFAULT;
    struct settings settings;
    unsigned fails = 0, works = SPARE_STEPS * 99 / 100;
    for (unsigned tried = works / 2; works - fails > 1; tried = (fails + works) / 2) {
        text_give(&source, "spare", quantity_format_real((double)tried / SPARE_STEPS));
        if (new_drive_works(&source, &settings))
            works = tried;
        else
            fails = tried;
    }
    return works < SPARE_STEPS * 99 / 100 ? (double)works / SPARE_STEPS : 0;
}

static bool spare_refuse(const struct settings_source *source, const struct layout *layout,
                         struct problem *problem)
{
    const struct settings *settings = layout->settings;
    uint64_t raw_bytes = settings_raw_bytes(settings);
    bool hybrid = settings->mapping == MAPPING_HYBRID;
    double least = least_spare(*source);
    char remedy[64] = "No spare is enough: use";
    if (least > 0)
        snprintf(remedy, sizeof remedy, "The least that works is spare=%g; or use", least);
    return problem_set(
        problem,
        "spare: %.4g of %s leaves %s, but %s=%s needs %s for its %u open superblock(s) and "
        "gc-reserve=%" PRIu64 "%s%s. %s a larger drive, or fewer pages-per-block",
        settings->spare, quantity_describe_size(raw_bytes).text,
        quantity_describe_size(raw_bytes - settings->user_bytes).text,
        hybrid ? "mapping" : "placement", hybrid ? "hybrid" : settings->placement,
        quantity_describe_size(needed_spare_bytes(layout)).text,
        layout->stream_count - layout->zone_stream_count, settings->gc_reserve,
        settings->bad_blocks > 0 ? ", with its bad blocks" : "",
        settings->slc_static_bytes ? ", with slc-static" : "", remedy);
}

// If the user gave a size that is too small for the default geometry, this makes the blocks
// smaller, and shortens their erase in proportion. Returns whether it did. Only the size decides
// the new blocks, so two runs that differ in their policy always get the same geometry.
static bool blocks_shrink(struct settings_source *source)
{
    static const char *const choices[] = {"profile", "blocks-per-plane", "pages-per-block"};
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        if (settings_source_layer(source, choices[i]) != LAYER_DEFAULT)
            return false;
    struct settings_source plain = {0};
    struct settings usual;
    if (settings_source_layer(source, "size") == LAYER_DEFAULT ||
        source->values.user_bytes == SETTING_AUTO)
        return false;
    text_give(&plain, "size", quantity_format_size(source->values.user_bytes));
    if (new_drive_works(&plain, &usual) || !settings_resolve(&plain, &usual, &(struct problem){0}))
        return false;
    uint64_t part = 2;
    while (part < usual.pages_per_block && usual.blocks_per_plane * part < SHRUNK_PLANE_BLOCKS)
        part *= 2;
    uint64_t pages = usual.pages_per_block / part;
    text_give(source, "pages-per-block", quantity_format_real((double)pages));
    if (settings_source_layer(source, "t-erase") == LAYER_DEFAULT)
        text_give(source, "t-erase", quantity_format_time(usual.erase_ns / (double)part));
    return true;
}

bool ftl_configure(const struct settings_source *given, struct settings *settings,
                   struct problem *problem)
{
    struct settings_source source = *given;
    struct state_header saved;
    struct layout layout;
    if (!policy_adopt_plugin(&source, problem) || !state_resolve(&source, &saved, problem) ||
        !drive_resolve(&source, &saved, settings, &layout, problem))
        return false;
    if (!has_enough_spare(&layout) && blocks_shrink(&source) &&
        !drive_resolve(&source, &saved, settings, &layout, problem))
        return false;
    return has_enough_spare(&layout) || spare_refuse(&source, &layout, problem);
}
