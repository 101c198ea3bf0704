#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab vm --run=steady` against runs ten times as long, and `compare vm --record-once` against
# runs in the VM. Under TCG it takes about an hour.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

expect_settled() {
    vm --workload=ycsb-a --fs="$1" --run=steady --json=steady.json
    expect_json steady.json .steady.settled
    local length
    length=$(jq '10 * .workload.length * pow(2; (.steady.rounds | length - 1) / 2)' steady.json)
    mapfile -t drive < <(jq -r '(.settings | {size, "pages-per-block", "t-erase", prefill}) +
        (.workload | {dataset: .dataset_bytes, "fs-size": .fs_bytes}) |
        to_entries[] | "--\(.key)=\(.value)"' steady.json)
    vm --workload=ycsb-a --fs="$1" "${drive[@]}" --length="$length" --timeout=10000s --json=long.json
    note "$1: $(jq -c '.steady | [.wa_low, .wa_high, .capacities_written]' steady.json)"
    note "$1: $(jq .wa steady.json), and $(jq .wa long.json) over the longer run"
    expect_near "$(jq .wa steady.json)" "$(jq .wa long.json)" 3 'the settled WA'
}

test_ycsb_a_on_ext4() { expect_settled ext4; }
test_ycsb_a_on_f2fs() { expect_settled f2fs; }

# It writes the least of the workloads that can settle, and a short second round may have no compaction.
# The run must not take that for a workload that writes too little. Its WA wanders, so it may still give up at the end.
test_ycsb_b_runs_long_enough_to_be_judged() {
    vm --workload=ycsb-b --run=steady --timeout=3000s --json=steady.json
    note "$(jq -c '[.wa, .steady.settled, .steady.capacities_written]' steady.json)"
    expect_json steady.json '.steady.capacities_written > 4'
}

# The run must outlast the ageing. In one that does not, two runs in the VM do not agree either, as
# docs/reference/compare.md shows. The first placement is the one that is recorded, so it proves nothing.
test_replays_give_the_wa_of_the_vm_for_four_placements() {
    local sweep=(compare vm --workload=ycsb-a --size=128M --pages-per-block=2 --dataset=12M --length=6
        --clock=virtual --timeout=900s -j1 -q '--placement=hotcold,single,dwf,sepbit,plan') row start=$SECONDS
    "$SSDLAB" "${sweep[@]}" --json=each.json
    note "each in the VM: $((SECONDS - start)) s"
    start=$SECONDS
    "$SSDLAB" "${sweep[@]}" --record-once --json=once.json
    note "recorded once: $((SECONDS - start)) s"
    expect_json each.json 'all(.rows[].warnings[]; .code != "wa_from_ageing")'
    for row in 0 1 2 3 4; do
        note "$(jq -r ".rows[$row] | .values.placement, .figures.wa.mean" each.json once.json | xargs)"
    done
    for row in 1 2 3 4; do
        expect_near "$(jq ".rows[$row].figures.wa.mean" once.json)" \
            "$(jq ".rows[$row].figures.wa.mean" each.json)" 5 "the WA of row $row"
    done
}

run_tests "$@"
