// SPDX-License-Identifier: GPL-2.0-or-later
// Small synchronous transactions on one SQLite table, with a rollback journal or with WAL.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/arithmetic.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/harness.h"
#include "tools/workload/drivers/pattern.h"
#include "tools/workload/drivers/sql.h"

enum {
    BODY_BYTES = 480,
    STORED_ROW_BYTES = 530, // with its share of a page, and its entry in the index
    ROWS_A_LOAD = 1000,
    ROWS_A_TRANSACTION = 4,
    ROWS_FOR_EACH_OPERATION = 16,
};

enum {
    INSERT,
    SELECT,
    UPDATE
};

struct table {
    sqlite3 *database;
    sqlite3_stmt *statements[UPDATE + 1];
    uint64_t rows;
    uint32_t *versions;
};

static void write_row(struct table *table, unsigned kind, uint64_t row)
{
    sqlite3_stmt *statement = table->statements[kind];
    uint64_t tag = pattern_tag(row, table->versions[row]);
    sqlite3_bind_int64(statement, 1, (int64_t)row);
    sqlite3_bind_int64(statement, 2, (int64_t)(tag >> 32));
    sqlite3_bind_text(statement, 3, pattern_at(tag, 0), BODY_BYTES, SQLITE_STATIC);
    sql_require(table->database, sqlite3_step(statement), SQLITE_DONE);
    sqlite3_reset(statement);
}

static void read_row(struct table *table, uint64_t row)
{
    sqlite3_stmt *statement = table->statements[SELECT];
    sqlite3_bind_int64(statement, 1, (int64_t)row);
    sql_require(table->database, sqlite3_step(statement), SQLITE_ROW);
    const void *body = sqlite3_column_blob(statement, 0);
    if (sqlite3_column_bytes(statement, 0) != BODY_BYTES ||
        memcmp(body, pattern_at(pattern_tag(row, table->versions[row]), 0), BODY_BYTES) != 0)
        fail("row %" PRIu64 " is not what was written", row);
    sqlite3_reset(statement);
}

static void load(struct client *client)
{
    struct table *table = client->context;
    for (uint64_t first = 0; first < table->rows; first += ROWS_A_LOAD) {
        uint64_t start_ns = clock_now_ns();
        sql_execute(table->database, "BEGIN");
        for (uint64_t row = first; row < min_u64(first + ROWS_A_LOAD, table->rows); row++)
            write_row(table, INSERT, row);
        sql_execute(table->database, "COMMIT");
        client_count(client, INSERT, start_ns);
    }
}

// Four in five go to the first fifth of the table.
static uint64_t choose_row(const struct table *table, struct random *random)
{
    uint64_t hot = table->rows / 5;
    return random_below(random, 5) < 4 ? random_below(random, hot)
                                       : hot + random_below(random, table->rows - hot);
}

static void run(struct client *client)
{
    struct table *table = client->context;
    uint64_t operations = task_scale(client->task, (double)table->rows / ROWS_FOR_EACH_OPERATION);
    for (uint64_t done = 0; done < operations; done++) {
        unsigned kind = random_below(&client->random, 4) == 0 ? SELECT : UPDATE;
        uint64_t start_ns = clock_now_ns();
        sql_execute(table->database, "BEGIN");
        for (unsigned i = 0; i < ROWS_A_TRANSACTION; i++) {
            uint64_t row = choose_row(table, &client->random);
            read_row(table, row);
            if (kind == UPDATE) {
                table->versions[row]++;
                write_row(table, UPDATE, row);
            }
        }
        sql_execute(table->database, "COMMIT");
        client_count(client, kind, start_ns);
    }
}

static void open_table(struct table *table, const struct task *task)
{
    static const char *const texts[] = {
        [INSERT] = "INSERT INTO items VALUES (?1, ?2, ?3)",
        [SELECT] = "SELECT body FROM items WHERE id = ?1",
        [UPDATE] = "UPDATE items SET rank = ?2, body = ?3 WHERE id = ?1",
    };
    table->database = sql_open("items.db", task->name);
    if (task->is_load)
        sql_execute(table->database,
                    "CREATE TABLE items (id INTEGER PRIMARY KEY, rank INTEGER, body TEXT);"
                    "CREATE INDEX by_rank ON items (rank)");
    for (unsigned kind = INSERT; kind <= UPDATE; kind++)
        table->statements[kind] = sql_prepare(table->database, texts[kind]);
}

int main(int count, char *words[])
{
    static const char *const kinds[] = {"insert", "select", "update", NULL};
    struct task task = task_read(count, words);
    struct table table = {.rows = divide_up(task.dataset_bytes, STORED_ROW_BYTES)};
    table.versions = harness_keep("versions", table.rows, sizeof *table.versions);
    pattern_init();
    open_table(&table, &task);
    task_run(&task, kinds, task.is_load ? load : run, &table);
    for (unsigned kind = INSERT; kind <= UPDATE; kind++)
        sqlite3_finalize(table.statements[kind]);
    sql_require(table.database, sqlite3_close(table.database), SQLITE_OK);
    return EXIT_SUCCESS;
}
