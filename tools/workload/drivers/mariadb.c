// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/workload/drivers/mariadb.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/check.h"
#include "tools/workload/drivers/fail.h"

enum {
    MOST_STATEMENT_BYTES = 2048
};

struct answer {
    long rows;
    long first_number; // 0 if there is no row
};

void mariadb_init(void)
{
    if (mysql_library_init(0, NULL, NULL) != 0)
        fail("cannot start MariaDB's client library");
}

MYSQL *mariadb_open(const char *database)
{
    MYSQL *server = mysql_init(NULL);
    CHECK(server);
    const char *socket = getenv("MARIADB_SOCKET");
    if (!socket)
        fail("MARIADB_SOCKET does not name the server's socket");
    if (!mysql_real_connect(server, "localhost", "root", NULL, database, 0, socket, 0))
        fail("MariaDB: %s", mysql_error(server));
    return server;
}

__attribute__((format(printf, 2, 0))) static struct answer ask(MYSQL *server, const char *format,
                                                               va_list values)
{
    char statement[MOST_STATEMENT_BYTES];
    CHECK(vsnprintf(statement, sizeof statement, format, values) < (int)sizeof statement);
    MYSQL_RES *result = mysql_query(server, statement) == 0 ? mysql_store_result(server) : NULL;
    if (mysql_errno(server) != 0)
        fail("MariaDB: %s, in: %s", mysql_error(server), statement);
    struct answer answer = {.rows = (long)mysql_affected_rows(server)};
    MYSQL_ROW row = result ? mysql_fetch_row(result) : NULL;
    if (row && row[0])
        answer.first_number = strtol(row[0], NULL, 10);
    mysql_free_result(result);
    return answer;
}

long mariadb_execute(MYSQL *server, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    struct answer answer = ask(server, format, values);
    va_end(values);
    return answer.rows;
}

long mariadb_number(MYSQL *server, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    struct answer answer = ask(server, format, values);
    va_end(values);
    if (answer.rows == 0)
        fail("the database has lost a row that this query needs: %s", format);
    return answer.first_number;
}
