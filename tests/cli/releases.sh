#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What users stored with a release still opens, and what their programs rely on is still there.
# scripts/keep-release made the files in tests/releases, with each release's own build.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/releases/fixtures.bash
. "$ROOT/tests/releases/fixtures.bash"

RELEASES=("$ROOT"/tests/releases/*/)

# expect_all_kept RELEASED-LIST LIST: the second has every line of the first.
expect_all_kept() {
    [[ -s $1 ]] || fail "$1 is empty"
    expect_equal "$(comm -23 <(sort "$1") <(sort "$2"))" '' "what is gone from $1"
}

test_each_state_file_goes_on_with_the_same_wa() {
    local packed
    for packed in "$ROOT"/tests/releases/*/states/*.ssd.xz; do
        xz -dc "$packed" >drive.ssd
        figures_after_load drive.ssd >figures.json
        expect_same figures.json "${packed%.ssd.xz}.json"
    done
}

test_a_state_file_saved_again_goes_on_with_the_same_wa() {
    local packed
    printf '[job]\ndirect=1\nrw=read\nbs=4k\nnumber_ios=1\n' >read.fio
    for packed in "$ROOT"/tests/releases/*/states/*.ssd.xz; do
        # A read would change which map pages are in the cache.
        [[ $packed != *dftl* ]] || continue
        xz -dc "$packed" >drive.ssd
        "$SSDLAB" sim --state=drive.ssd --jobs=read.fio --quiet
        figures_after_load drive.ssd >figures.json
        expect_same figures.json "${packed%.ssd.xz}.json"
    done
}

test_a_setting_that_a_state_file_lacks_keeps_its_old_meaning() {
    local packed=("$ROOT"/tests/releases/c49af8a/states/*.ssd.xz)
    xz -dc "${packed[0]}" >drive.ssd
    "$SSDLAB" sim --state=drive.ssd --state-save=off --workload=uniform --warmup=0 --run=64K \
        --quiet --json=out.json
    expect_json out.json '.settings | [."gc-pacing", ."read-priority", .suspend, .link, .cell] ==
        ["off", "off", "off", "none", "slc"] and (."t-command" | test("^0"))'
    "$SSDLAB" sim --state=drive.ssd --workload=uniform --warmup=0 --run=1x --gc-pacing=on \
        --quiet --json=out.json
    expect_json out.json '.settings."gc-pacing" == "on" and .forced_victims < .gc_victims'
}

test_a_recording_gives_the_same_wa() {
    local release
    for release in "${RELEASES[@]}"; do
        xz -dc "$release/before.ssd.xz" >drive.ssd
        "$SSDLAB" sim --state=drive.ssd --trace="$release/run.trace" --quiet --json=- |
            drive_figures >figures.json
        expect_same figures.json "$release/replay.json"
    done
}

test_results_still_make_a_report() {
    local release
    for release in "${RELEASES[@]}"; do
        "$SSDLAB" report "$release"/{result,comparison,analysis,pages/result}.json -o report.html
        expect_contains report.html "$(printf '%.2f' "$(jq .wa "$release/result.json")")"
        expect_contains report.html fifo
    done
}

test_each_setting_still_takes_its_value() {
    local release
    for release in "${RELEASES[@]}"; do
        mapfile -t options < <(sed 's/^/--/' "$release/settings.txt")
        "$SSDLAB" settings "${options[@]}" | sed 's/ = */=/; s/ =$/=/' >settings.txt
        expect_all_kept "$release/settings.txt" settings.txt
        # The default drive is the same too.
        list_settings >defaults.txt
        expect_all_kept "$release/settings.txt" defaults.txt
    done
}

test_each_option_is_still_there() {
    local release
    list_options >options.txt
    for release in "${RELEASES[@]}"; do
        expect_all_kept "$release/options.txt" options.txt
    done
}

test_each_key_is_still_there_with_its_type() {
    local release
    for release in "${RELEASES[@]}"; do
        make_documents "$release/run.trace"
        list_keys result.json comparison.json analysis.json >keys.txt
        expect_all_kept "$release/keys.txt" keys.txt
    done
}

# tests/tools/test_released_pages.c holds the code to the pages themselves.
test_the_manual_still_gives_each_log_page_offset() {
    local release
    list_offsets "$ROOT/docs/reference/log-pages.md" >offsets.txt
    for release in "${RELEASES[@]}"; do
        expect_all_kept "$release/offsets.txt" offsets.txt
    done
}

test_an_age_of_a_few_bytes_that_was_saved_with_no_unit_loads() {
    xz -dc "$ROOT/tests/releases/c49af8a/few-bytes.ssd.xz" >drive.ssd
    "$SSDLAB" sim --state=drive.ssd --workload=uniform --warmup=0 --run=64K --quiet --json=out.json
    expect_json out.json '.settings.age == "12B"'
}

run_tests "$@"
