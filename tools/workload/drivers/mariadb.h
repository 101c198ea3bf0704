// SPDX-License-Identifier: GPL-2.0-or-later
// A connection to the MariaDB server that vm-images/workloads/mariadb.bash has started. Statements
// are written as for printf(3). A call that fails says why, and exits.
#pragma once

#include <mysql.h>
#include <stddef.h>

// Once, before any thread starts.
void mariadb_init(void);

// Each thread needs its own connection, and closes it with mysql_close().
MYSQL *mariadb_open(const char *database);

// Runs a statement, and returns the number of rows that it changed or found.
__attribute__((format(printf, 2, 3))) long mariadb_execute(MYSQL *server, const char *format, ...);

// Runs a query, and returns the first column of its first row, which must be a whole number. It is
// an error if the query finds no row.
__attribute__((format(printf, 2, 3))) long mariadb_number(MYSQL *server, const char *format, ...);
