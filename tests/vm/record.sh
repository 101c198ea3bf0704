#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A recording holds all that the drive served, and making it changes nothing.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

drive=(--size=32M --pages-per-block=4 --age=1x --power-loss-protection=off --spare=0.2)

# run_fio NAME OPTION...
run_fio() {
    vm "${drive[@]}" --json="$1.json" "${@:2}" -- \
        fio --output-format=json --filename=/dev/nvme0n1 --direct=1 --norandommap \
        --name=mixed --rw=randrw --rwmixread=20 --bsrange=512-32k --ioengine=libaio --iodepth=8 \
        --number_ios=2500 --fsync=100 \
        --name=trims --rw=randtrim --bs=64k --number_ios=30 >"$1.fio"
}

setup_file() {
    run_fio virtual --clock=virtual --record=virtual.trace
}

# expect_replay_matches NAME
expect_replay_matches() {
    local figures='[.wa, .gc_wa, .host_bytes_written, .nand_bytes_programmed, .gc_bytes_copied,
        .blocks_erased, .host_trims, .write_latency_ns]'
    "$SSDLAB" sim "${drive[@]}" --trace="$1.trace" --record=again.trace --json=sim.json -q
    expect_json "$1.json" '.wa > 1.5 and .host_trims == 30 and .host_flushes > 0'
    expect_equal "$(jq -c "$figures" sim.json)" "$(jq -c "$figures" "$1.json")"
    expect_same "$1.trace" again.trace
    note "WA $(jq .wa "$1.json") in the VM, $(jq .wa sim.json) in sim"
}

test_sim_gives_the_wa_of_a_run_on_the_virtual_clock() {
    expect_replay_matches "$SHARED/virtual"
}

test_sim_gives_the_wa_of_a_run_on_the_real_clock() {
    run_fio real --record=real.trace
    expect_replay_matches real
}

test_recording_leaves_the_timing_unchanged() {
    run_fio plain --clock=virtual
    expect_same plain.fio "$SHARED/virtual.fio"
    expect_equal "$(jq 'del(.settings.record)' plain.json)" \
        "$(jq 'del(.settings.record)' "$SHARED/virtual.json")"
}

test_analyze_counts_what_fio_sent() {
    "$SSDLAB" analyze "$SHARED/virtual.trace" --json=a.json -q
    expect_equal "$(jq -c '[.bytes_written, .bytes_trimmed]' a.json)" \
        "$(jq -c '.jobs | [.[0].write.io_bytes, .[1].trim.io_bytes]' "$SHARED/virtual.fio")"
    expect_json a.json '.request_scale.writes.depth | .p50 > 1 and .max <= 9'
}

run_tests "$@"
