#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The short form of each paper. Together they take about half an hour on two processors.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# expect_claim PAPER TEXT: the claim that has this text holds.
expect_claim() {
    expect_json "out/$1-short.json" '[.findings[].claims[] | select(.paper | contains($text)) | .verdict] | unique == ["reproduced"]' \
        --arg text "$2"
}

reproduce() {
    local traces=${SSDLAB_TRACES:-$ROOT/../shared/traces}
    [[ $1 == plan || $1 == unwritten-contract || -d $traces ]] || skip "there are no public traces in $traces"
    [[ -d $traces ]] || traces=.
    "$ROOT/scripts/reproduce" "$1" --short --traces="$traces" --output=out >verdicts
    note "$(cut -c 1-16 verdicts | grep -v '^The\|^$' | sort | uniq -c | xargs)"
    expect_lacks "out/$1-short.html" 'We have not found'
}

test_plan() {
    reproduce plan
    expect_claim plan 'lowers WA by 42%'
    expect_claim plan 'is 2.3 times'
    expect_claim plan 'is faster than the baseline'
    expect_lacks out/plan-short.html steady_gave_up
    # RocksDB's hints must reach Multi-stream, which then has several streams in use.
    expect_matches out/plan-short.html 'Its streams took [1-9][0-9]?%(,| and) [1-9]'
}

test_d_choices() {
    reproduce d-choices
    expect_claim d-choices 'gives the figures below'
    expect_claim d-choices 'it is very low'
}

test_workload_characteristics() {
    reproduce workload-characteristics
    expect_claim workload-characteristics 'Larger pages raise WA'
    expect_claim workload-characteristics 'diminishing returns'
}

test_unwritten_contract() {
    reproduce unwritten-contract
    expect_claim unwritten-contract 'Observation 7:'
    expect_claim unwritten-contract 'Observation 8:'
    expect_json out/unwritten-contract-short.json \
        '[.findings[].claims[].paper | capture("^Observation (?<n>[0-9]+)").n | tonumber] | sort == [range(1; 25)]'
}

run_tests "$@"
