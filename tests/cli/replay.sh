#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab replay` on files of its own. tests/vm/replay.sh has devices.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

six=$ROOT/tests/traces/layouts/msr.csv

# replay OPTION...: to the file `disk`.
replay() {
    run "$SSDLAB" replay disk --force --json=sent.json "$@"
    ! grep -q 'cannot start io_uring' stderr || skip "io_uring is not allowed here"
}

# The sectors of `disk` that are not all zero, as runs.
written_sectors() {
    od -An -v -w512 -tx8 disk | awk '{ used = /[1-9a-f]/ }
        used != before { printf "%s%d", used ? (runs++ ? " " : "") : "-", NR - 1 - !used; before = used }'
}

test_writes_land_where_the_trace_says() {
    truncate -s 8M disk
    printf '0 0 %s 0\n' 'write 512 1024' 'write-fua 8192 4096' 'read 0 65536' 'flush 0 0' \
        'write 1048576 5243392' 'flush 0 0' 'trim 2097152 1048576' >t
    replay t --depth=1
    expect_status 0
    expect_equal "$(written_sectors)" '1-2 16-23 2048-4095 6144-12288'
    expect_json sent.json '[.reads, .writes, .trims, .flushes, .bytes_written] == [1, 3, 1, 2, 5248512]'
    replay t --depth=1 --zeros
    expect_equal "$(written_sectors)" ''
}

test_fit_and_loops() {
    truncate -s 20K disk
    replay "$six" --pace=full
    expect_status 1
    expect_contains stderr 'use --fit'
    replay "$six" --pace=full --fit --loops=3
    expect_status 0
    expect_equal "$(written_sectors)" '0-26'
    expect_json sent.json '.writes == 12 and .reads == 3'
}

test_no_request_goes_before_its_time() {
    truncate -s 1M disk
    printf '0,0,512,W,%s\n' 9.0 9.1 9.3 >t
    replay t
    expect_json sent.json '.elapsed_ns >= 3e8 and .replay.pace == "trace" and .delay_ns.max >= 0'
}

test_nothing_is_written_unless_all_is_well() {
    truncate -s 4M disk
    run "$SSDLAB" replay disk "$six"
    expect_status 1
    expect_contains stderr 'disk is not an ssdlab drive'
    { cat "$six" && echo 1,2,3; } >bad
    replay bad --pace=full
    expect_status 1
    expect_contains stderr 'bad:7:'
    expect_equal "$(written_sectors)" ''

    cp "$six" t
    run "$SSDLAB" replay t t --force
    expect_status 2
    expect_same t "$six"
    mkfifo pipe
    run "$SSDLAB" replay pipe t --force
    expect_contains stderr 'is not a block device'
}

run_tests "$@"
