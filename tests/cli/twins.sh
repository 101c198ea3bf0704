#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The profiles of real drives, each against some measurements that its fit never saw. `scripts/twins
# check` has all of them, on larger copies.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

sim() {
    "$SSDLAB" sim --workload=uniform --warmup=256M --run=1G -q --json=out.json "$@"
}

# expect_figure KEY MEASURED PERCENT
expect_figure() {
    expect_near "$(jq ".$1" out.json)" "$2" "$3" "$1"
}

test_pm9a3_has_the_latency_of_reads_among_writes() {
    sim --profile=pm9a3 --scale=1/512 --age=3x --reads=9.9% --depth=448 --rate=55000
    expect_figure read_latency_ns.mean 116000 15
    expect_figure read_latency_ns.p99 373000 30
}

test_7450_max_has_the_wa_of_a_partly_used_drive() {
    sim --profile=7450-max --scale=1/512 --age=3x --depth=128 --span=80%
    expect_figure wa 1.41 5
    expect_figure iops 224600 15
}

test_cm7_r_has_the_latency_of_reads_among_writes() {
    sim --profile=cm7-r --scale=1/1024 --age=3x --reads=4.9% --depth=448 --rate=125000
    expect_figure read_latency_ns.mean 120000 15
    expect_figure read_latency_ns.p99 566000 30
}

test_980_pro_has_the_speed_of_reads_and_of_a_whole_fill() {
    sim --profile=980-pro --scale=1/256 --reads=100% --depth=64
    expect_figure iops 590000 15
    expect_figure read_latency_ns.p99 322000 30
    sim --profile=980-pro --scale=1/256 --workload=sequential --bs=512K --depth=8 --prefill=0 --warmup=0 --run=1x
    expect_figure write_bytes_per_second 1.9e9 15
}

# Each of its 128 planes takes 12 ms for a word line of four pages of 16 KiB.
test_qlc_writes_as_fast_as_its_nand_programs() {
    sim --profile=qlc --scale=1/1024 --workload=sequential --bs=512K --prefill=0
    expect_figure write_bytes_per_second $((128 * 4 * 16384 * 1000 / 12)) 5
}

test_the_report_marks_a_figure_past_its_bound() {
    local figures='{"name": "a", "metric": "iops", "measured": 100, "predicted": 104}
        {"name": "b", "metric": "iops", "measured": 100, "predicted": 94}
        {"name": "c", "metric": "read_latency_ns.p99", "measured": 100, "predicted": 114}'
    jq -rs -L "$ROOT/scripts/real-drives" 'include "report"; scale_report' <<<"$figures" >report
    expect_equal "$(grep MISSED report)" '| b | iops | 100 | 94 | −6.0% MISSED |'
    jq -nc '{drive: "d", use: "check", measured: 100} + ({metric: "wa", predicted: 106},
        {metric: "iops", predicted: 108}, {metric: "read_latency_ns.p99", predicted: 69})' |
        jq -rs -L "$ROOT/scripts/real-drives" 'include "report"; check_report' >report
    expect_contains report '| 3 | 8.0% | +6.0% MISSED | +8.0% |  | −31.0% MISSED |  |'
}

run_tests "$@"
