#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Steady runs that judge the whole stack's WA. They take about half an hour on two processors.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# expect_mounts FORMULA OPTION...: the formula gives the number of mounts from that of the rounds, and ext4
# counts its own. The run writes so little for this drive that it gives up after a few rounds.
expect_mounts() {
    local mounts
    rm -f drive.state
    run vm --workload=ycsb-b --dataset=1M --length=0.1 --run=steady --clock=virtual --state=drive.state \
        --json=result.json "${@:2}"
    expect_status 0
    expect_json result.json '(.steady.rounds | length) >= 2 and .workload.fs_check == "clean"'
    mounts=$(jq ".steady.rounds | length | $1" result.json)
    run vm --state=drive.state -- dumpe2fs -h /dev/nvme0n1p1
    expect_matches stdout "^Mount count: +$mounts\$"
}

# The load phase has a mount of its own.
test_rounds_share_one_mount_only_when_the_whole_stack_is_judged() {
    expect_mounts 2 --stack-wa
    expect_mounts '. + 1'
}

test_the_table_has_a_settled_wa_for_all_four_drives() {
    run "$ROOT/scripts/placement-table" --results=results
    expect_status 0
    note "$(cat stdout)"
    for name in conventional adaptive FDP ZNS; do
        expect_json "results/$name.json" '.steady.settled and .steady.of == "stack_wa"'
        expect_matches stdout "^\| $name( \| [0-9]+\.[0-9]{2}){3} \| [0-9]+ \| [0-9]+ us \|\$"
    done
}

run_tests "$@"
