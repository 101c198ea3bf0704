// SPDX-License-Identifier: GPL-2.0-or-later
// The driver of the workload tpcc-like: its two phases, and the mix of its transactions.
#include "tools/workload/drivers/tpcc.h"

#include <stdlib.h>

#include "tools/workload/drivers/harness.h"

enum {
    CUSTOMERS_A_TRANSACTION = 8 // at --length=1
};

static const char DATABASE[] = "tpcc";

// The kinds of operation are in the order of the mix.
static const char *const kinds[] = {"new-order", "payment",     "order-status",
                                    "delivery",  "stock-level", NULL};
static const struct {
    uint64_t percent;
    void (*run)(const struct terminal *);
} mix[] = {
    {45, tpcc_new_order}, {43, tpcc_payment},    {4, tpcc_order_status},
    {4, tpcc_delivery},   {4, tpcc_stock_level},
};

static struct terminal terminal_open(struct client *client)
{
    return (struct terminal){.server = mariadb_open(DATABASE),
                             .size = *(const struct tpcc_size *)client->context,
                             .warehouse = (long)client->index + 1,
                             .random = &client->random};
}

// One client loads every warehouse. Rows then arrive in the order of their keys, and fill their
// pages.
static void load(struct client *client)
{
    struct terminal terminal = terminal_open(client);
    tpcc_create_tables(terminal.server, terminal.size);
    for (; terminal.warehouse <= terminal.size.warehouses; terminal.warehouse++) {
        uint64_t start_ns = clock_now_ns();
        tpcc_load_warehouse(&terminal);
        client_count(client, 0, start_ns);
    }
    mysql_close(terminal.server);
}

static unsigned choose_kind(struct random *random)
{
    uint64_t percent = random_below(random, 100);
    unsigned kind = 0;
    for (; percent >= mix[kind].percent; kind++)
        percent -= mix[kind].percent;
    return kind;
}

static void run(struct client *client)
{
    struct terminal terminal = terminal_open(client);
    long customers = terminal.size.warehouses * TPCC_DISTRICTS * terminal.size.customers;
    uint64_t total = task_scale(client->task, (double)customers / CUSTOMERS_A_TRANSACTION);
    for (uint64_t left = client_part(client, total); left > 0; left--) {
        unsigned kind = choose_kind(&client->random);
        uint64_t start_ns = clock_now_ns();
        mix[kind].run(&terminal);
        client_count(client, kind, start_ns);
    }
    tpcc_check_warehouse(&terminal);
    mysql_close(terminal.server);
}

int main(int count, char *words[])
{
    struct task task = task_read(count, words);
    struct tpcc_size size = tpcc_size_for(task.dataset_bytes, task.threads);
    mariadb_init();
    if (task.is_load) {
        task.threads = 1;
        task_run(&task, (const char *const[]){"warehouse", NULL}, load, &size);
    } else {
        task_run(&task, kinds, run, &size);
    }
    return EXIT_SUCCESS;
}
