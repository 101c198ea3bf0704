#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab compare: its lists, its checks and what it prints.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--channels=1 --dies-per-channel=2 --pages-per-block=8 --blocks-per-plane=128)

compare() {
    "$SSDLAB" compare sim "${small[@]}" "$@"
}

sim() {
    "$SSDLAB" sim "${small[@]}" --quiet "$@"
}

# refused TEXT OPTION...: with status 2, and before anything has run.
refused() {
    run compare "${@:2}"
    expect_status 2
    expect_contains stderr "$1"
    [[ -z $(find . -path './ssdlab-results/*') ]] || fail "something ran for ${*:2}"
}

test_each_row_is_the_run_that_sim_makes() {
    compare --workload=zipf:0.9 --placement=single,dwf --gc=greedy,fifo,random --json=all.json >table
    expect_json all.json '[.rows[].values | "\(.placement) \(.gc)"] == ["single greedy",
        "single fifo", "single random", "dwf greedy", "dwf fifo", "dwf random"]'
    expect_json all.json '[.rows[].figures.wa.mean] | unique | length == 6'
    local row=0 placement gc
    for placement in single dwf; do
        for gc in greedy fifo random; do
            sim --workload=zipf:0.9 --placement=$placement --gc=$gc --json=alone.json
            expect_json all.json ".rows[$row] | (.result | del(.run_id)) == \$alone[0] and
                .figures.wa.mean == \$alone[0].wa" --slurpfile alone alone.json
            expect_matches table "^$placement +$gc +$(printf %.3f "$(jq .wa alone.json)") "
            row=$((row + 1))
        done
    done
}

test_the_table_gives_times_in_the_unit_that_it_names() {
    compare --workload=uniform --reads=100% --depth=1 --t-byte=0 --t-read=50us,2ms \
        --link=none --t-command=0 --columns=read_latency_ns.p50,host_bytes_read --run=8M | tr -s ' ' >table
    printf '%s\n' 't-read read p50 read' ' us MiB' '50us 50.0 8.00' '2ms 2000.0 8.00' >expected
    expect_same table expected
}

test_repeats_give_the_mean_and_the_sample_deviation() {
    compare --workload=uniform --seed=7 --repeats=3 --json=all.json --csv=all.csv >table
    for seed in 7 8 9; do sim --workload=uniform --seed=$seed --json=-; done | jq -s 'map(.wa)' >was
    mean=$(jq 'add / 3' was)
    deviation=$(jq "map(pow(. - $mean; 2)) | add / 2 | sqrt" was)
    expect_json all.json '.rows[0] | [.runs[].seed] == [7, 8, 9] and (.figures.wa |
        .count == 3 and .stdev > 0 and .min == ($was[0] | min) and .max == ($was[0] | max))' \
        --slurpfile was was
    expect_near "$(jq .rows[0].figures.wa.mean all.json)" "$mean" 0.00001
    expect_near "$(jq .rows[0].figures.wa.stdev all.json)" "$deviation" 0.00001
    expect_contains table "$(printf '%.3f ±%.3f' "$mean" "$deviation")"
    expect_matches all.csv '^runs,wa,wa_stdev,'
    expect_contains all.csv "$(jq -r '.rows[0].figures.wa | "3,\(.mean),\(.stdev),"' all.json)"
    compare --workload=uniform --seed=7,8,9 >listed
    expect_same table listed
}

test_repeats_start_from_the_seed_of_an_ini_file() {
    echo 'seed = 40' >drive.ini
    compare --workload=uniform --config=drive.ini --repeats=2 --json=- >all.json
    expect_json all.json '[.rows[0].runs[].seed] == [40, 41]'
}

test_the_number_at_once_changes_nothing() {
    compare --workload=uniform --spare=10%,20%,30% --repeats=2 -j 1 --results=a --json=one.json
    compare --workload=uniform --spare=10%,20%,30% --repeats=2 -j 5 --results=b --json=five.json
    expect_same one.json five.json
}

test_values_keep_their_own_commas() {
    compare --workload=uniform,zones:90/10,10/90,zones:50/5,30/15,20/80,zipf:1.0 --json=all.json
    expect_json all.json '[.rows[].result.sim.workload] ==
        ["uniform", "zones:90/10,10/90", "zones:50/5,30/15,20/80", "zipf:1.0"]'
    echo 'spare = 20%' >a,b.ini
    echo 'spare = 30%' >c.ini
    compare --workload=uniform --config=a,b.ini --json=whole.json
    expect_json whole.json '.axes == [] and (.rows | length) == 1'
    compare --workload=uniform '--config=a\,b.ini,c.ini' --json=escaped.json
    expect_json escaped.json '.axes == [{name: "config", values: ["a,b.ini", "c.ini"]}] and
        .rows[0].figures.wa.mean > .rows[1].figures.wa.mean'
}

test_a_flag_takes_on_and_off() {
    printf '%s\n' '[global]' direct=1 rw=randwrite norandommap io_size=60M '[hot]' size=10% \
        '[cold]' offset=10% size=90% >two.fio
    compare --jobs=two.fio --placement=streams --streams=2 --stream-per-job=off,on --json=all.json
    expect_json all.json '[.rows[].result.sim["stream-per-job"] == true] == [false, true]'
}

test_every_combination_is_checked_before_any_runs() {
    refused 'gc=gredy: ' --workload=uniform --gc=greedy,gredy
    refused 'spare=0.1% placement=dwf: ' --workload=uniform --spare=20%,0.1% --placement=dwf,single
    refused 'workload=zones:90/10,20/90: ' --workload=uniform,zones:90/10,20/90
    refused 'bs=100: ' --workload=uniform --bs=4K,100
    refused 'run=wearout: ' --workload=uniform --run=1x,wearout
    refused 'absent.fio: No such file' --jobs=absent.fio
    refused 'say what to run' --gc=greedy,fifo
    refused 'cannot write absent/all.csv' --workload=uniform --csv=absent/all.csv
}

test_mistakes_in_the_lists_are_named() {
    refused 'did you mean --placement?' --workload=uniform --placment=dwf,plan
    refused 'did you mean --repeats?' --workload=uniform --repeat=3
    refused '--gc is given twice' --workload=uniform --gc=greedy,fifo --GC=random
    refused '--gc lists fifo twice' --workload=uniform --gc=fifo,greedy,fifo
    refused '--seed lists 01 twice' --workload=uniform --seed=1,01
    refused 'empty value' --workload=uniform --gc=greedy,
    refused '--gc=A,B' --workload=uniform --gc greedy,fifo
    refused "unexpected 'fifo'" --workload=uniform --gc=greedy fifo
    refused 'not both' --workload=uniform --seed=1,2 --repeats=2
    refused 'only vm' --workload=uniform -- true
    refused 'that is 12000 runs' --workload=uniform --gc=greedy,fifo --repeats=6000
    refused 'standard output' --workload=uniform --json=- --csv=-
    run "$SSDLAB" compare log
    expect_status 2
}

test_runs_share_no_file() {
    refused 'same file' --workload=uniform --gc=greedy,fifo --record=requests
    echo 'record = requests' >record.ini
    refused 'same file' --workload=uniform --gc=greedy,fifo --config=record.ini
    refused 'make it first' --workload=uniform --gc=greedy,fifo --state=drive
    refused 'standard input' --jobs=- --gc=greedy,fifo
    refused 'plain file' --jobs=<(echo '[job]') --gc=greedy,fifo

    sim --workload=uniform --state=drive
    cp drive before
    refused 'leave out --state-save' --workload=uniform --state=drive --state-save=on
    refused 'something else' --workload=uniform --state=drive --csv=drive
    compare --workload=uniform --state=drive --gc=greedy,fifo -j 2
    expect_same drive before

    mkdir scratch
    compare --workload=uniform --data=file:scratch/bytes --gc=greedy,fifo -j 2 --json=all.json
    expect_json all.json '[.rows[].result.settings.data | select(startswith("file:scratch/bytes."))] |
        unique | length == 2'
    expect_equal "$(ls -A scratch)" ''
}

test_warnings_reach_the_table_and_the_csv() {
    compare --workload=uniform --prefill=0 --warmup=0,8x --run=0.5x --csv=all.csv >table
    expect_matches table '^0 .* no_gc$'
    expect_matches table '^no_gc: no GC ran'
    expect_equal "$(grep -c no_gc table)" 2
    expect_matches all.csv '^0,.*,no_gc$'
    run compare --workload=uniform --prefill=0 --warmup=0,8x --run=0.5x --csv=-
    expect_same stdout all.csv
    expect_contains stderr 'no GC ran'
}

test_a_seed_that_changes_nothing_is_pointed_out() {
    compare --workload=sequential,uniform --repeats=2 >table
    expect_matches table '^sequential .* seed_no_effect$'
    expect_equal "$(grep -c seed_no_effect table)" 2
}

test_a_failed_run_does_not_stop_the_others() {
    run compare --workload=uniform --spare=30% --pe-limit=2,1000 --json=all.json
    expect_status 1
    expect_matches stdout '^2 +- .* run_failed$'
    expect_matches stdout '^1000 +[0-9]'
    expect_matches stderr 'pe-limit=2: seed 1 failed with status 1: .*wore out'
    expect_json all.json '[.rows[].runs[0].status] == ["failed", "done"]'
    run compare --workload=uniform --spare=30% --pe-limit=2,1000
    expect_status 1
    expect_contains stderr 'reusing 1 of 2'
}

test_any_number_of_a_result_can_be_a_column() {
    compare --workload=uniform --gc=greedy,fifo --columns=gc_victims,write_latency_ns.max \
        --csv=all.csv --json=all.json
    {
        echo gc,runs,gc_victims,gc_victims_stdev,write_latency_ns.max,write_latency_ns.max_stdev,warnings
        jq -r '.rows[] | "\(.values.gc),1,\(.result.gc_victims),,\(.result.write_latency_ns.max),,"' \
            all.json
    } >expected
    expect_same all.csv expected
    run compare --workload=uniform --gc=greedy,fifo --columns=wa,victims
    expect_status 2
    expect_contains stderr "no result has a number at 'victims'"
}

test_names_stay_text() {
    local names=('=1+1' '@x' 'a"b;c' $'e\e[2Jsc' $'two\nlines')
    for name in "${names[@]}"; do echo 'spare = 20%' >"$name"; done
    compare --workload=uniform "--config=$(IFS=, && echo "${names[*]}")" --columns=settings.channels \
        --csv=all.csv >table
    printf '%s\n' config,runs,settings.channels,settings.channels_stdev,warnings \
        "\"'=1+1\",1,1,," "\"'@x\",1,1,," '"a""b;c",1,1,,' $'e\e[2Jsc,1,1,,' $'"two\nlines",1,1,,' \
        >expected
    expect_same all.csv expected
    expect_contains table 'e\x1b[2Jsc'
    expect_equal "$(wc -l <table)" 6
}

test_a_large_comparison_leaves_out_the_whole_results() {
    compare --workload=uniform --warmup=0 --run=1M "--depth=$(seq -s , 257)" --json=all.json -q
    expect_json all.json '(.rows | length) == 257 and all(.rows[]; has("result") | not) and
        all(.rows[]; .figures.iops.mean > 0)'
}

test_a_number_may_follow_its_letter_at_once() {
    "$SSDLAB" compare sim --size=128M --workload=uniform --gc=greedy,fifo --warmup=0 --run=1M -j1 >stdout
    expect_contains stdout fifo
    run "$SSDLAB" compare sim --workload=uniform -j0
    expect_contains stderr '--parallel takes 1 to'
}

test_drives_do_not_get_different_blocks_unseen() {
    run "$SSDLAB" compare sim --workload=uniform --size=64M,256M
    expect_status 2
    expect_contains stderr 'give --pages-per-block'
}

test_a_kept_run_depends_on_what_its_job_file_takes_from_elsewhere() {
    # shellcheck disable=SC2016 # fio's own variable
    printf '[a]\ndirect=1\nsize=${AMOUNT}\ninclude more.fio\n' >job.fio
    local amount rw
    for amount in 1 2; do
        for rw in write read; do
            echo "rw=$rw" >more.fio
            AMOUNT=${amount}m "$SSDLAB" compare sim --size=64M --jobs=job.fio -q --json=out.json
            expect_json out.json ".rows[0].result.host_${rw}s == 256 * $amount"
        done
    done
}

run_tests "$@"
