#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# timeline=FILE.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

busy=(--size=16M --pages-per-block=4 --dies-per-channel=2 --planes-per-die=2 --spare=0.25 --workload=uniform --reads=30%
    --warmup=2x --run=2M)

# The victim of tests/ftl/test_timelines.c, with a read that suspends its erase.
test_one_victim_is_as_worked_by_hand() {
    local unit time=0
    printf '# ssdlab trace 1\n' >trace
    for unit in 0 1 4 8 12 16 20 24; do
        echo "$time $time write $((unit * 4096)) 4096 0" >>trace
        time=$((time + 1000000))
    done
    printf '%s\n' '10000000 10000000 write 102400 4096 0' '12000000 12000000 read 20480 4096 0' >>trace
    "$SSDLAB" sim --trace=trace --pace=trace --link=none --t-command=0 --channels=1 --dies-per-channel=1 --page-size=4K --ecc-bytes=0 \
        --t-byte=2.5ns --t-read=50us --t-program=500us --t-erase=3ms --t-suspend=20us --placement=single \
        --blocks-per-plane=10 --pages-per-block=4 --spare=0.3 --write-buffer=0 --gc-pacing=off --scheduler=oldest \
        --suspend=erase --timeline=timeline.json --timeline-start=10ms
    jq -r '.traceEvents | sort_by(.ts)[] | select(.ph != "M" and .pid != 4) |
        "\(.ph) \(.name) \((.ts - 10000) * 100 | round / 100) \(.dur // "-")"' timeline.json >events
    expect_same events - <<'END'
b write 0 -
b GC 0 -
X GC read 0 50
X GC read 60.24 50
X GC program 130.72 500
X GC program 640.96 500
X erase 1140.96 859.04
b read 2000 -
X suspend 2000 20
X host read 2020 50
e read 2080.24 -
X erase 2080.24 2140.96
e GC 4221.2 -
X host program 4231.44 500
e write 4731.44 -
END
    expect_json timeline.json '[.traceEvents[] | select(.pid == 4 and .ph == "X") | .dur] == [range(6) | 10.24]'
    expect_json timeline.json '[.traceEvents[] | select(.cat == "victim" and .ph == "b") | .args]
        == [{superblock: 0, stream: "all", valid_units: 2, units: 4}]'
}

test_it_holds_the_whole_run_without_the_warm_up_and_changes_nothing() {
    "$SSDLAB" sim "${busy[@]}" --json=plain.json
    "$SSDLAB" sim "${busy[@]}" --json=result.json --timeline=timeline.json
    expect_same <(jq 'del(.settings.timeline)' result.json) <(jq 'del(.settings.timeline)' plain.json)
    jq -s '{run: .[0], about: .[1].otherData, events: .[1].traceEvents}' result.json timeline.json >all.json
    expect_json all.json '.about.start_ns == .run.start_ns and .about.is_full == false'
    expect_json all.json '([.events[] | select(.ph == "e" and .cat == "command")] | length) == .run.host_reads + .run.host_writes'
    expect_json all.json '([.events[] | select(.ph == "b" and .cat == "victim")] | length) == ([.run.streams[].victims] | add)'
    # No die and no channel does two things at once.
    # shellcheck disable=SC2016 # the variable is jq's
    expect_json all.json '[.events[] | select(.ph == "X")] | group_by(.tid) | length == 6 and
        all(sort_by(.ts) | . as $track | all(range(1; length); $track[. - 1].ts + $track[. - 1].dur <= $track[.].ts + 1e-6))'
}

test_its_window_and_its_size_are_bounded() {
    run "$SSDLAB" sim "${busy[@]}" --timeline=window.json --timeline-start=5ms --timeline-length=2ms
    expect_lacks stderr timeline
    # shellcheck disable=SC2016
    expect_json window.json '.otherData as $window | $window.end_ns - $window.start_ns == 2000000 and
        ([.traceEvents[] | select(.ph == "X" or .ph == "b") | .ts * 1000] | length > 0 and min >= $window.start_ns and max < $window.end_ns)'
    run "$SSDLAB" sim "${busy[@]}" --timeline=short.json --timeline-events=500 --timeline-length=1s
    expect_contains stderr 'at the limit of timeline-events'
    expect_json short.json '.otherData.is_full and ([.traceEvents[] | select(.ph == "X" or .ph == "b")] | length) == 500'
    (($(stat -c %s short.json) < 500 * 300)) || fail "the file is too large"
    run "$SSDLAB" sim "${busy[@]}" --timeline=late.json --timeline-start=100s
    expect_contains stderr 'it is empty'
}

test_a_file_that_cannot_be_written_is_an_error_and_nothing_is_lost() {
    run "$SSDLAB" sim "${busy[@]}" --timeline=/dev/full
    expect_status 1
    expect_contains stderr 'timeline: cannot write /dev/full'
    run "$SSDLAB" sim "${busy[@]}" --timeline=t.json --timing=off
    expect_status 2
    echo '{}' >earlier.json
    run "$SSDLAB" sim "${busy[@]}" --timeline=earlier.json --json=earlier.json
    expect_status 2
    run "$SSDLAB" compare sim "${busy[@]}" --gc=greedy,fifo --timeline=earlier.json
    expect_contains stderr 'timeline is not for a comparison'
    # This run fails after its drive has started.
    run "$SSDLAB" sim --size=16M --jobs="$ROOT/examples/uniform.fio" --warmup=1P --pe-limit=2 --timeline=earlier.json
    expect_contains stderr 'within the warm-up'
    expect_equal "$(<earlier.json)" '{}'
}

run_tests "$@"
