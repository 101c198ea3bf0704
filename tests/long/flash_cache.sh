#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The settled WA of the workload flash-cache, without FDP and with it. It takes about 15 minutes.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# settled_wa OPTION...
settled_wa() {
    run vm --timeout=1800s --clock=virtual --workload=flash-cache --run=steady --spare=0.1 --json=result.json "$@"
    expect_status 0
    note "$*: $(jq -c '{wa, settled: .steady.settled}' result.json)"
    wa=$(jq .wa result.json)
}

test_without_fdp_the_two_kinds_of_object_mix() {
    settled_wa --fdp=off
    expect_json result.json '.wa > 2.5'
}

test_with_fdp_wa_is_near_1_and_rises_with_the_region_of_small_objects() {
    local before
    settled_wa --fdp=on
    expect_json result.json '.wa < 1.1'
    for region in 20% 40%; do
        before=$wa
        settled_wa --fdp=on "--param=region=$region"
        expect_json result.json ".wa > $before"
    done
}

run_tests "$@"
