#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What the drive acknowledged survives a reboot and the end of QEMU.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

SMALL=(--size=48M --pages-per-block=4)

# The guest's `keep` writes a checked pattern to the first third of the drive, `check` reads it
# back, and `churn` overwrites the rest without end, so that GC moves what was kept.
write_prelude() {
    cat >prelude.sh <<'END'
set -e
job() {
    fio --name=job --filename=/dev/nvme0n1 --direct=1 --ioengine=libaio --iodepth=16 --bs=32k \
        --rw=randwrite --verify=crc32c --verify_fatal=1 --verify_state_save=0 "$@" >&2
}
keep() { job --size=16m --do_verify=0; }
check() { job --size=16m --verify_only && echo checked; }
written() { awk '{ print $5 }' /sys/block/nvme0n1/stat; }
await_writes() {
    until=$(($(written) + $1))
    while [ "$(written)" -lt $until ]; do sleep 0.1; done
}
churn() {
    job --offset=16m --time_based --runtime=1000 --verify_backlog=64 &
    churner=$!
    await_writes 500
}
END
}

test_a_reboot_under_fio_keeps_the_data_with_pin_interrupts() {
    write_prelude
    run vm "${SMALL[@]}" --age=1x --reboots=1 --kernel-arg=pci=nomsi --put=prelude.sh \
        --json=result.json <<'END'
. ./prelude.sh
if [ "$SSDLAB_BOOT" = 2 ]; then
    check
    exit
fi
keep
churn
kill -0 $churner
grep nvme /proc/interrupts | grep -o IO-APIC
reboot
END
    expect_status 0
    expect_equal "$(<stdout)" $'IO-APIC\nchecked'
    expect_json result.json '.vm.boots == 2 and .gc_bytes_copied > 0 and .power_cuts == 0'
}

test_the_state_is_saved_at_the_end_and_on_ctrl_c() {
    write_prelude
    start_vm "${SMALL[@]}" --state=drive.state --put=prelude.sh -- \
        bash -c '. ./prelude.sh; keep; churn; echo ready; wait'
    kill -INT -- "-$vm_pid"
    finish_vm
    expect_status 130
    run vm --state=drive.state --put=prelude.sh -- \
        bash -c '. ./prelude.sh; check; echo later | dd of=/dev/nvme0n1 status=none'
    expect_status 0
    expect_equal "$(<stdout)" checked
    cp drive.state before
    run vm --state=drive.state --state-save=off -- head -n 1 /dev/nvme0n1
    expect_equal "$(<stdout)" later
    expect_same drive.state before
}

test_a_state_that_cannot_be_saved_fails_the_run() {
    mkdir folder
    make_monitor
    start_vm "${SMALL[@]}" "${MONITOR[@]}" --state=folder/drive.state -- \
        sh -c 'echo ready; sleep 1000'
    rm -r folder
    echo '{"execute": "quit"}' >qmp.in
    finish_vm
    expect_status 125
    expect_contains stderr folder/drive.state
    expect_contains stderr 'QEMU failed'
}

run_tests "$@"
