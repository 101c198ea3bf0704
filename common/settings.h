// SPDX-License-Identifier: GPL-2.0-or-later
// Every setting of a drive. One table describes them; the command line, INI files, QEMU properties,
// help, JSON and the reference page all come from it.
//
// Collect what the user gave in a settings_source, then call ftl_configure (ftl/ftl.h).
#pragma once

#include "common/problem.h"
#include "common/quantity.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    SETTING_NAME_BYTES = 32,
    SETTING_TEXT_BYTES = 1024, // any value as text, with its NUL
    SETTINGS_MOST = 128,
};

// An integer setting left at "auto". None is left so after ftl_configure.
#define SETTING_AUTO UINT64_MAX

enum data_mode {
    DATA_RAM,
    DATA_NONE,
    DATA_FILE
};
enum temperatures {
    TEMPERATURES_ONLINE,
    TEMPERATURES_ORACLE
};
enum gc_unit {
    GC_UNIT_SUPERBLOCK,
    GC_UNIT_BLOCK
};
enum wear_leveling {
    WEAR_OFF,
    WEAR_DYNAMIC,
    WEAR_STATIC,
    WEAR_BAN
};
enum free_block_order {
    FREE_BLOCKS_REUSE,
    FREE_BLOCKS_QUEUE
};
enum mapping {
    MAPPING_PAGE,
    MAPPING_DFTL,
    MAPPING_HYBRID
};

enum cell {
    CELL_SLC,
    CELL_MLC,
    CELL_TLC,
    CELL_QLC
};
enum suspend {
    SUSPEND_OFF,
    SUSPEND_ERASE,
    SUSPEND_ALL
};

enum isolation {
    ISOLATION_INITIAL,
    ISOLATION_PERSISTENT
};

struct data_setting {
    enum data_mode mode;
    char path[SETTING_TEXT_BYTES - sizeof "file:"];
};

// The table in settings_table.c says what each field means.
struct settings {
    char profile[SETTING_NAME_BYTES];
    double scale;
    uint64_t seed;
    struct data_setting data;
    uint64_t data_limit_bytes;
    double prefill;
    struct amount age;
    char state[SETTING_TEXT_BYTES];
    bool state_save;
    char record[SETTING_TEXT_BYTES];

    char plugin[SETTING_TEXT_BYTES];
    char plugin_settings[SETTING_TEXT_BYTES];
    // The code that `plugin` names. Only ftl_configure loads it, so this is NULL in settings that
    // were read from a log page or a state file.
    const struct ssdlab_policy *plugin_policy;

    bool explain;
    char timeline[SETTING_TEXT_BYTES];
    double timeline_start_ns;
    double timeline_length_ns;
    uint64_t timeline_events;

    uint64_t channels;
    uint64_t dies_per_channel;
    uint64_t planes_per_die;
    uint64_t blocks_per_plane;
    uint64_t pages_per_block;
    uint64_t page_bytes;
    uint64_t unit_bytes;
    uint64_t lba_bytes;
    unsigned cell; // enum cell

    double spare;
    double over_provisioning;
    double write_overhead;
    uint64_t user_bytes; // `size`; once resolved, the exact capacity: a multiple of unit and LBA

    uint64_t namespaces;
    uint64_t io_queues;

    double read_ns;
    double program_ns;
    double erase_ns;
    double byte_ns;
    double ecc_bytes;
    double suspend_ns;
    double pulse_ns;
    double finish_ns;
    double command_ns;
    double pipeline_ns;
    uint64_t link_bytes_per_second; // 0 for no link
    bool timing;

    bool read_priority;
    uint64_t read_priority_limit;
    unsigned suspend; // enum suspend
    char scheduler[SETTING_NAME_BYTES];

    char placement[SETTING_NAME_BYTES];
    uint64_t partitions;
    double partition_ratio;
    unsigned temperatures; // enum temperatures
    uint64_t temperature_chunk_bytes;
    double hot_share;
    double hot_false_positives;
    double hot_false_negatives;
    uint64_t streams;
    uint64_t autostream_decay_bytes;
    uint64_t held_superblocks;
    double superblock_width;
    double small_width;
    unsigned adaptive_bits;  // 0 for 32, and 1 for 4
    unsigned adaptive_rules; // 0 for those of the first release
    bool plan_predictor;
    double plan_tick_ns;
    uint64_t plan_tick_bytes;

    bool fdp;
    uint64_t fdp_handles;
    unsigned fdp_isolation; // enum isolation
    uint64_t fdp_unit_bytes;

    bool zoned;
    uint64_t zone_bytes;
    uint64_t zone_capacity_bytes; // 0 for the whole zone; common/zoning.h resolves it
    double zone_width;
    uint64_t zones_open;
    uint64_t zones_active;
    uint64_t conventional_bytes;
    double append_ns;
    double zone_ns;
    double zone_unmap_ns;

    char gc[SETTING_NAME_BYTES];
    uint64_t gc_choices;
    double gc_age_exponent;
    unsigned gc_unit; // enum gc_unit
    uint64_t gc_reserve;
    bool gc_pacing;
    uint64_t gc_read_ahead;
    double gc_background;
    double gc_background_gain; // NAN for auto, which follows how full the drive is
    double gc_idle_ns;
    double gc_start;
    double gc_start_gain;
    double gc_force;
    unsigned free_block_order; // enum free_block_order
    unsigned wear_leveling;    // enum wear_leveling
    uint64_t wear_threshold;
    uint64_t wear_interval;
    uint64_t pe_limit;

    bool partial_reads;
    uint64_t read_cache_bytes;
    uint64_t write_buffer_bytes;
    unsigned mapping; // enum mapping
    uint64_t map_cache_bytes;

    uint64_t slc_cache_bytes;
    uint64_t slc_static_bytes;
    double slc_fold_pace;
    double slc_read_ns;
    double slc_program_ns;

    bool power_loss_protection;
    uint64_t power_cut_interval;
    double bad_blocks;
    double program_failures;
    double erase_failures;
    double read_failures;

    // On a scaled drive the fields above describe the small drive. For each setting that `scales`,
    // `full_size` keeps the value that it had at full size, as raw bytes, indexed by its row of the
    // table.
    bool is_scaled;
    uint64_t full_size[SETTINGS_MOST];
};

enum setting_type {
    SETTING_COUNT,  // uint64_t
    SETTING_SIZE,   // uint64_t, bytes
    SETTING_TIME,   // double, ns
    SETTING_SHARE,  // double
    SETTING_REAL,   // double
    SETTING_AMOUNT, // struct amount
    SETTING_SWITCH, // bool: on or off
    SETTING_CHOICE, // unsigned, an index into `choices`
    SETTING_NAME,   // text: a profile, or a policy that the firmware looks up
    SETTING_PATH,   // text; empty for none
    SETTING_DATA,   // struct data_setting
    SETTING_LINK,   // uint64_t, bytes a second; each of `choices` names one
    SETTING_LIST,   // text: NAME=VALUE items between colons, of which the last of a name counts
};

// One row of the settings table.
struct setting {
    const char *name;
    const char *group; // the heading under which help lists it
    size_t offset;     // in struct settings
    enum setting_type type;
    bool fixed;          // a drive that is loaded from a state file cannot change it
    bool local;          // of this run alone: not kept in a state file
    bool only_watches;   // it changes nothing that the drive does, and the guest is not told of it
    bool scales;         // `scale` may change it; it is a 64-bit number
    bool of_plugin;      // a plug-in declared it, so it has no `offset`; see common/plugin.h
    const char *initial; // the default, as text; "auto" if the drive works it out
    const char *before;  // the value to assume if an older drive lacks the setting, or NULL
    double least, most;  // the range of a number
    const char *const *choices; // ends with NULL
    const char *help;           // one sentence or two, without the range or the default
};

extern const struct setting settings_table[];
extern const size_t settings_count;

// Finds a row by name, or returns NULL with a problem that suggests a similar name. Letter case
// does not matter, and '_' stands for '-'.
const struct setting *setting_find(const char *name, struct problem *problem);

bool setting_has_name(const struct setting *setting, const char *typed);

struct setting_text {
    char text[SETTING_TEXT_BYTES];
};

// The value, as text that parses back to the same value. Giving all of a resolved drive's settings
// back as options must make the same drive, so a scaled drive reports its values at full size.
struct setting_text setting_format(const struct setting *setting, const struct settings *settings);

// What the setting takes, for help and errors: "1 to 64", "on or off".
struct setting_text setting_describe_range(const struct setting *setting);

bool setting_parse(const struct setting *setting, const char *text, struct settings *settings,
                   struct problem *problem);

// Policies take every setting as a double. A switch is 0 or 1, and a choice is its index.
bool setting_is_number(const struct setting *setting);
double setting_number(const struct setting *setting, const struct settings *settings);

// The same to and from text, for a plug-in's setting.
bool setting_parse_number(const struct setting *setting, const char *text, double *number,
                          struct problem *problem);
struct setting_text setting_format_number(const struct setting *setting, double number);

// A named set of values, such as those of a real drive.
struct profile {
    const char *name;
    const char *help;
    const char *const (*values)[2]; // name and value; ends with a NULL name
};

extern const struct profile profiles_table[];
extern const size_t profiles_count;

// Where a setting's value came from. A layer that is later in this list overrides an earlier one,
// in whatever order the values were given.
enum settings_layer {
    LAYER_DEFAULT,
    LAYER_STATE, // the settings saved in a state file; `sim` puts its own defaults here too
    LAYER_PROFILE,
    LAYER_FILE,  // an INI file
    LAYER_OPTION // the command line, or a property of QEMU's device
};

// What the user gave. It starts zeroed, owns no memory and may be copied.
struct settings_source {
    struct settings values;
    unsigned char layers[SETTINGS_MOST]; // enum settings_layer, by row of the table
};

// Checks the name, and the value's form and range. The problem names the setting. A setting of a
// plug-in that has been loaded is added to `plugin-settings`.
bool settings_source_set(struct settings_source *source, enum settings_layer layer,
                         const char *name, const char *value, struct problem *problem);

enum settings_layer settings_source_layer(const struct settings_source *source, const char *name);

// Makes the final settings from what the user gave: adds the profile and the defaults, checks the
// geometry, works out the capacity and applies `scale`.
bool settings_resolve(const struct settings_source *source, struct settings *settings,
                      struct problem *problem);

// These three are in scale.c.

// Turns the settings of the full-size drive, with none left at auto, into those of the small one.
void scale_apply(struct settings *settings);

// The reverse. On a drive that is not scaled it is a plain copy.
struct settings scale_undo(const struct settings *settings);

// The time that a block of this drive takes to erase. `t-erase` is that of a full-size block.
double scale_erase_ns(const struct settings *settings);

static inline uint64_t settings_dies(const struct settings *settings)
{
    return settings->channels * settings->dies_per_channel;
}

static inline uint64_t settings_blocks(const struct settings *settings)
{
    return settings_dies(settings) * settings->planes_per_die * settings->blocks_per_plane;
}

static inline uint64_t settings_raw_bytes(const struct settings *settings)
{
    return settings_blocks(settings) * settings->pages_per_block * settings->page_bytes;
}

// The user capacity that the drive would have with so many blocks in each plane: the raw capacity
// times (1 - spare). It is rounded down to a multiple of both the unit and 4096 bytes, since the
// host may format the drive for logical blocks of either 512 or 4096 bytes.
static inline uint64_t settings_capacity_bytes(const struct settings *settings,
                                               uint64_t blocks_per_plane)
{
    uint64_t step = settings->unit_bytes;
    while (step % 4096)
        step += settings->unit_bytes;
    uint64_t row_bytes = settings_raw_bytes(settings) / settings->blocks_per_plane;
    double bytes = (double)row_bytes * (double)blocks_per_plane * (1 - settings->spare);
    return (uint64_t)fmin(bytes / (double)step + 1e-5, 0x1p60 / (double)step) * step;
}

// The pages that share a word line. A cell holds one bit of each, so this is 1 for SLC and 4 for
// QLC.
static inline uint32_t settings_word_line_pages(const struct settings *settings)
{
    return settings->cell + 1;
}

// A block of the SLC cache holds one page in each word line.
static inline uint32_t settings_slc_block_pages(const struct settings *settings)
{
    return (uint32_t)(settings->pages_per_block + settings->cell) /
           settings_word_line_pages(settings);
}

// Whether a write that names no FDP handle goes to the first handle, as the NVMe specification has
// it. It does not if the user has chosen a placement policy or an SLC cache, which then takes such
// writes.
static inline bool settings_use_first_handle(const struct settings *settings)
{
    return settings->fdp && !settings->slc_cache_bytes &&
           strcmp(settings->placement, "single") == 0;
}

static inline bool settings_can_lose_blocks(const struct settings *settings)
{
    return settings->program_failures > 0 || settings->erase_failures > 0 || settings->pe_limit;
}
