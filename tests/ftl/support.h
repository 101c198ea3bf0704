// SPDX-License-Identifier: GPL-2.0-or-later
// Drives for the firmware's tests, described by text: "channels=2 placement=single".
#pragma once

#include "ftl/ftl.h"
#include "ftl/policy/table.h"
#include "tests/testing.h"

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
    US = 1000,
    MS = 1000 * US
};

// Settings under which a request takes only the time of NAND.
#define NAND_ALONE "link=none t-command=0 "

bool settings_from_text(const char *text, struct settings *settings, struct problem *problem);

// Fails the test if the drive cannot be had.
struct ftl *drive_open(const char *format, ...) __attribute__((format(printf, 1, 2)));
struct ftl *drive_open_with(const char *text, const struct ftl_hooks *hooks);

// The built-in policies that can fill a role. Past the last, the list starts again.
size_t policy_count(enum policy_role role);
const struct ssdlab_policy *policy_nth(enum policy_role role, size_t index);

// Verifies the drive's structure first.
void drive_close(struct ftl *ftl);

// Asserts that the settings are refused, or the drive cannot be opened, with this in the message.
void assert_refused(const char *text, const char *part);

// The spare that the refusal of too little names as the least.
// It is 1 if no spare is enough.
double least_spare(const char *text);

// Requests with no data, which must succeed. They return the time of completion.
uint64_t write_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns);
uint64_t read_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns);
void trim_at(struct ftl *ftl, uint64_t offset, uint64_t length, uint64_t now_ns);

// Submits a request with no data, which must succeed, and does not wait for it.
void submit_at(struct ftl *ftl, enum ftl_request_kind kind, uint64_t offset, uint64_t length,
               uint64_t now_ns, uint64_t tag);

// Waits for the next completion, which must have this tag, and returns its time.
uint64_t completion_of(struct ftl *ftl, uint64_t tag);

// Waits until no request is outstanding. Returns the time of the last completion.
uint64_t completions_await(struct ftl *ftl);

// An ftl_transfer that writes bytes of 1.
bool ones_give(void *context, uint64_t position, void *bytes, size_t length);

// Good until the next call.
const struct drive_stats *stats_of(const struct ftl *ftl);

double wa_of(const struct ftl *ftl);
double gc_wa_of(const struct ftl *ftl);

// Single-unit writes, `hot_writes` of them to the first `hot_space` of the drive.
void write_zones(struct ftl *ftl, double drives, double hot_writes, double hot_space,
                 uint64_t seed);
void write_uniform(struct ftl *ftl, double drives, uint64_t seed);

// Writes of 4 KiB, of which each of so many doublings of the address takes as many. That is near to
// Zipf with exponent 1.
void write_skewed(struct ftl *ftl, unsigned drives, unsigned doublings);

// A path in the temporary folder at which there is no file. Good until the next call.
const char *scratch_path(const char *name);
