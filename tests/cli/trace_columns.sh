#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Traces whose columns a header or --fields describes or leaves in doubt, and Linux's own traces.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/cli/trace_support.bash
. "$ROOT/tests/cli/trace_support.bash"

# table AWK-PRINT-LIST: the six requests, from s (seconds), op (W or R), offset and size (bytes).
table() {
    six_requests | awk -v OFS=, "{ s = \$1 / 1e9; op = \$2 == \"write\" ? \"W\" : \"R\"
        offset = \$3; size = \$4; print $1 }"
}

test_a_header_decides_the_order_and_the_units() {
    { echo 'size_bytes,comment,Op,Offset (sectors),time_ms' && table 'size, "x", op, offset / 512, s * 1000'; } >t
    expect_six t
    # Without their headers, these would be taken for SPC's and DiskSim's layouts.
    { echo device,offset_bytes,size_bytes,op,time_s && table '0, offset, size, op, s ".5"'; } >t
    expect_six t
    { echo time_us,device,offset_bytes,size_bytes,is_write && table 's * 1e6, 0, offset, size, op == "W"'; } >t
    expect_six t
    local change
    for change in 'tr , ";"' "tr , '\t'" 'tr a-z A-Z' 'iconv -t UTF-16' 'sed "s/[^,]*/\"&\"/g"' 'sed "1s/^/# /"'; do
        eval "$change" <t >saved
        expect_six saved
    done
}

test_a_first_row_with_a_bad_cell_is_no_title() {
    local cell
    for cell in NaN n/a ''; do
        printf '%s\n' time_ms,op,offset_bytes,size_bytes "$cell,W,0,4096" {1,2,3},W,4096,4096 >t
        expect_refusal t 't:2: as table, field 1'
    done
}

test_a_header_that_leaves_a_doubt_stops_the_run_and_asks() {
    { echo time,op,offset,size && table 's, op, offset, size'; } >t
    expect_refusal t 'does not give the unit'
    expect_contains stderr '--fields=time:UNIT,op,offset:UNIT,size:UNIT'
    expect_six t --fields=time:s,op,offset:bytes,size:bytes
    { echo time_s,op,offset_bytes,size_bytes && table 's, op == "R", offset, size'; } >t
    expect_refusal t "which number in 'op' marks a write"
    expect_six t --fields=time:s,op:w=0,offset:bytes,size:bytes
}

test_bytes_are_not_read_as_sectors() {
    table 's * 1000 ".5", 0, offset, size, op == "R"' | tr , ' ' >t
    expect_refusal t 'the units are in doubt'
    expect_six t "$(grep -o -- '--fields=[^ ]*' stderr)"
    counts t --format=disksim
    expect_json counts.json '.bytes_written == 17920 * 512'
    table '0, op, offset / 512, size / 512, s * 1e6' >t
    expect_refusal t 'as if they were sectors and not bytes'
}

test_fields_describe_any_table() {
    table 'op == "W" ? "put" : "get", "x y", size / 512, s * 1e7, offset / 512, "vol"' >t
    expect_six t --fields=op:w=put,-,size:sectors,time:100ns,offset:512,volume
    printf '%s\n' '1 8' '2 16' >t
    expect_equal "$(requests_of t --fields='offset:4K,size:sectors,op:w=*' | xargs)" \
        '0 write 4096 4096 0 write 8192 8192'
    local fields
    for fields in offset,size:bytes,op offset:bytes,op when:s offset:bytes,offset:bytes; do
        run "$SSDLAB" analyze t --fields=$fields
        expect_contains stderr --fields
        ((status != 0)) || fail "$fields was taken"
    done
}

test_what_is_no_trace_is_not_blamed_on_a_layout() {
    printf '%s\n' '1, 52000, 1, 4096, 0' '2, 48000, 1, 4096, 0' '3, 61000, 1, 4096, 0' >lat.log
    expect_refusal lat.log 'log of fio, and not a trace'
    printf '%s\n' 'sda 12 345 6789 reads so far 1.5' 'sdb 13 346 6790 reads so far 2.5' >other
    expect_refusal other 'the layout is unknown'
    expect_lacks stderr ': as '
}

test_the_other_forms_of_blkparse() {
    # Device-mapper and md volumes queue requests, and never issue them.
    grep -v ' D ' "$layouts/blkparse.txt" >queued
    expect_six queued
    { cat "$layouts/blkparse.txt" && printf '%s\n' 'fio (640)' ' Reads Queued: 2, 12KiB  Writes Queued: 4, 17KiB'; } >per-program
    expect_six per-program
    printf '8,0 0 1 0.00000000%s 9 %s W 8 + 8 [db]\n' 1 D 2 R 3 D 4 C >requeued
    counts requeued
    expect_json counts.json '.writes == 1'
}

test_midas_counts_in_blocks_of_4k() {
    printf '%s\n' '0.100000000 1 10 4096' '0.200000000 1 11 8192' '0.300000000 0 10 4096' \
        '0.400000000 3 11 4096' >t
    local change
    for change in cat 'sed "s/$/\r/"' 'iconv -t UTF-16' "tr ' ' '\t'" "tr ' ' ,"; do
        eval "$change" <t >saved
        expect_equal "$(requests_of saved | xargs)" \
            '0 write 40960 4096 100000000 write 45056 8192 200000000 read 40960 4096 300000000 trim 45056 4096'
    done
}

# blktrace BYTE-ORDER: the six requests as the kernel's events, each queued and then issued.
blktrace() {
    six_requests | python3 -c '
import struct, sys
for line in sys.stdin:
    time, kind, offset, size = line.split()
    for action in 1, 7:
        sys.stdout.buffer.write(struct.pack(sys.argv[1] + "IIQQIIIIIHH", 0x65617407, 0, int(time),
            int(offset) // 512, int(size), action | (2 if kind == "write" else 1) << 16, 9, 8 << 20, 0, 0, 0))
' "$1"
}

test_binary_blktrace() {
    blktrace '<' >sda.blktrace.0
    expect_six sda.blktrace.0
    blktrace '>' | gzip >other-order.gz
    expect_six other-order.gz
    head -c 100 sda.blktrace.0 >short
    expect_refusal short 'cut short'
    cp sda.blktrace.{0,1}
    expect_refusal sda.blktrace.0 'has the events of one CPU'
}

test_a_file_of_zstd_with_a_long_window_is_whole() {
    zstd --long=30 <"$layouts/msr.csv" >t.zst
    expect_six t.zst
}

run_tests "$@"
