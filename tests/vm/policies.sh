#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The policies, the data file and the state file, with real data in the guest.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

DRIVE=(--size=12M --pages-per-block=2 --page-size=8K --spare=0.3 --age=1x)
FIO=(fio --filename=/dev/nvme0n1 --direct=1 --ioengine=libaio --iodepth=8 --verify=crc32c
    --verify_fatal=1 --verify_state_save=0 --rw=randwrite --output-format=json)
MIXED=(--blockalign=512 --norandommap=0 --bssplit=1536/10:4k/30:16k/40:160k/20 --stonewall)

# verify_with SETTING...: leaves the result in result.json.
verify_with() {
    run vm "${DRIVE[@]}" "$@" --json=result.json -- "${FIO[@]}" "${MIXED[@]}" \
        --name=first --randseed=1 --name=second --randseed=2
    expect_status 0
    expect_json stdout '.jobs | length == 2 and all(.error == 0 and .read.io_bytes > 0)'
    expect_json result.json '.gc_bytes_copied > .user_bytes / 10'
}

test_plan_keeps_the_data() {
    verify_with --placement=plan
    expect_json result.json '[.streams[] | select(.host_units > 0).width_dies] | unique == [2, 8]'
}

test_partitions_keep_the_data_in_a_file() {
    verify_with --placement=partitions --partitions=4 --data=file:data.img
    expect_json result.json '[.streams[] | select(.host_units > 0)] | length > 1'
    (($(stat -c %s data.img) > 6000000)) || fail "the data is not in the file"
}

test_d_choices_keeps_the_data_through_media_faults() {
    verify_with --gc=d-choices --gc-choices=4 --program-failures=0.2% --erase-failures=0.5%
    expect_json result.json '.program_failures > 0 and .erase_failures > 0'
}

test_a_full_store_gives_the_guest_an_error_and_the_user_a_message() {
    run vm --size=128M --data-limit=1M -- dd if=/dev/urandom of=/dev/nvme0n1 bs=64k count=64 oflag=direct
    expect_status 1
    expect_contains stderr "dd: error writing"
    expect_contains stderr "data-limit=1M"
}

run_tests "$@"
