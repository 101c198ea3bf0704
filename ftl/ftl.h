// SPDX-License-Identifier: GPL-2.0-or-later
// The firmware of one drive, as its front ends see it.
//
// It knows nothing of NVMe, threads or the wall clock. A request comes in with the time of its
// arrival, does all of its work at once, and goes out with the time at which it completes. Arrival
// times must not go backwards; an earlier one counts as the latest so far. A drive's clock starts
// wherever its first request says. One drive is for one thread at a time.
#pragma once

#include "common/problem.h"
#include "common/settings.h"
#include "ftl/stats/stats.h"

struct ftl;

// Resolves the settings and refuses, naming what would work, any that the firmware cannot run. If
// `state` names a file that exists, its settings lie under the user's. Quick, and writes nothing.
bool ftl_configure(const struct settings_source *given, struct settings *settings,
                   struct problem *problem);

// The values that a SETTING_NAME setting takes, for help and completion. False past the last.
bool ftl_setting_choice(const struct setting *setting, size_t index, const char **name,
                        const char **help);

// True if the placement must know the workload beforehand, through ftl_hooks.write_rates.
bool ftl_needs_oracle(const struct settings *settings);

// Any member may be NULL.
struct ftl_hooks {
    void *context;
    // Called now and then during prefill and age. Returning false makes ftl_open fail.
    bool (*progress)(void *context, uint64_t done_bytes, uint64_t total_bytes);
    // Something that the user should read: the store is full, the drive turned read-only.
    void (*notify)(void *context, const char *message);
    // How often each of the user_bytes / unit_bytes units will be written, on any scale.
    // Read only during ftl_open.
    const float *write_rates;
};

// Takes settings from ftl_configure. Loads the state file, or prefills and ages a new drive.
struct ftl *ftl_open(const struct settings *settings, const struct ftl_hooks *hooks,
                     struct problem *problem);

// Saves the state file and ends the recording, where they were asked for, and frees the drive
// even if that fails.
bool ftl_close(struct ftl *ftl, struct problem *problem);

// Frees the drive after a run that failed. The state file stays as it was.
void ftl_abandon(struct ftl *ftl);

const struct settings *ftl_settings(const struct ftl *ftl);

enum ftl_status {
    FTL_OK,
    FTL_TRANSFER_FAILED, // the request's callback returned false; earlier pieces took effect
    FTL_UNCORRECTABLE,   // a media fault: the read gave no good data
    FTL_READ_ONLY,       // worn out: too few good blocks are left to take writes
    FTL_STORE_FAILED,    // the host has no memory or disk for the bytes; earlier pieces took effect
    FTL_POWER_LOST,      // a seeded cut: do not acknowledge it. Lasts until ftl_power_cycle.
};

// Moves one piece of a request, at most a unit, starting `position` bytes into it. Pieces come in
// order. In a write it fills `bytes`; in a read it copies from them and must not change them.
typedef bool ftl_transfer(void *context, uint64_t position, void *bytes, size_t length);

struct ftl_request {
    uint64_t offset_bytes; // both multiples of 512, within the capacity; the length is above zero
    uint64_t length_bytes;
    uint64_t arrival_ns;
    uint32_t stream;        // the host's stream, from 1; 0 for none
    bool force_unit_access; // a write that must survive a power cut once complete
    ftl_transfer *transfer; // NULL: writes are of zeros, and reads go nowhere
    void *context;
};

struct ftl_result {
    enum ftl_status status;
    uint64_t completion_ns;
};

struct ftl_result ftl_read(struct ftl *ftl, const struct ftl_request *request);
struct ftl_result ftl_write(struct ftl *ftl, const struct ftl_request *request);

// Afterwards every byte of the range reads as zero, at no cost in NAND writes, and its whole units
// are free. Serves Dataset Management, Write Zeroes and Format.
struct ftl_result ftl_trim(struct ftl *ftl, const struct ftl_request *request);

// Costs nothing with power-loss protection.
struct ftl_result ftl_flush(struct ftl *ftl, uint64_t arrival_ns);

// A flush that is no command of the host's. It is not counted, and it is recorded only if a request
// follows, so that a recording ends where the workload did.
struct ftl_result ftl_shutdown(struct ftl *ftl, uint64_t arrival_ns);

// A hint of a request's offset, best given this many requests ahead. It changes no result.
enum {
    FTL_PREFETCH_DISTANCE = 16
};
void ftl_prefetch(struct ftl *ftl, uint64_t offset_bytes);

// Live bytes in a range, in whole units. Takes time in proportion to the range, unless that is
// the whole drive.
uint64_t ftl_valid_bytes(const struct ftl *ftl, uint64_t offset_bytes, uint64_t length_bytes);

// Streams that the placement takes from the host; 0 if it takes none.
uint32_t ftl_host_streams(const struct ftl *ftl);

bool ftl_partial_reads(const struct ftl *ftl);
void ftl_set_partial_reads(struct ftl *ftl, bool on);

// Cuts the power, unless a seeded cut already has, and brings it back: what was volatile is lost,
// and the map is rebuilt from NAND.
void ftl_power_cycle(struct ftl *ftl, uint64_t now_ns);

// Cheap enough to ask after each command.
struct ftl_health {
    bool read_only;
    bool worn_out;             // a block has reached pe-limit
    uint8_t spare_percent;     // left of the blocks that the drive can afford to lose
    uint8_t life_used_percent; // mean erase count over pe-limit, at most 255; 0 with no limit
};
struct ftl_health ftl_health(const struct ftl *ftl);

// Bytes for the front end's own use, kept across power cuts and in the state file. Zero at first.
// Coming from a file, they are untrusted.
enum {
    FTL_HOST_AREA_BYTES = 8192
};
uint8_t *ftl_host_area(struct ftl *ftl);

const struct drive_counters *ftl_counters(const struct ftl *ftl);

// A snapshot that ends at `now_ns`. It visits every block, and changes nothing.
void ftl_stats(const struct ftl *ftl, uint64_t now_ns, struct drive_stats *stats);

// Counts afresh from `now_ns`, as at the end of a warm-up. Erase counts stay.
void ftl_stats_reset(struct ftl *ftl, uint64_t now_ns);

// Checks the whole structure: map, spare areas, valid counts, free lists, victim index.
bool ftl_verify(const struct ftl *ftl, struct problem *problem);
