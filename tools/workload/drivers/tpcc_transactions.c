// SPDX-License-Identifier: GPL-2.0-or-later
// The five transactions of the TPC-C-like mix.
//
// They cannot deadlock, so none is ever tried again. Only stock and customers are changed by the
// terminals of other warehouses. An order locks its stock in the order of the keys, and a payment
// waits for no other lock once it has its one customer.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/workload/drivers/fail.h"
#include "tools/workload/drivers/tpcc.h"

enum {
    RECENT_ORDERS = 20 // whose items the stock level looks at
};

struct line {
    long supplier; // a warehouse
    long item;
};

struct customer {
    long warehouse, district, number;
};

static long between(const struct terminal *terminal, long least, long most)
{
    return least + (long)random_below(terminal->random, (uint64_t)(most - least + 1));
}

static bool happens(const struct terminal *terminal, long percent)
{
    return between(terminal, 1, 100) <= percent;
}

// TPC-C's skewed choice from 1 to `count`. Two uniform numbers are joined by a bitwise or, which
// favours numbers with many ones among their low bits. TPC-C's mask for the second number has the
// most bits that keep it under a half of the customers or names, or a tenth of the items.
static long choose_skewed(const struct terminal *terminal, long count, long mask_divisor)
{
    long mask = 0;
    while (2 * mask + 1 < count / mask_divisor)
        mask = 2 * mask + 1;
    long low_bits = between(terminal, 0, mask);
    return (low_bits | between(terminal, 1, count)) % count + 1;
}

// The terminal's own warehouse, or another with the chance given.
static long choose_warehouse(const struct terminal *terminal, long remote_percent)
{
    long count = terminal->size.warehouses;
    if (count == 1 || !happens(terminal, remote_percent))
        return terminal->warehouse;
    return (terminal->warehouse - 1 + between(terminal, 1, count - 1)) % count + 1;
}

// Three customers in five give their last name, and the middle one of those who have it is taken.
static struct customer choose_customer(const struct terminal *terminal, long warehouse,
                                       long district)
{
    struct customer customer = {warehouse, district, 0};
    if (happens(terminal, 60))
        customer.number = mariadb_number(
            terminal->server,
            "SELECT c FROM customer WHERE w = %ld AND d = %ld AND last_name = '%ld'"
            " ORDER BY c LIMIT 1 OFFSET 1",
            warehouse, district, choose_skewed(terminal, terminal->size.last_names, 2));
    else
        customer.number = choose_skewed(terminal, terminal->size.customers, 2);
    return customer;
}

static void customer_read(MYSQL *server, struct customer customer)
{
    mariadb_number(server,
                   "SELECT balance, filler FROM customer WHERE w = %ld AND d = %ld AND c = %ld",
                   customer.warehouse, customer.district, customer.number);
}

static int line_compare(const void *first, const void *second)
{
    const struct line *a = first, *b = second;
    if (a->supplier != b->supplier)
        return a->supplier < b->supplier ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

// A stock that would fall below ten is topped up.
static void line_add(const struct terminal *terminal, long district, long order, long number,
                     struct line line)
{
    MYSQL *server = terminal->server;
    long quantity = between(terminal, 1, 10);
    long price = mariadb_number(server, "SELECT price, filler FROM item WHERE i = %ld", line.item);
    if (mariadb_execute(server,
                        "UPDATE stock SET quantity = quantity - %ld + IF(quantity < %ld, 91, 0),"
                        " sold = sold + %ld, order_count = order_count + 1,"
                        " remote_count = remote_count + %d WHERE w = %ld AND i = %ld",
                        quantity, quantity + 10, quantity, line.supplier != terminal->warehouse,
                        line.supplier, line.item) != 1)
        fail("warehouse %ld has lost its stock of item %ld", line.supplier, line.item);
    mariadb_execute(
        server, "INSERT INTO order_line VALUES (%ld, %ld, %ld, %ld, %ld, %ld, NULL, %ld, %ld, '')",
        terminal->warehouse, district, order, number, line.item, line.supplier, quantity,
        quantity * price);
}

void tpcc_new_order(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, district = between(terminal, 1, TPCC_DISTRICTS);
    long customer = choose_skewed(terminal, terminal->size.customers, 2);
    long line_count = between(terminal, TPCC_LEAST_LINES, TPCC_MOST_LINES);
    struct line lines[TPCC_MOST_LINES];
    for (long i = 0; i < line_count; i++) {
        lines[i].supplier = choose_warehouse(terminal, 1);
        lines[i].item = choose_skewed(terminal, terminal->size.items, 10);
    }
    qsort(lines, (size_t)line_count, sizeof *lines, line_compare);

    mariadb_execute(server, "BEGIN");
    mariadb_number(server, "SELECT tax FROM warehouse WHERE w = %ld", warehouse);
    customer_read(server, (struct customer){warehouse, district, customer});
    long order =
        mariadb_number(server, "SELECT next_order, tax FROM district WHERE w = %ld AND d = %ld",
                       warehouse, district);
    mariadb_execute(server, "UPDATE district SET next_order = %ld WHERE w = %ld AND d = %ld",
                    order + 1, warehouse, district);
    mariadb_execute(server, "INSERT INTO orders VALUES (%ld, %ld, %ld, %ld, NOW(), NULL, %ld)",
                    warehouse, district, order, customer, line_count);
    mariadb_execute(server, "INSERT INTO new_order VALUES (%ld, %ld, %ld)", warehouse, district,
                    order);
    for (long i = 0; i < line_count; i++)
        line_add(terminal, district, order, i + 1, lines[i]);
    // In TPC-C one order in a hundred names an item that does not exist, and is undone.
    mariadb_execute(server, happens(terminal, 1) ? "ROLLBACK" : "COMMIT");
}

void tpcc_payment(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, district = between(terminal, 1, TPCC_DISTRICTS);
    long amount = between(terminal, 100, 500000);
    long home = choose_warehouse(terminal, 15);

    mariadb_execute(server, "BEGIN");
    mariadb_execute(server, "UPDATE warehouse SET takings = takings + %ld WHERE w = %ld", amount,
                    warehouse);
    mariadb_execute(server, "UPDATE district SET takings = takings + %ld WHERE w = %ld AND d = %ld",
                    amount, warehouse, district);
    struct customer payer = choose_customer(
        terminal, home, home == warehouse ? district : between(terminal, 1, TPCC_DISTRICTS));
    customer_read(server, payer);
    mariadb_execute(
        server,
        "UPDATE customer SET balance = balance - %ld, paid = paid + %ld,"
        " payments = payments + 1,"
        " notes = IF(has_bad_credit, LEFT(CONCAT_WS(' ', c, d, w, %ld, notes), 500), notes)"
        " WHERE w = %ld AND d = %ld AND c = %ld",
        amount, amount, amount, payer.warehouse, payer.district, payer.number);
    mariadb_execute(server, "INSERT INTO history VALUES (%ld, %ld, %ld, %ld, %ld, NOW(), %ld, '')",
                    warehouse, district, payer.warehouse, payer.district, payer.number, amount);
    mariadb_execute(server, "COMMIT");
}

void tpcc_order_status(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, district = between(terminal, 1, TPCC_DISTRICTS);
    mariadb_execute(server, "BEGIN");
    struct customer customer = choose_customer(terminal, warehouse, district);
    customer_read(server, customer);
    long order =
        mariadb_number(server,
                       "SELECT o, carrier FROM orders WHERE w = %ld AND d = %ld AND c = %ld"
                       " ORDER BY o DESC LIMIT 1",
                       warehouse, district, customer.number);
    mariadb_number(server, "SELECT * FROM order_line WHERE w = %ld AND d = %ld AND o = %ld",
                   warehouse, district, order);
    mariadb_execute(server, "COMMIT");
}

static void order_deliver(const struct terminal *terminal, long district, long order, long carrier)
{
    MYSQL *server = terminal->server;
    char key[96];
    snprintf(key, sizeof key, "w = %ld AND d = %ld AND o = %ld", terminal->warehouse, district,
             order);
    mariadb_execute(server, "DELETE FROM new_order WHERE %s", key);
    mariadb_execute(server, "UPDATE orders SET carrier = %ld WHERE %s", carrier, key);
    if (mariadb_execute(server, "UPDATE order_line SET delivered_at = NOW() WHERE %s", key) !=
        mariadb_number(server, "SELECT line_count FROM orders WHERE %s", key))
        fail("the order with %s has lost some of its lines", key);
    long total = mariadb_number(server, "SELECT SUM(amount) FROM order_line WHERE %s", key);
    long customer = mariadb_number(server, "SELECT c FROM orders WHERE %s", key);
    mariadb_execute(server,
                    "UPDATE customer SET balance = balance + %ld, deliveries = deliveries + 1"
                    " WHERE w = %ld AND d = %ld AND c = %ld",
                    total, terminal->warehouse, district, customer);
}

// Delivers the oldest waiting order of each district that has one.
void tpcc_delivery(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long carrier = between(terminal, 1, 10);
    mariadb_execute(server, "BEGIN");
    for (long district = 1; district <= TPCC_DISTRICTS; district++) {
        long order = mariadb_number(
            server, "SELECT IFNULL(MIN(o), 0) FROM new_order WHERE w = %ld AND d = %ld",
            terminal->warehouse, district);
        if (order > 0)
            order_deliver(terminal, district, order, carrier);
    }
    mariadb_execute(server, "COMMIT");
}

// Counts the items of a district's recent orders whose stock is low.
void tpcc_stock_level(const struct terminal *terminal)
{
    MYSQL *server = terminal->server;
    long warehouse = terminal->warehouse, district = between(terminal, 1, TPCC_DISTRICTS);
    long next_order = mariadb_number(
        server, "SELECT next_order FROM district WHERE w = %ld AND d = %ld", warehouse, district);
    mariadb_number(server,
                   "SELECT STRAIGHT_JOIN COUNT(DISTINCT i) FROM order_line JOIN stock USING (w, i)"
                   " WHERE w = %ld AND d = %ld AND o >= %ld AND stock.quantity < %ld",
                   warehouse, district, next_order - RECENT_ORDERS, between(terminal, 10, 20));
}
