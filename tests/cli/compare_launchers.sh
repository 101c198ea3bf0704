#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab compare --launcher, with a real Slurm of one node and with GNU parallel.
if [[ -z ${IN_OWN_SLURM:-} ]]; then
    IN_OWN_SLURM=1 "$(dirname "$0")/../../scripts/with-slurm" bash "$0" "$@"
    outcome=$?
    ((outcome == 77)) || exit $outcome
fi
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--channels=1 --dies-per-channel=2 --pages-per-block=8 --blocks-per-plane=128)
# GNU parallel keeps notes on the machine here, in the cluster's folder.
export PARALLEL_HOME=${SLURM_CONF%/*}

setup_file() {
    [[ -n ${IN_OWN_SLURM:-} ]] || skip "a Slurm of our own needs the right to make namespaces"
}

compare() {
    timeout 300 "$SSDLAB" compare sim "${small[@]}" "$@"
}

kept() {
    find ssdlab-results -name '*.json' 2>/dev/null | wc -l
}

# The runs of `sim` that would take hours, and nothing else in this cluster's namespace.
endless_runs() {
    pgrep -f -- ' sim .*--run=[12]P .*--json=-' || true
}

are_running() {
    (($(endless_runs | wc -l) == $1 && $(kept) == 1))
}

# start_endless LAUNCHER OPTION...: one short run and two endless ones. Sets $pid.
start_endless() {
    "$SSDLAB" compare sim "${small[@]}" --workload=uniform --run=1x,1P,2P -j 3 --launcher="$1" \
        "${@:2}" >stdout 2>stderr &
    pid=$!
    await are_running 2
}

# shellcheck disable=SC2034 # expect_status reads it
finish() {
    status=0
    wait "$pid" || status=$?
}

test_a_sweep_of_24_runs_gives_the_same_bytes_as_a_local_one() {
    local sweep=('--workload=uniform,zones:90/10,10/90' '--gc=greedy,fifo' '--spare=20%,28%' --repeats=3)
    compare "${sweep[@]}" --results=local --json=local.json --csv=local.csv >local.table
    expect_json local.json '[.rows[].runs[] | select(.status == "done")] | length == 24'
    for launcher in slurm parallel; do
        compare "${sweep[@]}" --launcher=$launcher --results=$launcher --json=$launcher.json \
            --csv=$launcher.csv >$launcher.table
        for ending in table json csv; do expect_same $launcher.$ending local.$ending; done
        expect_equal "$(ls $launcher)" "$(ls local)" "what $launcher left"
    done
    expect_equal "$(squeue --noheader --array --states=all | grep -c ssdlab-)" 24 "Slurm's count of jobs"
}

test_a_failed_run_is_reported_as_it_is_locally_and_runs_again() {
    local sweep=(--trace=short '--warmup=0,1G')
    "$SSDLAB" sim "${small[@]}" --workload=uniform --warmup=0 --run=1M --record=short --quiet
    run compare "${sweep[@]}"
    expect_status 1
    expect_contains stderr 'warmup=1G: seed 1 failed with status 1: ssdlab sim: the requests ended'
    mv stderr local
    for launcher in slurm parallel; do
        rm ssdlab-results/*.log
        run compare "${sweep[@]}" --launcher=$launcher
        expect_status 1
        expect_contains stderr 'reusing 1 of 2'
        expect_same <(tail -n 2 stderr) local
        expect_contains ssdlab-results/*.log 'the requests ended'
    done
}

test_a_job_that_slurm_kills_is_reported_and_runs_again_on_resume() {
    # The first job cancels itself as soon as it has started, but only while the file `doomed` exists.
    echo "[[ \${SLURM_ARRAY_TASK_ID:-} == 0 && -e doomed ]] && scancel \${SLURM_ARRAY_JOB_ID}_0 && sleep 60" >doom
    touch doomed
    local sweep=(--workload=uniform '--gc=greedy,fifo')
    run compare "${sweep[@]}" --launcher=slurm "--launcher-arg=--export=ALL,BASH_ENV=$PWD/doom"
    expect_status 1
    expect_matches stderr 'gc=greedy: seed 1 failed with a job that was killed: .*CANCELLED'
    expect_contains stderr '1 of 2 runs have no result; the same command tries them again'
    expect_matches stdout '^greedy .*run_failed'
    rm doomed
    run compare "${sweep[@]}" --launcher=slurm "--launcher-arg=--export=ALL,BASH_ENV=$PWD/doom"
    expect_status 0
    expect_contains stderr 'handing 1 run to Slurm'
    expect_same stdout <(compare "${sweep[@]}" --results=local)
}

test_a_run_that_is_killed_under_gnu_parallel_is_reported() {
    start_endless parallel
    endless_runs | xargs kill -KILL
    finish
    expect_status 1
    expect_contains stderr 'run=2P: seed 1 failed with signal 9'
}

test_a_signal_cancels_the_jobs_and_keeps_what_is_done() {
    for launcher in slurm parallel; do
        start_endless $launcher
        kill -TERM "$pid"
        finish
        expect_status 143
        expect_contains stderr 'stopped with 1 of 3 runs kept'
        await are_running 0
        expect_equal "$(find ssdlab-results -mindepth 1 -type d)" '' "the folders that are left"
    done
}

test_a_launcher_that_refuses_or_is_missing_says_why() {
    run compare --workload=uniform --launcher=slurm --launcher-arg=--partition=nowhere
    expect_status 1
    expect_contains stderr 'invalid partition specified: nowhere'
    run env PATH=/nowhere "$SSDLAB" compare sim --workload=uniform --launcher=parallel
    expect_status 1
    expect_contains stderr 'cannot run parallel: No such file'
    for option in --merge --print-commands --record-once; do
        run compare --workload=uniform --launcher=slurm $option
        expect_status 2
    done
    run compare --workload=uniform --launcher-arg=--mem=1G
    expect_status 2
}

test_a_job_on_other_inputs_is_not_merged() {
    echo 'spare = 20%' >drive.ini
    mkdir elsewhere
    echo 'spare = 30%' >elsewhere/drive.ini
    echo "cd() { builtin cd '$PWD/elsewhere'; }" >detour
    BASH_ENV=$PWD/detour run compare --workload=uniform --config=drive.ini --launcher=parallel \
        --results="$PWD/results"
    expect_status 1
    expect_contains stderr 'another build of ssdlab, or other input files'
}

test_names_stay_text() {
    # shellcheck disable=SC2016 # they must not be expanded
    local name=$'it\'s %j {} $(touch hit)\n`touch hit`'
    mkdir "$name"
    cd "$name"
    echo 'spare = 20%' >"$name.ini"
    for results in a "b\\"; do
        for launcher in slurm parallel; do
            compare --workload=uniform "--config=$name.ini" --launcher=$launcher --fresh --results=$results
        done
    done
    expect_equal "$(find .. -name hit)" '' "what a name has made"
}

run_tests "$@"
