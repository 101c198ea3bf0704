// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/sql.h"

#include <string.h>

#include "tools/workload/drivers/fail.h"

void sql_require(sqlite3 *database, int status, int wanted)
{
    if (status != wanted)
        fail("SQLite: %s", sqlite3_errmsg(database));
}

void sql_execute(sqlite3 *database, const char *text)
{
    sql_require(database, sqlite3_exec(database, text, NULL, NULL, NULL), SQLITE_OK);
}

sqlite3_stmt *sql_prepare(sqlite3 *database, const char *text)
{
    sqlite3_stmt *statement = NULL;
    sql_require(database, sqlite3_prepare_v2(database, text, -1, &statement, NULL), SQLITE_OK);
    return statement;
}

sqlite3 *sql_open(const char *path, const char *workload)
{
    sqlite3 *database = NULL;
    int status = sqlite3_open(path, &database);
    sql_require(database, status, SQLITE_OK);
    const char *ending = strrchr(workload, '-');
    sql_execute(database, ending && strcmp(ending, "-wal") == 0 ? "PRAGMA journal_mode = WAL"
                                                                : "PRAGMA journal_mode = DELETE");
    sql_execute(database, "PRAGMA synchronous = FULL");
    return database;
}
