// SPDX-License-Identifier: GPL-2.0-or-later
// Generates the requests of one job, from a job_spec. This file decides each request's kind and
// time, and when to flush and verify; job_places.h decides where it goes. A pass is one trip over
// the job's files, as counted by fio's `loops`.
//
// A job behaves as in fio 3.33, quirks included, because those change WA. Only the random numbers
// are our own.
#pragma once

#include "tools/sim/job_spec.h"

struct job;

// The spec is copied, with its files.
struct job *job_create(const struct job_spec *spec, struct problem *problem);
void job_free(struct job *job);

const struct job_spec *job_spec(const struct job *job);

// Changes the job's random choices, as `vary` in struct source_kind describes.
void job_vary(struct job *job, uint64_t history);

// Gives the next requests, at most `room`, and returns how many: 0 at the end. `lane_ns` is how
// long the job has been running.
size_t job_fill(struct job *job, uint64_t lane_ns, struct request *requests, size_t room);

// Whether it has gone over the same random offsets twice.
bool job_has_repeated(const struct job *job);

// For temperatures=oracle: adds to `rates`, by unit, the number of writes to expect while the job
// sends `bytes`. False if that cannot be worked out for the job's pattern.
bool job_add_write_rates(const struct job *job, double bytes, uint64_t unit_bytes, float *rates);
