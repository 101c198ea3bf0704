// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/harness.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "common/quantity.h"
#include "tools/result/json.h"
#include "tools/workload/drivers/fail.h"

enum {
    SECOND_NS = 1000000000
};

struct thread {
    pthread_t id;
    void (*work)(struct client *);
    struct client client;
};

struct task task_read(int count, char *words[])
{
    if (count < 7)
        errx(2, "this is a driver of 'ssdlab vm --workload', and runs only as that");
    struct task task = {
        .is_load = strcmp(words[1], "load") == 0, .name = words[2], .parameters = &words[7]};
    struct problem problem;
    if (!quantity_parse_size(words[3], &task.dataset_bytes, &problem) ||
        !quantity_parse_real(words[4], &task.length, &problem) ||
        !quantity_parse_count(words[5], &task.threads, &problem) ||
        !quantity_parse_count(words[6], &task.seed, &problem))
        errx(2, "%s", problem.text);
    const char *round = getenv("ROUND");
    if (round && !quantity_parse_count(round, &task.round, &problem))
        errx(2, "%s", problem.text);
    return task;
}

uint64_t task_scale(const struct task *task, double count)
{
    return (uint64_t)fmax(1, round(count * task->length));
}

void *harness_allocate(size_t count, size_t bytes)
{
    void *memory = calloc(count ? count : 1, bytes);
    if (!memory)
        fail_with_errno("cannot hold %zu items of %zu bytes", count, bytes);
    return memory;
}

void *harness_keep(const char *name, size_t count, size_t bytes)
{
    const char *folder = getenv("KEPT_FOLDER");
    size_t total = max_u64(count * bytes, 1);
    int file = -1;
    if (folder) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, name);
        file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
        if (file < 0 || ftruncate(file, (off_t)total) != 0)
            fail_with_errno("cannot keep %s", path);
    }
    void *memory =
        mmap(NULL, total, PROT_READ | PROT_WRITE,
             MAP_NORESERVE | (folder ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS), file, 0);
    if (memory == MAP_FAILED)
        fail_with_errno("cannot hold %zu items of %zu bytes", count, bytes);
    if (folder)
        close(file);
    return memory;
}

uint64_t client_part(const struct client *client, uint64_t total)
{
    return total / client->task->threads + (client->index < total % client->task->threads);
}

void client_count(struct client *client, unsigned kind, uint64_t start_ns)
{
    latency_record(&client->latencies[kind], clock_now_ns() - start_ns);
}

static void merge(struct latency_histogram *sum, const struct latency_histogram *part)
{
    for (size_t i = 0; i < LATENCY_BUCKETS; i++) {
        sum->counts[i] += part->counts[i];
        sum->sums_ns[i] += part->sums_ns[i];
    }
    sum->max_ns = max_u64(sum->max_ns, part->max_ns);
}

static void add_operations(struct json_object *object, const struct latency_histogram *histogram)
{
    json_add_count(object, "operations", latency_count(histogram));
    struct json_object *latency = json_add_object(object, "latency_ns");
    json_add_real(latency, "mean", latency_mean_ns(histogram));
    json_add_count(latency, "p50", latency_percentile_ns(histogram, 0.5));
    json_add_count(latency, "p99", latency_percentile_ns(histogram, 0.99));
    json_add_count(latency, "p999", latency_percentile_ns(histogram, 0.999));
    json_add_count(latency, "max", histogram->max_ns);
}

static void print_report(const struct thread *threads, size_t count, const char *const kinds[],
                         uint64_t elapsed_ns)
{
    struct json_object *report = json_object_new_object();
    struct json_object *rows = json_object_new_array();
    struct latency_histogram all = {0};
    for (size_t kind = 0; kinds[kind]; kind++) {
        struct latency_histogram sum = {0};
        for (size_t i = 0; i < count; i++)
            merge(&sum, &threads[i].client.latencies[kind]);
        if (latency_count(&sum) == 0)
            continue;
        struct json_object *row = json_add_object(rows, NULL);
        json_add_text(row, "name", kinds[kind]);
        add_operations(row, &sum);
        merge(&all, &sum);
    }
    json_add_count(report, "elapsed_ns", elapsed_ns);
    json_add_ratio(report, "operations_per_second", (double)latency_count(&all) * SECOND_NS,
                   (double)elapsed_ns);
    add_operations(report, &all);
    json_object_object_add(report, "kinds", rows);
    struct problem problem;
    if (!json_write(report, "-", &problem))
        fail("%s", problem.text);
    json_object_put(report);
}

static void *start_client(void *context)
{
    struct thread *thread = context;
    thread->work(&thread->client);
    return NULL;
}

void task_run(const struct task *task, const char *const kinds[], void (*work)(struct client *),
              void *context)
{
    struct thread *threads = harness_allocate(task->threads, sizeof *threads);
    struct random seeds =
        random_make(task->seed + (task->round << 54), task->is_load ? "load" : "run");
    uint64_t start_ns = clock_now_ns();
    for (uint64_t i = 0; i < task->threads; i++) {
        threads[i].work = work;
        threads[i].client = (struct client){.task = task,
                                            .index = i,
                                            .random = {random_next(&seeds)},
                                            .context = context,
                                            .start_ns = start_ns};
        errno = pthread_create(&threads[i].id, NULL, start_client, &threads[i]);
        if (errno != 0)
            fail_with_errno("cannot start a client");
    }
    for (uint64_t i = 0; i < task->threads; i++)
        pthread_join(threads[i].id, NULL);
    print_report(threads, task->threads, kinds, clock_now_ns() - start_ns);
    free(threads);
}
