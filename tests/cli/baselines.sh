#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The two policies that others are measured against: midas and future.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

DRIVE=(--channels=1 --dies-per-channel=1 --page-size=4K --pages-per-block=16 --blocks-per-plane=512)

sim() {
    "$SSDLAB" sim "${DRIVE[@]}" --quiet --json=- "$@"
}

# The authors' simulator gave 3.638 with its fill counted in, which is 3.748 without.
test_midas_is_near_its_authors_simulator() {
    sim --placement=midas --workload=zipf:1.0 --warmup=0 --run=24x --timing=off --gc-pacing=off \
        --pages-per-block=512 --blocks-per-plane=2048 --spare=0.068677 --gc-reserve=3 >out.json
    note "WA $(jq .gc_wa out.json)"
    expect_near "$(jq .gc_wa out.json)" 3.748 5 WA
    expect_json out.json '.policy_counters.chains_applied > 0'
}

test_a_placement_without_its_own_victim_policy_is_warned_of() {
    local run=(--placement=midas --workload=uniform --warmup=0 --run=1x) codes='[.warnings[].code] | index("not_own_victims")'
    expect_json <(sim "${run[@]}" --gc=greedy) "$codes != null"
    expect_json <(sim "${run[@]}") "$codes == null"
}

# The first drive has 9 superblocks of spare, of which dwf's two streams and the reserve take three.
test_a_drive_of_too_few_superblocks_for_its_streams_is_warned_of() {
    local drive=(sim --size=256M --workload=zipf:1.0 --timing=off --warmup=1x --run=1x)
    run "$SSDLAB" "${drive[@]}"
    expect_contains stdout '), 74 superblocks'
    expect_contains stdout "reserve take 32% of the drive's spare"
    local codes='[.warnings[].code] | index("few_superblocks")' more
    for more in --placement=single --pages-per-block=16 --span=50% --held-superblocks=2; do
        expect_json <("$SSDLAB" "${drive[@]}" $more --json=- --quiet) "$codes == null"
    done
    expect_json <("$SSDLAB" "${drive[@]}" --pages-per-block=16 --placement=sepbit --json=- --quiet) "$codes != null"
}

# No policy without foresight gains anything on uniform writes.
test_future_knows_what_no_history_tells() {
    local run=(--workload=uniform --warmup=4x --run=2x --age=1x)
    sim "${run[@]}" --placement=future --record=seen >future.json
    sim "${run[@]}" --placement=adaptive >adaptive.json
    expect_json future.json ".gc_wa < $(jq .gc_wa adaptive.json) / 2"
    # The rehearsal is no part of the run.
    expect_equal "$(grep -vc '^#' seen)" "$(jq '.host_writes * 3' future.json)" 'commands recorded'
}

# Every other unit is trimmed at once and the rest stay, so each superblock would be half dead.
test_future_sees_trims_coming() {
    awk 'BEGIN { for (pass = 0; pass < 6; pass++) for (unit = 0; unit < 2400; unit += 2) {
            if (pass < 3) print 0, 1, pass * 2400 + unit, 4096
            for (i = 0; i < 3; i++) { print 0, 1, unit + 1, 4096; print 0, 3, unit + 1, 4096 } } }' >trace
    local run=(--trace=trace --format=midas --pace=full --prefill=0 --blocks-per-plane=528 --timing=off)
    sim "${run[@]}" --placement=future >future.json
    expect_json future.json '.gc_victims > 0 and .gc_units_moved == 0 and .streams[0].host_units == 3600'
    sim "${run[@]}" --placement=dwf >dwf.json
    expect_json dwf.json '.gc_units_moved > 0'
}

# refuses STATUS TEXT OPTION...
refuses() {
    run sim --placement=future "${@:3}"
    expect_status "$1"
    expect_contains stderr "$2"
    [[ ! -s stdout ]] || fail 'it gave figures'
}

test_future_refuses_what_it_cannot_foresee() {
    refuses 2 'its length must be known' --workload=uniform --run=steady
    refuses 2 'cannot come from a pipe' --trace=- --format=midas < <(echo 0 1 0 4096)
    printf '[global]\ndirect=1\nrw=randwrite\nnorandommap\ntime_based\nruntime=100\n[a]\nsize=50%%\n[b]\noffset=50%%\nrate_iops=900\n' >two.fio
    refuses 1 'cannot be foreseen' --jobs=two.fio --run=2x
    run "$SSDLAB" vm --placement=future -- true
    expect_status 2
    expect_contains stderr 'replay it there'
}

run_tests "$@"
