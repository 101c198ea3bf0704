// SPDX-License-Identifier: GPL-2.0-or-later
// The firmware of one drive, as its front ends (the VM, the simulator and the NVMe/TCP target) see
// it. It knows nothing of NVMe, threads or the wall clock: time is always an argument.
//
// A front end calls ftl_configure and ftl_open, then ftl_submit and ftl_advance as often as it
// likes, and ftl_close at the end. One drive is for one thread at a time.
//
// A request comes in with its time of arrival. Its data moves, and the drive's tables change, at
// once. Its time of completion is not known yet, since a later read may overtake its NAND
// operations. So the caller lets time pass with ftl_advance, which gives the completions as they
// happen.
//
// Times are in nanoseconds on the caller's clock, which may start anywhere. Arrival times must not
// go backwards: an earlier one counts as the latest so far.
#pragma once

#include "common/problem.h"
#include "common/settings.h"
#include "ftl/insight/sources.h"
#include "ftl/io/handle_event.h"
#include "ftl/stats/explanation.h"
#include "ftl/stats/survey.h"

struct ftl;

// Resolves the settings, and refuses any that the firmware cannot run, with a message that says
// what would work. If `state` names a file that exists, the settings saved in it are used wherever
// the user gave none. It loads the plug-in, if one is named. It is quick, and writes nothing.
bool ftl_configure(const struct settings_source *given, struct settings *settings,
                   struct problem *problem);

// Gives the name and the help text of choice number `index` for a setting of type SETTING_NAME: a
// profile or a policy. False past the last choice.
bool ftl_setting_choice(const struct setting *setting, size_t index, const char **name,
                        const char **help);

// True if the placement must know the workload beforehand, through ftl_hooks.write_rates.
bool ftl_needs_oracle(const struct settings *settings);

// True if the placement must know how long each write will live, through ftl_hooks.foresee.
bool ftl_needs_foresight(const struct settings *settings);

// What a front end lends to the drive. Any member may be NULL.
struct ftl_hooks {
    void *context; // passed to `progress` and `notify`
    // Called now and then during prefill and age. Returning false makes ftl_open fail.
    bool (*progress)(void *context, uint64_t done_bytes, uint64_t total_bytes);
    // Gives a message that the user should read, such as that the drive has turned read-only.
    void (*notify)(void *context, const char *message);
    // How often each of the user_bytes / unit_bytes units will be written, on any scale.
    // Read only during ftl_open.
    const float *write_rates;
    // Used only if ftl_needs_foresight. It is called, with `foresight`, for each unit that the host
    // writes, and for each mapped unit that the host trims. For a write it returns the number of
    // units that will be written before this data is overwritten or trimmed, or UINT64_MAX for
    // never.
    uint64_t (*foresee)(void *foresight, uint32_t unit, bool is_trim);
    void *foresight; // the first argument of `foresee`
};

// Makes a drive from settings that ftl_configure has resolved. It loads the state file if there is
// one, and otherwise prefills and ages a new drive. It copies `settings` and `hooks`, and `hooks`
// may be NULL. Returns NULL if it fails.
struct ftl *ftl_open(const struct settings *settings, const struct ftl_hooks *hooks,
                     struct problem *problem);

// Saves the state file, ends the recording and writes the timeline, if the settings ask for those.
// It frees the drive even if they fail. If a policy has failed, it saves no state and returns
// false.
bool ftl_close(struct ftl *ftl, struct problem *problem);

// False if a policy has failed, as by an answer that is out of range. The drive has been read-only
// since that moment, and its figures mean nothing.
bool ftl_check_policies(const struct ftl *ftl, struct problem *problem);

// Frees the drive after a run that failed. The state file stays as it was.
void ftl_abandon(struct ftl *ftl);

const struct settings *ftl_settings(const struct ftl *ftl);

// ---- Requests

enum ftl_status {
    FTL_OK,
    FTL_TRANSFER_FAILED, // the request's callback returned false; earlier pieces took effect
    FTL_UNCORRECTABLE,   // a media fault: a read gave no good data, or a write could not read the
                         // rest of a unit
    FTL_READ_ONLY,       // worn out: too few good blocks are left to take writes
    FTL_STORE_FAILED,    // the host has no memory or disk for the bytes; earlier pieces took effect
    FTL_POWER_LOST,      // a seeded cut: do not acknowledge it. Lasts until ftl_power_cycle.

    FTL_SPOILED, // a read met a sector that FTL_SPOIL had marked

    // What a zone refuses. Nothing has then changed.
    FTL_ZONE_BOUNDARY, // the write would go past the zone's capacity
    FTL_ZONE_IS_FULL,
    FTL_ZONE_IS_READ_ONLY,
    FTL_ZONE_IS_OFFLINE,
    FTL_ZONE_NOT_AT_POINTER,
    FTL_ZONES_TOO_MANY_ACTIVE,
    FTL_ZONES_TOO_MANY_OPEN,
    FTL_ZONE_BAD_TRANSITION,
};

// Moves one piece of a request's data between the host and the drive. A piece is at most a unit,
// and starts `position` bytes into the request. Pieces come in order. For a write the callback
// fills `bytes`. For a read it copies from them, and must not change them. It returns false if it
// fails.
typedef bool ftl_transfer(void *context, uint64_t position, void *bytes, size_t length);

enum ftl_request_kind {
    FTL_READ,
    FTL_WRITE,
    // Afterwards every byte of the range reads as zero, at no cost in NAND writes, and its whole
    // units are free. It serves Dataset Management, Write Zeroes and Format. In a zone it does
    // nothing, since only a reset frees space there.
    FTL_TRIM,
    // Makes all earlier writes survive a power cut. It has no range. With power-loss protection
    // they already do, so it needs no NAND work.
    FTL_FLUSH,
    // The flush that a drive does by itself when it is shut down. It is not counted as a command.
    // It is recorded only if another request follows, so that a recording ends where the workload
    // did.
    FTL_SHUTDOWN,
    // With fdp=on: the reclaim unit handle that `stream` names leaves the rest of its reclaim unit
    // (a superblock) unwritten, and moves on to an empty one. It has no range.
    FTL_HANDLE_UPDATE,
    // With zoned=on: these act on the zone that `offset_bytes` lies in, and have no length.
    FTL_ZONE_OPEN,
    FTL_ZONE_CLOSE,
    FTL_ZONE_FINISH,
    FTL_ZONE_RESET,
    FTL_ZONE_OFFLINE,
    FTL_ZONE_DESCRIBE, // gives an empty zone the extension that `transfer` brings
    // Write Uncorrectable: reads of the range fail until it is written or trimmed. It is not
    // recorded.
    FTL_SPOIL,
    // Sanitize: erases every written block outside the zones, after moving its live data, so that
    // no old copy is left. It has no range, and is not recorded. mapping=hybrid cannot do it.
    FTL_PURGE,
};

struct ftl_request {
    // Both are multiples of 512, and the length is above zero. The range lies within the addresses
    // of common/zoning.h, either all in the conventional part or all in the zones.
    uint64_t offset_bytes;
    uint64_t length_bytes;      // in the same address space
    uint64_t arrival_ns;        // when the drive received it, by the caller's clock
    uint32_t stream;            // the host's stream, or its handle of FDP, from 1; 0 for none
    bool force_unit_access;     // a write that must survive a power cut once complete
    ftl_transfer *transfer;     // NULL: writes are of zeros, and reads go nowhere
    void *context;              // passed to `transfer`
    enum ftl_request_kind kind; // what the drive is to do
    bool is_append; // a write that goes to the write pointer of the zone that its offset lies in
    // The data does not cross the link, as with NVMe's Verify and Copy. A write of this kind stores
    // what the reads just before it have fetched, so it waits for those reads that had the same
    // tag.
    bool stays_inside;
    uint64_t tag; // the caller's; it comes back with the completion
};

// In place of a time that is not known yet.
#define FTL_PENDING UINT64_MAX

struct ftl_result {
    enum ftl_status status; // success, or why the request failed
    uint64_t completion_ns; // FTL_PENDING with timing on
};

struct ftl_completion {
    uint64_t tag;           // as the request gave it
    uint64_t completion_ns; // the modelled time at which the request completed
    enum ftl_status status; // that of ftl_submit, or FTL_POWER_LOST if a cut has come since
};

// Runs a request. With timing off, the request has completed when this returns. Otherwise the
// result's time is FTL_PENDING, and ftl_advance gives the completion later, exactly once, whatever
// its status.
struct ftl_result ftl_submit(struct ftl *ftl, const struct ftl_request *request);

// How far into the latest read or write its failure came, in bytes.
uint64_t ftl_failed_position(const struct ftl *ftl);

// Lets time pass until the next completion, and gives that completion. False if there is none by
// `until_ns`. Time cannot be taken back: a request whose arrival lies in time that has already
// passed waits until the present. Results do not depend on how often this is called.
bool ftl_advance(struct ftl *ftl, uint64_t until_ns, struct ftl_completion *completion);

// Lets all the time up to `now_ns` pass. Completions are kept for ftl_advance.
void ftl_catch_up(struct ftl *ftl, uint64_t now_ns);

// When the caller should next call ftl_advance: no completion comes before this time, unless a new
// request brings one. It is FTL_PENDING if no request is outstanding. The drive's own work, such as
// background GC, needs no wake-up, since the next call catches up with it.
uint64_t ftl_next_event_ns(const struct ftl *ftl);

// Sends to NAND the full pages that are waiting for others of the same die, and lets time pass
// until NAND is idle. Returns that time. Completions are kept for ftl_advance.
uint64_t ftl_settle(struct ftl *ftl);

// For a caller that has one request at a time. Each of these sets the request's kind, submits it,
// and lets time pass until it completes. No other request may be outstanding.
struct ftl_result ftl_read(struct ftl *ftl, const struct ftl_request *request);
struct ftl_result ftl_write(struct ftl *ftl, const struct ftl_request *request);
struct ftl_result ftl_trim(struct ftl *ftl, const struct ftl_request *request);
struct ftl_result ftl_flush(struct ftl *ftl, uint64_t arrival_ns);
struct ftl_result ftl_shutdown(struct ftl *ftl, uint64_t arrival_ns);

// Tells the drive the offset of a coming request, best FTL_PREFETCH_DISTANCE requests ahead, so
// that it can bring its tables into the processor's cache. This speeds up the emulator, and changes
// no result.
enum {
    FTL_PREFETCH_DISTANCE = 16
};
void ftl_prefetch(struct ftl *ftl, uint64_t offset_bytes);

// Live bytes in a range, in whole units. Takes time in proportion to the range, unless that is
// the whole drive.
uint64_t ftl_valid_bytes(const struct ftl *ftl, uint64_t offset_bytes, uint64_t length_bytes);

// ---- Streams, FDP and zones

// Streams that the placement takes from the host; 0 if it takes none.
uint32_t ftl_host_streams(const struct ftl *ftl);

// With fdp=on: the size of a reclaim unit, and the bytes that a handle (from 0) can still write to
// its current one.
uint64_t ftl_reclaim_unit_bytes(const struct ftl *ftl);
uint64_t ftl_handle_room_bytes(const struct ftl *ftl, uint32_t handle);
void ftl_watch_handles(struct ftl *ftl, struct handle_watcher watcher);

// The states of NVMe's Zoned Namespace Command Set.
enum zone_state {
    ZONE_EMPTY,
    ZONE_IMPLICITLY_OPEN, // opened by a write; the drive may close it to open another
    ZONE_EXPLICITLY_OPEN,
    ZONE_CLOSED,
    ZONE_FULL,
    ZONE_READ_ONLY, // as all are once the drive has worn out
    ZONE_OFFLINE,
};

enum {
    ZONE_EXTENSION_BYTES = 64
};

struct ftl_zone {
    enum zone_state state;    // empty, open, closed, full and so on
    uint64_t written_bytes;   // the write pointer, from the zone's start; a finish leaves it there
    const uint8_t *extension; // the zone descriptor extension; NULL if it has none
};
struct ftl_zone ftl_zone(const struct ftl *ftl, uint32_t index);

// Lists the zones that are open or closed, and returns how many there are.
uint32_t ftl_active_zones(const struct ftl *ftl, uint32_t indexes[STREAMS_MOST]);

// The settings that the host can change while the drive runs. A power cut restores the values that
// the drive was opened with.
struct ftl_tuning {
    bool partial_reads;                   // the setting partial-reads
    double read_ns, program_ns, erase_ns; // the settings t-read, t-program and t-erase
};
struct ftl_tuning ftl_tuning_of(const struct settings *settings);

// The settings as they are now, with the latest tuning.
struct settings ftl_tuned_settings(const struct ftl *ftl);

// Changes the tuning at `now_ns`. A NAND operation that has already begun keeps its old duration.
void ftl_tune(struct ftl *ftl, struct ftl_tuning tuning, uint64_t now_ns);

// Cuts the power, unless a seeded cut already has, and brings it back: what was volatile is lost,
// and the map is rebuilt from NAND. Outstanding requests complete with FTL_POWER_LOST.
void ftl_power_cycle(struct ftl *ftl, uint64_t now_ns);

// What SMART reports. It is cheap enough to ask for after each command.
struct ftl_health {
    bool read_only;            // the drive takes no more writes, but can still be read
    bool worn_out;             // a block has reached pe-limit
    uint8_t spare_percent;     // what is left of the blocks that the drive can afford to lose
    uint8_t life_used_percent; // mean erase count over pe-limit, at most 255; 0 with no limit
};
struct ftl_health ftl_health(const struct ftl *ftl);

// The host area is memory for the front end's own use, which the drive keeps across power cuts and
// in the state file. It is zero on a new drive. It may come from a file, so check what it holds.
enum {
    FTL_HOST_AREA_BYTES = 8192
};
uint8_t *ftl_host_area(struct ftl *ftl);

// ---- Looking inside

// What the host has written in all runs, without prefill and age.
uint64_t ftl_bytes_since_ageing(const struct ftl *ftl);

const struct drive_counters *ftl_counters(const struct ftl *ftl);

// A snapshot of the statistics, with `now_ns` as its end. It visits every block. It does not let
// time pass, so call ftl_catch_up first to include the work that ends by `now_ns`.
void ftl_stats(const struct ftl *ftl, uint64_t now_ns, struct drive_stats *stats);

// With explain=on, who owns the data and what reads have waited for. It covers the time since the
// drive was opened or its counts were reset, and no state file keeps it.
void ftl_explain(const struct ftl *ftl, struct explanation *explanation);

// With explain=on, these tell the drive whom to ask which namespace and which file a write belongs
// to. A source must stay valid until it is replaced or the drive is freed.
void ftl_learn_namespaces(struct ftl *ftl, struct namespace_source source);
void ftl_learn_files(struct ftl *ftl, struct file_source source);

// The dies and the blocks as they are now, summed up to a size that does not grow with the drive.
void ftl_survey(const struct ftl *ftl, struct drive_survey *survey);

// One block, by its number in hw/nand/geometry.h.
struct block_report ftl_block(const struct ftl *ftl, uint32_t block);

// The first unit that holds data, at `offset_bytes` or after it. False if there is none.
bool ftl_next_mapped(const struct ftl *ftl, uint64_t offset_bytes, struct unit_report *report);

// Counts afresh from `now_ns`, as at the end of a warm-up. Erase counts stay.
void ftl_stats_reset(struct ftl *ftl, uint64_t now_ns);

// Checks the whole structure: map, spare areas, valid counts, free lists, victim index.
bool ftl_verify(const struct ftl *ftl, struct problem *problem);
