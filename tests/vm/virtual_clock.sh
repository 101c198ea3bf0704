#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# On the virtual clock a run repeats exactly, and latencies follow the settings.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# measure NAME OPTION...: leaves the drive's result in NAME.json and fio's in NAME.fio.
measure() {
    local name=$1
    shift
    vm --clock=virtual --size=64M --pages-per-block=4 --age=1x --json="$name.json" "$@" -- \
        fio --output-format=json --filename=/dev/nvme0n1 --direct=1 --bs=4k --norandommap \
        --name=read --rw=randread --number_ios=500 \
        --name=mixed --stonewall --rw=randrw --ioengine=libaio --iodepth=16 --number_ios=2000 \
        >"$name.fio"
}

setup_file() {
    measure first
}

# stall.c holds QEMU's threads up at the worst moments, as a busy host does now and then. Without
# hw/qemu/idle.c, that changes the figures.
test_a_run_is_identical_though_the_host_stalls_qemu() {
    cc -O2 -D_GNU_SOURCE -shared -fPIC "$ROOT/tests/vm/stall.c" -o stall.so
    STALL_COUNT=$PWD/stalls LD_PRELOAD=$PWD/stall.so measure stalled
    (($(wc -c <stalls) > 100)) || fail "QEMU was hardly stalled"
    expect_json "$SHARED/first.json" '.gc_bytes_copied > 0 and .read_latency_ns.p99 > 0'
    expect_same "$SHARED/first.json" stalled.json
    expect_same "$SHARED/first.fio" stalled.fio
}

test_100_us_more_t_read_is_100_us_more_latency() {
    expect_json "$SHARED/first.json" '.settings."t-read" == "40us"'
    measure slower --t-read=140us
    local before after
    before=$(jq '.jobs[0].read.lat_ns.mean' "$SHARED/first.fio")
    after=$(jq '.jobs[0].read.lat_ns.mean' slower.fio)
    note "fio's mean latency at depth 1: $before ns, then $after ns"
    expect_near "$(jq -n "$after - $before")" 100000 1 "the rise in ns"
}

# read_latencies OPTION...: the mean at depth 1 as fio sees it, and as the simulator gives it.
read_latencies() {
    local twin=(--profile=pm9a3 --scale=1/2048 "$@")
    vm --clock=virtual "${twin[@]}" -q -- fio --output-format=json --filename=/dev/nvme0n1 --direct=1 \
        --norandommap --name=read --rw=randread --number_ios=3000 | jq '.jobs[0].read.lat_ns.mean'
    "$SSDLAB" sim "${twin[@]}" --workload=uniform --reads=100% --depth=1 --run=64M -q --json=- |
        jq .read_latency_ns.mean
}

# The guest's own time shows on an empty drive, where every read takes the same time. That must be long
# enough for the guest to go to sleep, as it does for NAND.
long_test_fio_sees_the_latency_of_the_simulator_and_the_guests_own() {
    local own
    read_latencies --prefill=0 --t-pipeline=200us >empty
    read_latencies --prefill=1 >full
    own=$(jq -s '.[0] - .[1] | round' empty)
    note "fio and the simulator give $(xargs <full) ns, and the guest takes $own ns"
    expect_near "$(jq -s '.[0]' full)" "$(jq -s ".[1] + $own" full)" 2 "fio's mean latency"
}

run_tests "$@"
