#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What needs no VM: the options of --workload, the drivers on the host's own file system, and
# PLAN's job files and evaluation in sim.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

workloads=$ROOT/vm-images/workloads
drivers=${SSDLAB%/*}/../vm-images/workloads

refused() {
    run vm "${@:2}"
    expect_status 2
    expect_contains stderr "$1"
}

test_wrong_options_are_refused_before_the_vm_starts() {
    refused '|db-bench|' --workload=db_bench
    refused 'give --workload' --fs=xfs -- true
    refused 'not both' --workload=ycsb-a -- true
    refused '--reboots' --workload=ycsb-a --reboots=1
    refused 'has no --threads' --workload=sqlite-wal --threads=2
    refused 'has no --fs' --workload=plan-files --fs=xfs
    refused 'has no --properties' --workload=db-bench --properties=file
    refused 'has no --param' --workload=file-server --param=a=1
    refused 'is not NAME=VALUE' --workload=db-bench --param=sync
    refused 'without its dashes' --workload=db-bench --param=--sync=1
    refused 'give --dataset in place of num' --workload=db-bench --param=num=5
    refused '--length takes' --workload=ycsb-a --length=0
    refused 'data=none' --workload=ycsb-a --data=none
    refused 'namespaces' --workload=ycsb-a --namespaces=2
}

test_sizes_that_cannot_work_are_refused() {
    refused 'raise --size' --workload=ycsb-a --size=256M --fs=xfs
    refused 'raise --fs-size' --workload=ycsb-a --dataset=100M --fs-size=110M
    refused 'at least 1M' --workload=ycsb-a --dataset=100K
    refused '--dataset' --workload=ycsb-a --dataset=120%
    refused 'needs --memory=' --workload=ycsb-a --dataset=60% --memory=256M
    refused 'raise --size' --workload=ycsb-a --param=recordcount=100000000
    printf 'recordcount=1000\nfieldcuont=3\n' >typo
    refused "typo:2: the YCSB driver: 'fieldcuont'" --workload=ycsb-a --properties=typo
}

# drive DRIVER PHASE NAME THREADS [NAME=VALUE...]
drive() {
    run "$drivers/ssdlab-$1" "$2" "$3" 2M 1 "$4" 1 "${@:5}"
}

test_ycsb_does_what_its_properties_say() {
    local mix=(recordcount=500 operationcount=4001 threadcount=4 readproportion=1
        updateproportion=1 insertproportion=1 scanproportion=1 readmodifywriteproportion=1
        maxscanlength=20 requestdistribution=latest fieldlengthdistribution=uniform)
    drive ycsb load ycsb-a 1 "${mix[@]}"
    expect_json stdout '.operations == 500 and [.kinds[].name] == ["insert"]'
    drive ycsb run ycsb-a 1 "${mix[@]}"
    expect_status 0
    expect_json stdout '.operations == 4001 and (.kinds | length) == 5'
    expect_json stdout '.kinds[] | .operations > 700 and .operations < 900'
    expect_json stdout '.latency_ns | 0 < .p50 and .p50 <= .p99 and .p99 <= .max'

    drive ycsb run ycsb-a 1 "${mix[@]}" target=20 maxexecutiontime=1
    expect_json stdout '.operations <= 20 and .elapsed_ns >= 1e9'
    drive ycsb run ycsb-a 1 "${mix[@]}" rocksdb.options=no_such_option=1
    expect_status 1
    expect_contains stderr no_such_option
}

test_ycsb_notices_missing_and_wrong_values() {
    drive ycsb load ycsb-a 1 recordcount=100
    drive ycsb run ycsb-a 1 recordcount=200 operationcount=100
    expect_status 1
    expect_contains stderr 'is missing'
    drive ycsb run ycsb-a 1 recordcount=100 operationcount=100 fieldlength=99
    expect_status 1
    expect_contains stderr 'is damaged'
}

test_sqlite_notices_a_row_that_it_did_not_write() {
    drive sqlite load sqlite-wal 1
    drive sqlite run sqlite-wal 1
    expect_status 0
    drive sqlite run sqlite-wal 1
    expect_status 1
    expect_contains stderr 'is not what was written'
}

test_the_servers_keep_their_size_and_notice_a_changed_byte() {
    local file
    drive files load file-server 1
    expect_json stdout '.operations == 17'
    for file in 0/* 1/*; do
        printf ! | dd of="$file" conv=notrunc status=none
    done
    drive files run file-server 1
    expect_status 1
    expect_contains stderr 'is not what was written'

    mkdir mail && cd mail
    drive files load mail-server 4
    expect_near "$(cat 0/* | wc -c)" $((2 << 20)) 20 'the dataset'
    drive files run mail-server 4
    expect_json stdout '[.kinds[].operations] == [264, 264, 264, 264]'
    expect_equal "$(find 0 -type f | wc -l)" 132 'the number of files'
}

test_the_mixed_mail_server_has_a_small_set_and_one_ten_times_as_large() {
    run "$drivers/ssdlab-files" load mail-server-mixed 22M 1 4 1
    expect_near "$(cat small/* | wc -c)" $((2 << 20)) 20 'the small set'
    expect_near "$(cat 0/* | wc -c)" $((20 << 20)) 10 'the large set'
    touch loaded
    run "$drivers/ssdlab-files" run mail-server-mixed 22M 0.1 4 1
    expect_status 0
    # Both sets get as many operations, so most of the small one is written again, and little of the other.
    (($(find small -type f -newer loaded | wc -l) > 128 / 2)) || fail 'the small set is cold'
    (($(find 0 -type f -newer loaded | wc -l) < 1280 / 4)) || fail 'the large set is hot'
}

# kv STORE PHASE DATASET [NAME=VALUE...]: a dataset of 116000 has 1,000 keys.
kv() {
    run "$drivers/ssdlab-kv-${1%-*}" "$2" "kv-$1" "$3" 0.5 1 1 "${@:4}"
}

test_each_key_value_store_gives_back_what_was_put_and_notices_what_was_not() {
    local store
    for store in leveldb rocksdb sqlite-journal sqlite-wal; do
        mkdir "$store" "$store/kept" && cd "$store"
        kv "$store" load 116000 pattern=mixed
        expect_json stdout '[.kinds[] | .name, .operations] == ["insert", 1000]'
        KEPT_FOLDER=kept kv "$store" run 116000 pattern=mixed
        expect_json stdout '[.kinds[] | .name, .operations] == ["update", 500]'
        KEPT_FOLDER=kept kv "$store" run 116000 Pattern=Mixed operation=query
        expect_json stdout '[.kinds[] | .name, .operations] == ["query", 500]'
        # Without the kept versions it expects the values of the load, and with more keys some are missing.
        kv "$store" run 116000 pattern=mixed operation=query
        expect_contains stderr 'is not what was written'
        KEPT_FOLDER=kept kv "$store" run 1160000 pattern=mixed operation=query
        expect_status 1
        expect_contains stderr 'is not what was written'
        cd ..
    done
    kv leveldb load 116000 pattern=backwards
    expect_status 2
    expect_contains stderr 'takes pattern=sequential|random|mixed'
}

# One client gives up while the other, and RocksDB's own threads, are still at work. They race, so
# it is tried many times.
test_a_driver_that_fails_beside_busy_threads_says_so_once_and_ends_with_status_1() {
    kv rocksdb load 116000 pattern=mixed
    for _ in {1..40}; do
        kv rocksdb run 1160000 pattern=mixed operation=query
        expect_status 1
        expect_same <(grep -o 'is not what was written' stderr) <(echo 'is not what was written')
    done
}

# SQLite appends each row to its table, so the file has the keys in the order of their inserts.
test_the_patterns_insert_every_key_once_in_order_or_at_random() {
    local pattern
    for pattern in sequential random; do
        kv sqlite-journal load 116000 "pattern=$pattern"
        python3 -c 'import sqlite3, sys
for key, in sqlite3.connect(sys.argv[1]).execute("SELECT key FROM pairs ORDER BY rowid"): print(int(key))' \
            "$pattern/pairs.db" >"$pattern.keys"
        expect_same <(sort -n "$pattern.keys") <(seq 0 999)
    done
    expect_same sequential.keys <(seq 0 999)
    expect_near "$(awk '$1 < last { falls++ } { last = $1 } END { print falls }' random.keys)" 500 6 'the steps down'
    # The file's header counts its commits: one for the table, and one for every ten keys.
    expect_equal "$(od -An -j24 -N4 -tu4 --endian=big random/pairs.db | xargs)" 101 'the commits'
}

test_a_build_cycle_leaves_nothing() {
    drive files run build-cycle 2
    expect_json stdout '[.kinds[] | .operations] == [640, 160, 16, 640]'
    expect_equal "$(echo ./*)" './stderr ./stdout'
}

test_job_files_scale_to_the_papers_drive() {
    "$workloads/scale-jobs" "$workloads/jobs/plan-files.fio" $((240 << 30)) 1 7 >full.fio
    expect_equal "$(awk -F = '/^(size|io_size)=/ { print $2 / 1048576 }' full.fio | xargs)" \
        '256 1 10 30 64'
    expect_contains full.fio randseed=7
}

test_the_evaluation_prints_what_it_measured_and_resumes() {
    local options=(--output=results --fio-scale=64 --sweep-scale=64 --fio-length=0.05
        --fills=100 --reserves=16 files widths parts sweep)
    run "$ROOT/scripts/plan-evaluation" "${options[@]}"
    expect_status 0
    expect_equal "$(grep -c '^| .*%' stdout)" $((8 + 4 + 5 + 1)) 'the number of rows'
    expect_contains stdout "| PLAN-Pred-1/4 | $(printf %.2f "$(jq .gc_wa results/files-*-Pred-1-4-*)")"
    expect_json results/files-Multi-* '[.streams[] | select(.host_units > 0)] | length == 4'
    mv stdout first
    run "$ROOT/scripts/plan-evaluation" "${options[@]}"
    expect_same stdout first
    expect_equal "$(<stderr)" '' 'the list of runs'
    run "$ROOT/scripts/plan-evaluation" --fio-scale=3
    expect_status 2
}

test_ycsbs_template_and_an_endless_count_are_taken() {
    drive ycsb load ycsb-a 1 recordcount=100 maxscanrate=0 scanoptimelimit=0 discardscannedrecord=false
    expect_status 0
    drive ycsb run ycsb-a 1 recordcount=100 operationcount=0 maxexecutiontime=1 target=50
    expect_json stdout '.operations > 0 and .elapsed_ns >= 1e9'
    refused 'would never end' --workload=ycsb-a --param=operationcount=0
    refused 'nothing is written' --workload=ycsb-c --run=steady
}

test_a_dataset_that_grows_has_no_settled_wa() {
    refused 'inserts make the dataset grow' --workload=ycsb-d --run=steady
    refused 'inserts make the dataset grow' --workload=ycsb-e --run=steady
    refused 'inserts make the dataset grow' --workload=ycsb-a --param=insertproportion=0.01 --run=steady
}

run_tests "$@"
