// SPDX-License-Identifier: GPL-2.0-or-later
// The database workloads of He et al. (section 4): small keys and values, which are inserted and
// then updated or queried, in order or at random.
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/kv_store.h"
#include "tools/workload/drivers/pattern.h"

enum {
    OPERATIONS_A_TRANSACTION = 10
};

enum operation {
    INSERT,
    UPDATE,
    QUERY
};

// The mixed pattern has two databases, each with a client: one is sequential and the other random.
enum pattern {
    SEQUENTIAL,
    RANDOM,
    MIXED
};

static const char *const operation_names[] = {"insert", "update", "query", NULL};
static const char *const pattern_names[] = {"sequential", "random", "mixed", NULL};

struct database {
    struct kv_store *store;
    enum pattern pattern; // never MIXED
    uint64_t keys;
    uint32_t *versions;      // of each key's value
    uint64_t *next_in_order; // the key at which a sequential run goes on
    uint32_t *order;         // of the inserts, if that is random
};

struct experiment {
    enum pattern pattern;
    enum operation run_operation;
    struct database databases[MIXED];
};

// The index of `value` among the names, or -1.
static int find_name(const char *const names[], const char *value)
{
    for (int i = 0; names[i]; i++)
        if (strcasecmp(names[i], value) == 0)
            return i;
    return -1;
}

// The value of a word NAME=VALUE if `start` is its NAME=, and else an empty text.
static const char *value_after(const char *start, const char *word)
{
    return strncasecmp(word, start, strlen(start)) == 0 ? word + strlen(start) : "";
}

static void read_parameters(struct experiment *experiment, const struct task *task)
{
    for (char **word = task->parameters; *word; word++) {
        int pattern = find_name(pattern_names, value_after("pattern=", *word));
        int operation = find_name(operation_names, value_after("operation=", *word));
        if (pattern >= 0)
            experiment->pattern = (enum pattern)pattern;
        else if (operation > INSERT)
            experiment->run_operation = (enum operation)operation;
        else
            errx(2, "%s takes pattern=sequential|random|mixed and operation=update|query, not %s",
                 task->name, *word);
    }
}

static uint32_t *shuffle_keys(uint64_t keys, struct random *random)
{
    uint32_t *order = harness_allocate(keys, sizeof *order);
    for (uint64_t i = 0; i < keys; i++) {
        uint64_t place = random_below(random, i + 1);
        order[i] = order[place];
        order[place] = (uint32_t)i;
    }
    return order;
}

static uint64_t choose_key(struct client *client, struct database *database, uint64_t done)
{
    if (client->task->is_load)
        return database->order ? database->order[done] : done;
    if (database->pattern == RANDOM)
        return random_below(&client->random, database->keys);
    return (*database->next_in_order)++ % database->keys;
}

static void operate(struct database *database, enum operation operation, uint64_t number)
{
    // The numbers have leading zeros, so that the keys sort as the numbers do.
    char key[32];
    snprintf(key, sizeof key, "%0*" PRIu64, KV_KEY_BYTES, number);
    database->versions[number] += operation == UPDATE;
    const char *value = pattern_at(pattern_tag(number, database->versions[number]), 0);
    if (operation != QUERY)
        kv_put(database->store, key, value);
    else if (!kv_holds(database->store, key, value))
        fail("the value of key %s is not what was written", key);
}

// A transaction's first operation pays for its beginning, and its last for the commit.
static void work(struct client *client)
{
    const struct task *task = client->task;
    struct experiment *experiment = client->context;
    struct database *database = &experiment->databases[client->index];
    enum operation operation = task->is_load ? INSERT : experiment->run_operation;
    uint64_t count = task->is_load ? database->keys : task_scale(task, (double)database->keys);
    for (uint64_t done = 0; done < count; done++) {
        uint64_t start_ns = clock_now_ns();
        if (done % OPERATIONS_A_TRANSACTION == 0)
            kv_begin(database->store);
        operate(database, operation, choose_key(client, database, done));
        if ((done + 1) % OPERATIONS_A_TRANSACTION == 0 || done + 1 == count)
            kv_commit(database->store);
        client_count(client, operation, start_ns);
    }
}

static void open_database(struct database *database, const struct task *task, enum pattern pattern)
{
    const char *folder = pattern_names[pattern];
    database->pattern = pattern;
    database->keys =
        divide_up(task->dataset_bytes, task->threads * (KV_KEY_BYTES + KV_VALUE_BYTES));
    if (database->keys > UINT32_MAX)
        fail("a database has at most %u keys: lower --dataset", UINT32_MAX);
    char name[32];
    snprintf(name, sizeof name, "%s-versions", folder);
    database->versions = harness_keep(name, database->keys, sizeof *database->versions);
    snprintf(name, sizeof name, "%s-next", folder);
    database->next_in_order = harness_keep(name, 1, sizeof *database->next_in_order);
    if (task->is_load && pattern == RANDOM) {
        struct random random = random_make(task->seed, "inserts");
        database->order = shuffle_keys(database->keys, &random);
    }
    if (task->is_load && mkdir(folder, 0777) != 0)
        fail_with_errno("cannot make the folder %s", folder);
    database->store = kv_open(task, folder);
}

int main(int count, char *words[])
{
    struct task task = task_read(count, words);
    struct experiment experiment = {.pattern = RANDOM, .run_operation = UPDATE};
    read_parameters(&experiment, &task);
    pattern_init();
    bool is_mixed = experiment.pattern == MIXED;
    task.threads = is_mixed ? COUNT_OF(experiment.databases) : 1;
    for (uint64_t i = 0; i < task.threads; i++)
        open_database(&experiment.databases[i], &task,
                      is_mixed ? (enum pattern)i : experiment.pattern);
    task_run(&task, operation_names, work, &experiment);
    for (uint64_t i = 0; i < task.threads; i++) {
        kv_close(experiment.databases[i].store);
        free(experiment.databases[i].order);
    }
    return EXIT_SUCCESS;
}
