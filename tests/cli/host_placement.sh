#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# FDP and zones with no VM: fio jobs in sim, recordings, and what `vm` refuses before it starts.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

zoned=(--zoned=on --size=64M --pages-per-block=2 --zone-size=2M --zone-capacity=1536K --zones-open=4)

job() {
    printf '%s\n' '[job]' filename=/dev/nvme0n1 direct=1 ioengine=libaio iodepth=4 "$@" >job.fio
}

simulate() {
    run "$SSDLAB" sim --json=result.json -q "$@"
    expect_status 0
}

refused() {
    run "$SSDLAB" "${@:2}"
    ((status != 0)) || fail "it was not refused: ${*:2}"
    expect_contains stderr "$1"
}

# Half of the bytes go at random to 4% of the drive, and half to a log in the rest.
cache_wa() {
    printf '%s\n' '[global]' filename=/dev/nvme0n1 direct=1 ioengine=libaio norandommap randrepeat=0 time_based runtime=1000 "fdp=$2" \
        '[small]' rw=randwrite bs=4k "size=$1%" plids=1 flow=8 \
        '[large]' rw=write bs=32k "offset=$1%" offset_align=4k plids=2 flow=1 >job.fio
    simulate --jobs=job.fio --size=256M --pages-per-block=4 --spare=0.1 "--fdp=$([[ $2 == 1 ]] && echo on || echo off)" --warmup=6x --run=4x
    jq .wa result.json
}

test_handles_cut_the_wa_of_a_cache_and_less_so_as_its_small_objects_spread() {
    local without with wider widest
    without=$(cache_wa 4 0) with=$(cache_wa 4 1) wider=$(cache_wa 20 1) widest=$(cache_wa 40 1)
    note "WA $without without FDP; with it $with, $wider and $widest"
    expect_json result.json "$without > 2.5 and $with < 1.1 and $with < $wider and $wider < $widest"
}

test_writes_take_their_handles_in_turn_or_at_random() {
    local units='[.streams[] | select(.name | startswith("handle-")) | .host_units]'
    job rw=write size=1200k fdp=1 plids=0,2-3
    simulate --jobs=job.fio --fdp=on --fdp-handles=4 --prefill=0
    expect_json result.json "$units == [100, 0, 100, 100]"
    job rw=write size=1200k dataplacement=fdp plid_select=random
    simulate --jobs=job.fio --fdp=on --fdp-handles=2 --prefill=0
    expect_json result.json "$units | add == 300 and min > 120 and min < 150"
    job rw=write size=1200k
    simulate --jobs=job.fio --fdp=on --prefill=0
    expect_json result.json 'any(.warnings[]; .code == "fdp_unused")'
    job rw=write fdp=1 plids=8
    refused 'raise --fdp-handles' sim --jobs=job.fio --fdp=on
    refused 'needs --fdp=on' sim --jobs=job.fio
}

test_a_sequential_job_fills_its_zones_and_resets_them_for_the_next_pass() {
    job zonemode=zbd rw=write bs=64k offset=2z size=3z loops=2
    simulate --jobs=job.fio "${zoned[@]}" --prefill=0 --record=trace
    expect_json result.json '.host_bytes_written == 6 * 1536 * 1024 and .zone_resets == 3 and .wa == 1 and .warnings == []'
    expect_equal "$(awk '$3 == "zone-reset" { printf "%d ", $4 / 1048576 }' trace)" '4 6 8 '
}

test_random_jobs_keep_to_the_open_zones_and_their_recording_gives_the_same_run() {
    job zonemode=zbd rw=randrw bs=16k io_size=200M numjobs=2 job_max_open_zones=1 norandommap
    simulate --jobs=job.fio "${zoned[@]}" --prefill=0 --record=trace
    expect_json result.json '.zone_resets > 50 and .unwritten_bytes_read == 0 and ([.streams[] | select(.host_units > 0)] | length) == 2'
    mv result.json first.json
    simulate --trace=trace "${zoned[@]}" --prefill=0
    expect_same <(jq '.zone_resets, .nand_bytes_programmed, .blocks_erased, .host_reads' first.json) \
        <(jq '.zone_resets, .nand_bytes_programmed, .blocks_erased, .host_reads' result.json)
    refused 'the zone is full' sim --trace=trace "${zoned[@]}"
    refused 'recorded on a zoned drive' sim --trace=trace
    refused 'out of their zones' sim --trace=trace --fit
    run "$SSDLAB" analyze trace --json=analysis.json -q
    expect_json analysis.json '.flushes == 0 and .writes > 0'
}

test_every_command_of_a_recording_is_read() {
    awk '{ print NR * 1e6, NR * 1e6, $0 }' >trace <<'END'
write 0 4096 2
handle-update 0 0 2
zone-open 8388608 0 0
append 8388608 4096 0
append 8388608 4096 0
zone-close 8388608 0 0
zone-describe 10485760 0 0
zone-finish 8388608 0 0
zone-reset 10485760 0 0
END
    simulate --trace=trace "${zoned[@]}" --conventional-size=8M --fdp=on --prefill=0 --record=again
    expect_json result.json '[.handle_updates, .zone_appends, .zone_finishes, .zone_resets] == [1, 2, 1, 1]'
    expect_same <(awk '{ print $3, $6 }' trace) <(awk '!/^#/ { print $3, $6 }' again)
    expect_contains again 'append 8392704 4096'
    refused "does not fit this drive's zones" sim --trace=trace "${zoned[@]}" --conventional-size=12M --prefill=0
}

test_what_zones_rule_out_is_refused_with_the_reason() {
    job rw=write
    refused 'needs zonemode=zbd' sim --jobs=job.fio "${zoned[@]}"
    job zonemode=zbd rw=write bs=1M
    refused 'is a multiple' sim --jobs=job.fio "${zoned[@]}"
    job zonemode=zbd rw=write size=2z offset_increment=2z numjobs=5
    refused 'other jobs hold all' sim --jobs=job.fio "${zoned[@]}" --prefill=0
    refused 'zonemode=zbd' sim --workload=uniform "${zoned[@]}"
    refused 'give --fs=f2fs or --fs=btrfs' vm --workload=ycsb-a --zoned=on
    refused 'leave out --fs-size' vm --workload=ycsb-a --zoned=on --fs=btrfs --fs-size=1G
    refused 'which zones do not allow' vm --workload=flash-cache --zoned=on
    refused 'do not go together' vm --workload=ycsb-a --drives=2
    refused 'No such file' vm --kernel=none.deb -- true
}

run_tests "$@"
