#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The demand-paged and the hybrid map keep data, and charge for the rules that they depend on.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

# run_jobs SETTING...: runs each job of jobs.fio in turn, and leaves the drive's results for them, by
# name, in the file `results`.
run_jobs() {
    cat - jobs.fio >job.fio <<'END'
[global]
filename=/dev/nvme0n1
direct=1
ioengine=libaio
iodepth=8
verify_fatal=1
verify_state_save=0
END
    # shellcheck disable=SC2016 # the guest's shell expands them
    run vm --clock=virtual --pages-per-block=4 --spare=0.25 --put=job.fio "$@" -- bash -ec '
        for job in $(sed -n "/global/d; s/^\[\(.*\)\]/\1/p" job.fio); do
            ssdlab log /dev/nvme0 -q --json=- -- fio --section=$job job.fio | jq "{$job: .}"
            test ${PIPESTATUS[0]} = 0
        done'
    expect_status 0
    jq -s add stdout >results
}

verify_job() {
    cat <<'END'
[verify]
rw=randwrite
blockalign=512
bssplit=512/10:4k/25:6656/10:16k/25:70k/20:256k/10
verify=crc32c
size=16m
END
}

test_dftl_verifies_and_poor_locality_slows_it() {
    verify_job >jobs.fio
    printf '[%s]\nrw=randread\nbs=4k\niodepth=1\nnumber_ios=500\nsize=%s\n' near 4m far 64m >>jobs.fio
    run_jobs --mapping=dftl --map-cache=4K --size=64M --age=1x
    expect_json results '.verify | .gc_bytes_copied > 0 and .map_bytes_written > 0 and
        .host_bytes_read >= .host_bytes_written'
    expect_json results '.far.read_latency_ns.mean > 1.3 * .near.read_latency_ns.mean'
    note "$(jq -r '"reads take \(.near.read_latency_ns.mean) ns with locality, and \(.far.read_latency_ns.mean) ns without"' results)"
}

test_hybrid_verifies_and_unaligned_writes_raise_its_wa() {
    printf '[%s]\nrw=randwrite\nbs=512k\nblockalign=%s\nnorandommap\n' aligned 512k unaligned 4k >jobs.fio
    verify_job >>jobs.fio
    run_jobs --mapping=hybrid --size=16M --prefill=1
    expect_json results '.aligned | .wa < 1.05 and .switch_merges > 0'
    expect_json results '.unaligned.wa > 1.5'
    expect_json results '.verify | .full_merges > 0 and .host_bytes_read >= .host_bytes_written'
    note "$(jq -r '"WA \(.aligned.wa) aligned, \(.unaligned.wa) unaligned"' results)"
}

run_tests "$@"
