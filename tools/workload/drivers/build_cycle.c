// SPDX-License-Identifier: GPL-2.0-or-later
// Copies a source tree, builds it and deletes it, again and again. It does the file operations of a
// build but runs no compiler, which under TCG would write next to nothing.
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/arithmetic.h"
#include "tools/workload/drivers/file_io.h"
#include "tools/workload/drivers/files.h"
#include "tools/workload/drivers/pattern.h"

enum {
    COPY,
    COMPILE,
    LINK,
    DELETE
};

enum {
    CYCLES = 8,
    FILES_A_FOLDER = 16,
    COMPILED_ONE_IN = 4,
    HEADERS_A_SOURCE = 4,
    MEDIAN_SOURCE_BYTES = 6 << 10,
    MOST_SOURCE_BYTES = 1 << 20,
    DEPENDENCIES_BYTES = 8 << 10,
    // A source of 16 KiB on average, and its share of what is built.
    MEAN_BYTES_A_SOURCE = 26 << 10,
};

// Log-normal sizes with this spread have a mean of 16 KiB.
static const double SIZE_SPREAD = 1.4;

struct tree {
    struct client *client;
    struct content *sources;
    uint64_t count;
};

static struct path folder_of(const struct tree *tree, uint64_t source)
{
    return path_make("%" PRIu64 "-%" PRIu64, tree->client->index, source / FILES_A_FOLDER);
}

static struct path path_of(const struct tree *tree, uint64_t source, const char *ending)
{
    return path_make("%s/%" PRIu64 ".%s", folder_of(tree, source).text, source, ending);
}

static void plan_tree(struct tree *tree)
{
    const struct task *task = tree->client->task;
    struct random random = random_make(pattern_tag(tree->client->index, task->seed), "tree");
    tree->count = divide_up(task->dataset_bytes, MEAN_BYTES_A_SOURCE * task->threads);
    tree->sources = harness_allocate(tree->count, sizeof *tree->sources);
    for (uint64_t i = 0; i < tree->count; i++) {
        double normal = sqrt(-2 * log1p(-random_fraction(&random)));
        normal *= cos(2 * M_PI * random_fraction(&random));
        double bytes = fmin(MEDIAN_SOURCE_BYTES * exp(SIZE_SPREAD * normal), MOST_SOURCE_BYTES);
        tree->sources[i].bytes = 1 + (uint64_t)bytes;
    }
}

static void copy(struct tree *tree, uint64_t source)
{
    if (source % FILES_A_FOLDER == 0)
        folder_create(folder_of(tree, source));
    tree->sources[source].tag = random_next(&tree->client->random);
    file_create(path_of(tree, source, "c"), tree->sources[source], false);
}

static struct content object_of(const struct tree *tree, uint64_t source)
{
    return (struct content){~tree->sources[source].tag, tree->sources[source].bytes};
}

static void compile(struct tree *tree, uint64_t source)
{
    file_read(path_of(tree, source, "c"), tree->sources[source]);
    for (unsigned i = 0; i < HEADERS_A_SOURCE; i++) {
        // The first twentieth of the tree stands for the headers that everything includes.
        uint64_t header = random_below(&tree->client->random, divide_up(tree->count, 20));
        file_read(path_of(tree, header, "c"), tree->sources[header]);
    }
    struct content dependencies = {source, DEPENDENCIES_BYTES};
    file_create(path_of(tree, source, "d"), dependencies, false);
    file_create(path_of(tree, source, "o"), object_of(tree, source), false);
    file_create(path_of(tree, source, "cmd"), dependencies, false);
    file_delete(path_of(tree, source, "d"));
}

static void link_image(struct tree *tree, uint64_t first)
{
    struct content image = {random_next(&tree->client->random), 0};
    for (uint64_t source = first; source < tree->count; source += COMPILED_ONE_IN) {
        file_read(path_of(tree, source, "o"), object_of(tree, source));
        image.bytes += tree->sources[source].bytes;
    }
    file_create(path_of(tree, first, "image"), image, false);
}

static void delete_source(struct tree *tree, uint64_t source)
{
    file_delete(path_of(tree, source, "c"));
    if (source % COMPILED_ONE_IN == 0) {
        file_delete(path_of(tree, source, "o"));
        file_delete(path_of(tree, source, "cmd"));
    }
    if (source == 0)
        file_delete(path_of(tree, source, "image"));
    if ((source + 1) % FILES_A_FOLDER == 0 || source + 1 == tree->count)
        file_delete(folder_of(tree, source));
}

// A stage of a real build lasts long enough for the kernel to write back all that it wrote. These
// stages are too quick for that, so each ends with a sync.
static void run_stage(struct tree *tree, unsigned kind, void (*step)(struct tree *, uint64_t),
                      uint64_t stride)
{
    for (uint64_t source = 0; source < tree->count; source += stride) {
        uint64_t start_ns = clock_now_ns();
        step(tree, source);
        client_count(tree->client, kind, start_ns);
    }
    sync();
}

// The load is one cycle, as a warm-up.
static void work(struct client *client)
{
    struct tree tree = {.client = client};
    plan_tree(&tree);
    for (uint64_t left = client->task->is_load ? 1 : task_scale(client->task, CYCLES); left > 0;
         left--) {
        run_stage(&tree, COPY, copy, 1);
        run_stage(&tree, COMPILE, compile, COMPILED_ONE_IN);
        run_stage(&tree, LINK, link_image, tree.count);
        run_stage(&tree, DELETE, delete_source, 1);
    }
    free(tree.sources);
}

void build_cycle_run(const struct task *task)
{
    task_run(task, (const char *const[]){"copy", "compile", "link", "delete", NULL}, work, NULL);
}
