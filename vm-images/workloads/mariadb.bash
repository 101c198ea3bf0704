# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For the drivers that need a MariaDB server. Its data is in the folder db, and its InnoDB pages have
# 4 KiB, as in PLAN's TPC-C. It has no network, and clients reach it through $MARIADB_SOCKET.

export MARIADB_SOCKET=$KEPT_FOLDER/mariadb.socket
server_log=$KEPT_FOLDER/mariadb.log

show_log() {
    tail -n 20 "$1" >&2
    exit 1
}

# start_server DATABASE DATASET_BYTES: the buffer pool and the log are each a quarter of the dataset.
# The kernel does not count asynchronous writes among a process's own, so the stack's WA goes without.
start_server() {
    local quarter_mib=$(($2 >> 22))
    mkdir -p "db/$1"
    rm -f "$server_log"
    mariadbd --no-defaults "--datadir=$PWD/db" --user=root --innodb-page-size=4k \
        "--innodb-buffer-pool-size=$((quarter_mib < 8 ? 8 : quarter_mib))M" \
        "--innodb-log-file-size=$((quarter_mib < 4 ? 4 : quarter_mib))M" \
        --innodb-buffer-pool-dump-at-shutdown=0 --innodb-buffer-pool-load-at-startup=0 \
        ${STACK_WA:+--innodb-use-native-aio=0} --key-buffer-size=1M --aria-pagecache-buffer-size=2M --max-connections=300 \
        "--socket=$MARIADB_SOCKET" --skip-networking --skip-grant-tables >"$server_log" 2>&1 &
    server_id=$!
    trap 'kill "$server_id" 2>/dev/null && wait "$server_id"' EXIT
    # The socket's file appears a moment before the server listens on it.
    until grep -qs 'ready for connections' "$server_log"; do
        kill -0 "$server_id" 2>/dev/null || show_log "$server_log"
        sleep 0.05
    done
}

stop_server() {
    trap - EXIT
    kill "$server_id"
    wait "$server_id" || show_log "$server_log"
}
