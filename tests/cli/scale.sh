#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The setting `scale`.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# 256 superblocks of 12 MiB, of which four fifths are the user's.
readonly FULL=(--channels=2 --dies-per-channel=4 --planes-per-die=2 --cell=tlc --pages-per-block=48
    --blocks-per-plane=256 --spare=0.2 --t-program=400us --t-erase=4ms --partial-reads=on)
readonly MIX=(--workload=uniform --reads=30% --depth=64 --age=3x --warmup=64M --run=512M)

# sim NAME ARGUMENTS...: leaves the result in NAME.json.
sim() {
    "$SSDLAB" sim "${FULL[@]}" "${MIX[@]}" -q --json="$1.json" "${@:2}" 2>/dev/null
}

# expect_like_full NAME KEY PERCENT
expect_like_full() {
    expect_near "$(jq ".$2" "$1.json")" "$(jq ".$2" full.json)" "$3" "$2 of $1"
}

test_a_scaled_drive_keeps_its_wa_throughput_and_latency() {
    sim full
    sim eighth --scale=1/8
    sim tiny --scale=1/64
    for name in eighth tiny; do
        expect_like_full "$name" wa 3
        expect_like_full "$name" iops 5
    done
    # That is three quarters of its limit. At the limit the tail differs, and the run warns of it.
    sim full --rate=35000
    sim eighth --rate=35000 --scale=1/8
    sim tiny --rate=35000 --scale=1/64
    for name in eighth tiny; do
        expect_like_full "$name" read_latency_ns.p99 15
    done
    expect_json eighth.json '.raw_bytes == 384 * 1048576 and .blocks == 16 * 256'
    expect_json eighth.json 'all(.warnings[]; .code | startswith("scale") | not)'
    expect_near "$(jq .user_bytes tiny.json)" $(($(jq .user_bytes full.json) / 64)) 1 'the capacity'
    expect_json tiny.json 'any(.warnings[]; .code == "scale_changed" and (.message | test("34 superblocks instead of 256")))'
}

test_a_drive_with_one_stream_keeps_its_throughput_in_the_least_blocks() {
    local writes=(--reads=0% --depth=128 --placement=single --channels=8 --planes-per-die=4 --run=1G)
    sim full "${writes[@]}" --scale=1/2
    sim small "${writes[@]}" --scale=1/16
    expect_like_full small iops 5
}

# With few pages in a block, two random reads would often be of the same page of a die's two planes.
test_the_planes_of_a_scaled_drive_read_together_no_more_than_at_full_size() {
    local workload reads=(--reads=100% --depth=256 --age=0x --warmup=0 --run=200M --pages-per-block=192
        --blocks-per-plane=128 --t-command=0)
    for workload in uniform sequential; do
        sim full "${reads[@]}" --workload=$workload
        sim small "${reads[@]}" --workload=$workload --scale=1/64
        expect_like_full small iops 10
    done
}

test_the_settings_of_a_scaled_drive_give_the_same_drive_again() {
    local drive=("${FULL[@]}" --scale=1/64 --mapping=dftl --read-cache=16M --prefill=1 --data=none)
    "$SSDLAB" settings "${drive[@]}" >drive.ini
    expect_contains drive.ini 'pages-per-block = 48'
    "$SSDLAB" sim --workload=zipf:1.0 --reads=50% --warmup=0 --run=1x "${drive[@]}" -q --json=given.json
    "$SSDLAB" sim --workload=zipf:1.0 --reads=50% --warmup=0 --run=1x --config=drive.ini -q --json=file.json
    expect_same given.json file.json
    # The caches have shrunk with the drive: at full size they would hold all that is read.
    expect_json given.json '.map_misses > .map_hits / 10 and .cached_bytes_read < .host_bytes_read / 2'
}

test_a_saved_drive_keeps_its_scale() {
    local short=(sim --workload=uniform --warmup=0 --run=1M --state=drive.ssd -q)
    "$SSDLAB" "${short[@]}" "${FULL[@]}" --scale=1/64 --json=first.json
    "$SSDLAB" "${short[@]}" --json=second.json
    expect_json second.json ".user_bytes == $(jq .user_bytes first.json) and .settings.scale == 1 / 64"
    run "$SSDLAB" "${short[@]}" --scale=1/8
    expect_status 2
    expect_contains stderr 'holds a drive with scale='
}

test_it_warns_where_scaling_is_known_to_mislead() {
    for change in --superblock-width=1/4 --suspend=off --gc-pacing=off --rate=100000; do
        sim out --scale=1/16 --run=32M --rate=10000 "$change"
        expect_json out.json 'any(.warnings[]; .code == "scale_misleads")'
    done
    sim out --scale=1/16 --run=32M --superblock-width=1/4 --timing=off
    expect_json out.json 'all(.warnings[]; .code != "scale_misleads")'
}

run_tests "$@"
