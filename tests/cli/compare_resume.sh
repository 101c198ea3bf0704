#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab compare: kept results, interruptions, and runs made by GNU parallel.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--channels=1 --dies-per-channel=2 --pages-per-block=8 --blocks-per-plane=128)

compare() {
    "$SSDLAB" compare sim "${small[@]}" "$@"
}

# reuses N OPTION...
reuses() {
    run compare "${@:2}"
    expect_status 0
    if (($1 == 0)); then expect_lacks stderr reusing; else expect_contains stderr "reusing $1 of"; fi
}

kept() {
    find ssdlab-results -name '*.json' 2>/dev/null | wc -l
}

has_kept() {
    (($(kept) == $1))
}

has_children() {
    (($(pgrep -c -f -P "$1" -- --json=-) == $2))
}

# Starts one short run and two that would take hours. Sets $pid and $children.
start_endless() {
    setsid "$SSDLAB" compare sim "${small[@]}" --workload=uniform --run=1x,1P,2P -j 2 "$@" \
        >table 2>messages &
    pid=$!
    trap 'kill -KILL -- "-$pid" 2>/dev/null || true' EXIT
    await has_kept 1
    await has_children "$pid" 2
    mapfile -t children < <(pgrep -P "$pid")
}

test_a_result_is_reused_for_the_same_run_alone() {
    reuses 0 --workload=uniform --gc=greedy,fifo
    mv stdout first
    reuses 2 --gc=greedy,fifo --workload=uniform
    expect_same stdout first
    reuses 2 --workload=uniform --gc=fifo,random,greedy
    reuses 3 --workload=uniform --gc=fifo,random,greedy --repeats=2
    reuses 1 --workload=uniform,sequential --gc=fifo
    reuses 0 --workload=uniform --gc=greedy,fifo --spare=20%
    reuses 0 --workload=uniform --gc=greedy,fifo --seed=9
    reuses 0 --workload=uniform --gc=greedy,fifo --fresh
    expect_same stdout first
}

test_a_reused_result_is_not_made_again() {
    compare --workload=uniform
    local files=(ssdlab-results/*.json)
    jq '.wa = 77.5' "${files[0]}" >changed
    mv changed "${files[0]}"
    reuses 1 --workload=uniform
    expect_contains stdout 77.5
    reuses 0 --workload=uniform --fresh
    expect_lacks stdout 77.5
}

test_a_changed_input_is_noticed_though_its_size_and_time_are_not() {
    echo 'spare = 20%' >drive.ini
    printf '%s\n' '[job]' direct=1 rw=randwrite norandommap io_size=40M >job.fio
    reuses 0 --config=drive.ini --jobs=job.fio
    touch drive.ini
    reuses 1 --config=drive.ini --jobs=job.fio
    for edit in drive.ini:s/20/30/ job.fio:s/40M/50M/; do
        cp -p "${edit%:*}" old
        sed "${edit#*:}" old >"${edit%:*}"
        touch -r old "${edit%:*}"
        reuses 0 --config=drive.ini --jobs=job.fio
    done

    "$SSDLAB" sim "${small[@]}" --workload=uniform --state=drive --record=trace --warmup=0 --run=1x
    echo 'state = drive' >state.ini
    reuses 0 --config=state.ini --workload=uniform
    reuses 0 --trace=trace
    reuses 1 --config=state.ini --workload=uniform
    reuses 1 --trace=trace
    "$SSDLAB" sim "${small[@]}" --workload=zipf:1.0 --state=drive --record=trace --warmup=0 --run=1x
    reuses 0 --config=state.ini --workload=uniform
    reuses 0 --trace=trace
}

test_another_build_reuses_nothing() {
    compare --workload=uniform
    cp "$SSDLAB" copy
    SSDLAB=./copy reuses 1 --workload=uniform
    echo >>copy
    SSDLAB=./copy reuses 0 --workload=uniform
}

test_a_damaged_or_misnamed_result_is_made_again() {
    compare --workload=uniform --gc=greedy,fifo,random >first
    local files=(ssdlab-results/*.json)
    truncate -s 900 "${files[0]}"
    cp "${files[2]}" "${files[1]}"
    reuses 1 --workload=uniform --gc=greedy,fifo,random
    expect_same stdout first
}

test_ctrl_c_leaves_no_child_and_the_comparison_resumes() {
    start_endless
    kill -INT -- "-$pid"
    status=0
    wait "$pid" || status=$?
    expect_status 130
    for child in "${children[@]}"; do has_ended "$child" || fail "run $child lives on"; done
    expect_contains messages 'stopped with 1 of 3 runs kept'
    expect_same table /dev/null
    expect_equal "$(find ssdlab-results -type f | wc -l)" 1
    reuses 1 --workload=uniform --run=1x,2x
}

test_no_child_outlives_a_terminated_or_killed_comparison() {
    for signal in TERM KILL; do
        rm -rf ssdlab-results
        start_endless
        kill "-$signal" "$pid"
        for child in "${children[@]}"; do await has_ended "$child"; done
        expect_equal "$(kept)" 1
    done
}

test_a_killed_run_is_a_failure_and_is_not_kept() {
    echo 'spare = 20%' >drive.ini
    start_endless --config=drive.ini
    ln drive.ini link # which is no change of the input
    kill -KILL "${children[@]}"
    status=0
    wait "$pid" || status=$?
    expect_status 1
    expect_contains messages 'run=1P: seed 1 failed with signal 9'
    expect_equal "$(kept)" 1
}

test_an_input_that_changes_meanwhile_stops_the_comparison() {
    echo 'spare = 20%' >drive.ini
    start_endless --config=drive.ini
    cp -p drive.ini old
    echo 'spare = 30%' >drive.ini
    touch -r old drive.ini
    kill -KILL "${children[0]}"
    status=0
    wait "$pid" || status=$?
    expect_status 1
    expect_contains messages 'drive.ini changed during the comparison'
    has_ended "${children[1]}" || fail "a run lives on"
}

test_gnu_parallel_gives_the_same_comparison() {
    local sweep=('--workload=uniform,zones:90/10,10/90' '--gc=greedy,fifo' --repeats=2)
    compare "${sweep[@]}" --results=here --json=here.json >here.table
    compare "${sweep[@]}" --print-commands >runs
    expect_equal "$(wc -l <runs) $(kept)" '8 0'

    head -n 5 runs | PARALLEL_HOME=$PWD parallel --will-cite -j 3
    run compare "${sweep[@]}" --merge
    expect_status 1
    expect_contains stderr '3 of 8 runs have no result'
    expect_equal "$(grep -c ' run_missing$' stdout) $(kept)" '2 5'

    compare "${sweep[@]}" --print-commands >rest
    expect_same rest <(tail -n 3 runs)
    for task in 1 2 3; do sed -n "${task}p" rest | bash; done
    compare "${sweep[@]}" --merge --json=merged.json >merged.table
    expect_same merged.table here.table
    expect_same merged.json here.json
}

test_printed_commands_keep_names_as_text() {
    # shellcheck disable=SC2016 # they must not be expanded
    local names=('$(touch hit)' '`touch hit`' "it's; touch hit" $'two\ntouch hit\n' '{} {.} *' 'a,b')
    local list=
    for name in "${names[@]}"; do
        echo 'spare = 20%' >"$name"
        list+=${list:+,}${name//,/\\,}
    done
    local sweep=(--workload=uniform "--config=$list" "--results=a 'folder'")
    compare "${sweep[@]}" --print-commands >runs
    expect_equal "$(wc -l <runs)" 6
    PARALLEL_HOME=$PWD PARALLEL_SHELL=bash parallel --will-cite <runs
    compare "${sweep[@]}" --merge
    [[ ! -e hit ]] || fail "a name was run"
}

test_a_printed_run_on_other_inputs_is_not_merged() {
    echo 'spare = 20%' >drive.ini
    compare --workload=uniform --config=drive.ini --print-commands >runs
    echo 'spare = 30%' >drive.ini
    bash runs
    echo 'spare = 20%' >drive.ini
    run compare --workload=uniform --config=drive.ini --merge
    expect_status 1
    expect_contains stdout run_missing
}

run_tests "$@"
