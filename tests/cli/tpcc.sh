#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The workload tpcc-like, on the host's own MariaDB and file system. tests/long/mariadb.sh runs it in
# the VM.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

PATH=$PATH:${SSDLAB%/*}/../vm-images/workloads
DATASET_BYTES=$((2 << 20))
CLIENTS=3

# drive PHASE LENGTH
drive() {
    run env "KEPT_FOLDER=$PWD" "$ROOT/vm-images/workloads/tpcc-like" "$1" tpcc-like $DATASET_BYTES "$2" $CLIENTS 1
}

# sql STATEMENTS: prints the rows, with no titles.
sql() (
    KEPT_FOLDER=$PWD
    # shellcheck source=vm-images/workloads/mariadb.bash
    . "$ROOT/vm-images/workloads/mariadb.bash"
    start_server tpcc $DATASET_BYTES
    mariadb --no-defaults "--socket=$MARIADB_SOCKET" --batch --skip-column-names tpcc --execute="$1"
    stop_server
)

setup_file() {
    drive load 1
    expect_status 0
    expect_json stdout '[.kinds[] | [.name, .operations]] == [["warehouse", 3]]'
}

# 2 MiB over three warehouses is 21 customers a district, and TPC-C has 100 items for every three.
test_the_tables_start_in_the_proportions_of_tpcc() {
    cp -R "$SHARED/db" .
    local table counts=''
    for table in warehouse district customer history orders new_order item stock; do
        counts+="SELECT COUNT(*) FROM $table;"
    done
    expect_equal "$(sql "$counts" | xargs)" '3 30 630 630 630 210 700 2100' 'the numbers of rows'
    expect_equal "$(sql 'SELECT MIN(line_count), MAX(line_count),
        SUM(line_count) - (SELECT COUNT(*) FROM order_line) FROM orders' | xargs)" '5 15 0' "the orders' lines"
}

test_a_run_has_the_mix_of_tpcc_and_its_books_balance() {
    cp -R "$SHARED/db" .
    drive run 32
    expect_status 0
    expect_json stdout '.operations == 2520 and [.kinds[].name] ==
        ["new-order", "payment", "order-status", "delivery", "stock-level"]'
    # Each share may be three standard deviations from its own.
    expect_json stdout '[[.kinds[].operations], [0.45, 0.43, 0.04, 0.04, 0.04]] | transpose |
        all((.[0] - 2520 * .[1] | fabs) < 3 * (2520 * .[1] * (1 - .[1]) | sqrt))'
    sql "SELECT JSON_OBJECT(
        'orders', (SELECT COUNT(*) - 630 FROM orders),
        'payments', (SELECT COUNT(*) - 630 FROM history),
        'remote_payments', (SELECT SUM(w != customer_w) FROM history),
        'remote_lines', (SELECT SUM(w != supplier) FROM order_line),
        'remote_stock', (SELECT SUM(remote_count) FROM stock),
        'unrecorded', (SELECT SUM(takings) FROM warehouse) - (SELECT SUM(amount) FROM history),
        'unbilled', (SELECT SUM(amount) FROM order_line WHERE delivered_at IS NOT NULL)
            - (SELECT SUM(balance + paid) FROM customer))" >books.json
    expect_json books.json '.unrecorded == 0 and .unbilled == 0 and .remote_lines > 0 and .remote_lines == .remote_stock'
    expect_json books.json '.payments == $run[0].kinds[1].operations and
        (.remote_payments / .payments - 0.15 | fabs) < 0.035' --slurpfile run stdout
    # One order in a hundred is undone.
    expect_json books.json '$run[0].kinds[0].operations - .orders | . > 0 and . < 25' --slurpfile run stdout
}

# expect_noticed DAMAGE MESSAGE
expect_noticed() {
    rm -rf db
    cp -R "$SHARED/db" .
    sql "$1"
    drive run "${3:-0.01}"
    expect_status 1
    expect_contains stderr "$2"
    [[ ! -e mariadb.socket ]] || fail 'the server was left running'
}

test_a_damaged_database_ends_the_run() {
    expect_noticed 'UPDATE warehouse SET takings = takings + 1 WHERE w = 2' 'warehouse 2 is damaged: its takings'
    expect_noticed 'DELETE FROM orders WHERE w = 3 AND o = 21' 'is not the last that it numbered'
    expect_noticed 'DELETE FROM new_order WHERE w = 3 AND o = 20' 'an order is missing'
    expect_noticed 'DELETE FROM order_line WHERE line = 2' 'has lost some of its lines' 2
    expect_noticed 'DELETE FROM stock' 'has lost its stock' 1
    expect_noticed 'DELETE FROM item' 'has lost a row' 1
}

run_tests "$@"
