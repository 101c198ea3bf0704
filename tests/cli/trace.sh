#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Reading traces: layouts, packings, the ways in which people save files, and bad input.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
# shellcheck source=tests/cli/trace_support.bash
. "$ROOT/tests/cli/trace_support.bash"

test_every_layout_is_detected_and_gives_the_same_requests() {
    # These two cannot hold the six requests as text, and have cases in trace_columns.sh.
    local file name seen=$'midas\nblktrace\n'
    for file in "$layouts"/*; do
        name=${file##*/} name=${name%%[-.]*}
        expect_six "$file"
        expect_json result.json ".sim.format == \"$name\""
        expect_six "$file" --format="$name"
        seen+="$name"$'\n'
    done
    run "$SSDLAB" analyze --format=none x
    for name in $(grep -oE '[a-z0-9]+(\|[a-z0-9]+){5,}' stderr | tr '|' ' ' | grep . || echo none); do
        grep -qx "$name" <<<"$seen" || fail "there is no sample of $name"
    done
}

test_completion_times_are_read_wherever_a_layout_has_them() {
    local file
    for file in "$layouts"/{ssdlab,msr,systor17,blkparse,wiscsee,nexus5,ftrace,perf,biosnoop}.*; do
        "$SSDLAB" analyze "$file" --json=a.json -q
        expect_json a.json '.queue_depths == [{up_to: 1, reads: 2, writes: 4, trims: 0}]'
    done
    # The second write finds the first in flight; the third finds only the second. The completion of
    # the fourth is lost, and must not count against the fifth.
    printf '1 %s write %s 4096 0.%s 0 True\n' D 0 1 D 4096 2 C 0 3 D 8192 4 C 8192 5 C 4096 6 \
        D 0 7 D 0 8 C 0 9 >events
    "$SSDLAB" analyze events --json=a.json -q
    expect_json a.json '.writes == 5 and [.queue_depths[].writes] == [2, 2]'
}

test_logs_that_fio_writes() {
    truncate -s 1M disk
    fio --name=a --filename=disk --rw=randrw --bs=8k --number_ios=40 --write_iolog=log \
        --output-format=json >fio.json
    counts log
    expect_equal "$(jq -c '[.trace.layout, .bytes_read, .bytes_written]' counts.json)" \
        "$(jq -c '.jobs[0] | ["fio", .read.io_bytes, .write.io_bytes]' fio.json)"
}

test_trims_flushes_and_forced_writes() {
    printf '8,0 0 1 0.00000000%s 9 D %s\n' 1 'FWS [jbd2]' 2 'WFS 8 + 8 [jbd2]' 3 'DS 16 + 64 [fstrim]' \
        4 'N 0 (00 ..) [smartd]' 5 'R 36 (12 01 ..) [scsi_id]' 6 'FF 0 + 0 [kworker]' >events
    expect_equal "$(requests_of events | xargs)" \
        '0 flush 0 0 1 write-fua 4096 4096 2 trim 8192 32768 5 flush 0 0'
    printf 'fio version 2 iolog\nf trim 512 1024\nf datasync 512 0\nf write 100 1000\n' >log
    expect_equal "$(requests_of log | xargs)" '0 trim 512 1024 0 flush 0 0 0 write 0 1536'
    expect_json result.json '[.warnings[].code] | contains(["widened_requests", "trace_untimed"])'
}

test_every_packing_from_a_file_and_from_a_pipe() {
    mkdir folder
    cp "$layouts/msr.csv" folder/t
    local tool file
    for tool in gzip bzip2 xz zstd; do
        "$tool" <folder/t >"packed.$tool"
        { head -n 2 folder/t | "$tool" && tail -n +3 folder/t | "$tool"; } >"packed.joined.$tool"
        tar -c folder | "$tool" >"packed.tar.$tool"
    done
    touch folder/._t
    tar -cf packed.tar folder
    tar -cf packed.gzip.tar packed.gzip
    for file in packed.*; do
        expect_six "$file"
        expect_six - < <(cat "$file")
    done
    expect_six - <folder/t
    expect_six <(cat folder/t)
}

test_a_damaged_packing_is_an_error_even_when_skipping() {
    awk 'BEGIN { for (i = 0; i < 20000; i++) print 0 "," i * 7919 % 100003 ",512,W," i ".5" }' >t
    local tool
    for tool in gzip bzip2 xz zstd 'tar -c t'; do
        $tool <t >whole
        head -c "$(($(stat -c %s whole) / 2))" whole >half
        expect_refusal half 'half is damaged or cut short' --skip-bad-lines
    done
    gzip <t >sum.gz
    printf 'abcd' | dd of=sum.gz bs=1 seek=$(($(stat -c %s sum.gz) - 8)) conv=notrunc status=none
    expect_refusal sum.gz 'incorrect data check'
    cp t u
    tar -cf two.tar t u
    expect_refusal two.tar 'holds more than one file (t, u)'
}

test_files_as_people_save_them() {
    local file change
    # shellcheck disable=SC2016 # sed's own $
    local changes=(
        'sed "s/$/\r/"' "tr '\n' '\r'" 'head -c -1' 'sed "1s/^/\xef\xbb\xbf/"'
        'iconv -t UTF-16' 'iconv -t UTF-16BE' 'tr a-z A-Z' 'sed G' 'sed "s/.*/  &\t /"'
        'sed "1i Trace of the mail server, December 2026"'
    )
    for file in "$layouts"/*; do
        for change in "${changes[@]}"; do
            eval "$change" <"$file" >saved
            expect_six saved
        done
    done
}

test_tables_as_spreadsheets_save_them() {
    local file change
    local changes=(
        'tr , ";"' 'tr ,. ";,"' "tr , '\t'" 'sed "s/,/ , /g"' 'sed "s/[^,]*/\"&\"/g"'
        'sed "s/$/,,/; 3i ,,,,,,,"' 'sed "s/,/\xc2\xa0,/g"' 'sed "1i sep=,"'
    )
    for file in "$layouts"/*.csv; do
        for change in "${changes[@]}"; do
            eval "$change" <"$file" >saved
            expect_six saved
        done
    done
    sed '1i Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime' "$layouts/msr.csv" >headed
    expect_six headed
    cat headed headed >joined
    counts joined
    expect_json counts.json '.writes == 8 and .trace.bad_lines == 0'

    awk -F , -v OFS=, '{ print $6, $1, $2, $3, $4, "more", $5, $7 }' headed >reordered
    expect_six reordered
    sed 's/^[0-9]*/1.28166E+17/' "$layouts/msr.csv" >rounded
    expect_refusal rounded 'a spreadsheet has rounded it'
    sed 's/,4096,/,"4,096",/; s/,8192,/,"8,192",/; s/,1536,/,"1,536",/' "$layouts/msr.csv" >grouped
    expect_refusal grouped 'without thousands separators'
    sed '2s/^[0-9]*/#N\/A/' "$layouts/msr.csv" >failed
    expect_refusal failed "failed:2: as msr, field 1"
    cut -d , -f 1-4 "$layouts/spc.csv" >narrow
    expect_refusal narrow 'the layout is unknown'
    expect_refusal narrow 'as spc, field 5 is missing' --format=spc

    sed 's/^1\([0-9]*\)/1.\1E+17/; s/,4096,/,4.096e+03,/; s/,8192,/,8192.0,/' "$layouts/msr.csv" >exact
    expect_six exact
    tr '\t' ';' <"$layouts/nexus5.txt" >columns
    expect_six columns
}

test_disksim_and_tencent_are_not_guessed_between() {
    printf '%s\n' '10 0 8 1 0' '11 8 8 1 0' '12 16 8 1 0' >either
    expect_refusal either '--format=disksim or --format=tencent'
    counts either --format=tencent
    expect_json counts.json '.bytes_written == 3 * 4096 and (.volumes | length) == 1'
    counts either --format=disksim
    expect_json counts.json '.bytes_written == 3 * 512 and (.volumes | length) == 3'
    expect_refusal "$layouts/spc.csv" 'spc.csv:1: as msr, field 5' --format=msr
}

test_a_bad_line_is_named_or_skipped_and_counted() {
    local line
    for line in 1 3 6; do
        sed "${line}s/,2500/,25x0/" "$layouts/msr.csv" >bad
        expect_refusal bad "bad:$line: as msr, field 7 should be a response time, not '25x0'"
        expect_contains stderr --skip-bad-lines
    done
    for line in 'oops' '1,web,2,Write,-512,512,1' '1,web,2,Write,512' '1,web,2,Erase,0,512,1' \
        '1,web,2,Write,18446744073709551616,512,1' '1,web,2,Write,4.096,512,1' 'a\0b'; do
        { cat "$layouts/msr.csv" && printf '%b\n' "$line" "$line"; } >bad
        expect_refusal bad 'bad:7: '
        expect_six bad --skip-bad-lines
        expect_json result.json '.sim.input.bad_lines == 2'
        expect_json result.json 'any(.warnings[]; .code == "bad_lines" and (.message | test("bad:7")))'
    done
    { yes 0,0,512,W,0.5 | head -n 5000 || true; } >long
    echo 0,0,512,W >>long
    expect_refusal long 'long:5001: as spc, field 5 is missing'
}

test_files_that_are_no_trace() {
    : >empty
    expect_refusal empty 'empty has no requests'
    head -n 2 "$layouts/ssdlab.trace" >idle
    expect_refusal idle 'idle has no requests'
    sed '1s/1/2/' "$layouts/ssdlab.trace" >newer
    expect_refusal newer 'newer:1: this is version 2'
    expect_refusal "$ROOT/LICENSE" 'no requests in a known layout'
    expect_refusal "$SSDLAB" 'not a text file'
    expect_refusal . 'Is a directory'
    expect_refusal absent 'cannot open absent'
}

test_limits_are_refused_at_once() {
    printf '0,W,%s,%s,1\n' 0 1073741824 72057594037927424 512 >most
    counts most
    expect_json counts.json '.unique_pages_written == 262145'
    printf '0,W,0,1073742336,1\n' >large
    expect_refusal large 'large:1: the request is larger than the limit of 1 GiB'
    printf '0,72057594037927936,512,W,1.5\n' >far
    expect_refusal far 'far:1: the request ends past the limit of 64 PiB'
    expect_refusal - 'longer than the limit of 65536 bytes' < <(tr '\0' 7 </dev/zero)
    expect_refusal - 'blank' < <(yes '')
    seq -f '%.0f,W,0,512,1' 0 65535 >many
    expect_refusal many 'many:65536: there are more volumes than the limit of 65535'
}

test_volumes_are_kept_apart_and_can_be_chosen() {
    printf '1,%s,Write,0,%s,1\n' web,0 4096 web,1 8192 WEB,0 4096 db,1 512 >t
    counts t
    expect_json counts.json '.unique_pages_written == 4 and [.volumes[].name] == ["web_0", "web_1", "db_1"]'
    counts t --volume=web_1
    expect_json counts.json '.writes == 1 and .unique_pages_written == 2'
    counts t --volume=0
    expect_json counts.json '.writes == 2 and .unique_pages_written == 1'
    expect_refusal t 'may be web_1 or db_1' --volume=1
    expect_refusal t "has no volume 'mail'; it has web_0 web_1 db_1" --volume=mail
    expect_equal "$(requests_of t | cut -d ' ' -f 3 | xargs)" '0 1048576 0 2097152'
}

test_times_that_go_back_or_leap() {
    printf '0,0,512,W,%s\n' 100.0 102.0 101.5 103.0 1500000000.0 104.0 105.0 >t
    printf '0,0,0,W,106.0\n' >>t
    expect_equal "$(requests_of t | awk '{ print $1 / 1e9 }' | xargs)" '0 2 2 3 3 3 4'
    expect_json result.json '.sim.input | [.late_requests, .time_leaps, .empty_requests] == [1, 2, 1]'
    # Above 2^53, a double could not tell these apart.
    printf '12816640000000000%s,h,0,Read,0,512,1\n' 1 2 3 >t
    expect_equal "$(requests_of t | cut -d ' ' -f 1 | xargs)" '0 100 200'
}

test_memory_follows_the_footprint() {
    # 1.5 million lines over 28 PiB, on 1,000 pages, in an address space too small to keep them.
    (ulimit -v 98304 && "$SSDLAB" --version >/dev/null 2>&1) || skip "this build needs more address space"
    awk 'BEGIN { for (i = 0; i < 1000; i++) printf "0,%.0f,4096,W,1.5\n", i * 64e9 }' >part
    for _ in {1..1500}; do echo part; done | xargs cat | gzip -1 >t.gz
    (ulimit -v 98304 && "$SSDLAB" analyze t.gz --json=a.json -q)
    expect_json a.json '.writes == 1500000 and .unique_pages_written == 1000'
}

run_tests "$@"
