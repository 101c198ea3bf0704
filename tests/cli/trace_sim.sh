#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab sim --trace`: pace, loops, --fit and the oracle.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--size=32M --pages-per-block=2)
layouts=$ROOT/tests/traces/layouts

sim() {
    "$SSDLAB" sim --json=result.json -q "$@"
}

# column_of N: of the recording in `seen`.
column_of() {
    awk -v n="$1" '!/^#/ { print $n }' seen | xargs
}

# pages COUNT: a trace that writes so many pages once, in runs that lie far apart.
pages() {
    awk -v left="$1" 'BEGIN { for (; left > 0; left -= 1000)
        printf "0,%.0f,%d,W,1.5\n", left * 8e3, (left < 1000 ? left : 1000) * 4096 }'
}

test_fit_gives_the_8359_blocks_of_the_paper() {
    pages 1000000 >t
    sim --trace=t --fit --over-provisioning=7% --prefill=0 --timing=off
    expect_json result.json '.raw_bytes == 8359 * 128 * 4096 and .user_bytes == 1000000 * 4096'
    expect_json result.json '.settings | [.channels, ."blocks-per-plane", ."pages-per-block" | tostring]
        == ["1", "8359", "128"]'
}

test_fit_keeps_order_offsets_within_pages_and_volumes() {
    printf '%s\n' 0,W,1099511628288,8192,1 0,W,40960,4096,2 1,W,40960,4096,3 \
        0,R,0,1048576,4 0,R,1099511631872,512,5 0,R,8192,4096,6 >t
    sim --trace=t --fit --record=seen
    expect_equal "$(column_of 4)" '4608 0 16384 0 8192'
    expect_equal "$(column_of 5)" '8192 4096 4096 4096 512'
    expect_json result.json '.user_bytes == 5 * 4096'
    expect_json result.json '[.warnings[].code] | contains(["fit_dropped_reads", "fit_spare_differs"])'
}

test_fit_touched_keeps_the_pages_that_are_only_read() {
    printf '%s\n' 0,W,40960,4096,1 0,R,0,12288,2 0,R,36864,8192,3 0,W,1099511627776,4096,4 >t
    sim --trace=t --fit=touched --record=seen
    expect_equal "$(column_of 4)" '16384 0 12288 20480'
    expect_equal "$(column_of 5)" '4096 12288 8192 4096'
    expect_json result.json '.user_bytes == 6 * 4096 and .sim.fit == true and .sim.fit_pages == "touched"'
    expect_json result.json 'all(.warnings[]; .code != "fit_dropped_reads")'

    sim --trace=t --fit=touched --skip-reads --loops=3 --record=seen
    expect_equal "$(column_of 4)" '16384 20480 16384 20480 16384 20480'
    expect_json result.json '.user_bytes == 6 * 4096 and .host_reads == 0 and .sim.skip_reads'

    # A bare --fit is as it was, and never takes the next word.
    sim --fit --trace t
    expect_json result.json '.user_bytes == 2 * 4096 and .sim.fit_pages == "written"'
    "$SSDLAB" compare sim --trace=t --fit=on,touched --columns=user_bytes --json=rows.json -q
    expect_json rows.json '[.rows[].figures.user_bytes.mean] == [8192, 24576]'
    run sim --trace=t --fit=read
    expect_status 2
    expect_contains stderr 'written|touched'
    printf '0,0,512,R,1.5\n' >reads
    run sim --trace=reads --fit=touched --skip-reads --loops=forever
    expect_status 2
    expect_contains stderr 'has no writes'
}

# A short trace is kept in memory after its first loop, and a long one is read again.
test_later_loops_send_what_the_first_did() {
    local requests
    for requests in 5 524289; do
        awk -v n=$requests 'BEGIN { for (i = 0; i < n; i++) printf "0,W,%d,4096,%d\n", i % 1999 * 4096, i }' >t
        sim "${small[@]}" --trace=t --format=alibaba --loops=3 --timing=off --record=seen
        awk '!/^#/ { print $4 }' seen >offsets
        cat t t t | cut -d , -f 3 >expected
        expect_same offsets expected
    done
}

test_loop_from_sends_the_set_up_only_once() {
    local requests
    for requests in 8 699056; do
        awk -v n=$requests 'BEGIN { for (i = 0; i < n; i++) printf "0,W,%d,4096,%d\n", i % 1999 * 4096, i }' >t
        tail -n $((requests * 3 / 4)) t >looped
        sim "${small[@]}" --trace=t --format=alibaba --loops=3 --loop-from=25% --timing=off --record=seen
        awk '!/^#/ { print $4 }' seen >offsets
        cat t looped looped | cut -d , -f 3 >expected
        expect_same offsets expected
    done
    expect_json result.json '.sim.loop_from == 0.25'
}

# Only writes count towards the share, and a loop follows the last after the looped part's mean gap.
test_loop_from_counts_bytes_written_and_keeps_the_pace() {
    printf '0,%s\n' 0,1048576,R,7.000 8,8192,W,7.001 24,4096,R,7.100 32,4096,W,7.102 40,4096,W,7.104 >t
    sim "${small[@]}" --trace=t --format=spc --loops=2 --loop-from=50% --record=seen
    expect_equal "$(column_of 4)" '0 4096 12288 16384 20480 12288 16384 20480'
    expect_equal "$(column_of 1)" '0 1000000 100000000 102000000 104000000 106000000 108000000 110000000'
    sim "${small[@]}" --trace=- --format=spc --loops=2 --loop-from=1/2 --skip-reads --record=seen < <(gzip <t)
    expect_equal "$(column_of 4)" '4096 16384 20480 16384 20480'
    # The last write alone takes no time, so it has no pace to keep.
    sim "${small[@]}" --trace=t --format=spc --loops=forever --loop-from=75% --warmup=0 --run=2M
    expect_json result.json '.sim.pace == "full" and any(.warnings[]; .code == "trace_untimed")'
}

test_a_loop_from_that_cannot_work_is_refused() {
    printf '0,%s\n' 0,4096,W,7.0 8,4096,W,7.1 8,4096,R,7.2 >t
    local words message
    while IFS=: read -r words message; do
        read -ra words <<<"$words"
        run sim "${small[@]}" --trace=t "${words[@]}"
        expect_status 2
        expect_contains stderr "$message"
    done <<'END'
--loop-from=50%:there is only one
--loops=2 --loop-from=60%:leaves no write of t to repeat
--loops=forever --loop-from=100%:leaves no write of t to repeat
--loops=2 --loop-from=50:takes 0% to 100%
END
}

test_fit_respects_what_the_user_set() {
    pages 20000 >t
    sim --trace=t --fit --channels=2 --page-size=16K --pages-per-block=4 --over-provisioning=28%
    # 625 rows of 32 units, and one more, times 1.28.
    expect_json result.json '.user_bytes == 20000 * 4096 and .raw_bytes == 801 * 32 * 4096'
    jq -r '.settings | to_entries[] | "\(.key) = \(.value)"' result.json >drive.ini
    mv result.json first.json
    sim --trace=t --fit --config=drive.ini
    expect_same first.json result.json

    run sim --trace=t --fit --size=1G
    expect_status 2
    expect_contains stderr '--fit sizes the drive'
    pages 200 >t
    run sim --trace=t --fit --over-provisioning=7%
    expect_status 2
    expect_contains stderr 'with --fit to the 800.00 KiB that the trace writes: spare:'
    printf '0,0,512,R,1.5\n' >reads
    run sim --trace=reads --fit
    expect_contains stderr 'has no writes'
}

test_a_trace_that_exceeds_the_drive_is_refused() {
    sim "${small[@]}" --trace="$layouts/msr.csv"
    local end kind
    end=$(jq .user_bytes result.json)
    for kind in read write trim; do
        echo "0 0 $kind $((end - 512)) 512 0" >t
        sim "${small[@]}" --trace=t
        echo "0 0 $kind $((end - 512)) 1024 0" >>t
        run sim "${small[@]}" --trace=t --record=seen
        expect_status 2
        expect_contains stderr 'use --fit'
        [[ ! -e seen ]] || fail "the run began"
    done
}

test_pace_depth_and_loops() {
    printf '0,0,4096,R,%s\n' 7.000000 7.000010 7.001000 >t
    local drive=("${small[@]}" --trace=t --record=seen --t-byte=0 --t-read=40us --link=none
        --t-command=0)
    sim "${drive[@]}" --loops=2
    expect_equal "$(column_of 1)" '0 10000 1000000 1500000 1510000 2500000'
    sim "${drive[@]}" --depth=1
    expect_equal "$(column_of 1)" '0 40000 1000000'
    sim "${drive[@]}" --pace=full --depth=1
    expect_equal "$(column_of 1)" '0 40000 80000'
    sim "${drive[@]}" --pace=full
    expect_equal "$(column_of 1)" '0 0 0'
    sim "${drive[@]}" --loops=forever --run=400K
    expect_json result.json '.host_reads == 100 and .sim.loops == "forever"'
    sim "${small[@]}" --trace=- --loops=5 --warmup=24K < <(gzip <t)
    expect_json result.json '.host_reads == 9'
    run sim --trace=t --loops=0
    expect_status 2
    run sim --workload=uniform --loops=2
    expect_contains stderr '--loops goes with --trace'
}

test_a_recording_gives_its_own_run_again() {
    local drive=("${small[@]}" --placement=plan --plan-tick=5ms --spare=0.3 --gc-background=0.2
        --prefill=1)
    sim "${drive[@]}" --workload=zipf:1.0 --reads=20% --bs=6K --warmup=0 --run=2x --record=first.trace
    jq 'del(.sim, .settings.record)' result.json >first.json
    sim "${drive[@]}" --trace=first.trace --record=second.trace
    jq 'del(.sim, .settings.record)' result.json >second.json
    expect_json first.json '.gc_bytes_copied > 0'
    expect_same first.trace second.trace
    expect_same first.json second.json
}

test_a_run_that_would_mislead_is_warned_of() {
    local codes='[.warnings[].code | select(. == ("recording_start", "trace_overloads"))]'
    sim "${small[@]}" --trace="$layouts/ssdlab.trace"
    expect_json result.json "$codes == [\"recording_start\"]"
    sim "${small[@]}" --trace="$layouts/ssdlab.trace" --prefill=0
    expect_json result.json "$codes == []"
    seq -f '0,W,0,1048576,%.0f' 200 >burst
    sim "${small[@]}" --trace=burst
    expect_json result.json "$codes == [\"trace_overloads\"]"
    sim "${small[@]}" --trace=burst --pace=full
    expect_json result.json "$codes == []"
}

test_the_oracle_learns_the_trace() {
    # Of 4,000 pages that lie apart, every tenth is written ten times and the others once.
    awk 'BEGIN { for (i = 0; i < 4000; i++) for (n = i % 10 ? 1 : 10; n; n--)
        print i % 2 "," i * 8 ",4096,W,1.5" }' >t
    local placing=(--trace=t --placement=partitions --temperatures=oracle --partitions=3
        --partition-ratio=2 --write-buffer=0 --page-size=4K)
    sim "${placing[@]}" --fit
    expect_json result.json '[.streams[].host_units] == [4000, 3600, 0]'
    sim "${placing[@]}" --size=64M --pages-per-block=8
    expect_json result.json '[.streams[].host_units] == [4000, 3600, 0]'
}

test_the_shipped_recordings_run_with_every_map() {
    local file mapping
    for file in "$ROOT"/tests/traces/*.trace.xz; do
        "$SSDLAB" analyze "$file" --json=a.json -q
        for mapping in page dftl hybrid; do
            sim --trace="$file" --fit --loops=2 --mapping=$mapping
            expect_equal "$(jq .host_bytes_written result.json)" "$(jq '2 * .bytes_written' a.json)"
        done
    done
}

run_tests "$@"
