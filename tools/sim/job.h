// SPDX-License-Identifier: GPL-2.0-or-later
// A running job: its passes, the kind of each request, its flushes and its pace.
//
// It behaves as fio 3.33 does, quirks included, because they move WA. The random numbers are our
// own.
#pragma once

#include "tools/sim/job_spec.h"

struct job;

// The spec is copied, with its files.
struct job *job_create(const struct job_spec *spec, struct problem *problem);
void job_free(struct job *job);

const struct job_spec *job_spec(const struct job *job);

// As `vary` of a source_kind.
void job_vary(struct job *job, uint64_t history);

// Gives the next requests, at most `room`, and returns how many: 0 at the end. `lane_ns` is how
// long the job has been running.
size_t job_fill(struct job *job, uint64_t lane_ns, struct request *requests, size_t room);

// Whether it has gone over the same random offsets twice.
bool job_has_repeated(const struct job *job);

// Adds to each unit's rate the writes that it can expect while the job sends `bytes`. False if its
// pattern is too intricate for that.
bool job_add_write_rates(const struct job *job, double bytes, uint64_t unit_bytes, float *rates);
