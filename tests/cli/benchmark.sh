#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# scripts/benchmark's arithmetic and its refusals. Nothing here depends on a time.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

BENCHMARK=$ROOT/scripts/benchmark

# fake_mqsim SERVED PAGES-MOVED-A-VICTIM: a program that reports such a run, as MQSim words it.
fake_mqsim() {
    cat >peer <<END
#!/bin/sh
echo 'Flow 0 - total requests generated: 2000000 total requests serviced:$1'
echo '<FTL Total_GC_Executions="100000" Average_Page_Movement_For_GC="$2"/>' >workload_scenario_1.xml
END
    chmod +x peer
}

test_the_table_has_medians_ranges_and_ratios() {
    {
        printf 'ssdlab\trate\tmore\t%s\n' 900 1000 200
        printf 'femu\trate\tmore\t%s\n' 500 100
        printf '%s\ttime\tless\t%s\n' ssdlab 2 mqsim 50
        printf '%s\twork\tsame\t%s\n' ssdlab 4 mqsim 4
        printf 'ssdlab\talone\tless\t7\n'
    } >samples
    run awk -F '\t' -f "$ROOT/scripts/benchmarks/report.awk" samples
    expect_contains stdout '| rate | 900 (200 to 1000) | FEMU 300 (100 to 500) | 3.00 |'
    expect_contains stdout '| time | 2.00 | MQSim 50.0 | 25.0 |'
    expect_contains stdout '| work | 4.00 | MQSim 4.00 |  |'
    expect_contains stdout '| alone | 7.00 |  |  |'
}

test_a_peer_that_did_the_same_work_is_compared() {
    fake_mqsim 1999970 27.5
    run "$BENCHMARK" --rounds=1 --mqsim=peer sim
    expect_status 0
    expect_matches stdout 'WA, timing=on \| 2\.[34][0-9] \| MQSim 2\.38 '
}

test_a_peer_that_did_other_work_is_not() {
    fake_mqsim 1999000 27.5
    run "$BENCHMARK" --rounds=1 --mqsim=peer sim
    expect_status 1
    expect_contains stderr "served is '1999000'"
    fake_mqsim 2000000 10
    run "$BENCHMARK" --rounds=1 --mqsim=peer sim
    expect_status 1
    expect_contains stderr "WA is '1.5'"
}

test_wrong_arguments_are_named() {
    local argument
    for argument in nothing --rounds=0 --femu=missing --accel=fast --fast; do
        run "$BENCHMARK" "$argument"
        expect_status 2
        expect_contains stderr "${argument%=*}"
    done
}

run_tests "$@"
