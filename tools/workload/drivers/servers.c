// SPDX-License-Identifier: GPL-2.0-or-later
// A mail server and a file server, after Filebench's varmail and fileserver.
//
// Each client keeps to its own files, which lie among the others'. So it needs no locks, and does
// the same operations whatever the drive's speed.
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "common/arithmetic.h"
#include "tools/workload/drivers/file_io.h"
#include "tools/workload/drivers/files.h"
#include "tools/workload/drivers/pattern.h"

enum operation {
    CREATE,
    APPEND,
    READ,
    DELETE,
    STAT,
    READ_AND_APPEND,
    END_OF_ROUND,
};

enum {
    MOST_APPEND_BYTES = 16 << 10,
    // Four in five names have a file.
    NAMES_IN_FIVE = 4,
    // Where there are two sets of files, the large one is this many times the small one.
    LARGE_SET_FACTOR = 10,
};

// What a server does. Each client repeats the operations in `round`, on files chosen at random.
struct mix {
    uint64_t mean_file_bytes;
    uint64_t files_a_folder;
    bool is_mail;      // it syncs each write, and a new file is as long as an append
    bool has_two_sets; // every other client keeps to the small set, which has a folder of its own
    double rounds_a_file;
    enum operation round[END_OF_ROUND];
};

struct file {
    uint64_t number;
    struct content content;
};

// The files of one client.
struct shelf {
    struct client *client;
    const struct mix *mix;
    struct file *files; // those that exist come first
    uint64_t existing;
    uint64_t names; // entries in `files`, whether or not each file exists
};

// File sizes follow a gamma distribution of shape 1.5, which is the sum of an exponential and half
// the square of a normal.
static uint64_t draw_file_bytes(const struct mix *mix, struct random *random)
{
    double cosine = cos(2 * M_PI * random_fraction(random));
    double gamma = -log1p(-random_fraction(random));
    gamma -= log1p(-random_fraction(random)) * cosine * cosine;
    return 1 + (uint64_t)(gamma / 1.5 * (double)mix->mean_file_bytes);
}

// The names of one client, if the clients share `bytes` equally.
static uint64_t count_names(const struct task *task, const struct mix *mix, uint64_t bytes)
{
    uint64_t files = divide_up(bytes, mix->mean_file_bytes * task->threads);
    return divide_up((files + 1) * 5, NAMES_IN_FIVE);
}

static bool has_small_set(const struct shelf *shelf)
{
    return shelf->mix->has_two_sets && shelf->client->index % 2 == 1;
}

// The size that the dataset would have if every client had as much as this one.
static uint64_t bytes_if_alike(const struct shelf *shelf)
{
    const struct task *task = shelf->client->task;
    uint64_t small_clients = shelf->mix->has_two_sets ? task->threads / 2 : 0;
    if (small_clients == 0)
        return task->dataset_bytes;
    uint64_t parts = small_clients + (task->threads - small_clients) * LARGE_SET_FACTOR;
    return task->dataset_bytes / parts * task->threads *
           (has_small_set(shelf) ? 1 : LARGE_SET_FACTOR);
}

// The files as the load leaves them. The first round of the run works them out again, and later
// rounds go on from where the last one ended.
static void fill_shelf(struct shelf *shelf)
{
    const struct task *task = shelf->client->task;
    char name[32];
    snprintf(name, sizeof name, "files-%" PRIu64, shelf->client->index);
    shelf->names = count_names(task, shelf->mix, bytes_if_alike(shelf));
    shelf->existing = shelf->names * NAMES_IN_FIVE / 5;
    shelf->files = harness_keep(name, shelf->names, sizeof *shelf->files);
    // The clients create as many files as they delete, so their number stays.
    if (task->round > 0)
        return;
    struct random random = random_make(pattern_tag(shelf->client->index, task->seed), "files");
    for (uint64_t i = 0; i < shelf->names; i++) {
        struct file file = {.number = i * task->threads + shelf->client->index};
        file.content.tag = random_next(&random);
        file.content.bytes = draw_file_bytes(shelf->mix, &random);
        uint64_t place = random_below(&random, i + 1);
        shelf->files[i] = shelf->files[place];
        shelf->files[place] = file;
    }
}

static struct path path_of(const struct shelf *shelf, const struct file *file)
{
    if (has_small_set(shelf))
        return path_make("small/%08" PRIu64, file->number);
    return path_make("%" PRIu64 "/%08" PRIu64, file->number / shelf->mix->files_a_folder,
                     file->number);
}

static struct file *move_file(struct shelf *shelf, uint64_t from, uint64_t to)
{
    struct file moved = shelf->files[from];
    shelf->files[from] = shelf->files[to];
    shelf->files[to] = moved;
    return &shelf->files[to];
}

static struct file *choose_file(struct shelf *shelf, enum operation operation)
{
    struct random *random = &shelf->client->random;
    if (operation == CREATE) {
        uint64_t unused = shelf->existing + random_below(random, shelf->names - shelf->existing);
        return move_file(shelf, unused, shelf->existing++);
    }
    uint64_t used = random_below(random, shelf->existing);
    return operation == DELETE ? move_file(shelf, used, --shelf->existing) : &shelf->files[used];
}

static void operate(struct shelf *shelf, enum operation operation)
{
    const struct mix *mix = shelf->mix;
    struct random *random = &shelf->client->random;
    struct file *file = choose_file(shelf, operation);
    struct path path = path_of(shelf, file);
    uint64_t append_bytes = 1 + random_below(random, MOST_APPEND_BYTES);
    if (operation == CREATE) {
        file->content.tag = random_next(random);
        file->content.bytes = mix->is_mail ? append_bytes : draw_file_bytes(mix, random);
    }
    uint64_t start_ns = clock_now_ns();
    if (operation == CREATE)
        file_create(path, file->content, mix->is_mail);
    if (operation == READ || operation == READ_AND_APPEND)
        file_read(path, file->content);
    if (operation == APPEND || operation == READ_AND_APPEND)
        file_append(path, &file->content, append_bytes, mix->is_mail);
    if (operation == DELETE)
        file_delete(path);
    if (operation == STAT)
        file_stat(path, file->content);
    client_count(shelf->client, operation, start_ns);
}

static void work(struct client *client)
{
    struct shelf shelf = {.client = client, .mix = client->context};
    fill_shelf(&shelf);
    if (client->task->is_load) {
        for (uint64_t i = 0; i < shelf.existing; i++) {
            uint64_t start_ns = clock_now_ns();
            file_create(path_of(&shelf, &shelf.files[i]), shelf.files[i].content, false);
            client_count(client, CREATE, start_ns);
        }
    } else {
        // A client of the small set does as many rounds as the others, so its files die sooner.
        uint64_t names = count_names(client->task, shelf.mix, client->task->dataset_bytes);
        uint64_t files = names * NAMES_IN_FIVE / 5 * client->task->threads;
        uint64_t rounds = task_scale(client->task, (double)files * shelf.mix->rounds_a_file);
        for (rounds = client_part(client, rounds); rounds > 0; rounds--)
            for (const enum operation *step = shelf.mix->round; *step != END_OF_ROUND; step++)
                operate(&shelf, *step);
    }
}

static void run_mix(const struct task *task, struct mix *mix)
{
    static const char *const kinds[] = {"create", "append",      "read", "delete",
                                        "stat",   "read-append", NULL};
    // The first client has as many names as any.
    struct shelf first = {.client = &(struct client){.task = task}, .mix = mix};
    uint64_t names = count_names(task, mix, bytes_if_alike(&first));
    uint64_t folders = divide_up(names * task->threads, mix->files_a_folder);
    for (uint64_t i = 0; task->is_load && i < folders; i++)
        folder_create(path_make("%" PRIu64, i));
    if (task->is_load && mix->has_two_sets)
        folder_create(path_make("small"));
    task_run(task, kinds, work, mix);
}

void mail_server_run(const struct task *task, bool has_two_sets)
{
    run_mix(task, &(struct mix){.mean_file_bytes = 16 << 10,
                                .files_a_folder = 1000000,
                                .is_mail = true,
                                .has_two_sets = has_two_sets,
                                .rounds_a_file = 2,
                                .round = {DELETE, CREATE, READ_AND_APPEND, READ, END_OF_ROUND}});
}

void file_server_run(const struct task *task)
{
    run_mix(task, &(struct mix){.mean_file_bytes = 128 << 10,
                                .files_a_folder = 20,
                                .rounds_a_file = 4,
                                .round = {CREATE, APPEND, READ, DELETE, STAT, END_OF_ROUND}});
}
