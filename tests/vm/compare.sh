#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab compare vm.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

compare() {
    "$SSDLAB" compare vm --size=256M --pages-per-block=8 --clock=virtual --timeout=600s "$@"
}

test_a_command_runs_with_each_value_and_a_failure_is_not_kept() {
    mkdir tools
    # shellcheck disable=SC2016 # for the guest's shell
    echo 'echo "got $LIST"; dd if=/dev/zero of=/dev/nvme0n1 bs=1M count=$MIB oflag=direct' >tools/write
    local sweep=(--put=tools '--env=MIB=3,MIB=many' '--env=LIST=a,b')
    run compare "${sweep[@]}" --json=all.json -- sh tools/write
    expect_status 1
    expect_json all.json '.axes == [{name: "env.MIB", values: ["3", "many"]}] and
        [.rows[].runs[0].status] == ["done", "failed"] and
        .rows[0].figures.host_bytes_written.mean == 3 * 1048576'
    expect_matches stdout '^3 .* no_gc$'
    expect_contains stderr 'env.MIB=many: seed 1 failed with status 1: dd: invalid number'
    expect_contains "ssdlab-results/$(jq -r '.rows[0].runs[0].id' all.json).log" 'got a,b'

    expect_equal "$(compare "${sweep[@]}" --print-commands -- sh tools/write | wc -l)" 1
    expect_equal "$(compare "${sweep[@]}" --print-commands -- bash tools/write | wc -l)" 2
    echo true >>tools/write
    expect_equal "$(compare "${sweep[@]}" --print-commands -- sh tools/write | wc -l)" 2
}

test_record_once_gives_the_wa_of_a_run_in_the_vm_and_no_speeds() {
    local options=(--workload=sqlite-wal --length=0.2 '--placement=plan,single' '--t-read=40us,50us')
    compare "${options[@]}" --record-once --json=once.json >stdout
    expect_equal "$(jq -r '.rows[].runs[0].command[1]' once.json | xargs)" 'vm sim sim sim'
    # The time of a read has no say in WA, so the first replay must give what the VM did.
    expect_json once.json '[.rows[].figures.wa.mean] | .[0] == .[1] and .[1] != .[2]'
    expect_json once.json '[.rows[].result.host_bytes_written] | unique | length == 1'
    expect_json once.json '[paths[] | strings | select(test("_ns|iops|per_second"))] == []'
    expect_lacks stdout IOPS
    "$SSDLAB" report once.json -o report.html

    run compare "${options[@]:0:2}" --placement=plan,dac --t-read=40us --record-once
    expect_contains stderr 'reusing 1 of 2'
    run compare "${options[@]}" --record-once --power-cut-interval=1000
    expect_status 2
    expect_contains stderr 'a recording has no power cuts'
}

long_test_record_once_runs_the_vm_again_for_a_drive_that_the_guest_can_tell_apart() {
    compare --record-once --lba-size=512,4096 --gc=greedy,fifo --json=once.json -q -- \
        dd if=/dev/zero of=/dev/nvme0n1 bs=1M count=2 oflag=direct
    expect_equal "$(jq -r '.rows[].runs[0].command[1]' once.json | xargs)" 'vm sim vm sim'
    expect_json once.json '.rows[].figures.host_bytes_written.mean == 2097152'
}

test_what_vm_would_refuse_or_runs_would_share_is_refused() {
    local option
    for option in --cpus=1,2 --memory=1G,1M --get=file --console=file --put=absent; do
        run compare "$option" -- true
        expect_status 2
        expect_contains stderr "${option%=*}"
    done
    run compare --placement=single,dwf
    expect_status 2
    expect_contains stderr 'say what to run'
    [[ ! -e ssdlab-results ]] || fail "something ran"
}

test_ctrl_c_leaves_no_qemu() {
    setsid "$SSDLAB" compare vm --size=256M --pages-per-block=8 --placement=single,dwf -j 2 \
        --timeout=600s -- sh -c 'echo up; sleep 600' 2>messages &
    local pid=$! machines
    for _ in $(seq 3000); do
        [[ $(cat ssdlab-results/*.log 2>/dev/null | grep -c '^up') != 2 ]] || break
        sleep 0.1
    done
    machines=$(pgrep -d , -P "$(pgrep -d , -P $pid)")
    kill -INT -- -$pid
    status=0
    wait $pid || status=$?
    expect_status 130
    expect_matches <(echo "$machines") '^[0-9]+,[0-9]+$'
    expect_equal "$(ps -o pid= -p "$machines")" '' 'what is left of QEMU'
}

run_tests "$@"
