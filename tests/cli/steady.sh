#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab sim --run=steady`, and the warnings that a WA has not settled.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

sim() {
    "$SSDLAB" sim --size=64M --pages-per-block=4 --timing=off --json=out.json "$@" >summary 2>&1
}

# expect_settled OPTION...: the settled WA is within 3% of that of a run ten times as long. Of that
# run, too, only the end is measured. It has no warning, unless $WARNS_OF names one.
expect_settled() {
    sim "$@" --run=steady
    expect_json out.json '.steady | .settled and .wa_low < .wa_high'
    expect_json out.json '.steady.wa_low < .wa and .wa < .steady.wa_high'
    expect_equal "$(jq -r '[.warnings[].code] | join(" ")' out.json)" "${WARNS_OF:-}" 'the warnings'
    expect_json out.json '.host_bytes_written == .steady.rounds[-1].host_bytes_written'
    expect_contains summary "of the run's last round alone"
    local wa length
    wa=$(jq .wa out.json) length=$(jq .steady.capacities_written out.json)
    sim "$@" --warmup="$(jq -n "7 * $length")x" --run="$(jq -n "3 * $length")x"
    note "$*: $wa after $length times the capacity, and $(jq .wa out.json) after ten times that"
    expect_near "$wa" "$(jq .wa out.json)" 3 'the settled WA'
}

test_uniform_writes() { expect_settled --workload=uniform; }

test_zipf_writes() {
    expect_settled --workload=zipf:1.0
    # This drive is too small for plan's many streams, which has no bearing on whether WA settles.
    WARNS_OF=few_superblocks expect_settled --workload=zipf:1.2 --placement=plan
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

# write_trace <LINES: each line is "KIND FIRST_PAGE PAGES", in pages of 4 KiB.
write_trace() {
    echo '# ssdlab trace 1' >run.trace
    awk '{ printf "%d %d %s %d %d 0\n", NR, NR, $1, $2 * 4096, $3 * 4096 }' >>run.trace
}

# random_writes COUNT: over the first 16,000 pages, by a linear congruential generator.
random_writes() {
    awk -v count="$1" 'BEGIN { for (x = 1; count-- > 0;) print "write", (x = x * 48271 % 2147483647) % 16000, 1 }'
}

test_a_trace_is_judged_whole_though_its_first_part_is_steady() {
    { awk 'BEGIN { for (i = 0; i < 8 * 250; i++) print "write", i % 250 * 64, 64 }' &&
        random_writes 64000; } | write_trace
    sim --trace=run.trace --loops=12 --warmup=$((2 * 192000 * 4))K
    local whole
    whole=$(jq .wa out.json)
    sim --trace=run.trace --run=steady
    expect_json out.json .steady.settled
    expect_near "$(jq .wa out.json)" "$whole" 1 'the WA'
    run sim --trace=run.trace --run=steady --loops=3
    expect_status 2
    expect_contains summary 'leave out --loops'
}

# The set-up fills the files twelve times over. The program then goes on with uniform writes.
test_a_set_up_that_is_sent_once_leaves_the_wa_of_the_work() {
    local work codes='[.warnings[].code | select(. == ("setup_looped", "loop_too_short"))]'
    random_writes 192000 | write_trace
    sim --trace=run.trace --run=steady --loop-from=0
    expect_json out.json "$codes == []"
    work=$(jq .wa out.json)
    { awk 'BEGIN { for (i = 0; i < 12 * 250; i++) print "write", i % 250 * 64, 64 }' &&
        random_writes 192000; } | write_trace
    sim --trace=run.trace --run=steady
    expect_json out.json ".wa < 0.8 * $work and $codes == [\"setup_looped\"]"
    sim --trace=run.trace --run=steady --loop-from=50%
    expect_near "$(jq .wa out.json)" "$work" 1 'the WA'
    expect_json out.json ".steady.settled and .sim.warmup == 192000 * 4096 and $codes == []"
    sim --trace=run.trace --run=steady --loop-from=99%
    expect_json out.json ".wa < 0.8 * $work and $codes == [\"loop_too_short\"]"
}

test_a_trace_that_starts_with_reads_or_trims_still_settles() {
    local kind
    for kind in read trim; do
        { printf '%s 0 8000\n' $kind{,,,} && random_writes 16000; } | write_trace
        sim --trace=run.trace --run=steady
        expect_json out.json '.steady.settled and .wa > 1'
    done
}

test_only_the_last_phase_of_a_job_file_is_judged() {
    printf '[last]\ndirect=1\nrw=randwrite\nnorandommap\n' >alone.fio
    sim --jobs=alone.fio --run=steady
    local alone first wait
    alone=$(jq .wa out.json)
    for first in write read; do
        for wait in stonewall wait_for=first; do
            { printf '[first]\ndirect=1\nrw=%s\nbs=128k\nloops=20\n' $first && cat alone.fio && echo $wait; } >job.fio
            sim --jobs=job.fio --run=steady
            expect_json out.json '.steady.settled'
            expect_near "$(jq .wa out.json)" "$alone" 1 "the WA after a phase of $first"
        done
    done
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
