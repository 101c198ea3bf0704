// SPDX-License-Identifier: GPL-2.0-or-later
// A TPC-C-like mix of our own. A wholesaler has warehouses, each with a stock of every item and ten
// districts of customers. It has TPC-C's nine tables and five transactions, but its warehouses
// shrink to fit the dataset, and its clients never pause. So its figures are not TPC-C results.
//
// Rows are numbered from 1, and money is in cents. In every table the columns w, d, c, o and i are
// the numbers of the warehouse, the district, the customer, the order and the item.
#pragma once

#include "common/random.h"
#include "tools/workload/drivers/mariadb.h"

enum {
    TPCC_DISTRICTS = 10,
    TPCC_LEAST_LINES = 5, // of an order
    TPCC_MOST_LINES = 15,
};

struct tpcc_size {
    long warehouses;
    long items;
    long customers;  // of a district
    long last_names; // that those customers share
};

// A client, which TPC-C calls a terminal. It works for one warehouse, which has no other client.
struct terminal {
    MYSQL *server;
    struct tpcc_size size;
    long warehouse;
    struct random *random;
};

// ---- tpcc_tables.c

struct tpcc_size tpcc_size_for(uint64_t dataset_bytes, uint64_t warehouses);

// Makes the tables and fills the one of items. Each terminal's warehouse is then loaded.
void tpcc_create_tables(MYSQL *server, struct tpcc_size size);
void tpcc_load_warehouse(const struct terminal *terminal);

// Exits with a message if the tables contradict each other about the terminal's warehouse.
void tpcc_check_warehouse(const struct terminal *terminal);

// ---- tpcc_transactions.c. Each is one whole transaction, whose input it draws at random.

void tpcc_new_order(const struct terminal *terminal);
void tpcc_payment(const struct terminal *terminal);
void tpcc_order_status(const struct terminal *terminal);
void tpcc_delivery(const struct terminal *terminal);
void tpcc_stock_level(const struct terminal *terminal);
