#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Data survives GC: fio checks every byte while it overwrites a small, full drive.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_three_overwrites_with_mixed_sizes_verify() {
    cat >job.fio <<'END'
[global]
filename=/dev/nvme0n1
direct=1
ioengine=libaio
iodepth=8
verify=crc32c
verify_fatal=1
verify_state_save=0
stonewall

[fill]
rw=write
bs=16k
END
    local seed
    for seed in 1 2 3; do
        printf '[pass%s]\nrw=randwrite\nrandseed=%s\nblockalign=512\nnorandommap=0\n' $seed $seed
        echo bssplit=512/25:1536/10:4k/20:6656/10:16k/15:70k/10:256k/6:1m/4
    done >>job.fio
    run vm --size=32M --pages-per-block=4 --put=job.fio --json=result.json -- \
        fio --output-format=json job.fio
    expect_status 0
    expect_json stdout '.jobs | length == 4 and all(.error == 0 and .read.io_bytes > 0)'
    expect_json result.json '.host_bytes_written >= 4 * .user_bytes'
    expect_json result.json '.gc_bytes_copied > .user_bytes / 4 and .rmw_units > 0'
    note "$(jq -r '"\(.host_bytes_written / .user_bytes) drive writes, WA \(.wa)"' result.json)"
}

run_tests "$@"
