#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# One job file gives the same WA in `sim` as with fio in the VM.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

readonly DRIVE=(--channels=2 --dies-per-channel=2 --blocks-per-plane=256 --pages-per-block=8
    --page-size=4K --spare=0.15 --age=3x)

expect_same_wa() {
    "$SSDLAB" sim "${DRIVE[@]}" --jobs="$1" --json=sim.json
    vm "${DRIVE[@]}" --clock=virtual --put="$1" --json=vm.json -- fio "$(basename "$1")"
    note "WA $(jq .wa sim.json) in sim, $(jq .wa vm.json) in the VM"
    expect_json vm.json '.wa > 1.5'
    expect_near "$(jq .host_bytes_written sim.json)" "$(jq .host_bytes_written vm.json)" 2 'the bytes'
    expect_near "$(jq .wa sim.json)" "$(jq .wa vm.json)" 2 WA
}

long_test_zones() {
    expect_same_wa "$ROOT/examples/zones.fio"
}

test_zipf_with_mixed_sizes() {
    expect_same_wa "$ROOT/examples/zipf.fio"
}

test_several_jobs() {
    expect_same_wa "$ROOT/examples/regions.fio"
}

long_test_the_random_map() {
    grep -v norandommap "$ROOT/examples/uniform.fio" >mapped.fio
    expect_same_wa mapped.fio
}

run_tests "$@"
