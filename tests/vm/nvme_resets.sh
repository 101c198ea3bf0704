#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Resets and driver reloads in the middle of I/O keep the data.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# The cache is volatile, so that a reset which dropped it would show. Large requests go as SGLs.
# NAND is slow and there are two namespaces, so that each reset interrupts commands, which the
# driver then sends again in more than one batch.
setup_file() {
    cat >job.fio <<'END'
[global]
group_reporting
direct=1
ioengine=libaio
iodepth=16
rw=randwrite
bssplit=4k/60:16k/30:128k/10
size=4M
offset=${OFFSET}
verify=crc32c
verify_fatal=1
verify_state_save=0
[first]
filename=/dev/nvme0n1
[second]
filename=/dev/nvme0n2
END
    cat >guest.sh <<'END'
set -e
device=$(readlink -f /sys/class/nvme/nvme0/device)
driver=/sys/bus/pci/drivers/nvme

await_io() {
    until [ "$(awk '{ print $1 + $2 }' /sys/block/nvme0n2/inflight)" -gt 0 ]; do :; done
}

await_live() {
    until [ "$(cat /sys/class/nvme/nvme0/state)" = live ] && [ -e /dev/nvme0n2 ]; do sleep 0.05; done
}

# under_fio NAME OFFSET COMMAND: runs the command three times, each with fio's I/O in flight.
under_fio() {
    OFFSET=$2 fio --loops=3 --output-format=json --output="$1.json" job.fio &
    for _ in 1 2 3; do
        await_io
        sh -c "$3"
        await_live
    done
    kill -0 $!
    wait $!
}

await_live
under_fio reset 0 'nvme reset /dev/nvme0'
under_fio function 4M "echo 1 >$device/reset"
cp "$device/reset_method" .
dmesg -x >resets.log

# Unbinding takes the disk from under fio, so that one must fail. What came before must stay.
OFFSET=8M fio --do_verify=0 --time_based --runtime=300 job.fio >interrupted 2>&1 &
await_io
basename "$device" >$driver/unbind
wait $! || true
basename "$device" >$driver/bind
await_live
OFFSET=0 fio --verify_only --output-format=json --output=kept.json job.fio
OFFSET=8M fio --output-format=json --output=rebound.json job.fio
nvme smart-log /dev/nvme0 -o json >smart.json
dmesg >kernel.log
END
    vm --size=64M --pages-per-block=8 --age=1x --namespaces=2 --power-loss-protection=off \
        --t-read=10ms --quiet \
        --put={job.fio,guest.sh} --get={reset,function,kept,rebound,smart}.json \
        --get={interrupted,reset_method,resets.log,kernel.log} -- bash guest.sh
}

expect_verified() {
    expect_json "$SHARED/$1.json" ".jobs[0] | .error == 0 and .read.io_bytes >= $2 * 8000000"
}

test_nvme_reset_under_fio_keeps_the_data() {
    expect_verified reset 3
}

test_a_function_reset_under_fio_keeps_the_data() {
    expect_contains "$SHARED/reset_method" flr
    expect_verified function 3
}

test_unbind_and_bind_keep_the_data() {
    expect_contains "$SHARED/interrupted" 'io_u error'
    expect_verified kept 1
    expect_verified rebound 1
}

test_no_command_times_out_or_fails() {
    expect_equal "$(grep -c 'default/read/poll queues' "$SHARED/kernel.log")" 8 'the number of starts'
    expect_lacks "$SHARED/kernel.log" timeout,
    expect_lacks "$SHARED/resets.log" 'I/O error'
    expect_json "$SHARED/smart.json" '(.num_err_log_entries | tonumber) == 0'
}

run_tests "$@"
