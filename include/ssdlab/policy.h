// SPDX-License-Identifier: GPL-2.0-or-later
// The interface between ssdlab and its policies. A plug-in is one C file that includes this header,
// and the built-in policies are written against it too. docs/how-to/adding-a-policy.md is the
// guide.
//
// A policy fills in a struct ssdlab_policy (at the end of this file) with the functions that the
// firmware calls. It can have three roles: a placement chooses the stream of each write, a victim
// policy chooses what garbage collection (GC) collects, and a scheduler orders the work of each
// die.
//
// The words used here:
//
//   unit         the bytes that one entry of the map covers, 4 KiB as a rule
//   superblock   blocks of several dies that are written together and collected together
//   stream       a sequence of writes that has one open superblock to itself
//   victim       the superblock that GC collects; its live units are the survivors
//   write clock  the number of units that the host has written in the drive's life
//
// A drive is used by one thread at a time, so a policy needs no locks. One process may run several
// drives, so a policy keeps what it learns in `state`, never in a global variable.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// This number rises with any change to this file that a compiled plug-in would notice.
#define SSDLAB_POLICY_VERSION 1

enum {
    SSDLAB_STREAMS_MOST = 36,  // of one placement
    SSDLAB_SETTINGS_MOST = 16, // of one policy
    SSDLAB_COUNTERS_MOST = 16, // of one policy
    SSDLAB_NAME_BYTES = 32,    // of a policy, a setting or a counter, with its NUL
    SSDLAB_LIFETIME_CLASSES = 8,
    SSDLAB_ASK_POLICY = 255, // as a stream's `survivors_to`: place_survivor decides for each unit
};

#define SSDLAB_NONE UINT32_MAX  // in place of the number of a superblock or a stream
#define SSDLAB_NEVER UINT64_MAX // the life of data that is not overwritten or trimmed

// ---- Settings

enum ssdlab_setting_type {
    SSDLAB_REAL,   // any number from 0 up
    SSDLAB_COUNT,  // a whole number
    SSDLAB_SHARE,  // given as 0.25, 25% or 1/4
    SSDLAB_SIZE,   // in bytes, given as 64K
    SSDLAB_TIME,   // in nanoseconds, given as 5ms
    SSDLAB_SWITCH, // 1 for on and 0 for off
};

// One row of a policy's list of settings. A row with a name alone borrows one of the drive's own
// settings, such as "streams" or "seed". If that setting takes one of several words, its value is
// the index of the chosen word, from 0.
struct ssdlab_setting {
    const char *name;              // of lower-case letters, digits and '-'
    const char *help;              // a sentence for --help
    enum ssdlab_setting_type type; // how its value is written
    double initial;                // the value if the user gives none
    double least, most;            // other values are refused; a `most` of 0 stands for 2^53
};

// The drive's dimensions, which never change in its life.
struct ssdlab_shape {
    uint32_t user_units;     // units that the host can write, numbered from 0
    uint32_t spare_units;    // units of NAND beyond those
    uint32_t unit_bytes;     // of a unit
    uint32_t page_bytes;     // of a NAND page, which holds a whole number of units
    uint32_t dies;           // in the drive
    uint32_t die_units;      // that each die adds to a superblock
    uint32_t superblock_ids; // every superblock has a number below this
    double width;            // the share of the dies that `superblock-width` asks for
};

// ---- Laying out the streams of a placement

struct ssdlab_stream_layout {
    char name[16];         // as results show it; printable ASCII, with no " and no backslash
    double width;          // the share of the dies that its superblocks span
    unsigned survivors_to; // the stream that takes the survivors of its victims
};

// The streams that a placement asks for in its lay_out function. The firmware works out from them
// how much spare the drive needs. It may call lay_out several times, for drives that are never
// built, so lay_out must do nothing but fill in this struct.
struct ssdlab_layout {
    // The firmware gives these.
    struct ssdlab_shape shape;
    double settings[SSDLAB_SETTINGS_MOST]; // in the order of the policy's list
    // The streams of the state file that the drive is loaded from, with only their names filled in,
    // or NULL. A placement that chooses its number of streams must take that choice from here.
    const struct ssdlab_layout *saved;
    bool (*fits)(const struct ssdlab_layout *layout); // see ssdlab_layout_fits
    const void *firmware;                             // not for the policy

    // The placement fills in these, which start at zero.
    unsigned stream_count;
    struct ssdlab_stream_layout streams[SSDLAB_STREAMS_MOST]; // the first `stream_count` of them
    unsigned fan_out;       // most streams that one victim's survivors go to; 0 for automatic
    uint32_t record_units;  // units that share one of the `records`; 0 for no records
    uint32_t host_streams;  // streams that the host may name, with NVMe's Streams directive
    bool keeps_full_width;  // hold one more superblock free, so that wide ones find every die
    bool needs_write_rates; // the simulator must call `learn` before the first write
    bool needs_lives;       // the simulator must fill in `life_units` of each write
    const char *refusal;    // a constant sentence, if the settings cannot work
};

// Adds a stream of the drive's usual width and returns its number, counting from 0. `index` is
// added to the name, unless it is negative. The survivors of its victims stay in the stream, until
// its `survivors_to` is changed.
static inline unsigned ssdlab_add_stream(struct ssdlab_layout *layout, const char *name, int index)
{
    if (layout->stream_count >= SSDLAB_STREAMS_MOST) {
        layout->refusal = "it has more than 36 streams";
        return SSDLAB_STREAMS_MOST - 1;
    }
    struct ssdlab_stream_layout *stream = &layout->streams[layout->stream_count];
    size_t used = 0, room = sizeof stream->name - (index < 0 ? 1 : sizeof "-99");
    for (; name[used] && used < room; used++)
        stream->name[used] = name[used];
    if (index >= 0) {
        stream->name[used++] = '-';
        if (index % 100 >= 10)
            stream->name[used++] = (char)('0' + index / 10 % 10);
        stream->name[used++] = (char)('0' + index % 10);
    }
    stream->name[used] = '\0';
    stream->width = layout->shape.width;
    stream->survivors_to = layout->stream_count;
    return layout->stream_count++;
}

// Sends the survivors of every stream so far to one stream, or to SSDLAB_ASK_POLICY.
static inline void ssdlab_send_survivors(struct ssdlab_layout *layout, unsigned to)
{
    for (unsigned i = 0; i < layout->stream_count; i++)
        layout->streams[i].survivors_to = to;
}

// Whether the drive can afford the streams added so far: their open superblocks take no more than
// two thirds of the spare that the firmware leaves. The last third is for blocks that wear out.
static inline bool ssdlab_layout_fits(const struct ssdlab_layout *layout)
{
    return layout->fits(layout);
}

// ---- What the firmware tells a policy

// A write or a trim of the host's, at one of its units. The units of a request come in order.
struct ssdlab_request {
    uint32_t unit;         // the unit that this call is about
    uint32_t first_unit;   // of the request
    uint32_t unit_count;   // of the request
    uint32_t host_stream;  // the stream that the host named, from 1; 0 for none
    uint64_t offset_bytes; // of the request
    uint64_t length_bytes; // of the request
    uint64_t time_ns;      // as ssdlab_now_ns gave it when the request arrived
    // With `needs_lives`: how far the write clock moves before this data dies, or SSDLAB_NEVER.
    uint64_t life_units;
    bool holds_data; // the unit has an earlier version, which this request ends
};

enum ssdlab_superblock_state {
    SSDLAB_UNUSED, // no superblock has this number now
    SSDLAB_OPEN,   // a stream is filling it
    SSDLAB_CLOSED, // it is full, and GC may collect it
    SSDLAB_HELD,   // it is full, and belongs to the SLC cache or to a zone
};

struct ssdlab_superblock {
    uint32_t id; // its number, which another superblock may get once this one is erased
    enum ssdlab_superblock_state state; // unused, open, closed or held
    // The firmware adds streams of its own after the placement's: for wear levelling, the SLC
    // cache, the map and FDP's handles. So this may be `stream_count` or more.
    unsigned stream;
    uint32_t units;       // its capacity
    uint32_t valid_units; // that hold live data
    uint64_t opened_at;   // by the write clock
    uint64_t closed_at;   // by the write clock; meaningless while it is open
};

struct ssdlab_stream {
    uint32_t superblock_units; // in one of its superblocks
    uint32_t held_units;       // in all of its superblocks, open and closed
    uint32_t valid_units;      // of those, the ones that hold live data
    bool is_open;              // the stream has an open superblock
};

enum ssdlab_operation_kind {
    SSDLAB_READ,
    SSDLAB_PROGRAM,
    SSDLAB_ERASE
};

// Whose work an operation is.
enum ssdlab_work {
    SSDLAB_FOR_HOST_READ,
    SSDLAB_FOR_HOST_WRITE, // includes the read that completes a write smaller than a unit
    SSDLAB_FOR_GC,         // includes wear levelling and every erase
    SSDLAB_FOR_MAP,        // the pages of a map that lives in NAND
};

// What one plane of a die is asked to do.
struct ssdlab_operation {
    uint64_t order; // its place among all operations; a lower one was issued earlier
    enum ssdlab_operation_kind kind; // what the plane does
    enum ssdlab_work work;           // on whose behalf it does that
    uint32_t die, block, page; // `block` is numbered within the drive, and `page` within the block
    bool is_awaited;           // it is a read that a host command is waiting for
};

// Rates a superblock for ssdlab_best: a higher score is a better victim. `valid_ratio` is
// valid_units / units, and `age` is how far the write clock has moved since the superblock closed.
typedef double ssdlab_score(const void *context, double valid_ratio, uint64_t age);

// A state file that is being saved or loaded. The same calls do both, so a policy needs only one
// `serialize` function.
struct ssdlab_archive {
    uint32_t version; // the `state_version` that the file has
    void (*pass)(struct ssdlab_archive *archive, void *bytes, size_t count); // see ssdlab_keep
    void *firmware;                                                          // not for the policy
};

// When saving, these two copy the given memory to the file; when loading, they fill it from the
// file. The order of the calls is the format.
static inline void ssdlab_keep(struct ssdlab_archive *archive, void *bytes, size_t count)
{
    archive->pass(archive, bytes, count);
}

static inline void ssdlab_keep_u64(struct ssdlab_archive *archive, uint64_t *value)
{
    archive->pass(archive, value, sizeof *value);
}

// ---- The drive, as one policy sees it

// The first argument of a policy's functions. The firmware owns it.
struct ssdlab_drive {
    struct ssdlab_shape shape;               // the drive's sizes
    unsigned stream_count;                   // that the placement laid out
    double settings[SSDLAB_SETTINGS_MOST];   // in the order of the policy's list
    uint64_t counters[SSDLAB_COUNTERS_MOST]; // likewise; the policy only ever adds to them

    // `state` and `records` start as zeros, and are zeros again after a power cut. They may come
    // from a state file, which is untrusted: no value in them may make the policy index out of
    // bounds or loop for ever.
    void *state;           // `state_bytes` of the policy's own
    uint32_t *records;     // four bytes for each `record_units`; the firmware saves them
    uint32_t record_count; // elements in `records`
    uint32_t record_units; // units that share one record, as lay_out asked

    // A placement that predicts lifetimes may count them here, as lifetimes[predicted][actual],
    // both being classes of lifetime. Results then give its accuracy.
    uint64_t (*lifetimes)[SSDLAB_LIFETIME_CLASSES];

    // The functions below use these.
    const uint64_t *write_clock;
    uint64_t record_reciprocal;       // divides by `record_units` with one multiplication
    const struct ssdlab_calls *calls; // the firmware's functions
};

// The firmware's functions. Call them through the wrappers below, which give their contracts.
struct ssdlab_calls {
    void *(*allocate)(struct ssdlab_drive *drive, size_t count, size_t element_bytes);
    uint64_t (*now_ns)(const struct ssdlab_drive *drive);
    uint64_t (*random_below)(const struct ssdlab_drive *drive, uint64_t bound);
    uint64_t (*live_units)(const struct ssdlab_drive *drive);
    uint64_t (*free_units)(const struct ssdlab_drive *drive);
    uint32_t (*padding_units)(const struct ssdlab_drive *drive);
    struct ssdlab_stream (*stream)(const struct ssdlab_drive *drive, unsigned stream);
    uint32_t (*superblock_of)(const struct ssdlab_drive *drive, uint32_t unit);
    uint32_t (*stream_of)(const struct ssdlab_drive *drive, uint32_t unit);
    uint64_t (*placed_at)(const struct ssdlab_drive *drive, uint32_t unit);
    struct ssdlab_superblock (*superblock)(const struct ssdlab_drive *drive, uint32_t id);
    uint32_t (*erase_count)(const struct ssdlab_drive *drive, uint32_t id);
    uint32_t (*list_units)(const struct ssdlab_drive *drive, uint32_t id, uint32_t *units);
    uint32_t (*closed_count)(const struct ssdlab_drive *drive);
    uint32_t (*next_closed)(const struct ssdlab_drive *drive, uint64_t *cursor);
    bool (*may_collect)(const struct ssdlab_drive *drive, uint32_t id);
    uint32_t (*emptiest)(const struct ssdlab_drive *drive);
    uint32_t (*best)(const struct ssdlab_drive *drive, uint32_t stream, ssdlab_score *score,
                     const void *context);
    uint32_t (*sample)(const struct ssdlab_drive *drive);
};

static inline uint64_t ssdlab_write_clock(const struct ssdlab_drive *drive)
{
    return *drive->write_clock;
}

// The drive's clock. During ageing, and with timing off, it moves as if NAND ran at full speed.
static inline uint64_t ssdlab_now_ns(const struct ssdlab_drive *drive)
{
    return drive->calls->now_ns(drive);
}

// The index of a unit's record. This is unit / record_units, done by a multiplication for speed.
static inline uint32_t ssdlab_record_index(const struct ssdlab_drive *drive, uint32_t unit)
{
    __extension__ typedef unsigned __int128 wide;
    return (uint32_t)((wide)drive->record_reciprocal * ((uint64_t)unit + 1) >> 64);
}

static inline uint32_t *ssdlab_record(const struct ssdlab_drive *drive, uint32_t unit)
{
    return &drive->records[ssdlab_record_index(drive, unit)];
}

// Returns zeroed memory, which results count as the policy's. Do not free it: the firmware does so
// when the drive is closed or loses power. Never NULL; the program ends if the host runs out of
// memory.
static inline void *ssdlab_allocate(struct ssdlab_drive *drive, size_t count, size_t element_bytes)
{
    return drive->calls->allocate(drive, count, element_bytes);
}

// A random number from 0 to bound - 1. The run's `seed` decides the sequence.
static inline uint64_t ssdlab_random_below(const struct ssdlab_drive *drive, uint64_t bound)
{
    return drive->calls->random_below(drive, bound);
}

// The number of units that hold live data.
static inline uint64_t ssdlab_live_units(const struct ssdlab_drive *drive)
{
    return drive->calls->live_units(drive);
}

// Units in erased blocks, beyond the reserve that only GC may take.
static inline uint64_t ssdlab_free_units(const struct ssdlab_drive *drive)
{
    return drive->calls->free_units(drive);
}

// The most units that a collection can lose by padding pages, which it must do on a drive without
// power-loss protection. A victim with no more dead units than this may gain nothing.
static inline uint32_t ssdlab_padding_units(const struct ssdlab_drive *drive)
{
    return drive->calls->padding_units(drive);
}

// Describes a stream. All zeros for a stream that does not exist.
static inline struct ssdlab_stream ssdlab_stream(const struct ssdlab_drive *drive, unsigned stream)
{
    return drive->calls->stream(drive, stream);
}

// The next three functions say where a unit's data lies. While a unit is being placed, they still
// describe its earlier version.
//
// The superblock that holds the unit, or SSDLAB_NONE if the unit has no data.
static inline uint32_t ssdlab_superblock_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    return drive->calls->superblock_of(drive, unit);
}

// The stream that holds the unit, or SSDLAB_NONE. For data in the SLC cache, this is the stream
// that the placement chose for it.
static inline uint32_t ssdlab_stream_of(const struct ssdlab_drive *drive, uint32_t unit)
{
    return drive->calls->stream_of(drive, unit);
}

// About when the host or GC put the data there, by the write clock; 0 if the unit has none. It is
// worked out from the page's place in its superblock, as firmware could, and takes no memory.
static inline uint64_t ssdlab_placed_at(const struct ssdlab_drive *drive, uint32_t unit)
{
    return drive->calls->placed_at(drive, unit);
}

// Describes a superblock. Any `id` is allowed: the state is SSDLAB_UNUSED if no superblock has it.
static inline struct ssdlab_superblock ssdlab_superblock(const struct ssdlab_drive *drive,
                                                         uint32_t id)
{
    return drive->calls->superblock(drive, id);
}

// The highest erase count among a superblock's blocks.
static inline uint32_t ssdlab_erase_count(const struct ssdlab_drive *drive, uint32_t id)
{
    return drive->calls->erase_count(drive, id);
}

// Lists the host's live units in a closed superblock, and returns how many there are. `units` must
// have room for its `valid_units`.
static inline uint32_t ssdlab_list_units(const struct ssdlab_drive *drive, uint32_t id,
                                         uint32_t *units)
{
    return drive->calls->list_units(drive, id, units);
}

// The number of superblocks in the state SSDLAB_CLOSED.
static inline uint32_t ssdlab_closed_count(const struct ssdlab_drive *drive)
{
    return drive->calls->closed_count(drive);
}

// Walks the closed superblocks in the order in which they closed. Start with a cursor of 0. Returns
// SSDLAB_NONE after the last. A cursor may be kept while the drive does other work, but the walk
// may then skip or repeat some superblocks.
static inline uint32_t ssdlab_next_closed(const struct ssdlab_drive *drive, uint64_t *cursor)
{
    return drive->calls->next_closed(drive, cursor);
}

// Whether choose_victim may return this superblock. It must be closed; and when one plane has run
// short of free blocks, GC takes only a superblock that has a block there.
static inline bool ssdlab_may_collect(const struct ssdlab_drive *drive, uint32_t id)
{
    return drive->calls->may_collect(drive, id);
}

// The three searches below look only at superblocks that may be collected, and need no scan. Inside
// choose_victim there is always at least one. A tie goes to the superblock that closed first.

// The superblock with the lowest share of valid units.
static inline uint32_t ssdlab_emptiest(const struct ssdlab_drive *drive)
{
    return drive->calls->emptiest(drive);
}

// The superblock with the highest score in a stream, or in all streams if `stream` is SSDLAB_NONE.
// The score must not rise with the valid ratio, nor fall with the age, because the search relies on
// that to skip superblocks. Returns SSDLAB_NONE if the stream has no candidate.
static inline uint32_t ssdlab_best(const struct ssdlab_drive *drive, uint32_t stream,
                                   ssdlab_score *score, const void *context)
{
    return drive->calls->best(drive, stream, score, context);
}

// A superblock drawn uniformly at random.
static inline uint32_t ssdlab_sample(const struct ssdlab_drive *drive)
{
    return drive->calls->sample(drive);
}

// ---- A policy

// A policy fills one role or several, by the functions that it has. Its roles share one state.
// A placement's victim policy and scheduler work only with that placement.
struct ssdlab_policy {
    const char *name; // what placement=, gc= and scheduler= call it: a-z, 0-9 and '-'
    const char *help; // a few words for --help

    struct ssdlab_setting settings[SSDLAB_SETTINGS_MOST]; // those that the policy takes
    const char *counters[SSDLAB_COUNTERS_MOST]; // their names in results: a-z, 0-9 and '_'

    // -- State. All of it is optional.

    size_t state_bytes; // the size of the drive's `state`
    // Called before anything else, and again after each power cut. The place to allocate memory.
    void (*start)(struct ssdlab_drive *drive);
    // Passes all that the policy has learnt to ssdlab_keep, except the records and any pointers. A
    // load calls it after `start`. Raise `state_version`, which starts at 1, when the calls or the
    // meaning of the records change. A file of a newer version is then refused by the older code.
    void (*serialize)(struct ssdlab_drive *drive, struct ssdlab_archive *archive);
    uint32_t state_version; // of what `serialize` keeps

    // -- A placement must have the first two. Each place_ function returns a stream that lay_out
    // added.

    // Fills in the streams that the placement wants. See struct ssdlab_layout.
    void (*lay_out)(struct ssdlab_layout *layout);
    // Called for each unit that the host writes.
    unsigned (*place_write)(struct ssdlab_drive *drive, const struct ssdlab_request *request);
    // Called for each unit that GC moves out of a stream whose survivors go to SSDLAB_ASK_POLICY.
    unsigned (*place_survivor)(struct ssdlab_drive *drive, uint32_t unit,
                               const struct ssdlab_superblock *victim);
    // A unit that holds data is about to be trimmed.
    void (*note_trim)(struct ssdlab_drive *drive, const struct ssdlab_request *request);
    // GC is about to collect this superblock, whoever chose it.
    void (*note_victim)(struct ssdlab_drive *drive, const struct ssdlab_superblock *victim);
    // With `needs_write_rates`: is told how often each unit will be written, on any scale. The
    // state and the records then outlive power cuts. Returns false if it runs out of memory.
    bool (*learn)(struct ssdlab_drive *drive, const float *write_rates);

    // -- A victim policy must have choose_victim.

    // Returns a superblock that may be collected. It may be wholly valid, but not every time, or GC
    // would free nothing. When room is so short that only the emptiest superblock's survivors are
    // sure to fit, GC takes that one without asking.
    uint32_t (*choose_victim)(struct ssdlab_drive *drive);
    // Decides when GC runs, in place of gc-pacing's watermark and gc-background. It is asked before
    // each request of the host's, and again and again while the drive is idle, whenever GC has no
    // victim under way and some superblock has dead units. True starts the collection of one
    // victim. GC still runs unasked when a write would otherwise have no room.
    bool (*wants_gc)(struct ssdlab_drive *drive, bool is_idle);

    // -- A scheduler must have rank.

    // Called as an operation becomes ready. A die takes the lowest rank first, and a tie goes to
    // the operation that was ready first. Reads that have read-priority pass the others, and are
    // not ranked.
    uint64_t (*rank)(struct ssdlab_drive *drive, const struct ssdlab_operation *operation);
};

// What ssdlab looks for in a plug-in. The version comes first in every version of this file.
struct ssdlab_plugin {
    uint32_t version;                   // of this interface, as the plug-in was built
    const struct ssdlab_policy *policy; // the plug-in's one policy
};

// A plug-in ends with this line, which names its struct ssdlab_policy.
#define SSDLAB_PLUGIN(policy)                                                                      \
    __attribute__((visibility("default")))                                                         \
    const struct ssdlab_plugin ssdlab_plugin = {SSDLAB_POLICY_VERSION, &(policy)}
