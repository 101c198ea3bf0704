// SPDX-License-Identifier: GPL-2.0-or-later
// Where a job's requests go: the choice of a file, an offset in it, and a size.
//
// It behaves as fio 3.33 does, quirks included, because they move WA. The random numbers are our
// own.
#pragma once

#include "tools/sim/job_spec.h"
#include "tools/sim/random_map.h"

// How far a job has come in one of its files. Offsets here count from the start of the file.
struct file_cursor {
    const struct job_file *file;
    struct distribution *distributions[JOB_DIRECTIONS]; // of the directions that are random
    struct random_map map; // the blocks used in this pass, if the job has a random map
    uint64_t zone_start;   // of the current zone of zonemode=strided; otherwise of the region
    uint64_t last_start[JOB_DIRECTIONS], last_end[JOB_DIRECTIONS]; // of its latest request
    bool is_done; // this pass has nothing more to do in the file
};

struct job_places {
    const struct job_spec *spec;
    struct file_cursor *cursors; // one for each file
    size_t done_files;
    size_t next_file;            // index of the next file, when they are taken in turn
    struct file_cursor *current; // NULL before the first choice of a pass
    uint64_t requests_left;      // before the job moves on from that file
    uint64_t run_left;           // requests until the next random offset
    uint64_t zone_sent_bytes;    // sent to the current zone

    uint64_t seed;
    struct random random;      // for every choice but the offsets of fio's Zipf and Pareto
    struct random skew_random; // for those offsets; fio does not restart it with each pass
    bool has_repeated;         // it has gone over the same random offsets twice
};

// The spec must outlive it. Call job_places_free() whatever the outcome.
bool job_places_init(struct job_places *places, const struct job_spec *spec,
                     struct problem *problem);
void job_places_free(struct job_places *places);

// Before the first request: takes other random numbers, but keeps the popular blocks.
void job_places_vary(struct job_places *places, uint64_t history);

// Goes back to the start of every file.
void job_places_start_pass(struct job_places *places);

// The file for the next request, or NULL when every file is done.
struct file_cursor *job_places_choose_file(struct job_places *places);

// Sets the offset and length of a request whose kind has been chosen. If the file has no room for
// it, this marks the file as done and returns false.
bool job_places_fill(struct job_places *places, struct file_cursor *cursor,
                     struct request *request);

// Whether all requests have one size, and each has a freshly drawn offset that always fits in the
// job's only file. If so, job_places_draw() is a faster way to get what job_places_fill() would
// give.
bool job_places_are_independent(const struct job_spec *spec);
void job_places_draw(struct job_places *places, struct request *request);

// As job_add_write_rates() in job.h.
bool job_places_add_write_rates(const struct job_places *places, double bytes, uint64_t unit_bytes,
                                float *rates);
