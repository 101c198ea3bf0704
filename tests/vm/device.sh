#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# -device ssdlab as people who drive QEMU themselves meet it.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/vm/support.bash
. "$ROOT/tests/vm/support.bash"

QEMU=$(dirname "$(realpath "$SSDLAB")")/../vm/ssdlab-qemu

# One VM has a second drive plugged in, written, unplugged, and plugged in again from its state.
setup_file() {
    make_monitor
    cat >guest.sh <<'END'
set -e
await() { until "$@"; do sleep 0.1; done; }
echo first | dd of=/dev/nvme0n1 conv=fsync status=none
echo ready
await test -b /dev/nvme1n1
echo second | dd of=/dev/nvme1n1 conv=fsync status=none
echo "serials $(sort -u /sys/class/nvme/*/serial | wc -l)"
identity() { cat /sys/block/nvme1n1/device/serial /sys/block/nvme1n1/uuid | xargs echo identity; }
identity
echo "block $(cat /sys/block/nvme1n1/queue/logical_block_size)"
await test ! -b /dev/nvme1n1
echo unplugged
await test -b /dev/nvme1n1
echo data $(head -qn 1 /dev/nvme0n1 /dev/nvme1n1)
identity
END
    start_vm --size=256M "${MONITOR[@]}" --qemu-arg={-device,pcie-root-port\,id=bay} \
        --json=result.json --put=guest.sh -- sh guest.sh
    monitor migrate '{"uri": "exec:cat >/dev/null"}' && mv answer migrate
    monitor qom-get '{"path": "ssd", "property": "gc"}' && mv answer get
    monitor qom-set '{"path": "ssd", "property": "gc", "value": "fifo"}' && mv answer set

    local drive='"driver": "ssdlab", "bus": "bay", "id": "second", "state": "second.state"'
    monitor device_add "{$drive, \"spare\": \"0.0001\"}" && mv answer refused
    monitor device_add "{$drive, \"size\": \"256M\", \"lba-size\": \"4096\"}"
    await grep -q block stdout
    monitor device_del '{"id": "second"}'
    await grep -q unplugged stdout
    await replug "$drive"
    finish_vm
    expect_status 0
}

# The old device's name is free only once the guest has ejected it.
replug() {
    monitor device_add "{$1}"
    grep -q return answer
}

test_a_drive_is_hot_plugged_and_unplugged_with_its_data() {
    expect_matches "$SHARED/stdout" '^data first second$'
}

test_a_saved_drive_keeps_its_serial_number_and_uuid() {
    expect_matches <(grep identity "$SHARED/stdout" | uniq -c) '^ *2 identity SSDLAB0001 [0-9a-f-]{36}$'
}

test_a_cut_from_the_monitor_loses_what_was_volatile_and_stalls_nothing() {
    make_monitor
    cat >guest.sh <<'END'
echo volatile | dd of=/dev/nvme0n1 bs=4k conv=sync oflag=direct status=none
echo ready
while dd if=/dev/nvme0n1 bs=4k count=1 iflag=direct status=none | grep -q volatile; do :; done
dd if=/dev/nvme0n1 of=/dev/null bs=4k count=1 iflag=direct status=none && echo readable
echo "timeouts $(dmesg | grep -ci 'nvme.*\(timeout\|reset\)')"
END
    start_vm --size=256M --power-loss-protection=off "${MONITOR[@]}" --json=result.json \
        --put=guest.sh -- sh guest.sh
    monitor qom-set '{"path": "ssd", "property": "power-cut", "value": true}'
    finish_vm
    expect_equal "$(xargs <stdout)" 'ready readable timeouts 0'
    expect_json result.json '.power_cuts == 1 and .lost_units == 1'
}

test_two_drives_are_apart() {
    expect_matches "$SHARED/stdout" '^serials 2$'
    expect_matches "$SHARED/stdout" '^block 4096$'
    expect_json "$SHARED/result.json" '.host_writes == 1'
}

test_a_wrong_hot_plug_is_refused_and_harmless() {
    expect_json "$SHARED/refused" '.error.desc | test("spare")'
}

test_migration_is_refused_with_a_reason() {
    expect_json "$SHARED/migrate" '.error.desc | test("cannot be migrated.*state=FILE")'
}

test_a_running_drive_shows_its_settings_and_keeps_them() {
    expect_json "$SHARED/get" '.return == "greedy"'
    expect_json "$SHARED/set" '.error.desc | test("cannot change")'
}

test_every_setting_is_a_property() {
    run "$QEMU" -device ssdlab,help
    local name count=0
    for name in $(jq -r '.settings | keys[]' "$SHARED/result.json"); do
        expect_matches stdout "^  $name=<str> +- "
        count=$((count + 1))
    done
    ((count > 40)) || fail "only $count settings"
}

test_a_wrong_property_is_named() {
    run timeout 60 "$QEMU" -machine q35 -nodefaults -device ssdlab,channels=0
    expect_status 1
    expect_matches stderr 'channels.*1 to 64'
    echo 'placement = nowhere' >drive.ini
    run timeout 60 "$QEMU" -machine q35 -nodefaults -device ssdlab,config=drive.ini
    expect_status 1
    expect_matches stderr 'placement.*nowhere'
}

test_the_printed_command_line_runs() {
    "$SSDLAB" vm --size=256M --channels=4 --print-qemu >start.sh
    mkfifo keys
    exec 3<>keys
    timeout 300 sh start.sh <keys >stdout 2>stderr &
    await grep -q 'root@ssdlab' stdout
    echo 'ssdlab log /dev/nvme0 --json=- | grep \"channels; exit' >&3
    wait $!
    expect_contains stdout '"channels": 4'
}

run_tests "$@"
