#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# `ssdlab sim --jobs`.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

readonly SMALL=(--channels=2 --dies-per-channel=2 --blocks-per-plane=256 --pages-per-block=16
    --page-size=4K --spare=0.25)
readonly USER_BYTES=$((48 << 20))

# job LINE...: writes job.fio, whose first job is [a].
job() {
    printf '%s\n' '[global]' direct=1 filename=/dev/nvme0n1 '[a]' "$@" >job.fio
}

sim() {
    "$SSDLAB" sim "${SMALL[@]}" --jobs=job.fio --json=out.json "$@" >summary
}

# expect_refusal TEXT LINE...
expect_refusal() {
    job "${@:2}"
    run "$SSDLAB" sim "${SMALL[@]}" --jobs=job.fio
    expect_status 2
    expect_contains stderr "$1"
}

# Runs job.fio in both, fio on a plain file. Leaves fio's totals in fio.json, under our names.
run_both() {
    command -v fio >/dev/null || skip 'fio is not installed'
    sim
    truncate -s $USER_BYTES drive
    grep -v 'direct=\|filename=' job.fio >buffered.fio
    fio --filename=drive --invalidate=0 --output-format=json --output=raw.json buffered.fio
    jq '.jobs | {host_reads: map(.read.total_ios), host_bytes_read: map(.read.io_bytes),
        host_writes: map(.write.total_ios), host_bytes_written: map(.write.io_bytes)} |
        map_values(add)' raw.json >fio.json
}

test_amounts_are_those_of_fio() {
    local lines
    while read -ra lines; do
        job "${lines[@]}"
        run_both
        expect_equal "$(jq -c --slurpfile fio fio.json 'with_entries(select(.key | in($fio[0])))' \
            out.json | jq -cS .)" "$(jq -cS . fio.json)" "for '${lines[*]}', sim's count"
    done <<'END'
rw=write bs=1m
rw=write bs=12k size=1000k loops=3
rw=write bs=7k offset=47m
rw=read size=1MiB offset=33%
rw=randwrite size=10k
rw=randwrite size=1m io_size=2500k
rw=randwrite size=1m io_size=3m loops=2
rw=randwrite size=1m io_size=3m loops=2 norandommap
rw=randread size=4m io_size=1m loops=3
rw=randread size=4m io_size=25%
rw=randwrite bs=4k,64k size=7% norandommap
rw=randwrite number_ios=100 loops=2
rw=write size=30% numjobs=3 offset_increment=40%
rw=randwrite size=1m random_distribution=zipf:1.2 loops=2 [global] bs=64k [b] rw=read
END
}

test_mixes_of_sizes_are_those_of_fio() {
    local lines key
    while read -ra lines; do
        job "${lines[@]}" randrepeat=0 randseed=1
        run_both
        for key in host_reads host_writes host_bytes_written; do
            expect_near "$(jq .$key out.json)" "$(jq .$key fio.json)" 3 "for '${lines[*]}', $key"
        done
    done <<'END'
rw=randwrite bsrange=4k-64k loops=20
rw=randrw rwmixwrite=70 bssplit=4k/50:8k/:64k/,16k/90:512/10 norandommap loops=20
END
}

test_the_random_map_covers_each_block_once() {
    job rw=randwrite bsrange=4k-32k size=50%
    sim --prefill=0
    expect_json out.json ".valid_bytes == $USER_BYTES / 2 and .host_bytes_written == .valid_bytes"
    job rw=randwrite norandommap
    sim --prefill=0
    expect_near "$(jq ".valid_bytes / $USER_BYTES" out.json)" 0.632 2 'the share written'
}

test_passes_that_repeat_are_flagged() {
    job rw=randwrite loops=4
    sim --warmup=2x
    expect_json out.json '.wa < 1.1 and any(.warnings[]; .code == "job_repeats")'
    job rw=randwrite loops=4 norandommap randrepeat=0
    sim --warmup=2x
    expect_json out.json ".wa > 2 and .warnings == [] and .host_bytes_written == 2 * $USER_BYTES"
}

test_jobs_share_the_drive_by_depth() {
    job rw=randread ioengine=libaio iodepth=3 exitall '[b]' rw=randtrim loops=100
    sim --timing=off
    expect_near "$(jq '.host_reads / .host_trims' out.json)" 3 0.1 'the ratio of the jobs'
}

test_a_job_fills_its_queue_before_the_next_starts() {
    job rw=randread ioengine=libaio iodepth=8 '[b]' rw=randwrite ioengine=libaio iodepth=8
    sim --run=40K
    expect_json out.json '.host_reads == 8 and .host_writes == 2'
}

test_stonewall_waits_for_the_jobs_before() {
    job rw=write bs=64k size=8m '[b]' rw=randread size=8m
    sim --prefill=0
    expect_json out.json '.unwritten_bytes_read > 0'
    echo stonewall >>job.fio
    sim --prefill=0
    expect_json out.json '.unwritten_bytes_read == 0 and .host_bytes_read == 8388608'
}

test_time_and_rate_limits_hold() {
    job rw=randread rate_iops=1000 time_based runtime=2 ramp_time=500ms startdelay=1
    sim
    expect_json out.json '.host_reads == 2500 and (.elapsed_ns / 1e6 | floor) == 3499'
    job rw=write bs=64k rate=1m runtime=3
    sim
    expect_json out.json '.host_bytes_written == 3145728'
}

test_flushes_are_sent() {
    job rw=write size=400k fsync=8 end_fsync=1
    sim
    expect_json out.json '.host_flushes == 13'
}

test_each_job_can_have_a_stream() {
    job rw=write size=1m '[b]' rw=write offset=1m size=2m
    sim --placement=streams --streams=2 --stream-per-job
    expect_json out.json '[.streams[].host_units | select(. > 0)] == [256, 512]'
    run "$SSDLAB" sim --jobs=job.fio --placement=streams --streams=1 --stream-per-job
    expect_status 2
    expect_contains stderr 'more jobs than streams'
}

test_the_oracle_weighs_jobs_by_their_amounts() {
    job rw=randwrite size=90% '[b]' rw=randwrite offset=90% loops=27
    sim --placement=hotcold --temperatures=oracle --hot-share=10%
    expect_near "$(jq '[.streams[].host_units] | max / add' out.json)" 0.75 1 'the hot share'
    echo runtime=1 >>job.fio
    run "$SSDLAB" sim --jobs=job.fio --placement=hotcold --temperatures=oracle
    expect_status 1
    expect_contains stderr 'use io_size'
}

test_a_runtime_that_cannot_pass_is_an_error() {
    job rw=randread time_based runtime=1
    run "$SSDLAB" sim "${SMALL[@]}" --jobs=job.fio --prefill=0 --link=none --t-command=0
    expect_status 1
    expect_contains stderr 'take no time'
}

test_what_fio_would_quietly_do_is_flagged() {
    printf '[a]\nrw=read\niodepth=8\n' >job.fio
    sim
    expect_json out.json '[.warnings[].code] == ["job_not_direct", "job_depth_ignored"]'
}

test_a_file_saved_by_windows_gives_the_same_result() {
    job rw=randwrite bs=8k norandommap
    sim
    mv out.json clean.json
    printf '\r\n[Global]\r\nFileName=/DEV/nvme0n1\r\n  DIRECT = 1;x\r\n[a] # one\r\nrw=RandWrite\r\nbs=8K \r\nnorandommap#y' |
        iconv -t UTF-16 >job.fio
    sim
    expect_same out.json clean.json
}

test_what_is_not_modelled_is_refused_by_name() {
    echo 'include self.fio' >self.fio
    expect_refusal "job.fio:6: sim does not support the option 'latency_target'" rw=read latency_target=5
    expect_refusal "did you mean 'iodepth'" iodetph=4
    expect_refusal "ioengine: 'mmap' does not send a disk" ioengine=mmap
    expect_refusal 'for a zoned drive' zonemode=zbd
    expect_refusal "'normal:5' is not supported" random_distribution=normal:5
    expect_refusal 'fio cannot run zipf:1' random_distribution=zipf:1.0
    expect_refusal 'sim has one drive' '[b]' filename=/dev/nvme1n1
    expect_refusal 'the variable SIZE is not set' "size=\${SIZE}"
    expect_refusal 'there is no file absent.fio to include' 'include absent.fio'
    expect_refusal 'nested 8 deep' 'include self.fio'
    expect_refusal 'KiB is 1000' bs=4KiB
    expect_refusal 'add up to 100' bssplit=4k/50:8k/40
    expect_refusal 'size: it is too large' size=99999999p
    expect_refusal "job.fio:4: job 'a': its offset and size reach 1.00 GiB" size=1g
    expect_refusal 'multiples of lba-size' offset=100
    expect_refusal 'larger than its size' size=4k bs=8k
    expect_refusal 'need norandommap' rw=randrw bs=4k,8k
    expect_refusal 'time_based needs a runtime' time_based
    expect_refusal 'at most 1024 jobs' numjobs=1024 '[b]'
}

test_a_file_with_no_job_is_an_error() {
    for text in '' '[global]' 'rw=read'; do
        echo "$text" >job.fio
        run "$SSDLAB" sim --jobs=job.fio
        expect_status 2
        expect_matches stderr 'has no job|before the first'
    done
}

test_the_examples_run() {
    for example in "$ROOT"/examples/*.fio; do
        cp "$example" job.fio
        sim --age=2x
        expect_json out.json '.wa > 1 and all(.warnings[]; .code | startswith("job") | not)'
    done
}

# tests/long/fio_agreement.sh runs many more.
test_seeded_random_jobs_send_what_fio_sends() {
    run python3 "$ROOT/tests/fio/agree.py" "$SSDLAB" 1 40
    expect_status 0
    note "$(<stdout)"
}

# own_job LINE...: as `job`, with no filename.
own_job() {
    printf '%s\n' '[a]' direct=1 "$@" >job.fio
}

test_bs_does_not_override_a_list_or_a_range_of_sizes() {
    job rw=write size=1m bssplit=4k/50:8k/50 bs=128k
    sim
    expect_near "$(jq .host_writes out.json)" 171 8 'the writes'
    job rw=write size=1m bsrange=4k-16k bs=128k
    sim
    expect_near "$(jq .host_writes out.json)" 102 12 'the writes'
}

test_the_loops_of_a_synchronous_engine_give_the_wa_of_fios_own_log() {
    job rw=randwrite norandommap loops=6 write_iolog=log
    run_both
    sim --warmup=2x
    expect_json out.json '.warnings == []'
    "$SSDLAB" sim "${SMALL[@]}" --trace=log --pace=full --depth=1 --warmup=2x -q --json=fio.json
    expect_near "$(jq .wa out.json)" "$(jq .wa fio.json)" 1 WA
}

test_jobs_with_no_filename_get_a_file_each() {
    own_job rw=write size=8m numjobs=4
    sim --prefill=0
    expect_json out.json '.valid_bytes == 4 * 8388608 and (.sim.files | length) == 4'
    own_job rw=write size=1m directory=/mnt/x nrfiles=2
    sim
    expect_json out.json '[.sim.files[].name] == ["/mnt/x/a.0.0", "/mnt/x/a.0.1"]'
}

test_flushes_are_counted_as_fio_counts_them() {
    job rw=write size=256k fdatasync=8 fsync=0
    sim
    expect_json out.json '.host_flushes == 7'
    # In a mix, fio flushes again after each read that follows a flush.
    job rw=randrw size=40m fsync=8
    sim
    expect_near "$(jq '.host_flushes / .host_writes' out.json)" 0.25 8 'the flushes a write'
}

test_options_that_change_no_request_are_taken() {
    job rw=randwrite size=1m ioengine=libaio iodepth=8
    sim --record=plain
    job rw=randwrite size=1m ioengine=io_uring_cmd cmd_type=nvme filename=/dev/ng0n1 iodepth=8 \
        iodepth_batch_submit=8 overwrite=1 numa_cpu_nodes=0 fixedbufs threads=1
    sim --record=adorned
    expect_same plain adorned
    job rw=randwrite random_distribution=zoned:70/10:30/ norandommap
    sim --record=seen
    expect_near "$(awk -v end=$((USER_BYTES / 10)) '!/^#/ { n++; hot += $4 < end } END { print hot / n }' seen)" 0.7 3
}

test_pauses_and_random_gaps_take_their_time() {
    job rw=read number_ios=100 thinktime=10ms thinktime_blocks=10
    sim
    expect_json out.json '(.elapsed_ns / 1e7 | floor) == 9'
    # The deviation of exponential gaps is their mean.
    job rw=randread rate_iops=100 rate_process=poisson
    sim --record=seen
    awk '!/^#/ { gap = $1 - last; last = $1; n++; sum += gap; squares += gap * gap }
        END { print sum / n, sqrt(squares / n - (sum / n) ^ 2) }' seen >gaps
    read -r mean deviation <gaps
    expect_near "$mean" 1e7 3 'the mean gap'
    expect_near "$deviation" 1e7 5 'the deviation'
}

test_each_direction_of_a_mix_keeps_its_rate() {
    job rw=randrw rate_iops=300,100 time_based runtime=10
    sim
    expect_near "$(jq .host_reads out.json)" 3000 1 'the reads'
    expect_near "$(jq .host_writes out.json)" 1000 1 'the writes'
}

test_verify_reads_back_what_was_written() {
    job rw=randwrite size=1m verify=crc32c
    sim --prefill=0
    expect_json out.json '.host_reads == 256 and .host_writes == 256 and .unwritten_bytes_read == 0'
}

test_steadystate_ends_a_job_whose_speed_has_settled() {
    job rw=randread rate_iops=500 time_based runtime=100 steadystate=iops:1% ss_dur=5 ss_ramp=2
    sim
    expect_json out.json '.host_reads == 500 * (2 + 5)'
}

test_variables_and_includes_are_read() {
    mkdir jobs
    # shellcheck disable=SC2016 # fio's own variables
    printf 'bs=$pagesize\nsize=${AMOUNT}\n' >jobs/sizes.fio
    printf '[a]\ndirect=1\ninclude sizes.fio\nrw=write\n' >jobs/main.fio
    AMOUNT=2m sim --jobs=jobs/main.fio
    expect_json out.json ".host_writes == 2097152 / $(getconf PAGESIZE)"
}

run_tests "$@"
