#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A short form of each named workload but oltp, on an aged drive.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# measure NAME KINDS OPTION...: KINDS are the run phase's kinds of operation.
measure() {
    run vm --clock=virtual --size=64M --pages-per-block=4 --json=result.json "--workload=$1" "${@:3}"
    expect_status 0
    expect_equal "$(jq -r '[.workload.run.kinds[].name] | join(" ")' result.json)" "$2" 'the kinds'
    expect_json result.json '.workload | .load, .run
        | .operations > 0 and .operations_per_second > 0 and .latency_ns.p99 > 0'
    expect_json result.json '.workload.run | .operations == ([.kinds[].operations] | add)'
    expect_json result.json '.workload | .load.drive.gc_bytes_copied > 0
        and .fs_check == (.fs | if . then "clean" else . end)'
    expect_json result.json '.host_bytes_read + .host_bytes_written > 500000
        and .elapsed_ns >= .workload.run.elapsed_ns'
    note "$(jq -r '"\(.workload.name): WA \(.wa), \(.host_bytes_written) bytes written"' result.json)"
}

measure_with_gc() {
    measure "$@"
    expect_json result.json '.gc_bytes_copied > 0'
}

test_ycsb_a_repeats_exactly_and_reports_its_phases_apart() {
    printf 'recordcount = 1000\r\noperationcount: 1200\r\n' >mine.properties
    local options=(ycsb-a 'read update' --properties=mine.properties --length=0.5 --threads=2)
    measure_with_gc "${options[@]}"
    mv result.json first.json
    measure_with_gc "${options[@]}" --record=seen --timeline=timeline.json --explain=on
    local figures='del(.explain, .settings.record, .settings.timeline, .settings.explain)'
    expect_same <(jq "$figures" result.json) <(jq "$figures" first.json)
    expect_json timeline.json 'any(.traceEvents[]; .cat == "victim")'
    expect_json result.json '[.explain | .host_bytes_written, .gc_bytes_copied] == [.host_bytes_written, .gc_bytes_copied]'
    expect_json result.json '[.explain.by_file[].name] | contains(["tables of level 0", "journal", "static data"])
        and (contains(["unknown"]) | not)'
    expect_json result.json '.workload | .load.operations == 1000 and .run.operations == 600'
    expect_json result.json '.settings.age == "2x" and .vm.clock == "virtual"'
    expect_contains stderr 'Run      600 operations'
    # 300 updates write less than 1,000 inserts do, so the load is not in the top-level figures.
    expect_json result.json '.host_bytes_written < .workload.load.drive.host_bytes_written'
    expect_json result.json '.host_bytes_trimmed == 0 and .valid_bytes > 0.99 * .user_bytes'
}

long_test_ycsb_a_on_xfs_with_discard() {
    measure ycsb-a 'read update' --size=320M --fs=xfs --discard=on --dataset=1M --prefill=100% \
        --age=1x --fs-size=300M --spare=2%
    expect_json result.json '.host_bytes_trimmed > 0 and .valid_bytes < 0.3 * .user_bytes'
}

test_ycsb_a_on_f2fs_without_discard() {
    measure_with_gc ycsb-a 'read update' --size=160M --fs=f2fs --dataset=1M
    expect_json result.json '.host_bytes_trimmed == 0 and .valid_bytes > 0.99 * .user_bytes'
}

long_test_a_file_that_is_a_whole_workload_takes_ycsbs_own_defaults() {
    # YCSB's default is 95% reads, and ycsb-e's 95% scans must not be left among them.
    printf 'recordcount=1000\noperationcount=1000\nupdateproportion=0.5\n' >mine.properties
    measure ycsb-e 'read update' --properties=mine.properties
    expect_json result.json '.workload.parameters | .readproportion == "0.95" and .requestdistribution == "uniform"'
}

long_test_threads_that_insert_and_sync_share_their_commits() {
    local inserts=(--param={recordcount=1000,operationcount=640,readproportion=0,rocksdb.sync=true})
    measure ycsb-d insert "${inserts[@]}" --threads=16 --power-loss-protection=off
    expect_json result.json '.host_flushes < 640 / 2'
}

test_a_short_run_says_whose_wa_it_gives_and_a_steady_one_goes_in_rounds() {
    measure ycsb-b 'read update' --length=0.5
    expect_json result.json 'any(.warnings[]; .code == "wa_from_ageing" or .code == "no_gc")'
    expect_contains stderr 'Use --run=steady'
    # So short a run cannot settle. tests/long/steady_workloads.sh has runs that do.
    run vm --clock=virtual --workload=ycsb-b --dataset=1M --length=0.1 --run=steady --json=result.json
    expect_status 0
    expect_contains stderr 'round 2, '
    expect_json result.json '.steady.settled == false and any(.warnings[]; .code == "steady_gave_up")'
    expect_json result.json '.host_bytes_written == .steady.rounds[-1].host_bytes_written and .user_bytes < 1e8 * 1.1'
}

long_test_ycsb_c() { measure ycsb-c read --length=0.5; }
long_test_ycsb_d() { measure ycsb-d 'read insert' --length=0.5; }
test_ycsb_e() { measure ycsb-e 'insert scan' --length=0.5; }
long_test_ycsb_f() { measure_with_gc ycsb-f 'read read-modify-write' --length=0.5; }

long_test_db_bench_takes_its_own_options() {
    measure_with_gc db-bench 'read write' --param=benchmarks=readrandomwriterandom \
        --param=readwritepercent=50 --param=value_size=1033
    expect_json result.json '.workload | .load.operations == 1000 and .run.operations == 2000'
    # The percentiles of all operations are ours, and those of each kind are db_bench's.
    expect_near "$(jq .workload.load.latency_ns.p50 result.json)" \
        "$(jq '.workload.load.kinds[0].latency_ns.p50' result.json)" 0.1 "the load's median"
}

test_sqlite_writes_more_with_a_journal_than_with_wal() {
    measure_with_gc sqlite-journal 'select update' --length=0.4
    mv result.json journal.json
    measure_with_gc sqlite-wal 'select update' --length=0.4
    expect_json journal.json ".host_bytes_written > 1.2 * $(jq .host_bytes_written result.json)"
}

test_leveldb_and_where_its_phases_lie_in_a_recording() {
    measure_with_gc kv-leveldb update --param=pattern=mixed --record=seen
    local phase
    for phase in .workload.load.drive .; do
        expect_equal "$(jq -r "$phase | .start_ns, .start_ns + .elapsed_ns" result.json | xargs |
            awk 'NR == 1 { from = $1; until = $2; next }
                $3 ~ /^write/ && $1 >= from && $1 < until { bytes += $5 } END { print bytes }' - seen)" \
            "$(jq "$phase | .host_bytes_written" result.json)" "the bytes written in $phase"
    done
}

long_test_rocksdb_on_small_keys() { measure_with_gc kv-rocksdb update --param=pattern=sequential; }

test_mail_server() { measure_with_gc mail-server 'create read delete read-append'; }

test_the_page_cache_does_not_swallow_the_file_server() {
    measure_with_gc file-server 'create append read delete stat' --dataset=24M --length=0.5 \
        --fs-size=100%
    expect_json result.json '.host_bytes_written > .workload.dataset_bytes'
}

long_test_the_file_server_waits_for_a_slow_drive_and_is_not_killed() {
    # Many writers on a slow drive fill the page cache with pages that cannot be taken back yet.
    measure file-server 'create append read delete stat' --size=128M --dataset=24M --length=0.5 \
        --fs-size=100% --threads=128 --t-program=50ms
}

# A stack that got a huge page would take 2 MiB of the limit. That happens by chance, with the stack's
# address, but a large buffer would get huge pages every time.
test_an_application_gets_no_huge_pages() {
    vm --size=64M --quiet >stdout <<'END'
cat >/usr/local/bin/big-buffer <<'DRIVER'
#!/bin/sh
dd if=/dev/zero of=/dev/null bs=16M count=1 status=none
grep thp_fault_alloc "$group/memory.stat"
DRIVER
chmod +x /usr/local/bin/big-buffer
/usr/local/share/ssdlab/workloads/run ext4 off $((48 << 20)) $((64 << 20)) 0 quiet big-buffer x 1 1 1 1 |
    grep -o 'thp_fault_alloc [0-9]*' | sort -u
END
    expect_equal "$(<stdout)" 'thp_fault_alloc 0' 'the huge pages taken'
}

test_build_cycle_with_discard() {
    measure build-cycle 'copy compile link delete' --length=0.25 --discard=on --size=512M \
        --fs-size=48M
    expect_json result.json '.gc_bytes_copied > 0 and .host_bytes_trimmed > .workload.dataset_bytes'
}

long_test_plans_fio_jobs_move_the_same_bytes_as_in_sim() {
    local name kinds
    for name in files writers; do
        [[ $name == files ]] && kinds='read write' || kinds='write'
        measure_with_gc "plan-$name" "$kinds" --length=0.1 --placement=single
        "$ROOT/vm-images/workloads/scale-jobs" "$ROOT/vm-images/workloads/jobs/plan-$name.fio" \
            "$(jq .user_bytes result.json)" 0.1 1 >jobs.fio
        "$SSDLAB" sim --size=64M --pages-per-block=4 --jobs=jobs.fio --json=sim.json --quiet
        expect_equal "$(jq '.host_bytes_written + .host_bytes_read' result.json)" \
            "$(jq '.host_bytes_written + .host_bytes_read' sim.json)" 'the bytes moved'
    done
}

long_test_db_bench_says_so_when_it_fills_the_file_system() {
    run vm --clock=virtual --size=64M --pages-per-block=4 --workload=db-bench --dataset=38M --fs-size=48M
    expect_status 1
    expect_contains stderr 'db-bench failed; the file system is full'
}

test_a_workload_that_fails_says_why_and_leaves_no_result() {
    run vm --size=64M --pages-per-block=4 --json=result.json --workload=file-server \
        --dataset=38M --fs-size=48M --threads=256
    expect_status 1
    expect_contains stderr 'the load phase of file-server failed; the file system is full'
    [[ ! -e result.json ]] || fail 'there is a result'
}

test_each_check_notices_a_damaged_file_system() {
    run vm --size=320M --pages-per-block=4 <<'END'
PATH+=:/usr/local/share/ssdlab/workloads
for fs in ext4 xfs f2fs; do
    file-system make $fs on $((300 << 20))
    file-system mount $fs off
    mkdir /mnt/folder && touch /mnt/folder/file
    inode=$(stat -c %i /mnt/folder/file)
    umount /mnt
    file-system check $fs && echo "$fs was clean"
    case $fs in
    ext4) debugfs -w -R "sif <$inode> links_count 7" /dev/nvme0n1p1 ;;
    xfs) xfs_db -x -c "inode $inode" -c 'write core.nlinkv2 7' /dev/nvme0n1p1 ;;
    f2fs)
        block=$(dump.f2fs -d 1 -i "$(printf %x "$inode")" /dev/nvme0n1p1 </dev/null |
            sed -n 's/.*nat_entry.block_addr *\[0x\(.*\)\].*/\1/p')
        printf '\7' | dd of=/dev/nvme0n1p1 bs=1 seek=$((0x$block * 4096 + 12)) conv=fsync
        ;;
    esac >&2
    file-system check $fs || echo "$fs is damaged"
done
END
    expect_equal "$(xargs <stdout)" "$(printf '%s was clean %s is damaged\n' {ext4,xfs,f2fs}{,} | xargs)"
}

run_tests "$@"
