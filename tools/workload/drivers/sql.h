// SPDX-License-Identifier: GPL-2.0-or-later
// A SQLite database as the drivers use it. A call that fails says why, and exits.
#pragma once

#include <sqlite3.h>

// Every commit is synced. The database has a write-ahead log if the workload's name ends in "-wal",
// and a rollback journal if not.
sqlite3 *sql_open(const char *path, const char *workload);

void sql_execute(sqlite3 *database, const char *text);
sqlite3_stmt *sql_prepare(sqlite3 *database, const char *text);

// Exits unless one of SQLite's calls returned the status that is wanted.
void sql_require(sqlite3 *database, int status, int wanted);
