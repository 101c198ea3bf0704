#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Latency and throughput of whole drives, in simulated time.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# sim ARGUMENTS...: leaves the result in out.json.
sim() {
    "$SSDLAB" sim --json=out.json "$@" >summary
}

# fio_job NAME KEY=VALUE...: one job of a fio file.
fio_job() {
    printf '[%s]\ndirect=1\nioengine=libaio\nnorandommap\n' "$1"
    printf '%s\n' "${@:2}"
}

test_the_read_tail_is_of_the_order_of_a_program_and_writes_take_time() {
    sim --workload=uniform --size=512M --reads=70%
    expect_json out.json '.read_latency_ns.p99 < 1e6 and .write_latency_ns.p50 > 1000 and
        .suspends > 0 and .forced_victims < .gc_victims / 100'
    # The stalls are still there for those who study them.
    sim --workload=uniform --size=512M --reads=70% --gc-pacing=off --read-priority=off \
        --scheduler=oldest
    expect_json out.json '.read_latency_ns.p99 > 20e6 and .suspends == 0 and
        .forced_victims == .gc_victims'
}

# The drive has the speed of a data-centre TLC drive, and takes 85% writes at 35,000 IOPS.
test_the_read_tail_under_load_does_not_grow_with_the_blocks() {
    local pages
    {
        fio_job writer rw=randwrite bs=4k iodepth=64 rate_iops=29750 time_based runtime=60
        fio_job reader rw=randread bs=4k iodepth=64 rate_iops=5250 time_based runtime=60
    } >load.fio
    for pages in 16 128; do
        sim --jobs=load.fio --channels=8 --dies-per-channel=2 --planes-per-die=4 --spare=0.14 \
            --blocks-per-plane=400 --pages-per-block=$pages --t-erase=$((4 * pages))us \
            --t-read=55us --t-program=600us --t-byte=0.83ns --partial-reads=on --age=2x
        expect_json out.json '.gc_wa > 3 and .iops > 34900 and .read_latency_ns.p99 < 700e3 and
            .read_latency_ns.max < 10e6'
    done
}

test_a_deep_writer_does_not_hold_up_a_reader() {
    local depth priority
    for depth in 1 32 128; do
        {
            fio_job writer rw=write bs=1M iodepth=$depth offset=1G size=2G time_based runtime=1
            fio_job reader rw=randread bs=4k size=512M time_based runtime=1
        } >both.fio
        # Without priority a read waits only for the pages that the buffer has admitted.
        for priority in on off; do
            sim --jobs=both.fio --prefill=20% --read-priority=$priority
            expect_json out.json '.read_latency_ns.max < 1e6 and .die_utilization > 0.95'
        done
    done
}

test_a_map_in_nand_halves_random_reads() {
    sim --workload=uniform --size=512M --t-byte=0 --reads=100%
    mv out.json page.json
    sim --workload=uniform --size=512M --t-byte=0 --reads=100% --mapping=dftl
    # One read in sixteen finds its map page in the cache.
    expect_near "$(jq .iops out.json)" "$(jq '.iops / (2 - 1 / 16)' page.json)" 3 IOPS
}

test_block_gc_keeps_every_die_busy() {
    sim --workload=uniform --size=512M --t-byte=0 --gc-unit=block
    expect_json out.json '.iops > 20000 and .die_utilization > 0.95'
}

test_the_link_and_the_controller_limit_a_fast_array() {
    local fast=(--workload=uniform --size=128M --reads=100% --t-read=1us --t-byte=0 --warmup=0)
    sim "${fast[@]}"
    expect_near "$(jq .iops out.json)" 1000000 1 'IOPS at 1 us a command'
    for link in pcie3x4:3.6e9 pcie4x4:7.2e9 pcie5x4:14.4e9 PCIe3x4:3.6e9 500M:524288000; do
        sim "${fast[@]}" --bs=128K --link="${link%:*}"
        expect_near "$(jq .read_bytes_per_second out.json)" "${link#*:}" 1 "$link"
    done
    run "$SSDLAB" sim "${fast[@]}" --link=sata
    expect_status 2
    expect_contains stderr pcie4x4
}

test_more_bits_in_a_cell_write_more_slowly() {
    local profile
    for profile in slc mlc tlc; do
        sim --workload=sequential --bs=128K --size=256M --warmup=0 --run=1x --profile=$profile
        mv out.json $profile.json
    done
    jq -s 'map(.write_bytes_per_second)' {slc,mlc,tlc}.json >speeds.json
    expect_json speeds.json '.[0] > .[1] and .[1] > .[2]'
}

# A write comes every 10 ms.
trickle() {
    fio_job writer rw=randwrite bs=4k rate_iops=100 io_size=40M >trickle.fio
    sim --jobs=trickle.fio --age=1x "$@"
}

test_background_gc_takes_only_victims_that_are_worth_it() {
    trickle --gc-background=1
    expect_near "$(jq .wa out.json)" 4.2 5 WA
    expect_json out.json '.background_victims > 0'
    trickle --gc-background=1 --gc-background-gain=90%
    expect_json out.json '.background_victims == 0 and .gc_victims > 0'
}

test_background_gc_waits_for_the_idle_time() {
    trickle --gc-background=0.2 --gc-background-gain=0 --gc-idle-time=9ms
    expect_json out.json '.background_victims > 0'
    trickle --gc-background=0.2 --gc-background-gain=0 --gc-idle-time=11ms
    expect_json out.json '.background_victims == 0'
}

test_background_gc_stops_at_its_target() {
    fio_job reader rw=randread bs=4k rate_iops=1 number_ios=100 >idle.fio
    sim --jobs=idle.fio --size=256M --age=1x --gc-background=0.5 --gc-background-gain=0
    expect_near "$(jq '.free_blocks * 32 * 16384' out.json)" \
        "$(jq '(.raw_bytes - .user_bytes) / 2' out.json)" 25 'the free bytes'
    mv out.json first.json
    fio_job reader rw=randread bs=4k rate_iops=1 number_ios=1000 >idle.fio
    sim --jobs=idle.fio --size=256M --age=1x --gc-background=0.5 --gc-background-gain=0
    expect_json out.json ".gc_victims > 0 and .gc_victims == $(jq .gc_victims first.json)"
}

test_a_policy_that_is_overruled_is_counted_and_the_advice_works() {
    local small=(--workload=zipf:0.9 --size=128M --pages-per-block=8 --timing=off --warmup=0
        --gc-pacing=off)
    sim "${small[@]}" --placement=adaptive --spare=0.06 --run=2x
    expect_json out.json '.diverted_units > .gc_units_moved / 100'
    expect_contains summary "of GC's survivors went to another stream"
    sim "${small[@]}" --placement=adaptive --spare=0.06 --run=2x --gc-reserve=4
    expect_json out.json '.diverted_units == 0 and .fallback_victims == 0'
    # Worn blocks are retired, and room grows short.
    sim "${small[@]}" --gc=random --pe-limit=30 --run=wearout
    expect_json out.json '.fallback_victims > 0'
}

run_tests "$@"
