#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab log` in the guest, through the kernel's driver.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

setup_file() {
    cat >guest.sh <<'END'
write='dd if=/dev/zero of=/dev/nvme0n1 bs=64k oflag=direct status=none'
$write count=100
ssdlab log /dev/nvme0 --json=- -- sh -c "$write count=16; echo noise; exit 7" >change.json
echo $? >statuses
ssdlab log /dev/nvme0 -- no-such-command
echo $? >>statuses
ssdlab log /dev/nvme0 --json=reset.json -- nvme reset /dev/nvme0
echo $? >>statuses
ssdlab log /dev/nvme0n1 --details --json=all.json >summary
nvme get-log /dev/nvme0 -i 0xdf -l 4096 -b | tr -d '\0' >counters
END
    vm --size=256M --age=2x --put=guest.sh --json=host.json \
        --get={change.json,reset.json,all.json,statuses,summary,counters} -- sh guest.sh
}

test_a_command_is_measured_alone() {
    expect_json "$SHARED/change.json" '.host_bytes_written == 1048576 and .host_writes == 16'
    expect_json "$SHARED/change.json" '[.histograms.write_latency_ns[].count] | add == 16'
    expect_json "$SHARED/reset.json" '.host_bytes_written == 0 and .wa == null'
}

test_the_status_is_that_of_the_command() {
    expect_equal "$(xargs <"$SHARED/statuses")" '7 127 0'
}

test_guest_host_and_text_page_agree() {
    local filter='{settings, wa, host_bytes_written, gc_bytes_copied, streams}'
    expect_json "$SHARED/all.json" '.host_bytes_written == 116 * 65536 and .wa > 1'
    expect_equal "$(jq -c "$filter" "$SHARED/all.json")" "$(jq -c "$filter" "$SHARED/host.json")"
    expect_equal "$(head -n 1 "$SHARED/counters")" "$(printf 'wa %.3f' "$(jq .wa "$SHARED/all.json")")"
    expect_contains "$SHARED/summary" 'Victims by percent valid'
}

run_tests "$@"
