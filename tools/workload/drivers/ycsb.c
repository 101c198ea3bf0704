// SPDX-License-Identifier: GPL-2.0-or-later
// YCSB's core workloads on RocksDB. As in YCSB's own binding, an update reads the record, changes a
// field and writes the record back.
#include <err.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/arithmetic.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/harness.h"
#include "tools/workload/drivers/pattern.h"
#include "tools/workload/drivers/rocks.h"
#include "tools/workload/drivers/ycsb_record.h"

enum {
    LOCKS = 1024,
    MOST_RECORDS = INT32_MAX, // as in YCSB
    SECOND_NS = 1000000000
};

struct benchmark {
    struct ycsb_spec spec;
    struct chooser chooser;
    struct rocks store;
    atomic_uint_fast64_t *present; // records that may be asked for
    // Inserts can finish in any order. This lock guards `next_number` and `inserting`. It is not
    // held during an insert, so that RocksDB can commit the inserts of several threads together.
    pthread_mutex_t numbering;
    uint64_t next_number;
    uint64_t *inserting;             // by thread: the record that it is inserting, or UINT64_MAX
    pthread_mutex_t updating[LOCKS]; // by record number modulo LOCKS, held during an update
    atomic_uint *writes;             // by record: a read that starts now must show at least so many
};

// The state of one client thread.
struct session {
    struct benchmark *benchmark;
    struct random *random;
    struct chooser chooser;
    struct record record; // the last that was read or written
    char *value;
};

static void put_record(struct session *session)
{
    const struct rocks *store = &session->benchmark->store;
    char key[RECORD_KEY_BYTES];
    size_t key_bytes = record_key(session->chooser.spec, session->record.number, key);
    size_t bytes = record_encode(&session->chooser, &session->record, session->value);
    char *error = NULL;
    rocksdb_put(store->database, store->writing, key, key_bytes, session->value, bytes, &error);
    rocks_check(error);
}

static void insert(struct session *session, uint64_t number)
{
    session->record.number = number;
    memset(session->record.versions, 0, session->chooser.spec->fields * sizeof(uint32_t));
    put_record(session);
}

static void insert_next(struct session *session, uint64_t thread)
{
    struct benchmark *benchmark = session->benchmark;
    pthread_mutex_lock(&benchmark->numbering);
    uint64_t number = benchmark->inserting[thread] = benchmark->next_number++;
    pthread_mutex_unlock(&benchmark->numbering);
    if (number >= MOST_RECORDS)
        fail("there can be at most %d records", MOST_RECORDS);
    insert(session, number);

    // A record may be asked for once it and all those before it are there.
    pthread_mutex_lock(&benchmark->numbering);
    benchmark->inserting[thread] = UINT64_MAX;
    uint64_t present = benchmark->next_number;
    for (uint64_t i = 0; i < benchmark->spec.threads; i++)
        present = min_u64(present, benchmark->inserting[i]);
    *benchmark->present = present;
    pthread_mutex_unlock(&benchmark->numbering);
}

static void check_record(struct session *session, const char *value, size_t bytes, uint64_t number,
                         uint32_t least_writes)
{
    const char *fault = NULL;
    if (!value)
        fault = "missing";
    else if (!record_decode(&session->chooser, value, bytes, &session->record))
        fault = "damaged";
    else if (session->record.number != number)
        fault = "another record";
    else if (record_writes(session->chooser.spec, &session->record) < least_writes)
        fault = "out of date";
    if (fault)
        fail("what was read for record %" PRIu64 " is %s", number, fault);
}

static void read_record(struct session *session, uint64_t number)
{
    const struct rocks *store = &session->benchmark->store;
    uint32_t least_writes = session->benchmark->writes[number];
    char key[RECORD_KEY_BYTES];
    size_t key_bytes = record_key(session->chooser.spec, number, key);
    size_t bytes = 0;
    char *error = NULL;
    char *value = rocksdb_get(store->database, store->reading, key, key_bytes, &bytes, &error);
    rocks_check(error);
    check_record(session, value, bytes, number, least_writes);
    rocksdb_free(value);
}

static void update(struct session *session, uint64_t number)
{
    struct benchmark *benchmark = session->benchmark;
    const struct ycsb_spec *spec = &benchmark->spec;
    pthread_mutex_lock(&benchmark->updating[number % LOCKS]);
    read_record(session, number);
    uint64_t chosen = random_below(session->random, spec->fields);
    for (uint64_t field = 0; field < spec->fields; field++)
        session->record.versions[field] += spec->writes_all_fields || field == chosen;
    put_record(session);
    benchmark->writes[number] = record_writes(spec, &session->record);
    pthread_mutex_unlock(&benchmark->updating[number % LOCKS]);
}

// Which records follow the first is not known, so each must only be whole and under its own key.
static void check_scanned(struct session *session, const rocksdb_iterator_t *iterator)
{
    size_t bytes;
    size_t key_bytes;
    const char *value = rocksdb_iter_value(iterator, &bytes);
    const char *key = rocksdb_iter_key(iterator, &key_bytes);
    char own_key[RECORD_KEY_BYTES];
    if (!record_decode(&session->chooser, value, bytes, &session->record) ||
        record_key(session->chooser.spec, session->record.number, own_key) != key_bytes ||
        memcmp(own_key, key, key_bytes) != 0)
        fail("what a scan read for %.*s is damaged", (int)key_bytes, key);
}

static void scan(struct session *session, uint64_t number)
{
    const struct rocks *store = &session->benchmark->store;
    uint32_t least_writes = session->benchmark->writes[number];
    char key[RECORD_KEY_BYTES];
    char *error = NULL;
    rocksdb_iterator_t *iterator = rocksdb_create_iterator(store->database, store->reading);
    rocksdb_iter_seek(iterator, key, record_key(session->chooser.spec, number, key));
    rocksdb_iter_get_error(iterator, &error);
    rocks_check(error);
    size_t bytes = 0;
    const char *value = rocksdb_iter_valid(iterator) ? rocksdb_iter_value(iterator, &bytes) : NULL;
    check_record(session, value, bytes, number, least_writes);
    for (uint64_t left = chooser_scan_length(&session->chooser, session->random); --left > 0;) {
        rocksdb_iter_next(iterator);
        if (!rocksdb_iter_valid(iterator))
            break;
        check_scanned(session, iterator);
    }
    rocksdb_iter_get_error(iterator, &error);
    rocks_check(error);
    rocksdb_iter_destroy(iterator);
}

static void operate(struct session *session, struct client *client)
{
    enum ycsb_operation operation = chooser_operation(&session->chooser, session->random);
    uint64_t number =
        operation == YCSB_INSERT
            ? 0
            : chooser_record(&session->chooser, *session->benchmark->present, session->random);
    uint64_t start_ns = clock_now_ns();
    if (operation == YCSB_READ || operation == YCSB_READ_MODIFY_WRITE)
        read_record(session, number);
    if (operation == YCSB_UPDATE || operation == YCSB_READ_MODIFY_WRITE)
        update(session, number);
    if (operation == YCSB_INSERT)
        insert_next(session, client->index);
    if (operation == YCSB_SCAN)
        scan(session, number);
    client_count(client, operation, start_ns);
}

// Waits as `target` asks. False once `maxexecutiontime` has passed.
static bool await_turn(const struct client *client, const struct ycsb_spec *spec, uint64_t done)
{
    if (spec->operations_per_second > 0) {
        double turn = (double)(done * spec->threads + client->index);
        uint64_t due_ns =
            client->start_ns + (uint64_t)(turn * SECOND_NS / (double)spec->operations_per_second);
        struct timespec due = {(time_t)(due_ns / SECOND_NS), (long)(due_ns % SECOND_NS)};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
    }
    return spec->most_seconds == 0 ||
           clock_now_ns() - client->start_ns < spec->most_seconds * SECOND_NS;
}

static void work(struct client *client)
{
    struct benchmark *benchmark = client->context;
    const struct ycsb_spec *spec = &benchmark->spec;
    struct session session = {.benchmark = benchmark,
                              .random = &client->random,
                              .chooser = benchmark->chooser,
                              .value = harness_allocate(record_most_bytes(spec), 1)};
    session.chooser.next_in_sequence = client->index;
    session.chooser.sequence_step = spec->threads;
    if (client->task->is_load) {
        for (uint64_t number = client->index; number < spec->records; number += spec->threads) {
            uint64_t start_ns = clock_now_ns();
            insert(&session, number);
            client_count(client, YCSB_INSERT, start_ns);
        }
    } else {
        uint64_t operations =
            spec->operations == 0
                ? UINT64_MAX
                : client_part(client, task_scale(client->task, (double)spec->operations));
        for (uint64_t done = 0; done < operations && await_turn(client, spec, done); done++)
            operate(&session, client);
    }
    free(session.value);
}

int main(int count, char *words[])
{
    static const char *const kinds[] = {"read", "update", "insert", "scan", "read-modify-write",
                                        NULL};
    static struct benchmark benchmark;
    struct ycsb_spec *spec = &benchmark.spec;
    struct task task = task_read(count, words);
    struct problem problem;
    // The host gives every property, so the letter does not matter.
    ycsb_spec_init(spec, 'a');
    for (char **word = task.parameters; *word; word++)
        if (!properties_read_word(*word, ycsb_spec_set, spec, &problem))
            errx(2, "%s", problem.text);
    task.threads = spec->threads;

    pattern_init();
    chooser_init(&benchmark.chooser, spec);
    benchmark.present = harness_keep("present", 1, sizeof *benchmark.present);
    benchmark.next_number = max_u64(*benchmark.present, spec->records);
    *benchmark.present = benchmark.next_number;
    benchmark.writes =
        harness_keep("writes", spec->proportions[YCSB_INSERT] > 0 ? MOST_RECORDS : spec->records,
                     sizeof *benchmark.writes);
    benchmark.inserting = harness_allocate(spec->threads, sizeof *benchmark.inserting);
    memset(benchmark.inserting, 0xff, spec->threads * sizeof *benchmark.inserting);
    pthread_mutex_init(&benchmark.numbering, NULL);
    for (size_t i = 0; i < LOCKS; i++)
        pthread_mutex_init(&benchmark.updating[i], NULL);

    rocks_open(&benchmark.store, "db", task.dataset_bytes, spec->rocksdb_options);
    rocksdb_writeoptions_set_sync(benchmark.store.writing, (unsigned char)spec->syncs);
    task_run(&task, kinds, work, &benchmark);
    rocks_close(&benchmark.store);
    return EXIT_SUCCESS;
}
