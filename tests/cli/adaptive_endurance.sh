#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The endurance table of docs/how-it-works/adaptive.md, on its own drive: adaptive, and the best of the others.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

endurance() {
    "$SSDLAB" sim --channels=1 --dies-per-channel=1 --page-size=4K --blocks-per-plane=1024 \
        --pages-per-block=512 --spare=0.125 --timing=off --gc-pacing=off --wear-leveling=static \
        --pe-limit=100 --run=wearout --json=- -q "$@" | jq .endurance
}

# expect_row WORKLOAD RIVAL COLUMN: the manual has both figures, and the rival is the best in its row.
expect_row() {
    local cells ours theirs
    read -ra cells < <(sed -n '/^### Endurance/,/^### L/p' "$ROOT/docs/how-it-works/adaptive.md" | grep -F "$1" | tr -d '|')
    ours=$(endurance --workload="$1" --placement=adaptive)
    theirs=$(endurance --workload="$1" --placement="$2" --gc=cost-benefit --gc-age-exponent=1)
    note "$1: $ours, and $theirs with $2"
    expect_near "$ours" "${cells[9]}" 0.01 "adaptive's endurance"
    expect_near "$theirs" "${cells[$3]}" 0.01 "the endurance of $2"
    expect_equal "$(printf '%s\n' "${cells[@]:1:8}" | sort -g | tail -n 1)" "${cells[$3]}" 'the best of the others'
}

test_it_is_just_ahead_on_80_20() { expect_row zones:80/20,20/80 autostream 5; }
long_test_it_is_just_behind_hotcold_on_90_10() { expect_row zones:90/10,10/90 hotcold 3; }
long_test_it_is_just_ahead_on_95_5() { expect_row zones:95/5,5/95 partitions 4; }

run_tests "$@"
