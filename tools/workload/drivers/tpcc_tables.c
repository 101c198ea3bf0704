// SPDX-License-Identifier: GPL-2.0-or-later
// The tables of the TPC-C-like mix: their sizes, their first contents, and what must stay true of
// them. Rows are about as long as TPC-C's. One column of filler stands for the names and addresses
// that no transaction changes. The server makes the rows itself: seq_1_to_N is its table of the
// numbers from 1 to N.

#include "common/arithmetic.h"
#include "common/check.h"
#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/tpcc.h"

enum {
    // TPC-C's warehouse has 3,000 customers in a district, with 1,000 last names, and 100,000
    // items.
    CUSTOMERS_A_LAST_NAME = 3,
    ITEMS_A_LAST_NAME = 100,
    // What InnoDB takes for a customer, the first order and payment, and their share of the stock.
    STORED_BYTES_A_CUSTOMER = 3400,
    FIRST_PAYMENT_CENTS = 1000,
};

static const char *const tables[] = {
    "warehouse (w INT, tax INT, takings BIGINT, filler CHAR(80), PRIMARY KEY (w))",
    "district (w INT, d TINYINT, tax INT, takings BIGINT, next_order INT, filler CHAR(80),"
    " PRIMARY KEY (w, d))",
    "customer (w INT, d TINYINT, c INT, last_name CHAR(16), has_bad_credit BOOL, balance BIGINT,"
    " paid BIGINT, payments INT, deliveries INT, notes VARCHAR(500), filler CHAR(120),"
    " PRIMARY KEY (w, d, c), KEY by_name (w, d, last_name))",
    "history (w INT, d TINYINT, customer_w INT, customer_d TINYINT, c INT, paid_at DATETIME,"
    " amount INT, filler CHAR(24))",
    "orders (w INT, d TINYINT, o INT, c INT, placed_at DATETIME, carrier TINYINT, line_count "
    "TINYINT,"
    " PRIMARY KEY (w, d, o), KEY by_customer (w, d, c, o))",
    "new_order (w INT, d TINYINT, o INT, PRIMARY KEY (w, d, o))",
    "order_line (w INT, d TINYINT, o INT, line TINYINT, i INT, supplier INT, delivered_at DATETIME,"
    " quantity TINYINT, amount INT, filler CHAR(24), PRIMARY KEY (w, d, o, line))",
    "item (i INT, price INT, filler CHAR(70), PRIMARY KEY (i))",
    "stock (w INT, i INT, quantity SMALLINT, sold INT, order_count INT, remote_count INT,"
    " filler VARCHAR(280), PRIMARY KEY (w, i))",
};

struct tpcc_size tpcc_size_for(uint64_t dataset_bytes, uint64_t warehouses)
{
    uint64_t bytes_a_name =
        warehouses * TPCC_DISTRICTS * CUSTOMERS_A_LAST_NAME * STORED_BYTES_A_CUSTOMER;
    long names = (long)max_u64(1, (dataset_bytes + bytes_a_name / 2) / bytes_a_name);
    return (struct tpcc_size){.warehouses = (long)warehouses,
                              .items = names * ITEMS_A_LAST_NAME,
                              .customers = names * CUSTOMERS_A_LAST_NAME,
                              .last_names = names};
}

void tpcc_create_tables(MYSQL *server, struct tpcc_size size)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        mariadb_execute(server, "CREATE TABLE %s ENGINE = InnoDB CHARACTER SET latin1", tables[i]);
    mariadb_execute(server,
                    "INSERT INTO item SELECT seq, 100 + CRC32(seq) %% 9901, REPEAT(MD5(seq), 2)"
                    " FROM seq_1_to_%ld",
                    size.items);
}

// For SQL's RAND(), which gives the same numbers again for the same seed.
static long next_seed(const struct terminal *terminal)
{
    return (long)random_below(terminal->random, 1U << 30);
}

static void load_customers(const struct terminal *terminal, long district)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, customers = terminal->size.customers;
    mariadb_execute(
        server,
        "INSERT INTO customer SELECT %ld, %ld, seq, 1 + seq %% %ld, RAND(%ld) < 0.1, -%d,"
        " %d, 1, 0, LEFT(REPEAT(MD5(seq), 16), 300 + RAND(%ld) * 200), MD5(seq)"
        " FROM seq_1_to_%ld",
        warehouse, district, terminal->size.last_names, next_seed(terminal), FIRST_PAYMENT_CENTS,
        FIRST_PAYMENT_CENTS, next_seed(terminal), customers);
    mariadb_execute(server,
                    "INSERT INTO history SELECT w, d, w, d, c, NOW(), paid, '' FROM customer"
                    " WHERE w = %ld AND d = %ld",
                    warehouse, district);
}

// Each customer has placed one order, and the last three tenths of those wait for their delivery.
static void load_orders(const struct terminal *terminal, long district)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, orders = terminal->size.customers;
    mariadb_execute(server,
                    "INSERT INTO orders SELECT %ld, %ld, seq, seq, NOW(), IF(seq <= %ld, 1, NULL),"
                    " %d + FLOOR(RAND(%ld) * %d) FROM seq_1_to_%ld",
                    warehouse, district, orders * 7 / 10, TPCC_LEAST_LINES, next_seed(terminal),
                    TPCC_MOST_LINES - TPCC_LEAST_LINES + 1, orders);
    mariadb_execute(server,
                    "INSERT INTO new_order SELECT w, d, o FROM orders"
                    " WHERE w = %ld AND d = %ld AND carrier IS NULL ORDER BY o",
                    warehouse, district);
    mariadb_execute(server,
                    "INSERT INTO order_line SELECT w, d, o, seq, 1 + FLOOR(RAND(%ld) * %ld), w,"
                    " IF(carrier, placed_at, NULL), 5, IF(carrier, 0, 100 * seq), ''"
                    " FROM orders JOIN seq_1_to_%d ON seq <= line_count"
                    " WHERE w = %ld AND d = %ld ORDER BY o, seq",
                    next_seed(terminal), terminal->size.items, TPCC_MOST_LINES, warehouse,
                    district);
}

void tpcc_load_warehouse(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse;
    long district_takings = terminal->size.customers * FIRST_PAYMENT_CENTS;
    mariadb_execute(server, "BEGIN");
    mariadb_execute(server, "INSERT INTO warehouse VALUES (%ld, 10, %ld, '')", warehouse,
                    TPCC_DISTRICTS * district_takings);
    mariadb_execute(server,
                    "INSERT INTO stock SELECT %ld, seq, 10 + FLOOR(RAND(%ld) * 91), 0, 0, 0,"
                    " LEFT(REPEAT(MD5(seq), 9), 280) FROM seq_1_to_%ld",
                    warehouse, next_seed(terminal), terminal->size.items);
    for (long district = 1; district <= TPCC_DISTRICTS; district++) {
        mariadb_execute(server, "INSERT INTO district VALUES (%ld, %ld, 10, %ld, %ld, '')",
                        warehouse, district, district_takings, terminal->size.customers + 1);
        load_customers(terminal, district);
        load_orders(terminal, district);
    }
    mariadb_execute(server, "COMMIT");
}

// These are the first three of TPC-C's consistency conditions. They need only a few rows of each
// district, so they add little to the run. A delivery checks the fourth, for the order in hand.
void tpcc_check_warehouse(const struct terminal *terminal)
{
    static const struct {
        const char *fault;
        const char *must_hold; // for each row x of the table of districts
    } conditions[] = {
        {"its takings are not the sum of its districts'",
         "(SELECT takings FROM warehouse WHERE w = x.w) ="
         " (SELECT SUM(takings) FROM district WHERE w = x.w)"},
        {"a district's last order is not the last that it numbered",
         "next_order - 1 = (SELECT o FROM orders WHERE w = x.w AND d = x.d ORDER BY o DESC LIMIT "
         "1)"},
        {"an order is missing among those that wait",
         "(SELECT COUNT(*) = IFNULL(x.next_order - MIN(o), 0) FROM new_order"
         " WHERE w = x.w AND d = x.d)"},
    };
    for (size_t i = 0; i < COUNT_OF(conditions); i++)
        if (mariadb_number(terminal->server, "SELECT COUNT(*) FROM district x WHERE w = %ld AND %s",
                           terminal->warehouse, conditions[i].must_hold) != TPCC_DISTRICTS)
            fail("warehouse %ld is damaged: %s", terminal->warehouse, conditions[i].fault);
}
