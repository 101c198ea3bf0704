#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Each way of serving the queues (hw/qemu/engine.h), on a drive of its own.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

QEMU=$(dirname "$(realpath "$SSDLAB")")/../vm/ssdlab-qemu

write_guest_script() {
    cat >guest.sh <<'END'
set -e
drives=(0 1 2 3)
for n in "${drives[@]}"; do until test -b "/dev/nvme${n}n1"; do sleep 0.1; done; done
# on_each NAME OPTION...: a job on every drive at once.
on_each() {
    fio --output="$1.json" --output-format=json --direct=1 --thread "${@:2}" \
        $(printf -- '--name=job --filename=/dev/nvme%dn1 ' "${drives[@]}")
}
on_each verify --rw=randwrite --size=6M --ioengine=libaio --iodepth=32 --verify=crc32c &
echo ready
until [ "$(awk '{ print $5 }' /sys/block/nvme0n1/stat)" -gt 100 ]; do sleep 0.05; done
for n in "${drives[@]}"; do nvme reset "/dev/nvme$n"; done
wait $!
on_each single --rw=read --size=400K
# A lost doorbell or interrupt would be made good, in the end, by the driver's timeout.
dmesg | grep -c 'nvme.*timeout' >timeouts || true
echo idle
until test -b /dev/nvme4n1; do sleep 0.1; done
END
}

# How often the drives' threads have been given a core.
count_wakes() {
    local name
    grep -lx ssdlab /proc/"$qemu_pid"/task/*/comm | while read -r name; do
        grep ctxt_switches "${name%comm}status"
    done | awk '{ sum += $2 } END { print NR / 2, sum }'
}

setup_file() {
    local service drives=()
    for service in inline thread ioeventfd; do
        drives+=(--qemu-arg=-device
            "--qemu-arg=ssdlab,id=$service,size=256M,t-read=300us,write-buffer=0,x-service=$service")
    done
    make_monitor
    write_guest_script
    start_vm --size=256M --t-read=300us --write-buffer=0 --cpus=2 "${drives[@]}" "${MONITOR[@]}" \
        --qemu-arg={-name,debug-threads=on,-device,pcie-root-port\,id=bay} \
        --put=guest.sh --get={verify.json,single.json,timeouts} -- bash guest.sh
    for _ in {1..10}; do
        monitor stop
        monitor cont
        sleep 0.2
    done
    await grep -q idle stdout
    sleep 0.5
    count_wakes >wakes-before
    sleep 1
    count_wakes >wakes-after
    monitor qom-get '{"path": "ssd", "property": "x-service"}' && mv answer chosen
    monitor stop
    monitor device_add '{"driver": "ssdlab", "bus": "bay", "size": "256M", "x-service": "ioeventfd"}'
    monitor cont
    finish_vm
    expect_status 0
}

test_data_survives_resets_and_pauses() {
    expect_json "$SHARED/verify.json" \
        '[.jobs[] | select(.error == 0 and .read.io_kbytes == 6144)] | length == 4'
}

test_no_command_is_forgotten() {
    expect_matches "$SHARED/timeouts" '^0$'
}

test_no_command_completes_early() {
    expect_json "$SHARED/single.json" '[.jobs[] | select(.read.lat_ns.min >= 300000)] | length == 4'
}

test_the_threads_of_idle_drives_never_wake() {
    expect_matches "$SHARED/wakes-before" '^3 [1-9]'
    expect_matches "$SHARED/wakes-after" "^$(<"$SHARED/wakes-before")\$"
}

test_auto_settles_on_a_thread() {
    expect_json "$SHARED/chosen" '.return == "batch" or .return == "ioeventfd"'
}

# Idle time is skipped up to the next timer, which must not be the write's while a read is unheard.
test_on_the_virtual_clock_a_slow_write_does_not_delay_a_read() {
    vm --clock=virtual --size=256M --prefill=100% --t-program=2ms --write-buffer=0 \
        --json=drive.json -- fio --output-format=json --filename=/dev/nvme0n1 --direct=1 --thread \
        --name=mix --rw=randrw --ioengine=libaio --iodepth=2 --number_ios=200 >fio.json
    expect_json fio.json ".jobs[0].read.lat_ns.mean - $(jq .read_latency_ns.mean drive.json) |
        . > 0 and . < 100000"
}

test_the_virtual_clock_refuses_a_thread() {
    run timeout 60 "$QEMU" -machine q35 -nodefaults -icount shift=0 -device ssdlab,x-service=thread
    expect_status 1
    expect_contains stderr 'needs the real clock'
}

test_a_wrong_service_is_named() {
    run timeout 60 "$QEMU" -machine q35 -nodefaults -device ssdlab,x-service=fast
    expect_status 1
    expect_matches stderr "'fast'.*ioeventfd"
}

run_tests "$@"
