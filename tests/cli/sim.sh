#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab sim --workload`.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# 64 MiB raw, 48 MiB for the user.
readonly SMALL=(--channels=2 --dies-per-channel=2 --blocks-per-plane=256 --pages-per-block=16
    --page-size=4K --spare=0.25)
readonly USER_BYTES=$((48 << 20))

# sim ARGUMENTS...: leaves the result in out.json.
sim() {
    "$SSDLAB" sim "${SMALL[@]}" --json=out.json "$@" >summary
}

# expect_refusal TEXT ARGUMENTS...
expect_refusal() {
    run "$SSDLAB" sim "${SMALL[@]}" "${@:2}"
    expect_status 2
    expect_contains stderr "$1"
    expect_same stdout /dev/null
}

# Reads of one die are an M/D/1 queue. At half its capacity the mean wait is half a read.
test_a_rate_gives_poisson_arrivals() {
    local one_die=(--workload=uniform --reads=100% --depth=1000 --channels=1 --dies-per-channel=1
        --t-read=100us --t-byte=0 --t-command=0 --link=none --run=800M)
    sim "${one_die[@]}" --rate=5000
    expect_near "$(jq .iops out.json)" 5000 1 'the rate'
    expect_near "$(jq .read_latency_ns.mean out.json)" 150000 2 'the latency'
    expect_json out.json '.sim.rate == 5000 and .warnings == []'
    sim "${one_die[@]}" --rate=11000
    expect_json out.json '[.warnings[].code] == ["rate_not_reached"]'
    expect_refusal '--rate takes requests a second' --workload=uniform --rate=0
    expect_refusal '--rate takes requests a second' --workload=uniform --rate=fast
}

# Two thirds of three quarters is a half, so this is a drive with a spare of 0.5.
test_nothing_past_the_span_is_written() {
    sim --workload=uniform --span=2/3
    expect_json out.json ".valid_bytes == $USER_BYTES * 2 / 3 and .sim.span > 0.66"
    local wa
    wa=$(jq .wa out.json)
    sim --workload=uniform --spare=0.5
    expect_near "$wa" "$(jq .wa out.json)" 1 WA
    sim --workload=uniform --span=2/3 --prefill=1
    expect_json out.json ".valid_bytes == $USER_BYTES"
    expect_refusal '--span leaves no room' --workload=uniform --span=0
    expect_refusal 'span' --workload=uniform --span=101%
}

test_uniform_writes_match_the_greedy_formula() {
    "$SSDLAB" sim --workload=uniform --channels=1 --dies-per-channel=1 --blocks-per-plane=10000 \
        --pages-per-block=64 --page-size=4K --spare=0.2 --warmup=3x --run=1x --json=- >out.json
    expect_near "$(jq .wa out.json)" 2.598 2 WA
    expect_json out.json '.warnings == []'
}

test_only_what_follows_the_warm_up_is_reported() {
    sim --workload=uniform
    expect_json out.json ".host_bytes_written == 4 * $USER_BYTES and .valid_bytes == $USER_BYTES"
    expect_json out.json ".wear_bytes_written == 12 * $USER_BYTES"
    expect_json out.json '.series[-1].host_bytes_written == .host_bytes_written and
        .series[-1].elapsed_ns == .elapsed_ns'
    expect_contains summary '48.00 MiB user, 64.00 MiB raw'
    expect_contains summary "$(printf 'WA       %.3f' "$(jq .wa out.json)")"
    sim --workload=uniform --warmup=0 --run=1M --bs=8K
    expect_json out.json '.host_writes == 128 and .host_bytes_written == 1048576'
}

test_sequential_writes_cost_no_copies() {
    sim --workload=sequential --bs=128K --warmup=1x --run=2x
    expect_json out.json '.gc_wa == 1 and .blocks_erased > 0 and .warnings == []'
}

test_zones_reach_only_their_space() {
    sim --workload=zones:100/25 --prefill=0 --warmup=0 --run=4x
    expect_near "$(jq .valid_bytes out.json)" $((USER_BYTES / 4)) 0.1 'the footprint'
}

test_a_result_holds_all_that_repeats_it() {
    sim --workload=zipf:0.9 --reads=30% --bs=8K --depth=5 --seed=7 --warmup=1x --run=1x \
        --t-read=33.5us --over-provisioning=1/3
    mapfile -t options < <(jq -r '.settings + .sim | to_entries[] | "--\(.key)=\(.value)"' out.json)
    "$SSDLAB" sim "${options[@]}" --json=- >again.json
    expect_same out.json again.json
    "$SSDLAB" sim "${options[@]}" --seed=8 --json=- >other.json
    [[ $(jq .wa other.json) != "$(jq .wa out.json)" ]] || fail 'the seed changed nothing'
    expect_near "$(jq '.host_reads / (.host_reads + .host_writes)' out.json)" 0.3 5 'the read share'
}

# 1,000 ns in the controller, 50,000 to sense, 40,960 on the channel and 569 on the link.
test_a_lone_read_takes_the_sum_of_its_stages() {
    sim --workload=uniform --reads=100% --depth=1 --run=4000K --t-read=50us --t-byte=10ns \
        --ecc-bytes=0
    expect_json out.json '.read_latency_ns | .mean == 92529 and .p9999 == 92529 and .max == 92529'
    expect_json out.json '.elapsed_ns == 92529000 and .wa == null and .sim.warmup == 0'
    expect_json out.json '.die_busy_ns == 90960000'
    expect_near "$(jq .die_utilization out.json)" "$(jq -n '90960 / 92529 / 4')" 0.001 utilization
}

# The queue empties at the end, so the run must be long beside the time that this takes.
test_the_queue_stays_as_deep_as_asked() {
    for depth in 1 7 300; do
        sim --workload=uniform --reads=70% --depth=$depth --warmup=1x --run=40x
        expect_near "$(jq '(.read_latency_ns.mean * .host_reads +
            .write_latency_ns.mean * .host_writes) / .elapsed_ns' out.json)" $depth 1 'the mean depth'
    done
}

test_without_timing_there_is_no_speed() {
    sim --workload=uniform --warmup=4x --run=2x
    mv out.json timed.json
    sim --workload=uniform --warmup=4x --run=2x --timing=off
    expect_json out.json '.elapsed_ns == 0 and .iops == null'
    expect_lacks summary IOPS
    expect_near "$(jq .wa out.json)" "$(jq .wa timed.json)" 1 WA
}

test_misleading_runs_are_flagged() {
    sim --workload=uniform --prefill=0 --warmup=0 --run=1M
    expect_contains summary 'Warning: no GC ran'
    sim --workload=uniform --prefill=0 --warmup=0 --run=3x
    expect_json out.json '.warnings[].code == "wa_not_settled"'
    run "$SSDLAB" sim "${SMALL[@]}" --workload=uniform --prefill=0 --reads=1 --run=1M --json=-
    expect_json stdout '.warnings[].code == "unwritten_reads"'
    expect_contains stderr 'never been written'
}

test_wearout_stops_at_the_first_worn_block() {
    sim --workload=uniform --run=wearout --pe-limit=20
    expect_json out.json '.erase_count_most == 20 and .histograms.erase_count[-1].count <= 4'
    expect_json out.json '.endurance - .host_bytes_written / .raw_bytes | fabs < 1e-6'
    expect_contains summary endurance
}

test_a_drive_that_dies_says_so() {
    sim --workload=uniform --pe-limit=5 --warmup=0 --run=100x
    expect_json out.json 'any(.warnings[]; .code == "ended_early")'
    run "$SSDLAB" sim "${SMALL[@]}" --workload=uniform --pe-limit=5 --json=dead.json
    expect_status 1
    expect_contains stderr 'within the warm-up'
    [[ ! -e dead.json ]] || fail 'a result was written'
}

test_the_oracle_learns_the_workload() {
    local skewed=('--workload=zones:90/10,10/90' --gc=cost-benefit --timing=off)
    sim "${skewed[@]}"
    mv out.json mixed.json
    sim "${skewed[@]}" --placement=hotcold --temperatures=oracle --hot-share=10%
    expect_near "$(jq '[.streams[].host_units] | max / add' out.json)" 0.9 1 'the hot share'
    expect_json out.json ".wa < $(jq .wa mixed.json)"
}

test_a_run_goes_on_through_faults() {
    sim --workload=uniform --reads=50% --warmup=0 --run=1x --read-failures=1% \
        --power-cut-interval=2000
    expect_json out.json '.power_cuts > 1 and .uncorrectable_reads > 1'
    expect_near "$(jq '.host_bytes_written + .host_bytes_read' out.json)" $USER_BYTES 1 'the bytes'
    expect_matches summary '^Faults .*power cuts'
}

test_a_saved_drive_goes_on_and_survives_a_failed_run() {
    sim --workload=zones:100/25 --prefill=0 --warmup=0 --run=4x --pe-limit=9 --state=drive
    cp drive saved
    run "$SSDLAB" sim --workload=uniform --warmup=1000x --state=drive
    expect_status 1
    expect_same drive saved
    "$SSDLAB" sim --workload=uniform --reads=1 --run=1M --state=drive --json=again.json
    expect_json again.json ".valid_bytes == $(jq .valid_bytes out.json) and .host_writes == 0"
    expect_json again.json '.settings.data == "ram" and .host_reads == 256'
    expect_json again.json '.elapsed_ns == .busy_ns and .elapsed_ns < 1e8 and .series[-1].elapsed_ns == .elapsed_ns'
}

test_wrong_options_are_refused() {
    expect_refusal 'say what to run'
    expect_refusal "did you mean 'uniform'" --workload=unifrom
    expect_refusal 'zipf:1.0' --workload=zipf
    expect_refusal 'exponent from 0 to 10' --workload=zipf:nan
    expect_refusal 'take 90% of the requests' --workload=zones:90/10
    expect_refusal 'take 110% of the space' --workload=zones:90/20,10/90
    expect_refusal 'zone 1 is too small' --workload=zones:90/0.0001,10/90
    expect_refusal "'' is not a zone" --workload=zones:100/100,
    expect_refusal 'multiple of lba-size' --workload=uniform --bs=1000
    expect_refusal 'fit in the drive' --workload=uniform --bs=64M
    expect_refusal '--reads takes 0% to 100%' --workload=uniform --reads=30
    expect_refusal '--depth takes 1 to 65536' --workload=uniform --depth=0
    expect_refusal '--run must be above zero' --workload=uniform --run=0
    expect_refusal 'such as 3x' --workload=uniform --warmup=3
    expect_refusal 'pe-limit' --workload=uniform --run=wearout
    expect_refusal 'needs writes' --workload=uniform --run=wearout --pe-limit=9 --reads=1
    expect_refusal 'not both' --workload=uniform --jobs=a.fio
    expect_refusal '--depth goes with --workload' --jobs=a.fio --depth=4
    expect_refusal 'cannot write absent/out.json' --workload=uniform --json=absent/out.json
}

test_progress_is_only_for_a_terminal() {
    local endless="timeout 1.5 '$SSDLAB' sim ${SMALL[*]} --workload=uniform --run=1000000x"
    TERM=xterm run sh -c "$endless"
    expect_status 124
    expect_same stderr /dev/null
    TERM=xterm run script -qec "$endless" /dev/null
    expect_matches stdout '(Running|Warming up): .* left'
}

test_a_saved_drive_gets_new_random_writes_each_time() {
    local options=(--state=drive.ssd --data=none --workload=uniform --warmup=0 --run=1x) first
    sim "${options[@]}" --age=4x
    first=$(jq .wa out.json)
    sim "${options[@]}"
    expect_near "$(jq .wa out.json)" "$first" 3 'the second WA'
}

test_a_drive_aged_by_a_few_bytes_loads_again() {
    sim --state=drive.ssd --age=12B --workload=uniform --warmup=0 --run=4K
    sim --state=drive.ssd --workload=uniform --warmup=0 --run=4K
    expect_json out.json '.settings.age == "12B"'
}

test_endurance_stays_what_it_was_at_the_first_worn_block() {
    local options=(--pe-limit=20 --workload=zipf:1.0 --warmup=0) endurance
    sim "${options[@]}" --run=wearout --state=drive.ssd --data=none
    endurance=$(jq .endurance out.json)
    sim "${options[@]}" --run=$(($(jq .host_bytes_written out.json) + (4 << 20)))
    expect_equal "$(jq .endurance out.json)" "$endurance" 'the endurance of a longer run'
    sim "${options[@]}" --run=4M --state=drive.ssd
    expect_equal "$(jq .endurance out.json)" "$endurance" 'the endurance after a load'
}

test_ra_with_map_counts_the_map_pages_that_reads_fetch() {
    sim --workload=uniform --reads=100% --run=1x --mapping=dftl --map-cache=4K
    # Pages, units and map pages are all of 4 KiB, so each miss reads as much as a request does.
    expect_json out.json '.ra == 1 and .map_misses > 0.8 * .host_reads'
    expect_near "$(jq .ra_with_map out.json)" "$(jq '1 + .map_misses / .host_reads' out.json)" 0.1
    expect_contains summary 'map'
    sim --workload=uniform --reads=1% --run=1x --mapping=dftl --map-cache=4K
    expect_json out.json '.ra_with_map <= 2'
}

run_tests "$@"
