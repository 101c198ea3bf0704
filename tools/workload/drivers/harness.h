// SPDX-License-Identifier: GPL-2.0-or-later
// What the drivers in C share: the command line that vm-images/workloads/run gives them, their
// client threads, and their report. A driver that fails says why through fail.h.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/random.h"
#include "ftl/stats/stats.h"
#include "tools/cli/clock.h"

enum {
    HARNESS_MOST_KINDS = 8
};

// One phase of a workload, as the command line describes it.
struct task {
    bool is_load;     // this is the load phase, and not a run phase
    const char *name; // of the workload
    uint64_t dataset_bytes;
    double length; // the factor of --length
    uint64_t threads;
    uint64_t seed;
    uint64_t round;    // of --run=steady, from 0; each is a run phase of its own
    char **parameters; // NAME=VALUE; ends with NULL
};

// One thread of a task.
struct client {
    const struct task *task;
    uint64_t index;       // from 0
    struct random random; // a different sequence for each client and each phase
    void *context;        // as given to task_run
    uint64_t start_ns;    // of the phase
    struct latency_histogram latencies[HARNESS_MOST_KINDS]; // by kind of operation
};

struct task task_read(int count, char *words[]);

// `count` times the task's length, and at least 1.
uint64_t task_scale(const struct task *task, double count);

// Runs `work` in each of the task's threads, and prints the report. `kinds` names the kinds of
// operation, and ends with NULL.
void task_run(const struct task *task, const char *const kinds[], void (*work)(struct client *),
              void *context);

// This client's part of `total`. The parts add up to it.
uint64_t client_part(const struct client *client, uint64_t total);

// Counts an operation that began at `start_ns` and has just ended.
void client_count(struct client *client, unsigned kind, uint64_t start_ns);

// Zeroed; never NULL.
void *harness_allocate(size_t count, size_t bytes);

// Allocates zeroed memory that lasts from one round to the next, for such things as the version of
// each record. The next round gets the same items back by asking for the same name. They take
// memory only as they are touched, and are never freed.
void *harness_keep(const char *name, size_t count, size_t bytes);
