#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# scripts/reproduce, and a small form of PLAN's experiment. tests/long/papers.sh runs each paper.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

reproduce() {
    run "$ROOT/scripts/reproduce" "$@" --output=out
}

# With the paper's set-up, but blocks and files of a 16th. Speeds are taken at full size only, because
# short superblocks flatter narrow streams.
test_plan_lowers_wa_as_in_its_paper_only_if_superblocks_are_held_open() {
    "$ROOT/vm-images/workloads/scale-jobs" "$ROOT/vm-images/workloads/jobs/plan-files.fio" $((15 << 28)) 0.15625 1 >files.fio
    local drive=(sim --jobs=files.fio --profile=plan --scale=1/16 --prefill=77.4% --gc-start=25% --gc-force=5%
        --write-buffer=0 --warmup=1664M '--held-superblocks=18,0' -q -j1)
    "$SSDLAB" compare "${drive[@]}" --placement=dwf --superblock-width=1,1/8 --json=widths.json
    "$SSDLAB" compare "${drive[@]}" --placement=plan --json=plan.json
    jq -s 'map([.rows[].figures.gc_wa.mean]) | add |
        {gain: (1 - .[4] / .[0]), ratio: (.[0] / .[1]), gain_on_demand: (1 - .[5] / .[2]), ratio_on_demand: (.[2] / .[3])}' \
        widths.json plan.json >found.json
    note "$(jq -c . found.json)"
    expect_json found.json '.gain >= 0.35 and .gain <= 0.48 and .ratio >= 2 and .ratio <= 2.6'
    expect_json found.json '(.gain_on_demand | fabs) < 0.05 and .ratio_on_demand < 1.15'
}

test_with_no_traces_every_figure_is_skipped_visibly() {
    reproduce workload-characteristics
    expect_status 0
    expect_json out/workload-characteristics.json '[.findings[].verdict] == [range(17) | "lacks data"]'
    expect_contains out/workload-characteristics.html 'IOTTA repository'
    expect_matches stdout '^lacks data +Figure 18'
}

test_a_folder_of_traces_is_analysed_once_and_what_is_no_trace_is_named() {
    mkdir -p 'my, traces/below'
    cp "$ROOT/tests/traces/layouts/msr.csv" 'my, traces/<b>, one.csv'
    cp "$ROOT/tests/traces/sqlite-ext4.trace.xz" 'my, traces/below'
    echo 'These are my traces.' >'my, traces/notes.txt'
    reproduce Workload-Characteristics --short --traces='my, traces'
    expect_status 0
    local page=out/workload-characteristics-short.html most
    expect_contains $page 'Skipped notes.txt'
    expect_contains $page '&#60;b&#62;, one.csv'
    expect_contains $page 'It needs two traces with 32 MiB or more of written pages, and --traces has 0.'
    most=$("$SSDLAB" analyze "$ROOT/tests/traces/sqlite-ext4.trace.xz" --json=- | jq '.by_page_size[0].partitions_needed."2"')
    expect_matches $page "They need [0-9]+ to $most, "

    cp $page first.html
    stat -c '%n %y' out/runs/* >kept
    reproduce workload-characteristics --short --traces='my, traces'
    expect_same $page first.html
    stat -c '%n %y' out/runs/* >again
    expect_same kept again
}

test_mistakes_are_named() {
    reproduce plans
    expect_status 2
    expect_contains stderr d-choices
    reproduce plan --traces=nowhere
    expect_status 2
    expect_contains stderr 'nowhere is not a folder'
    reproduce plan --seeds=0
    expect_status 2
    expect_contains stderr 'from 1 to'
    reproduce d-choices --seeds=2
    expect_status 2
    expect_contains stderr 'is for the applications of plan'
    SSDLAB=/nowhere reproduce plan
    expect_status 1
    expect_contains stderr 'is not built'
}

run_tests "$@"
