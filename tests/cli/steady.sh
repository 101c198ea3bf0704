#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab sim --run=steady`, and the warnings that a WA has not settled.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

sim() {
    "$SSDLAB" sim --size=64M --pages-per-block=4 --timing=off --json=out.json "$@" >summary 2>&1
}

# expect_settled OPTION...: the settled WA is within 3% of that of a run ten times as long. Of that
# run, too, only the end is measured.
expect_settled() {
    sim "$@" --run=steady
    expect_json out.json '.steady | .settled and .wa_low < .wa_high'
    expect_json out.json '.steady.wa_low < .wa and .wa < .steady.wa_high and .warnings == []'
    expect_json out.json '.host_bytes_written == .steady.rounds[-1].host_bytes_written'
    local wa length
    wa=$(jq .wa out.json) length=$(jq .steady.capacities_written out.json)
    sim "$@" --warmup="$(jq -n "7 * $length")x" --run="$(jq -n "3 * $length")x"
    note "$*: $wa after $length times the capacity, and $(jq .wa out.json) after ten times that"
    expect_near "$wa" "$(jq .wa out.json)" 3 'the settled WA'
}

test_uniform_writes() { expect_settled --workload=uniform; }

test_zipf_writes() {
    expect_settled --workload=zipf:1.0
    expect_settled --workload=zipf:1.2 --placement=plan
}

test_a_drive_with_static_data() {
    expect_settled --workload=zones:100/20
    # GC frees the dead units among aged static data so slowly that WA seems to stand still.
    local seed
    for seed in 1 2 3; do
        expect_settled --workload=zones:100/20 --age=2x --pages-per-block=1 --seed=$seed
    done
}

test_a_recording_and_a_job_file_go_on_past_their_ends() {
    sim --trace="$ROOT/tests/traces/sqlite-ext4.trace.xz" --prefill=1 --size=256M --run=steady
    expect_json out.json '.steady.settled'
    printf '[a]\ndirect=1\nrw=randwrite\nnorandommap\n' >job.fio
    sim --jobs=job.fio --run=steady
    expect_json out.json '.steady.settled and .steady.capacities_written > 2'
}

test_it_says_so_when_it_gives_up() {
    sim --workload=uniform --reads=99.99% --run=steady
    expect_json out.json '.steady | .settled == false and .wa_low == null'
    expect_json out.json 'any(.warnings[]; .code == "steady_gave_up")'
    run sim --workload=uniform --reads=100% --run=steady
    expect_status 2
    expect_contains summary 'nothing is written'
}

test_a_short_run_on_an_aged_drive_is_said_to_give_the_ageings_wa() {
    sim --workload=zones:100/5 --age=2x --warmup=0 --run=0.2x
    expect_json out.json 'any(.warnings[]; .code == "wa_from_ageing" and (.message | test("--run=steady")))'
    sim --workload=zones:100/5 --age=2x --warmup=3x --run=0.2x
    expect_json out.json 'all(.warnings[]; .code != "wa_from_ageing")'
}

test_no_gc_names_the_buffer_when_that_absorbed_the_writes() {
    printf '[a]\ndirect=1\nrw=write\nsize=8k\nloops=100\n' >job.fio
    sim --jobs=job.fio --age=3x --warmup=400K
    expect_json out.json '.warnings[] | select(.code == "no_gc").message |
        test("write buffer") and (test("--age") | not)'
}

run_tests "$@"
