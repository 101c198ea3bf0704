#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# ssdlab serve under Linux's own NVMe/TCP host, both inside one guest. GUEST names its release.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    local drive=(--size=32M --pages-per-block=4 --age=2x)
    vm "${drive[@]}" --guest="${GUEST:-host}" --put="$ROOT/tests/vm/serve-guest" --get=out.tar -- \
        ./serve-guest "${drive[@]}"
    tar -xf out.tar
}

# expect_verified JOB
expect_verified() {
    expect_json "$SHARED/$1.fio" '.jobs[0] | .error == 0 and .read.io_bytes == .write.io_bytes and .read.io_bytes > 0'
}

test_a_kernel_that_huge_pages_can_crash_is_warned_of() {
    if [[ $(<"$SHARED/release") == 6.1.* ]]; then
        expect_contains "$SHARED/warned.log" 'echo madvise >'
    else
        expect_lacks "$SHARED/warned.log" madvise
    fi
    expect_lacks "$SHARED/serve.log" madvise
}

test_discovery_finds_the_drive() {
    expect_matches "$SHARED/discovery" '^subnqn: +nqn.2026-12.org.ssdlab:drive$'
    expect_matches "$SHARED/discovery" '^traddr: +127.0.0.1$'
}

test_one_job_has_the_same_wa_as_over_pcie() {
    local pcie tcp
    pcie=$(jq .wa "$SHARED/pcie.json") tcp=$(jq .wa "$SHARED/tcp.json")
    note "WA $tcp over TCP, and $pcie over PCIe"
    expect_json "$SHARED/tcp.json" '.host_bytes_written >= 67108864 and .wa > 3'
    expect_equal "$tcp" "$pcie" 'the WA over TCP'
    expect_near "$(sed -n 's/^wa //p' "$SHARED/text-page")" "$tcp" 0.02 "the WA of the text page"
    expect_near "$(awk 'END { print $3 }' "$SHARED/top")" "$tcp" 0.1 "the WA that top shows"
}

# The VM's own drive is the other choice.
test_top_counts_the_served_drive_once() {
    expect_matches "$SHARED/choices" 'run a drive: [0-9]+ /dev/nvme0$'
}

test_data_verifies_with_digests_while_gc_runs_and_outlasts_a_reconnection() {
    expect_verified verify
    expect_json "$SHARED/verify.json" '.gc_bytes_copied > .host_bytes_written'
    expect_same "$SHARED/before-reconnect" "$SHARED/after-reconnect"
}

test_ext4_and_ycsb_go_on_through_a_restart_from_the_state_file() {
    expect_verified restart
    # Each process took a part of fio's writes.
    expect_json "$SHARED/first.json" '.host_bytes_written > 0 and .serve.controllers == 1'
    expect_json "$SHARED/second.json" '.host_bytes_written > 8388608 and .serve.controllers == 1'
    expect_json "$SHARED/ycsb-run.json" '.operations == 3000 and [.kinds[].name] == ["read", "update"]'
    expect_contains "$SHARED/fsck" 'Pass 5'
}

test_a_host_sees_that_a_drive_without_its_state_is_another() {
    expect_contains "$SHARED/new-drive" 'identifiers changed for nsid 1'
}

test_zones_work() {
    expect_verified zones
    expect_contains "$SHARED/append" 'LBA 2000'
    expect_matches "$SHARED/zones" 'start: 0x000001000, .* wptr 0x000800'
}

test_placement_handles_work_for_the_host_that_is_allowed() {
    expect_json "$SHARED/fdp.json" '[.streams[] | select(.host_units > 0) | .name] == ["handle-1"]'
    expect_json "$SHARED/fdp.json" '.serve.address == "0.0.0.0" and .serve.controllers == 1'
    expect_contains "$SHARED/serve.log" 'nqn.stranger was refused'
}

test_the_kernel_complains_of_nothing_but_the_restart() {
    expect_equal "$(cat "$SHARED"/{plain,ext4,after-restart,zones,handles}.dmesg)" '' "the kernel's log"
    expect_contains "$SHARED/restart.dmesg" 'starting error recovery'
    # A connection that is closed while Linux sends on it, and an attempt that comes too early.
    local caused='starting error recovery|no usable path - requeuing|messages suppressed|callbacks suppressed'
    caused+='|failed to send request -(32|104)|failed to connect socket: -111|failed nvme_keep_alive_end_io'
    # A Keep Alive that Linux sends just as the drive closes the connection gets no answer.
    caused+='|queue 0: timeout|long keepalive RTT'
    expect_equal "$(grep -vE "$caused" "$SHARED/restart.dmesg" || true)" '' "the rest of its log"
}

run_tests "$@"
