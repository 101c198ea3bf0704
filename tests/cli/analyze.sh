#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Each metric of `ssdlab analyze` on a trace small enough to work out by hand.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# analyze 'KIND FIRST COUNT, ...' OPTION...: ranges are in sectors, and a request ends before the
# next arrives.
analyze() {
    tr , '\n' <<<"$1" | awk 'NF { printf "%d %d %s %.0f %.0f 0\n", 2 * NR, 2 * NR + 1, $1, $2 * 512, $3 * 512 }' >t
    "$SSDLAB" analyze t --json=a.json "${@:2}" >summary
}

# repeat COUNT REQUESTS
repeat() {
    local i
    for ((i = 0; i < $1; i++)); do printf '%s,' "$2"; done
}

expect_figures() {
    expect_equal "$(jq -c "[$1] | walk(if type == \"number\" then . * 1e4 | round / 1e4 else . end)" a.json)" \
        "$2" "$1"
}

test_counts() {
    analyze 'write 0 8, write 7 2, read 15 10, trim 0 64, flush 0 0'
    expect_figures '.reads, .writes, .trims, .flushes, .bytes_written' '[1,2,1,1,5120]'
    expect_figures '.pages_read, .pages_written, .unique_pages_written' '[3,3,2]'
    analyze 'write 0 8, write 7 2, read 15 10' --page-size=16K
    expect_figures '.pages_read, .pages_written, .unique_pages_written' '[1,2,1]'
}

test_pages_that_are_only_read_and_writes_to_the_hottest() {
    # Pages 0 to 99 are read. Page 0 is written six times, and pages 1, 2, 3 and 200 once.
    analyze "read 0 800, read 4 8, $(repeat 6 'write 0 8') write 8 24, write 1600 8"
    expect_figures '.unique_pages_touched, .read_only_share * 101' '[101,96]'
    # The hottest 0.1%, 0.5%, 1%, 5%, 10% and 20% are 0, 1, 1, 5, 10 and 20 pages.
    expect_figures '.hot_writes[].writes_share' '[0,0.6,0.6,1,1,1]'
    expect_contains summary '101 unique touched, of which 95.0% are only read'
}

test_partitions_for_a_ratio_and_the_ratio_for_partitions() {
    # Five pages, written 12, 6, 5, 2 and 1 times.
    analyze "$(repeat 12 'write 0 8')$(repeat 6 'write 800 8')$(repeat 5 'write 1600 8')
        $(repeat 2 'write 2400 8') write 3200 8"
    # 1.5: 12 | 6 5 | 2 | 1.  2: 12 6 | 5 | 2 1.  3: 12 6 5 | 2 1.
    expect_figures '.partitions_needed, .partitions_wanted' '[{"1.5":4,"2":3,"3":2},2]'
    expect_figures '.lowest_ratio[:6][].ratio' '[12,2.4,2,1.2,1,1]'
    expect_contains summary 'Wants    2 partitions'
}

test_larger_pages_raise_or_lower_the_skew_as_in_figure_5() {
    local skew='.by_page_size[] | select(.page_size == (4096, 8192)) | .lowest_ratio[0].ratio'
    analyze "$(repeat 4 'write 0 8')$(repeat 3 'write 8 8')$(repeat 2 'write 16 8') write 24 8"
    expect_figures "$skew" '[4,2.3333]'
    analyze "$(repeat 4 'write 0 8') write 8 8, $(repeat 3 'write 16 8')$(repeat 2 'write 24 8')"
    expect_figures "$skew" '[4,1]'
    expect_figures '.by_page_size[].partitions_needed."2"' '[2,2,2,2,1,1,1,1]'
}

test_read_amplification_and_the_discount() {
    # In pages of 4K: 0, 0, 10, 0, then 20 and 21, of which a write has just brought in 20.
    analyze 'read 0 1, read 1 1, read 80 2, read 2 2, write 160 1, read 164 10'
    local rows='.read_amplification[] | select(.page_size == 4096 and .cache_pages <= 2)'
    # 16 sectors are asked for. 6, 4 and 3 pages miss.
    expect_figures "$rows | .simulated" '[3,2,1.5]'
    # Four small requests count as 8 sectors each: (32 + 10) / 16.
    expect_figures "$rows | .estimated" '[2.625,2.625,2.625]'
    # Of five reads, the first is hit after one request and the second after two.
    expect_figures "$rows | .locality" '[0,0.2,0.4]'
    expect_figures "$rows | .discount" '[0,0.525,1.05]'
    expect_figures '.read_amplification | length' '[136]'
    analyze 'read 0 1, read 0 1'
    expect_figures "$rows | [.simulated, .normalized]" '[[8,8],[4,8],[4,8]]'
}

test_read_cost_with_and_without_partial_reads() {
    local rows='.read_cost[] | select(.page_size == (4096, 16384)) | [.flash, .full_ns, .partial_ns]'
    # A sector takes 13.2 us at 4K, 14.4 us at 16K and 10.39 us on TLC; sensing 25, 45 and 91 us.
    # The read has two pages of either size, and two sectors.
    analyze 'read 31 2'
    expect_figures "$rows" '[["slc-mlc",261200,76400],["slc-mlc",1011600,118800],["tlc",846960,202780]]'
    # Small sequential reads: one full read of 16K serves all four, and so wins.
    analyze 'read 0 8, read 8 8, read 16 8, read 24 8, read 24 4'
    expect_figures "$rows" '[["slc-mlc",522400,522400],["slc-mlc",505800,640800],["tlc",423480,696480]]'
}

test_logical_locality() {
    # Writes of pages 0-1, 3, 100 and 1, with a read before the last, which counts as time.
    analyze 'write 0 16, write 24 8, write 800 8, read 24 8, write 8 8'
    local at='.locality.writes[] | select(.distance == (0, 2, 128) and .window <= 5) | .probability'
    # D = 0: only the first is hit, after 4. D = 2: the first after 1, the second after 3.
    # D = 128: the first two after 1, the third after 2.
    expect_figures "$at" '[0,0,0.25,0.25,0.25,0.5,0.5,0.75,0.75]'
    expect_figures '[.locality.reads[].probability] | unique' '[[0]]'
    # P(1,1) is 0 and P(1,5000) 0.25. P(1024,1) is 0.5, and P(1024,5000) 0.75.
    expect_figures '.locality_differences.by_distance[] | select(.distance == (1, 2)) | .difference' '[0.25,0.25]'
    expect_figures '.locality_differences.by_window[] | select(.window == (1, 2, 5000)) | .difference' '[0.5,0.75,0.5]'
}

test_request_sizes_and_queue_depths() {
    printf '%s 0\n' '0 10 write 0 4096' '1 10 write 0 4608' '2 3 read 0 512' '3 4 read 0 512' \
        '10 11 write 0 8192' >t
    "$SSDLAB" analyze t --json=a.json -q
    expect_figures '.request_sizes[] | [.up_to, .reads, .writes]' \
        '[[512,2,0],[1024,0,0],[2048,0,0],[4096,0,1],[8192,0,2]]'
    expect_figures '.queue_depths[] | [.up_to, .reads, .writes]' '[[1,0,2],[2,0,1],[4,2,0]]'
    expect_figures '.request_scale.writes.size[]' '[5632,4096,4608,8192,8192]'
    expect_figures '.request_scale | .reads.depth.p50, .size_times_depth.p50' '[3,4096]'
    "$SSDLAB" analyze "$ROOT/tests/traces/layouts/spc.csv" --json=a.json -q
    expect_figures '.queue_depths, .request_scale.writes.depth, .rules[0].verdict' '[[],null,"unknown"]'
}

test_queue_depth_over_time() {
    # The last request ends at 1,000 ns, so there are 250 intervals of 4 ns. A flush fills the queue too,
    # but has no curve.
    printf '%s 0\n' '0 8 write 0 4096' '2 6 write 0 4096' '7 9 read 0 512' '100 190 flush 0 0' \
        '999 1000 trim 0 4096' >t
    "$SSDLAB" analyze t --json=a.json -q
    expect_figures '.queue_depth_over_time | length' '[250]'
    expect_figures '.queue_depth_over_time[] | select(.reads + .writes + .trims > 0) | [.[]]' \
        '[[4,0,1.5,0],[8,0.25,1.5,0],[12,0.25,0,0],[1000,0,0,0.25]]'
    expect_figures .empty_queue_share '[0.9]'
    "$SSDLAB" report a.json -o a.html
    expect_contains a.html 'Queue depth over time'
    "$SSDLAB" analyze "$ROOT/tests/traces/layouts/spc.csv" --json=a.json -q
    expect_figures '.queue_depth_over_time, .empty_queue_share' '[[],null]'
}

test_miss_ratio_curve() {
    # Map pages A B A C D A; the write has two lookups, of which only the first can miss.
    analyze 'read 0 8, read 2048 8, read 8 8, read 4096 8, write 6144 16, read 16 8'
    local rows='.miss_ratio_curve[] | select(.cache_share == (0.2, 0.5, 0.7, 1))'
    expect_figures "$rows | [.cache_map_pages, .reads, .writes, .all]" \
        '[[1,1,0.5,0.8571],[2,0.8,0.5,0.7143],[3,0.6,0.5,0.5714],[4,0.6,0.5,0.5714]]'
}

test_unaligned_ratio() {
    # Blocks of four pages. The first is written in order, the second out of order, and the third
    # in order but only half. The fourth starts in its middle.
    local ratio='.unaligned_ratio[0].ratio' blocks='write 0 16, write 40 24, write 16 16, write 32 8,
        write 64 16, write 112 16'
    analyze "$blocks" --block-size=16K
    expect_figures "$ratio" '[0.5]'
    analyze "$blocks, write 32 32" --block-size=16K
    expect_figures "$ratio" '[0.1667]'
    analyze "$blocks, trim 96 32" --block-size=16K
    expect_figures "$ratio" '[0.4]'
    analyze "$blocks, write 0 8" --block-size=16K
    expect_figures "$ratio" '[0.8333]'
    expect_figures '.unaligned_ratio[].block_size' '[16384,131072,1048576,4194304]'
}

test_zombie_curves_with_and_without_segments() {
    # Two files of four pages, in two segments, are written in turns. Then one is trimmed.
    local files='write 0 16, write 2048 16, write 16 16, write 2064 16' sizes=(--block-size=16K --segment-size=1M)
    local figures='[.blocks, .zombie_blocks, .zombie_data, .space_per_live, [.curve[][]]]'
    analyze "$files, trim 2048 32" "${sizes[@]}"
    expect_figures ".zombie_curves.non_segmented | $figures" '[[2,2,1,2,[0,0.5,1,0.5]]]'
    expect_figures ".zombie_curves.segmented | $figures" '[[1,0,0,1,[0,1,0.5,1]]]'
    # An overwrite leaves a block at 3/4, and opens one that has no dead page. The trim covers no
    # whole page.
    analyze "$files, write 0 8, trim 2049 14" "${sizes[@]}"
    expect_figures ".zombie_curves.non_segmented | $figures" \
        '[[3,1,0.375,1.125,[0,1,0.625,1,0.625,0.75,1.125,0.75]]]'
    analyze "$files, trim 0 140737488355328"
    expect_figures '.zombie_curves.segmented.blocks, .rules[3].verdict' '[0,"unknown"]'
}

test_write_counts_as_lifetimes() {
    analyze "write 0 32, $(repeat 2 'write 0 16')$(repeat 9 'write 0 8')"
    expect_figures '.write_counts[][]' '[0,12,0.25,12,0.25,3,0.5,3,0.5,1,1,1]'
    expect_figures '.lifetimes[]' '[4.25,1,12,12]'
}

test_the_summary_ends_with_the_verdicts() {
    local drive=(--size=64M --pages-per-block=4 --warmup=0 --run=3x --record=t -q)
    "$SSDLAB" sim "${drive[@]}" --workload=sequential --bs=256K
    "$SSDLAB" analyze t --json=a.json >summary
    expect_figures '[.rules[].verdict] | unique, length' '[["kept"],5]'
    expect_matches <(tail -n 2 summary) '^Wants +1 partition,'
    "$SSDLAB" sim "${drive[@]}" --workload=zipf:0.9 --depth=1
    "$SSDLAB" analyze t --json=a.json >summary
    expect_figures '[.rules[].verdict] | unique, length' '[["broken"],5]'
    expect_equal "$(grep -c '^Breaks' summary)" 5
    ! grep -E '.{81}|nan' summary || fail "a line is too long, or has no figure"
}

test_a_corpus_has_each_analysis_and_the_spread_of_their_figures() {
    # The first three need 1, 2 and 4 partitions for a ratio of 2. The fourth only reads.
    analyze 'write 0 8, read 0 8' && mv t one
    analyze "write 0 8, $(repeat 3 'write 8 8')" && mv t two && mv a.json two.json
    analyze "write 0 8, $(repeat 3 'write 8 8') $(repeat 7 'write 16 8') $(repeat 15 'write 24 8')" && mv t four
    analyze 'read 0 1' && mv t reader
    "$SSDLAB" analyze one two four reader --json=a.json >summary
    expect_equal "$(jq -c '.traces[1] | del(.trace.file)' a.json)" "$(jq -c 'del(.trace.file)' two.json)"
    expect_figures '.summary.partitions_for_ratio_2[] | select(.page_size == 4096) | .traces, .min, .p25, .p50, .p75, .max' \
        '[3,1,1.5,2,3,4]'
    expect_figures '.summary.read_amplification[] | select(.page_size == 16384 and .cache_pages == 0) | .traces, .min, .p50, .max' \
        '[2,4,18,32]'
    # One sector of a 4 KiB page takes 25 + 13.2 us, and the whole page 25 + 105.6 us.
    expect_figures '.summary | .full_read_cost[3].max, .partial_read_cost[3].max' '[3.4188,1]'
    expect_matches summary 'partitions, ratio 2 +3 +1.00 +1.50 +2.00 +3.00 +4.00'

    echo nonsense >bad
    run "$SSDLAB" analyze one bad --json=a.json
    expect_status 1
    expect_contains stderr bad
    expect_figures '.traces | length' '[4]'
    # shellcheck disable=SC2046 # a word for each
    run "$SSDLAB" analyze $(yes one | head -n 201)
    expect_status 2
    expect_contains stderr 'at most 200 traces'
}

test_options_and_output() {
    analyze 'write 0 8, read 0 8' --metrics=scale,zombies
    expect_figures '[.rules[].rule], has("locality")' '[["request scale","grouping by death time"],false]'
    "$SSDLAB" analyze - --json=- < <(cat t) | jq 'del(.trace.file)' >piped.json
    "$SSDLAB" analyze t --json=- | jq 'del(.trace.file)' >direct.json
    expect_same piped.json direct.json
    local option
    for option in --page-size=3K --page-size=128K --block-size=512 --metrics=zombie --json=t; do
        run "$SSDLAB" analyze t $option
        expect_status 2
    done
    analyze 'flush 0 0'
    expect_figures '[.rules[].verdict] | unique' '[["unknown"]]'
    expect_lacks summary nan
}

run_tests "$@"
